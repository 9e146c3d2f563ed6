"""Every benchmark that `make benchmark` runs: python -m benchmarks [FOLDER]

Tables that FOLDER (by default outputs/) lacks are built there first. Each part gets a process of its own,
since some pin themselves to a core.
"""

import subprocess
import sys
from pathlib import Path

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "outputs")
for part, *arguments in (
    ("compare",),
    ("paths", folder),
    ("programs", folder),
    ("ratios", folder),
    ("c_reader", folder),
    ("export", folder / "co2-wide.h5"),
    ("service",),
):
    print(f"\n== python -m benchmarks.{part}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{part}", *arguments], check=True)
