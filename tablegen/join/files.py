"""Write what is fitted: into a user's fluid file, or into the library of fluids."""

import json
import os
import re
import textwrap
import tomllib
from pathlib import Path
from typing import Any

from lookup.errors import ModelError
from lookup.exact import Model
from lookup.models import catalogue, library
from lookup.text.tomlfile import decode, read_toml
from tablegen.join.sections import FITTED, Contents, fitted_sections
from tablegen.join.survey import survey


def _replace(path: Path, text: str) -> None:
    partial = path.with_name(f"{path.name}.partial")
    partial.write_text(text, "utf-8")
    os.replace(partial, path)


def _toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list) and isinstance(value[0], list | dict):
        return "[\n" + "".join(f"    {_toml_value(row)},\n" for row in value) + "]"
    if isinstance(value, list):
        return textwrap.fill(json.dumps([float(f"{v:.12g}") for v in value]), 95, subsequent_indent="     ")
    return json.dumps(value)


def _as_toml(sections: Contents) -> str:
    tables = [
        f"[{name}]\n" + "".join(f"{key} = {_toml_value(value)}\n" for key, value in sections[name].items())
        for name in FITTED
        if name in sections
    ]
    return "\n".join(tables).replace("\n", f"\n# `{library.REFIT}` rewrites everything from here on.\n", 1)


def refit_file(path: Path) -> Contents:
    """Fit a fluid file's last sections and write them, unless the model would be refused."""
    origin = f"fluid file {path}"
    try:
        contents = {key: value for key, value in read_toml(path).items() if key not in FITTED}
        head = re.split(r"^\[join\]", decode(path.read_bytes()), flags=re.M)[0].rstrip()
        if tomllib.loads(head) != contents:
            raise ModelError("[join] must be the last section, but for a fitted [core] and [agreement]")
        sections = fitted_sections(contents, origin)
    except ValueError as error:
        raise ModelError(f"{origin}: {str(error).removeprefix(origin + ': ')}") from None
    Model(catalogue.parse(contents | sections, origin))
    _replace(path, f"{head}\n\n{_as_toml(sections)}")
    return sections


def fit_entry(fluid: str) -> library.Entry:
    """The library's entry for a fluid, by CoolProp's own name."""
    entry = survey(fluid)
    contents = library.fluid_file(entry, "reference") | {"family": "wide"}
    try:
        sections = fitted_sections(contents, fluid)
    except ModelError as error:
        return entry | {"no_core": str(error)[:200]}
    join = sections["join"]
    join["coefficients"] = [
        [round(c / library.COEFFICIENT_UNIT) for c in row] for row in join["coefficients"]
    ]
    return entry | sections


def store_entry(entry: library.Entry) -> None:
    """Add an entry to the library, or replace the one of its name."""
    entries = library.entries() | {entry["name"]: entry}
    lines = (json.dumps(entries[name], separators=(",", ":"), allow_nan=False) for name in sorted(entries))
    _replace(library.PATH, "".join(f"{line}\n" for line in lines))
    catalogue.forget()
