"""Every path that a simulation takes, as a multiple of the plainest lookup in the same run.

    python -m benchmarks.paths [FOLDER]

"Base" is a million one-phase (T, rho) states of co2-wide with seven properties, and "scalar" is one
such call. Tables that FOLDER (by default outputs/) lacks are built there first.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import lookup
from benchmarks.peers import SEVEN
from benchmarks.states import COUNT, one_phase, open_table, two_phase
from benchmarks.timing import least_seconds
from lookup.properties import PAIRS

REPEATS, CALLS = 9, 2000
TRANSPORT = (*SEVEN, "viscosity", "conductivity")

Call = Callable[[], object]


class Row(NamedTuple):
    title: str
    target: float
    call: Call
    base: Call
    count: int = COUNT


def _lookups(table: lookup.Table, states: dict[str, Any], pair: tuple[str, ...], **options: Any) -> Call:
    inputs = {name: states[name] for name in (*pair, "x") if name in states}
    return partial(table.state, **inputs, **{"props": SEVEN} | options)


def _array_rows(folder: Path) -> Iterator[Row]:
    co2 = open_table(folder, "co2-wide")
    dry, wet = one_phase(co2), two_phase(co2)
    base = _lookups(co2, dry, ("T", "rho"))
    for pair in list(PAIRS)[1:]:
        if "quality" not in pair:
            choice = {"phase": "liquid"} if pair == ("T", "h") else {}  # most (T, h) have two states
            yield Row(f"one-phase ({', '.join(pair)})", 2.2, _lookups(co2, dry, pair, **choice), base)
    for pair in (("p", "h"), ("rho", "u")):
        yield Row(f"two-phase ({', '.join(pair)})", 2.5, _lookups(co2, wet, pair), base)
    for name in ("co2-wide", "water-wide", "propane-wide"):
        table = open_table(folder, name)
        yield Row(
            f"with transport, {name}",
            3,
            _lookups(table, one_phase(table), ("T", "rho"), props=TRANSPORT),
            base,
        )
    slopes = (*SEVEN, "d(rho)/d(h)|p", "d(rho)/d(p)|h")
    yield Row("with two first derivatives", 1.5, _lookups(co2, dry, ("T", "rho"), props=slopes), base)
    yield Row("saturation(p=array)", 5, partial(co2.saturation, p=wet["p"]), base)
    mixture = open_table(folder, "co2-ethane")
    mixed = one_phase(mixture, COUNT // 10)
    own = _lookups(mixture, mixed, ("T", "rho"))
    yield Row(
        "mixture (p, h), against its (T, rho)", 8, _lookups(mixture, mixed, ("p", "h")), own, COUNT // 10
    )


def _scalar_rows(co2: lookup.Table) -> Iterator[Row]:
    dry, state, saturation = one_phase(co2, 8 * CALLS), co2.state, co2.saturation
    points = list(zip(dry["T"][:CALLS].tolist(), dry["rho"][:CALLS].tolist(), strict=True))
    eights = list(zip(dry["T"].reshape(-1, 8), dry["rho"].reshape(-1, 8), strict=True))
    boiling = two_phase(co2, CALLS)["T"].tolist()

    def scalar() -> None:
        for T, rho in points:
            state(T=T, rho=rho)

    def saturated() -> None:
        for T in boiling:
            both = saturation(T=T)
            _ = both.liquid.rho, both.vapor.rho

    def transport() -> None:
        for T, rho in points:
            one = state(T=T, rho=rho)
            _ = one.viscosity, one.conductivity

    def arrays() -> None:
        for T, rho in eights:
            state(T=T, rho=rho)

    yield Row("scalar saturation(T=), both densities", 2, saturated, scalar, CALLS)
    yield Row("scalar, then viscosity and conductivity", 2, transport, scalar, CALLS)
    yield Row("an array of eight states", 3, arrays, scalar, CALLS)


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "outputs")
    for rows in (_array_rows(folder), _scalar_rows(open_table(folder, "co2-wide"))):
        for row in rows:
            repeats = REPEATS * (10 if row.count == CALLS else 1)
            ns, base = (
                1e9 * seconds / row.count
                for seconds in least_seconds([row.call, row.base], repeats, time.thread_time)
            )
            ratio = f"{ns / base:5.2f} times (target {row.target:g})"
            print(f"{row.title:42}{ns:8.1f} ns against {base:7.1f}: {ratio}", flush=True)


if __name__ == "__main__":
    main()
