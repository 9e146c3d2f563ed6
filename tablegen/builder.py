"""Build a store: fit the cells, measure them, solve the dense grid, and move the file into place."""

import contextlib
import functools
import logging
import math
import operator
import os
import shutil
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
from rich.console import Console
from rich.filesize import decimal
from rich.progress import MofNCompleteColumn, Progress

from lookup import Table
from tablegen import fitting
from tablegen.building import tiles
from tablegen.building.measurement import measure_errors, sample_size
from tablegen.building.plan import Plan, make_plan
from tablegen.building.runners import Receiver, Runner, run_in_threads
from tablegen.building.tiles import Tile
from tablegen.building.workspace import InOrder, Workspace, check_output, claim, refuse_folder
from tablegen.dense.variables import stored_type
from tablegen.errors import BuildError
from tablegen.recipe import Recipe, Source
from tablegen.storage.writer import writing

if TYPE_CHECKING:
    from distributed import Client

log = logging.getLogger("tablegen")

_PURE_CELLS_BYTES, _MIXTURE_CELLS_BYTES = 10e6, 200e6  # room for an interpolant of the default tolerance


def _output_path(source: Source, recipe: Recipe, output: str | os.PathLike[str] | None) -> Path:
    if output is None:
        name = source if isinstance(source, str | os.PathLike) else recipe.model
        output = Path("outputs", f"{Path(name).stem}.h5")
    refuse_folder(output)
    path = Path(output)
    return Path(os.path.realpath(path)) if path.is_symlink() else path


def _refuse_own_input(output: Path, *sources: Any) -> None:
    """A table is no input, though it may have the name of a built-in model."""
    for source in sources:
        is_file = isinstance(source, str | os.PathLike) and os.path.isfile(source)
        if is_file and output.is_file() and output.samefile(source) and not h5py.is_hdf5(output):
            raise BuildError(f"{output} is an input of this build: choose another output")


def _check_space(plan: Plan, workspace: Workspace) -> None:
    """The tiles and the file lie side by side until the end. Compression is not counted on."""
    per_node = sum(stored_type(name).itemsize for name in plan.grid.properties)
    cells = _MIXTURE_CELLS_BYTES if plan.model.is_mixture else _PURE_CELLS_BYTES
    needed = int(2 * (per_node * math.prod(plan.grid.shape) + cells)) - workspace.kept_bytes()
    free = shutil.disk_usage(workspace.folder).free
    if needed > free:
        raise BuildError(
            f"the build may need {decimal(needed)} of disk beside {workspace.output}, and {decimal(free)} is "
            "free: choose a smaller grid, fewer properties or another disk"
        )


@contextlib.contextmanager
def _runner(
    recipe: Recipe,
    client: "Client | None",
    workers: int | None,
    scheduler: str | os.PathLike[str] | None,
    wait: float,
) -> Iterator[Runner]:
    if client is None and workers is None and scheduler is None and recipe.cluster is None:
        yield run_in_threads
        return
    from tablegen.building import cluster, jobs

    with contextlib.ExitStack() as stack:
        if client is not None:
            connection = cluster.Connection(client)
        elif workers is not None:
            connection = cluster.Connection(stack.enter_context(cluster.local_workers(workers)))
        elif scheduler is not None:
            connection = cluster.Connection(stack.enter_context(cluster.running_scheduler(scheduler)))
        elif recipe.cluster is not None:
            connection = stack.enter_context(jobs.batch_jobs(recipe.cluster))
        yield functools.partial(cluster.run_on_cluster, connection, wait)


