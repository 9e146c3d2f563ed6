"""Write the [join] section of wide fluid files."""

import argparse
import os
import re
import textwrap
import tomllib
from pathlib import Path
from typing import Any

from lookup.errors import ModelError
from lookup.exact import Model
from lookup.models import catalogue
from lookup.text.tomlfile import decode, read_toml
from tablegen.join.fit import fit_join


def _as_toml(join: dict[str, Any]) -> str:
    lines = ["[join]", "# Written by `python -m tablegen.join`. Keep this section last."]
    lines += [f"{key} = {value}" for key, value in join.items() if key != "coefficients"]
    lines += ["coefficients = [", *(f"    {row}," for row in join["coefficients"]), "]"]
    return "".join(textwrap.fill(line, 110, subsequent_indent="     ") + "\n" for line in lines)


def rewrite(path: Path) -> None:
    """Fit the join of a fluid file, and write it as the last section, unless the model would be refused."""
    origin = f"fluid file {path}"
    try:
        contents = read_toml(path)
    except ValueError as error:
        raise ModelError(f"{origin}: {error}") from None
    head = re.split(r"^\[join\]", decode(path.read_bytes()), flags=re.M)[0].rstrip()
    contents.pop("join", None)
    if tomllib.loads(head) != contents:
        raise ModelError(f"{origin}: [join] must be the last section")
    join = fit_join(contents, origin)
    Model(catalogue.parse(contents | {"join": join}, origin))
    partial = path.with_name(f"{path.name}.partial")
    partial.write_text(f"{head}\n\n{_as_toml(join)}", "utf-8")
    os.replace(partial, path)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        "python -m tablegen.join", description="Fit the [join] section of wide fluid files, in place."
    )
    parser.add_argument("files", nargs="*", type=Path, help="default: the files of the built-in wide models")
    for path in parser.parse_args(arguments).files or sorted(catalogue.DATA.glob("*-wide.toml")):
        try:
            rewrite(path)
        except (ValueError, OSError) as error:
            parser.exit(1, f"error: {error}\n")
        print(f"wrote {path}")


if __name__ == "__main__":
    main()
