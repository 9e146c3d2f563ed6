"""A table's worst errors over a large sample, measured in batches on this machine's threads."""

from collections.abc import Callable

from lookup import Table
from tablegen import fitting
from tablegen.building.runners import in_threads

_BATCH = 15_000


def sample_size(table: Table) -> int:
    """A mixture's exact solves cost many times a pure fluid's."""
    return 60_000 if table.is_mixture else 150_000


def measure_errors(
    table: Table, count: int, seed: int, advance: Callable[[int], None] = lambda done: None
) -> dict[str, float]:
    """`fitting.measure` over `count` states. No two seeds share a state; a build uses seed 0."""
    worst: dict[str, float] = {}

    def size(start: int) -> int:
        return min(_BATCH, count - start)

    def receive(start: int, errors: dict[str, float]) -> None:
        for name, error in errors.items():
            before = worst.get(name, 0.0)
            worst[name] = before + error if name == "failed" else max(before, error)
        advance(size(start))

    starts = range(0, count, _BATCH)
    in_threads(lambda start: fitting.measure(table, size(start), (seed << 32) + start), starts, receive)
    return worst
