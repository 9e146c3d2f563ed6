"""Time the C reader's batch call against Python's: python -m benchmarks.c_reader outputs/co2.h5"""

import argparse
import ctypes
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lookup
from benchmarks.timing import least_seconds
from lookup.properties import PAIRS as CODES
from tablegen.exports.flat import write_flat
from tablegen.exports.sources import copy_sources

Columns = Mapping[str, NDArray[np.float64]]
Pair = tuple[str, str]

PAIRS = (("T", "rho"), ("rho", "u"), ("p", "h"), ("p", "s"), ("p", "T"))
PROPS = ("T", "rho", "p", "h", "s", "cp", "w")
# The members of cxt_columns: arrays of doubles, then three of integers.
_DOUBLES = (
    *("T", "rho", "p", "u", "h", "s", "a", "g", "cv", "cp", "w", "dp_drho", "dp_dT", "quality"),
    *("viscosity", "conductivity", "correlation_length", "thermal_diffusivity", "prandtl"),
)


@contextmanager
def _c_batch(table: lookup.Table) -> Iterator[Callable[[Pair, Columns, Columns], None]]:
    """Build the reader with its Makefile's defaults, and give its batch call on this table."""
    pointer, size = ctypes.c_void_p, ctypes.c_size_t
    with tempfile.TemporaryDirectory() as folder:
        copy_sources(folder)
        write_flat(table, Path(folder, "table.flat"))
        subprocess.run(["make", "-s", "-C", folder, "shared"], check=True)
        library = ctypes.CDLL(str(Path(folder, "build", "libcrossover_tables.so")))
        library.cxt_open.restype, problem = pointer, ctypes.c_char_p()
        library.cxt_lookup_many.argtypes = [pointer, ctypes.c_int, size, pointer, pointer, pointer]
        handle = pointer(library.cxt_open(bytes(Path(folder, "table.flat")), ctypes.byref(problem)))
    if problem.value:
        raise RuntimeError(problem.value.decode())

    def batch(pair: Pair, states: Columns, out: Columns) -> None:
        columns = (pointer * (len(_DOUBLES) + 3))()
        for name, array in out.items():
            columns[_DOUBLES.index(name)] = array.ctypes.data
        a, b = (np.ascontiguousarray(states[name], np.float64) for name in pair)
        library.cxt_lookup_many(handle, CODES[pair], a.size, a.ctypes.data, b.ctypes.data, columns)

    try:
        yield batch
    finally:
        library.cxt_close(handle)


def batch_times(
    table: lookup.Table, states: Columns, props: Sequence[str] = PROPS, repeats: int = 15
) -> dict[Pair, dict[str, float]]:
    """Nanoseconds per state of the "C" and the "Python" batch call, both writing into existing arrays.

    `states` has equally long arrays by input name. Every pair that the reader takes among them is timed.
    """
    times = {}
    with _c_batch(table) as c_batch:
        for pair in (pair for pair in PAIRS if states.keys() >= set(pair)):
            inputs: dict[str, Any] = {name: states[name] for name in pair}
            count = states[pair[0]].size
            out = {name: np.empty(states[pair[0]].shape) for name in props}
            calls = (
                partial(c_batch, pair, inputs, out),
                partial(table.state, **inputs, out=out, on_error="nan"),
            )
            c, python = least_seconds(calls, repeats, time.thread_time)
            times[pair] = {"C": 1e9 * c / count, "Python": 1e9 * python / count}
    return times


def uniform_states(table: lookup.Table, count: int) -> Columns:
    """Every input of random states, spread evenly over the table's T and rho."""
    rng = np.random.default_rng(0)
    state = table.state(T=rng.uniform(*table.T_range, count), rho=rng.uniform(*table.rho_range, count))
    return {name: state[name] for pair in PAIRS for name in pair}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", type=Path)
    parser.add_argument("--states", type=int, default=100_000)
    parser.add_argument("--props", nargs="+", default=PROPS, choices=_DOUBLES)
    arguments = parser.parse_args()
    table = lookup.open(arguments.store)
    print(f"{'ns per state':12}{'C':>9}{'Python':>9}{'C/Python':>10}")
    for pair, ns in batch_times(table, uniform_states(table, arguments.states), arguments.props).items():
        print(f"{', '.join(pair):12}{ns['C']:9.1f}{ns['Python']:9.1f}{ns['C'] / ns['Python']:10.2f}")


if __name__ == "__main__":
    main()
