"""`tablegen verify`."""

from pathlib import Path
from typing import Annotated

import typer


def verify(
    path: Annotated[Path, typer.Argument(metavar="TABLE", help="The table's file.")],
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="States to compare with the exact model.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed draws other states.")] = 1,
) -> None:
    """Check a table's checksums, accuracy, thermodynamic consistency and stability."""
    from tablegen import verification

    checks = verification.verify(path, samples=samples, seed=seed)
    for check in checks:
        print(f"{'ok' if check.passed else 'FAILED':<8}{check.name:<13}{check.detail}")
    if not all(check.passed for check in checks):
        raise typer.Exit(1)