@dataclass(frozen=True)
class _Build:
    plan: Plan
    fingerprint: str
    workspace: Workspace
    run: Runner
    bar: Progress

    def _gather(self, title: str, wanted: Sequence[Tile], use: Receiver) -> None:
        """Use every tile: those that an earlier run finished, and the rest as they are computed and saved."""
        task, line = self.bar.add_task(title, total=len(wanted)), InOrder(self.workspace, wanted, use)
        missing = []
        for tile in wanted:
            if (payload := self.workspace.load(tile)) is None:
                missing.append(tile)
            else:
                line.offer(tile, payload)
                self.bar.advance(task)
        if kept := len(wanted) - len(missing):
            log.info("resuming: %d of %d %s tiles are already done", kept, len(wanted), wanted[0].kind)

        def receive(tile: Tile, payload: bytes) -> None:
            self.workspace.save(tile, payload)
            line.offer(tile, payload)
            self.bar.advance(task)

        self.run(self.plan, self.fingerprint, missing, receive)

    def fit(self) -> Table:
        roots: dict[int, Any] = {}
        wanted = tiles.cell_tiles(self.plan)
        self._gather("Fitting cells", wanted, lambda _, payload: roots.update(tiles.fitted_roots(payload)))
        return fitting.assemble(self.plan.model, self.plan.targets, [roots[n] for n in sorted(roots)])

    def measure(self, table: Table) -> dict[str, Any]:
        count = sample_size(table)
        task = self.bar.add_task("Measuring errors", total=count)
        errors = measure_errors(table, count, 0, functools.partial(self.bar.advance, task))
        if missed := fitting.missed_tolerances(errors, self.plan.targets):
            raise fitting.FitError(f"the table misses its tolerance: {'; '.join(missed)}")
        del errors["failed"]
        return {"errors": errors, "error_samples": count}

    def write(self, table: Table, measured: dict[str, Any]) -> None:
        with writing(self.workspace.draft, self.plan) as writer:
            self._gather(
                "Solving the grid",
                tiles.grid_tiles(self.plan),
                lambda tile, payload: writer.add(tiles.solved_chunks(self.plan, tile, payload)),
            )
            writer.finish(table, measured)


def _release_locals(error: BaseException | None) -> None:
    """A traceback keeps the handles of a failed HDF5 call. If they last until exit, HDF5 calls into a Python
    that has gone, and crashes."""
    while error is not None:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__


@contextlib.contextmanager
def _explained(output: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _release_locals(error)
        raise BuildError(
            f"cannot write {output}: {error.strerror or error}. Any table already there is untouched; "
            "once the cause is put right, the same command resumes from the finished tiles"
        ) from error


def build(
    recipe: Source,
    output: str | os.PathLike[str] | None = None,
    *,
    grid: Sequence[int] | None = None,
    client: "Client | None" = None,
    workers: int | None = None,
    scheduler: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: bool = False,
    wait: float = 86400.0,
) -> Path:
    """Build a store and return its path. Run again after an interruption, it resumes.

    Parameters
    ----------
    recipe
        A built-in model's name, the path of a recipe or fluid file, a `Recipe`, or a dictionary of its keys.
    output
        By default ``outputs/NAME.h5``, after the model or the file.
    grid
        The dense grid's nodes in (T, rho) or (T, rho, x), in place of the recipe's.
    client, workers, scheduler
        At most one of: a Dask client; a number of local processes; a scheduler's address or file. With none,
        the recipe's [cluster] does the work, or else this process's threads.
    force
        Replace an existing file, once the new one is whole.
    progress
        Draw progress bars on standard error.
    wait
        The seconds that a cluster may go without any worker before the build stops.

    Raises
    ------
    RecipeError, lookup.ModelError
        What is asked for is malformed or impossible.
    BuildError
        The build was refused, or could not finish.
    """
    if sum(choice is not None for choice in (client, workers, scheduler)) > 1:
        raise ValueError("choose one place to run: a client, local workers or a scheduler")
    if grid is not None and len(grid) not in (2, 3):
        raise ValueError(f"grid takes the nodes in (T, rho) or (T, rho, x), not {grid!r}")
    if not wait > 0:
        raise ValueError(f"wait is a positive number of seconds, not {wait!r}")
    loaded = Recipe.load(recipe)
    if grid is not None:
        loaded = loaded.with_grid(**dict(zip(("T", "rho", "x"), map(operator.index, grid), strict=False)))
    path = _output_path(recipe, loaded, output)
    _refuse_own_input(path, recipe, loaded.model, scheduler)
    check_output(path, force)
    plan = make_plan(loaded)
    fingerprint = tiles.fingerprint_of(plan)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), Progress.get_default_columns()[-1])
    bar = Progress(
        *columns,
        console=Console(stderr=True, quiet=not progress),
        disable=not progress,
        redirect_stdout=False,
    )
    with _explained(path), claim(path, fingerprint) as workspace:
        check_output(path, force)  # another build may have finished since
        _check_space(plan, workspace)
        tiles.load_kernels(plan)
        try:
            with _runner(loaded, client, workers, scheduler, wait) as run, bar:
                steps = _Build(plan, fingerprint, workspace, run, bar)
                table = steps.fit()
                steps.write(table, steps.measure(table))
        except fitting.FitError as error:
            workspace.drop_tiles()  # resuming would only fail again
            raise BuildError(str(error)) from None
        workspace.publish(force)
    return path
