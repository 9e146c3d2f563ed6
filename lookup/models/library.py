"""The library of fluids: what `python -m tablegen.join` found for each pure fluid of CoolProp.

It is one generated file with a line of JSON for each fluid. Reading it needs no CoolProp.
"""

import copy
import difflib
import functools
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Entry = dict[str, Any]

PATH = Path(__file__).parent / "data" / "library.jsonl"
REFIT = "python -m tablegen.join"
COEFFICIENT_UNIT = 1e-9  # the library holds a join's coefficients as whole multiples of this

_BLENDS = {"air", "r729", "r404a", "r407c", "r410a", "r507a", "ses36"}  # CoolProp treats them as pure
_CROSSOVER_PAPER = (
    "Z. Y. Chen, A. Abbaci, S. Tang and J. V. Sengers, Phys. Rev. A 42, 4470 (1990), "
    "doi:10.1103/PhysRevA.42.4470"
)
_COOLPROP_PAPER = (
    "I. H. Bell, J. Wronski, S. Quoilin and V. Lemort, Ind. Eng. Chem. Res. 53, 2498 (2014), "
    "doi:10.1021/ie4033999"
)


@functools.cache
def entries() -> dict[str, Entry]:
    """Each fluid by our name for it. Do not change them."""
    return {entry["name"]: entry for entry in map(json.loads, PATH.read_text("utf-8").splitlines())}


@functools.cache
def spellings() -> dict[str, str]:
    """Our name for each name and alias, in lower case."""
    return {
        spelling.lower(): name
        for name, entry in entries().items()
        for spelling in (*entry["aliases"], entry["coolprop"], name)
    }


def find(spelling: str) -> Entry | None:
    """The fluid that has this name or alias, in any case."""
    name = spellings().get(spelling.lower())
    return None if name is None else entries()[name]


def refusal(spelling: str, choices: Iterable[str]) -> str:
    """What to tell someone who asked for a name that is not among these lower-case choices."""
    word = spelling.lower()[:100]
    if word.removesuffix("-wide").removesuffix("-reference") in _BLENDS:
        return "it is a blend, which has no single saturation curve, and only pure fluids are built in"
    names = list(choices)
    close = [c for c in names if c.replace("o", "0") == word.replace("o", "0")]  # a zero for the O of CO2
    close += [c for c in difflib.get_close_matches(word, names, 8, 0.75) if _is_slip(word, c)]
    return (f"did you mean {close[0]!r}? " if close else "") + "`tablegen fluids` lists the names"


def _is_slip(typed: str, meant: str) -> bool:
    """One wrong, missing, extra or swapped character. Another number, start or ending is another fluid."""
    typed, meant = ("".join(filter(str.isalnum, word)) for word in (typed, meant))
    if typed == meant:
        return True
    digits = [list(filter(str.isdigit, word)) for word in (typed, meant)]
    if typed[:1] != meant[:1] or digits[0] != digits[1]:
        return False
    start = sum(typed[:n] == meant[:n] for n in range(1, len(typed) + 1))
    a, b = typed[start:], meant[start:]
    if re.match("[aey]ne|[ao]l", a) and re.match("[aey]ne|[ao]l", b):  # propene is not propane
        return False
    return a[1:] in (b, b[1:]) or a == b[1:] or a == b[1::-1] + b[2:]


def fluid_file(entry: Entry, family: str) -> dict[str, Any]:
    """The contents of the file that would describe a fluid's "wide" or "reference" model."""
    entry = copy.deepcopy(entry)
    contents: dict[str, Any] = {
        "name": f"{entry['name']}-{family}",
        "family": family,
        "citations": [*entry["citations"], _COOLPROP_PAPER],
        "reference": entry["coolprop"],
        **{key: entry[key] for key in ("critical", "triple_point", "range", "no_core") if key in entry},
    }
    if family == "wide":
        join = entry["join"]
        join["coefficients"] = [[n * COEFFICIENT_UNIT for n in row] for row in join["coefficients"]]
        contents |= {key: entry[key] for key in ("core", "join", "agreement")}
        contents["citations"].insert(0, _CROSSOVER_PAPER)
    return contents
