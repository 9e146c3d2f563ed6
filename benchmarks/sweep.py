"""Build both tables of every fluid, and send states of each back through every input pair.

    python -m benchmarks.sweep [--states N] [--keep FOLDER] [MODEL ...]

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
# Near the critical point, three equations do not fix a state as closely as the check asks. Chlorine's all but
# has a second critical point 5e-5 K below its first, and rounding blurs the other two's saturated densities
# by 2e-8. Their wrong states are printed, but only failed ones count.
IRREGULAR = ("chlorine-reference", "methyllinoleate-reference", "r22-reference")


def check(name: str, folder: Path, states: int) -> bool:
    start, cpu, path = time.perf_counter(), time.process_time(), folder / f"{name}.h5"
    try:
        table = lookup.open(path if path.exists() else tablegen.build(name, path, grid=(20, 20)))
    except (lookup.ModelError, tablegen.BuildError) as error:
        print(f"{name:32} NOT BUILT: {error}", flush=True)
        return False
    cost, faults = f"{time.perf_counter() - start:5.1f} s ({time.process_time() - cpu:4.1f} s of CPU)", []
    passed = True
    forward = table.state(**hard_states(table, states, seed=7))
    for pair in list(PAIRS)[1:]:
        trip = round_trip(table, forward, pair, MARGIN)
        for fault, mask in (("failed", trip.failed), ("wrong", trip.wrong)):
            if mask.any():
                place = f"T={forward.T[mask][0].item()!r}, rho={forward.rho[mask][0].item()!r}"
                faults.append(f"{pair} {mask.sum()} {fault}, as {place}")
                passed &= name in IRREGULAR and fault == "wrong"
    cells = len(table.interpolant.arrays["cells"])
    print(f"{name:32} {cost} {cells:7} cells  {'; '.join(faults) or 'ok'}", flush=True)
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("models", nargs="*")
    parser.add_argument("--states", type=int, default=100_000)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep tables here, and reuse them")
    arguments = parser.parse_args()
    names = arguments.models or [
        name for name in lookup.model_names() if name.endswith(("-wide", "-reference"))
    ]
    passed = []
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            passed.append(check(name, arguments.keep or Path(folder), arguments.states))
    print(f"{sum(passed)} of {len(passed)} models pass")
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
