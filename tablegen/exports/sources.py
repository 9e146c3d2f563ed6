"""Hand out the sources of the C reader and the Fortran module."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_PATTERNS = ("Makefile", "c/**/*.[ch]", "fortran/*.f90", "examples/*.c", "examples/*.f90")


def _originals() -> dict[Path, Path]:
    """Each file by its place in a copy. A wheel has them inside the package, and a checkout beside it."""
    for folder, licence in ((_PACKAGE / "bindings",) * 2, (_PACKAGE.parent / "bindings", _PACKAGE.parent)):
        if (folder / "c" / "crossover_tables.h").is_file():
            found = (path for pattern in _PATTERNS for path in sorted(folder.glob(pattern)))
            return {path.relative_to(folder): path for path in found} | {Path("LICENSE"): licence / "LICENSE"}
    raise FileNotFoundError("this installation of crossover-tables lacks the C and Fortran sources")


def copy_sources(folder: str | os.PathLike[str]) -> list[Path]:
    """Copy the sources, their Makefile, the examples and the licence into a folder, and return the copies.

    Raises FileExistsError, before writing anything, if that would replace a file with a different one.
    """
    copies = {Path(folder, place): original.read_bytes() for place, original in _originals().items()}
    for path, contents in copies.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == contents):
            raise FileExistsError(f"{path} exists and is different: move it away, or choose another folder")
    for path, contents in copies.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents)
    return list(copies)
