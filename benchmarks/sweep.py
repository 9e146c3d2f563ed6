"""Build both tables of every fluid, and send states of each back through every input pair.

    python -m benchmarks.sweep [--states N] [MODEL ...]

It prints a line for each model, and exits with 1 if one is not built, or a state fails or comes back wrong.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import lookup
import tablegen
from lookup.properties import PAIRS
from tablegen.fitting.accuracy import hard_states
from tablegen.fitting.trips import round_trip

MARGIN = 100.0  # some reference equations lose two digits to terms that cancel


def check(name: str, folder: Path, states: int) -> bool:
    start = time.perf_counter()
    try:
        table = lookup.open(tablegen.build(name, folder / "table.h5", grid=(20, 20), force=True))
    except (lookup.ModelError, tablegen.BuildError) as error:
        print(f"{name:32} NOT BUILT: {error}", flush=True)
        return False
    seconds, faults = time.perf_counter() - start, []
    forward = table.state(**hard_states(table, states, seed=7))
    for pair in list(PAIRS)[1:]:
        trip = round_trip(table, forward, pair, MARGIN)
        for fault, mask in (("failed", trip.failed), ("wrong", trip.wrong)):
            if mask.any():
                place = f"T={forward.T[mask][0].item()!r}, rho={forward.rho[mask][0].item()!r}"
                faults.append(f"{pair} {mask.sum()} {fault}, as {place}")
    cells = len(table.interpolant.arrays["cells"])
    print(f"{name:32} {seconds:5.1f} s {cells:7} cells  {'; '.join(faults) or 'ok'}", flush=True)
    return not faults


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("models", nargs="*")
    parser.add_argument("--states", type=int, default=100_000)
    arguments = parser.parse_args()
    names = arguments.models or [
        name for name in lookup.model_names() if name.endswith(("-wide", "-reference"))
    ]
    with tempfile.TemporaryDirectory() as folder:
        passed = [check(name, Path(folder), arguments.states) for name in names]
    print(f"{sum(passed)} of {len(passed)} models pass")
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
