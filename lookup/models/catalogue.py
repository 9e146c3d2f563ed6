"""Find a fluid by name or path, and check its file."""

import functools
import importlib
import os
import pkgutil
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from lookup.errors import ModelError
from lookup.models.definition import FAMILIES, Definition
from lookup.properties import suggestion
from lookup.text.tomlfile import explain, read_toml

DATA = Path(__file__).parent / "data"


@functools.cache
def _import_families() -> None:
    """A family makes itself known when its module is imported."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)], f"{__package__}."):
        importlib.import_module(module.name)


def names() -> list[str]:
    """The names of the built-in models."""
    return sorted(path.stem for path in DATA.glob("*.toml"))


def locate(source: str | os.PathLike[str]) -> Path:
    """The fluid file of a built-in name, or the path that was given."""
    if isinstance(source, str) and source in names():
        return DATA / f"{source}.toml"
    path = Path(source)
    if not (isinstance(source, os.PathLike) or path.suffix or len(path.parts) > 1 or os.path.isfile(path)):
        raise ModelError(
            f"unknown model {source!r}; {suggestion(source, names())}, or the path of a fluid file"
        )
    return path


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
    path = locate(source)
    try:
        contents = read_toml(path)
    except ValueError as error:
        raise ModelError(f"fluid file {path}: {error}") from None
    return parse(contents, f"fluid file {path}")
