"""The time and memory of exporting a million nodes: python -m benchmarks.export [TABLE]

The table is a wide one of CO2, by default outputs/co2-wide.h5. Times include start-up.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXPORTS = (
    "--format rgp p=1:20MPa T=250:500",
    "--format rgp p=1:20MPa T=250:500 --impose vapor",
    "--format moose-pt p=0.1:50MPa T=300:500 --across-saturation",
    "--format moose-ve rho=50:800 u=220:450kJ/kg --across-saturation",
    "--format su2 rho=50:800 u=220:450kJ/kg --across-saturation",
    "--format openfoam p=7.5:20MPa T=280:500",
    "--format csv p=1:20MPa T=250:500",
)


def run_export(table: Path, arguments: str, grid: str, output: Path) -> str:
    """Seconds on the clock and on the processor, the peak of memory, and the size of the file."""
    command = [sys.executable, "-m", "tablegen", "export", str(table), *arguments.split()]
    command += [f"--grid={grid}", f"--output={output}", "--force"]
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    seconds, peak = time.perf_counter() - started, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    cpu = usage.ru_utime + usage.ru_stime
    return f"{seconds:7.1f} {cpu:7.1f} {peak / 1e6:9.0f} {output.stat().st_size / 1e6:8.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", type=Path, default=Path("outputs/co2-wide.h5"))
    table = parser.parse_args().table
    if not table.is_file():
        parser.error(f"there is no {table}: make it with `tablegen build co2-wide`")
    print("clock s   cpu s memory MB  file MB  export")
    with tempfile.TemporaryDirectory() as folder:
        for arguments in EXPORTS:
            run_export(table, arguments, "5x5", Path(folder, "out"))  # so that no kernel is compiled below
            print(run_export(table, arguments, "1000x1000", Path(folder, "out")), "", arguments, flush=True)


if __name__ == "__main__":
    main()
