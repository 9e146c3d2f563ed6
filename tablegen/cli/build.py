"""`tablegen build`."""

import contextlib
import logging
import os
import re
import sys
import time
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from tablegen.building.signals import stopping_tidily


def _nodes(text: str) -> list[int]:
    if not re.fullmatch(r"\d{1,18}(x\d{1,18}){1,2}", text.lower()):
        raise ValueError(
            f"--grid takes node counts such as 400x400, or 100x100x21 for a mixture, not {text!r}"
        )
    return [int(count) for count in text.lower().split("x")]


def _print_job_script(source: str) -> None:
    from tablegen.building.jobs import job_script
    from tablegen.recipe import Recipe

    settings = Recipe.load(source).cluster
    if settings is None:
        raise ValueError(f"{source} has no [cluster] section, so it has no job script")
    print(job_script(settings))


def _leave_interrupted() -> NoReturn:
    """The build has tidied up by now. A normal exit would still wait for the tiles that threads are on."""
    message = "any table already there is untouched; the same command resumes from the finished tiles"
    with contextlib.suppress(OSError):  # after SIGHUP there may be no terminal
        print(f"interrupted: {message}", file=sys.stderr, flush=True)
    os._exit(130)


def build(
    recipe: Annotated[str, typer.Argument(help="A built-in model such as co2, a recipe, or a fluid file.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file to write; by default outputs/NAME.h5.")
    ] = None,
    grid: Annotated[
        str | None, typer.Option(metavar="TxRHO[xX]", help="Nodes of the dense grid, such as 400x400.")
    ] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Run on N local processes.")] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            "--scheduler",
            "--scheduler-file",
            metavar="ADDRESS",
            help="Run on a Dask cluster, given its scheduler's address or scheduler file.",
        ),
    ] = None,
    wait: Annotated[
        float, typer.Option(metavar="SECONDS", help="Stop if a cluster has no worker for this long.")
    ] = 86400.0,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print no progress or summary.")] = False,
    job_script: Annotated[
        bool, typer.Option("--job-script", help="Print the recipe's SLURM or PBS job script, and stop.")
    ] = False,
) -> None:
    """Build a table. Run again after an interruption, it resumes."""
    if job_script:
        return _print_job_script(recipe)
    started, nodes = time.monotonic(), None if grid is None else _nodes(grid)
    logging.getLogger("distributed.client").disabled = True  # it logs a traceback if the scheduler dies
    with stopping_tidily():
        try:
            from tablegen import builder

            place: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "wait": wait}
            path = builder.build(recipe, output, grid=nodes, force=force, progress=not quiet, **place)
        except KeyboardInterrupt:
            _leave_interrupted()
    if not quiet:
        from rich.filesize import decimal

        from lookup import store
        from tablegen.cli.info import worst_errors

        with store.reading(path) as file:
            manifest = store.read_manifest(file)
        print(f"Wrote {path} ({decimal(path.stat().st_size)}) in {time.monotonic() - started:.1f} s")
        print(f"Worst errors: {worst_errors(manifest)}")
