"""Time the C reader's batch call against Python's, on every input pair, with transport and without.

    python -m benchmarks.c_reader [FOLDER]

Tables that FOLDER (by default outputs/) lacks are built there first.
"""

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
from benchmarks.peers import SEVEN
from benchmarks.states import one_phase, open_table, two_phase
from benchmarks.timing import timed_rounds
from lookup.kernels.pairs import CHOICE, has_several_roots
from lookup.properties import PAIRS
from tablegen.exports.flat import write_flat
from tablegen.exports.sources import copy_sources

Columns = Mapping[str, NDArray[np.float64]]


TRANSPORT = (*SEVEN, "viscosity", "conductivity")
COUNT = 200_000
SEARCHED = 5000  # states enough for the pairs that search a whole path for their roots
# The members of cxt_columns: arrays of doubles, then three of integers.
_DOUBLES = (
    *("T", "rho", "p", "u", "h", "s", "a", "g", "cv", "cp", "w", "dp_drho", "dp_dT", "quality"),
    *("viscosity", "conductivity", "correlation_length", "thermal_diffusivity", "prandtl"),
)


@contextmanager
def _c_batch(table: lookup.Table) -> Iterator[Callable[[int, Columns, Columns], None]]:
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

    def batch(request: int, inputs: Columns, out: Columns) -> None:
        columns = (pointer * (len(_DOUBLES) + 3))()
        for name, array in out.items():
            columns[_DOUBLES.index(name)] = array.ctypes.data
        a, b = (np.ascontiguousarray(values, np.float64) for values in inputs.values())
        library.cxt_lookup_many(handle, request, a.size, a.ctypes.data, b.ctypes.data, columns)

    try:
        yield batch
    finally:
        library.cxt_close(handle)


def _time_pair(
    table: lookup.Table, c_batch: Callable[..., None], inputs: Any, props: Sequence[str], repeats: int
) -> dict[str, float]:
    """The times of the round with the median ratio. Of several states, both take the densest."""
    code, first = PAIRS[tuple(inputs)], next(iter(inputs.values()))
    phase = lookup.Phase.LIQUID if has_several_roots(code) else None
    out = {name: np.empty(first.shape) for name in props}
    calls = (
        partial(c_batch, code + CHOICE * (phase or 0), inputs, out),
        partial(table.state, **inputs, phase=phase, out=out, on_error="nan"),
    )
    seconds = timed_rounds(calls, repeats, time.thread_time)
    c, python = sorted(seconds, key=lambda both: both[0] / both[1])[repeats // 2]
    return {"C": 1e9 * c / first.size, "Python": 1e9 * python / first.size}


def _workloads(table: lookup.Table) -> Iterator[tuple[str, Columns]]:
    dry, wet = one_phase(table, COUNT), two_phase(table, COUNT)
    wet["quality"] = table.state(T=wet["T"], rho=wet["rho"], props="quality").quality
    for pair, code in PAIRS.items():
        if "quality" not in pair:
            yield f"one-phase ({', '.join(pair)})", {name: dry[name] for name in pair}
        if pair != ("p", "T"):
            count = SEARCHED if has_several_roots(code) else COUNT
            yield f"two-phase ({', '.join(pair)})", {name: wet[name][:count] for name in pair}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("outputs"))
    parser.add_argument("--model", default="co2-wide", help="a pure fluid with viscosity and conductivity")
    parser.add_argument("--repeats", type=int, default=15)
    arguments = parser.parse_args()
    table = open_table(arguments.folder, arguments.model)
    print(f"{table.name + ', ns per state':28}{'seven properties':>27}{'with transport':>27}")
    print(" " * 28 + f"{'C':>9}{'Python':>9}{'C/Python':>9}" * 2 + "  (target 1 or less)")
    with _c_batch(table) as c_batch:
        for title, inputs in _workloads(table):
            times = (_time_pair(table, c_batch, inputs, p, arguments.repeats) for p in (SEVEN, TRANSPORT))
            cells = (f"{ns['C']:9.1f}{ns['Python']:9.1f}{ns['C'] / ns['Python']:9.2f}" for ns in times)
            print(f"{title:28}{''.join(cells)}", flush=True)


if __name__ == "__main__":
    main()
