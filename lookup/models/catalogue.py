"""Find a fluid by name or path, and check its file."""

import functools
import importlib
import os
import pkgutil
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from lookup.errors import ModelError
from lookup.models import library, transport
from lookup.models.definition import FAMILIES, Definition
from lookup.properties import suggestion
from lookup.text.tomlfile import explain, read_toml

DATA = Path(__file__).parent / "data"


@functools.cache
def _import_families() -> None:
    """A family makes itself known when its module is imported."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)], f"{__package__}."):
        importlib.import_module(module.name)


@functools.cache
def published() -> tuple[str, ...]:
    """The names of the models that are taken from papers. Each has a fluid file."""
    return tuple(sorted(path.stem for path in DATA.glob("*.toml")))


@functools.cache
def _meanings() -> dict[str, str]:
    """The model that each spelling in lower case means."""
    meanings = {}
    for spelling, fluid in library.spellings().items():
        best = f"{fluid}-wide" if "core" in library.entries()[fluid] else f"{fluid}-reference"
        meanings[spelling] = fluid if fluid in published() else best
        meanings[f"{spelling}-reference"] = f"{fluid}-reference"
        if best.endswith("-wide"):
            meanings[f"{spelling}-wide"] = best
    return meanings | {name: name for name in published()}


def forget() -> None:
    """Read the library of fluids afresh, once its file has changed."""
    for cached in (library.entries, library.spellings, _meanings):
        cached.cache_clear()


def names() -> list[str]:
    """The names of the built-in models: the published ones, and each fluid's wide and reference models."""
    return sorted(set(_meanings().values()))


def canonical(name: str) -> str | None:
    """The built-in model that a name or alias means, in any case: "R290" gives "propane-wide"."""
    return name if name in published() else _meanings().get(name.lower())


def built_in(source: object) -> str | None:
    """`canonical`, for what may also be a path. A file is not hidden by a fluid's bare name or alias."""
    if not isinstance(source, str) or (name := canonical(source)) is None:
        return None
    return None if name != source and os.path.isfile(source) else name


def entry(name: str) -> library.Entry | None:
    """What the library holds on the pure fluid behind any model's name or alias."""
    if (model := canonical(name)) is None or model == "co2-ethane":
        return None
    return library.find(model.partition("-")[0] if model in published() else model.rpartition("-")[0])


def coolprop_name(name: str) -> str | None:
    """CoolProp's own name of the pure fluid behind any model's name or alias."""
    return None if (found := entry(name)) is None else str(found["coolprop"])


def unknown(name: str) -> ModelError:
    """The error for a name that is not built in."""
    fluid = library.find(name.lower().removesuffix("-wide"))
    if fluid is not None:
        return ModelError(
            f"{fluid['name']} has no wide model: {fluid['no_core']}; use {fluid['name']}-reference"
        )
    return ModelError(f"unknown model {name!r:.100}: {library.refusal(name, _meanings())}")


def locate(source: str | os.PathLike[str]) -> Path:
    """The fluid file of a published model, or the path that was given."""
    if (name := built_in(source)) in published():
        return DATA / f"{name}.toml"
    if name is not None:
        raise ModelError(f"{name} has no fluid file: it comes from CoolProp and the library of fluids")
    path = Path(source)
    if not (isinstance(source, os.PathLike) or path.suffix or len(path.parts) > 1 or os.path.isfile(path)):
        raise unknown(source)
    return path


def contents(source: str | os.PathLike[str]) -> dict[str, Any]:
    """What the fluid file of a built-in model holds, or would hold; or what is in the file at a path."""
    if (name := built_in(source)) is not None and name not in published():
        fluid, _, family = name.rpartition("-")
        found = library.entries()[fluid]
        section = transport.built_in(found["coolprop"])
        return library.fluid_file(found, family) | ({} if section is None else {"transport": section})
    path = locate(source)
    try:
        return read_toml(path)
    except ValueError as error:
        raise ModelError(f"fluid file {path}: {error}") from None


def parse(contents: dict[str, Any], origin: str) -> Definition:
    """Check the contents of a fluid file. `origin` names it in errors."""
    _import_families()
    family = contents.get("family")
    if not isinstance(family, str) or family not in FAMILIES:
        problem = "missing key 'family'" if family is None else f"unknown family {family!r}"
        raise ModelError(f"{origin}: {problem}; {suggestion(str(family), FAMILIES)}")
    try:
        return FAMILIES[family].model_validate(FAMILIES[family].expand(contents))
    except ValidationError as error:
        raise ModelError(f"{origin}: {explain(error)}") from None


def load(source: str | os.PathLike[str]) -> Definition:
    """The definition of a built-in model, or of a fluid file."""
    return parse(contents(source), built_in(source) or f"fluid file {Path(source)}")
