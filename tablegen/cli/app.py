"""The subcommands, and the one place where an error becomes a message."""

import itertools
import logging
import re
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from tablegen.cli import build, export, fluids, info, plot, query, serve, verify
from tablegen.errors import BuildError

app = typer.Typer(
    name="tablegen",
    help="Build, query and check fluid property tables that stay right at the critical point.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(build.build)
app.command()(fluids.fluids)
app.command()(info.info)
app.command()(verify.verify)
app.command()(query.query)
app.command()(plot.plot)
app.command()(export.export)
app.command()(export.sources)
app.command()(serve.serve)

_EXTRAS = {"dask_jobqueue": "cluster", "fastapi": "serve", "uvicorn": "serve"}


def _print_version(asked: bool) -> None:
    if asked:
        from lookup import __version__

        print(f"crossover-tables {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """The options that come before a subcommand."""


def _refuse_folder_as_output(words: Sequence[str]) -> None:
    """For every subcommand, and before the text becomes a Path, which drops the slash of "results/"."""
    for word, following in itertools.pairwise([*words, None]):
        option = re.fullmatch(r"(?:-q?o|--output=?)(.*)", word or "", re.DOTALL)
        if option and (output := option[1] or following) is not None:
            from tablegen.building.workspace import refuse_folder

            refuse_folder(output)


class _Notices(logging.Handler):
    """Looks up standard error each time, because a progress bar stands in for it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)


_NOTICES = _Notices()


def _message(error: Exception) -> str | None:
    """What to tell the user; None for a bug, which keeps its traceback."""
    if isinstance(error, ImportError):
        extra = _EXTRAS.get((error.name or "").partition(".")[0])
        return f"this needs {error.name}: pip install 'crossover-tables[{extra}]'" if extra else str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "out of memory"
    from lookup import StoreError

    return str(error) if isinstance(error, ValueError | OSError | StoreError | BuildError) else None


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command, and exit with 0 on success, 1 on an error, 2 on wrong usage or 130 on Ctrl-C."""
    log = logging.getLogger("tablegen")
    log.addHandler(_NOTICES)
    log.setLevel(logging.INFO)
    try:
        _refuse_folder_as_output(sys.argv[1:] if arguments is None else arguments)
        app(arguments, prog_name="tablegen")
    except Exception as error:
        if (message := _message(error)) is None:
            raise
        print(f"error: {message}", file=sys.stderr)
        sys.exit(1)
