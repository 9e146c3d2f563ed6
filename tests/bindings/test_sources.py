"""The sources as a user gets them: copies, examples, constants and calling rules."""

import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pytest

from lookup import Phase, Status
from lookup.kernels.pairs import CHOICE
from lookup.properties import PAIRS
from tablegen.exports import sources

ROOT = Path(__file__).parents[2]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_wheel_hands_out_the_same_files_as_a_checkout(tmp_path, monkeypatch):
    copies = sources.copy_sources(tmp_path / "from checkout")
    assert {"Makefile", "LICENSE", "crossover_tables.h", "crossover_tables.f90"} <= {p.name for p in copies}
    assert contents(tmp_path / "from checkout" / "c") == contents(ROOT / "bindings" / "c")
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    for source, target in wheel["force-include"].items():
        (tmp_path / target).parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, tmp_path / target)
    monkeypatch.setattr(sources, "_PACKAGE", tmp_path / "tablegen")
    sources.copy_sources(tmp_path / "from wheel")
    assert contents(tmp_path / "from wheel") == contents(tmp_path / "from checkout")


def test_a_users_own_file_is_never_replaced(tmp_path):
    (tmp_path / "LICENSE").write_text("mine")
    with pytest.raises(FileExistsError, match="LICENSE"):
        sources.copy_sources(tmp_path)
    assert contents(tmp_path) == {Path("LICENSE"): b"mine"}
    assert sources.copy_sources(tmp_path / "twice") == sources.copy_sources(tmp_path / "twice")


@pytest.mark.parametrize("source", ["c/crossover_tables.h", "fortran/crossover_tables.f90"])
def test_the_constants_are_pythons(source):
    text = (ROOT / "bindings" / source).read_text()
    found = {name: int(number) for name, number in re.findall(r"CXT_(\w+) (?:= )?(\d+)", text)}
    assert found.pop("APPROXIMATE") not in set(Status)
    expected = {code.name: code.value for code in (*Phase, *Status) if code is not Status.EXACT}
    expected |= {"_".join(pair).upper(): code for pair, code in PAIRS.items()}
    expected |= {f"CHOOSE_{phase.name}": CHOICE * phase for phase in (Phase.LIQUID, Phase.VAPOR)}
    assert found == expected


@pytest.mark.parametrize(("kind", "example"), [("vector", "example_c"), ("fortran", "example_fortran")])
def test_the_example_prints_its_isobar(run, built, flat, table, kind, example):
    co2 = table("co2")
    Tc, rho_c, pc = co2.critical_point()
    h = co2.state(p=1.02 * pc, T=0.995 * Tc).h + np.arange(7) * pc / rho_c
    expected = co2.state(p=1.02 * pc, h=h)
    title, *rows = run(built(kind) / example, flat(co2)).splitlines()
    assert title == "co2: T, rho and cp"
    assert pytest.approx(np.array([expected.T, expected.rho, expected.cp]), rel=2e-5) == np.loadtxt(rows).T
    refused = subprocess.run([built(kind) / example, ROOT / "LICENSE"], capture_output=True, text=True)
    assert refused.returncode == 1 and "not a flat table" in refused.stderr


def test_a_program_compiled_with_the_first_header_runs_as_it_did(run, built, tmp_path):
    """It is linked to today's library. Its structs are returned by value, so their sizes matter too."""
    said, source = [], Path(__file__).with_name("released.c")
    for header in (ROOT / "tests/data/format-1.h", ROOT / "bindings/c/crossover_tables.h"):
        library = built("vector") / "libcrossover_tables.a"
        run("cc", "-include", header, source, library, "-lm", "-o", tmp_path / "released")
        said.append(run(tmp_path / "released", ROOT / "tests/data/format-1.flat"))
    assert said[0] == said[1] and "nan" not in said[0] and said[0].count("\n") == 7


def test_odd_calls_are_safe(run, program, flat, table, without_transport):
    assert run(program("misuse", "sanitized"), flat(table("co2")), flat(without_transport)) == ""


def test_only_opening_allocates_and_nothing_is_global(run, built):
    for path in sorted((built("plain").parent / "c").glob("*.c")):
        symbols = [line.split()[-2:] for line in run("nm", built("plain") / f"{path.stem}.o").splitlines()]
        assert not [name for kind, name in symbols if kind in "bBdDC"], path.name
        assert any("alloc" in name for _, name in symbols) == (path.name == "open.c")
        assert all(name.lstrip("_").startswith("cxt") for kind, name in symbols if kind == "T")
