"""The C has the kernels' files, functions and constants under the same names, and no cycle."""

import ast
import graphlib
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
C, KERNELS = ROOT / "bindings" / "c", ROOT / "lookup" / "kernels"
FILES = {
    path.relative_to(C).as_posix(): re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.DOTALL)
    for path in sorted(C.rglob("*.[ch]"))
}
FOR_FILES = {"crossover_tables.h", "open.c", "check.c", "check.h"}
FOR_THE_LANGUAGE = {"entries.c", "machine/compiler.h", "machine/vectors.h"}
PORTS = sorted(FILES.keys() - FOR_FILES - FOR_THE_LANGUAGE)
NOT_PORTED = {
    "mixtures": "add_composition is_flat fraction_key collapse slice_at slice_slope_at molar_mass "
    "gas_constant critical_scales read_linearly",
    "exact models": "exp_of_sum fma",
    "imposed phases": "imposed_of one_root on_isotherm in_dome",
    "the saturation call, and building": "saturated_phases leave_dome",
    "what a struct or an operator does in C": "image_at range_at exact_zone in_place_of clip fail finish",
    "done in machine/vectors.h": "nodes_at",
    "done in entries.c, for the columns that are wanted": "basic_properties load_basic store_basic one_phase",
}


def functions(text):
    return set(re.findall(r"^(?!typedef|#)\w[^(={;]*?(\w+)\([^{};]*\)\s*\{", text, re.MULTILINE))


def includes(name):
    found = re.findall(r'#include "(.+)"', FILES[name])
    return {((C / name).parent / path).resolve().relative_to(C.resolve()).as_posix() for path in found}


def kernel_of(name):
    return importlib.import_module("lookup.kernels." + name[:-2].replace("/", "."))


def test_no_file_includes_or_calls_its_way_back_to_itself():
    homes = {function: name for name, text in FILES.items() for function in functions(text)}
    calls = {
        name: {homes[word] for word in re.findall(r"(\w+)\(", text) if word in homes} - {name}
        for name, text in FILES.items()
        if name not in ("crossover_tables.h", "check.h")  # these only declare
    }
    assert "check.c" in calls["open.c"] and "tables/newton.h" in calls["block.h"]
    graph = {name: includes(name) | calls.get(name, set()) for name in FILES}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == FILES.keys()


def test_each_function_of_a_ported_file_has_its_port():
    """C has one namespace, so a name that is taken has its file's in front."""
    everywhere, missing = set().union(*map(functions, FILES.values())), set()
    for name in PORTS:
        tree = ast.parse((KERNELS / name).with_suffix(".py").read_text())
        for function in (node.name.lstrip("_") for node in tree.body if isinstance(node, ast.FunctionDef)):
            if not {function, f"{Path(name).stem}_{function}"} & everywhere:
                missing.add(function)
    assert missing == set(" ".join(NOT_PORTED.values()).split())


@pytest.mark.parametrize("name", [name for name in PORTS if name != "layout.h"])
def test_a_constant_has_the_value_of_its_namesake(name):
    module, prefix = vars(kernel_of(name)), Path(name).stem.upper() + "_"
    number = r"(-?\d[\d.]*(?:e-?\d+)?)(?=\s*[,}\n])"
    ours = re.findall(rf"(?:#define |[{{,] )([A-Z_\d]+)(?: = | +){number}", FILES[name])
    theirs = {key.lstrip("_"): value for key, value in module.items()}
    for constant, value in ours:
        if constant in ("PI", "GROUP", "MANTISSA", "EXPONENT_BIAS"):  # kept elsewhere in Python, or not named
            continue
        assert theirs.get(constant, theirs.get(constant.removeprefix(prefix))) == float(value), constant
