"""What threads, the critical point, wide ranges, mixtures and start-up cost, against a plain co2 lookup.

    python -m benchmarks.ratios [FOLDER]

Tables that FOLDER (by default outputs/) lacks are built there first.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from numba import njit

import lookup
from benchmarks.peers import SEVEN
from benchmarks.states import COUNT, one_phase, open_table
from benchmarks.timing import least_seconds, timed_rounds

REPEATS, THREAD_REPEATS = 15, 101
PAIRS = (("T", "rho"), ("p", "h"), ("rho", "u"))
FIRST_ANSWER = "import lookup, sys; lookup.open(sys.argv[1]).state(T=305.0, rho=400.0)"
EVERYTHING = (
    "import lookup, sys; t = lookup.open(sys.argv[1]); t.state(T=305.0, rho=400.0); "
    "t.state(p=[8e6], h=3e5, props=t.properties)"
)


def _lookups(
    table: lookup.Table, pair: tuple[str, str] = ("T", "rho"), T: tuple[float, float] | None = None
) -> Callable[..., object]:
    """A call on COUNT one-phase states, uniform over the table's range or the given temperatures."""
    states = one_phase(table, COUNT, T)
    chosen = {name: states[name] for name in (*pair, "x") if name in states}
    return partial(table.state, **chosen, props=SEVEN)


def _report(title: str, target: str, call: Callable[[], object], base: Callable[[], object]) -> None:
    ns, base_ns = (1e9 * seconds / COUNT for seconds in least_seconds([call, base], REPEATS))
    print(
        f"{title:40}{ns:8.1f} ns against {base_ns:6.1f}: {ns / base_ns:5.2f} times (target {target})",
        flush=True,
    )


@njit(nogil=True, fastmath=True)
def _arithmetic(rounds: int) -> float:
    values = np.linspace(0.0, 1.0, 1024)
    for _ in range(rounds):
        for i, x in enumerate(values):
            values[i] = (((0.1 * x + 0.2) * x + 0.1) * x + 0.05) * x + 0.3
    return values.sum()


def _control(threads: int = 1) -> float:
    """Work that shares no memory, which shows what a second thread is worth on this machine."""
    with ThreadPoolExecutor(threads) as pool:
        return sum(pool.map(_arithmetic, [5000] * 32))


def _two_threads(table: lookup.Table) -> None:
    """By the median round: a shared host frees one core more often than two, which biases the best times."""
    calls = {f"({', '.join(pair)})": _lookups(table, pair) for pair in PAIRS} | {"plain arithmetic": _control}
    rivals = [partial(call, threads=threads) for call in calls.values() for threads in (1, 2)]
    seconds = timed_rounds(rivals, THREAD_REPEATS)
    for title, gain in zip(calls, np.median(seconds[:, ::2] / seconds[:, 1::2], axis=0), strict=True):
        print(f"{title + ' on two threads':40}{gain:5.2f} times as fast (target 1.8)", flush=True)


def _new_process(code: str, path: Path, **environment: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", code, path], check=True, env=os.environ | environment)
    return time.perf_counter() - start


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "outputs")
    names = ("co2", "co2-wide", "water-wide", "ethane-wide", "co2-ethane")
    tables = {name: open_table(folder, name) for name in names}
    co2 = tables.pop("co2")
    Tc = co2.critical_point().T
    _two_threads(co2)
    for pair in PAIRS:
        plain, label = _lookups(co2, pair), ", ".join(pair)
        _report(f"({label}) within 1 K of Tc", "2", _lookups(co2, pair, (Tc - 1.0, Tc + 1.0)), plain)
        for name, table in tables.items():
            if not table.is_mixture or pair == ("T", "rho"):
                _report(
                    f"({label}) {name}", "10" if table.is_mixture else "1.5", _lookups(table, pair), plain
                )
    seconds = min(_new_process(FIRST_ANSWER, folder / "co2.h5") for _ in range(5))
    print(f"a new process imports, opens and answers in {seconds:.2f} s (target 1.5)")
    with tempfile.TemporaryDirectory() as empty:
        seconds = _new_process(EVERYTHING, folder / "co2.h5", NUMBA_CACHE_DIR=empty)
    print(f"compiling every kernel that a co2 table uses takes {seconds:.0f} s (target 30)")


if __name__ == "__main__":
    main()
