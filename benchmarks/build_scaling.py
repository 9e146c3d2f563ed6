"""How builds scale with workers and nodes: python -m benchmarks.build_scaling [--nodes 1e8] [--folder DIR]

Run it on an idle machine. At 1e8 nodes it takes about a quarter of an hour, and needs 28 GB of disk.
"""

import argparse
import contextlib
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from tablegen import Recipe
from tablegen.building import tiles
from tablegen.building.plan import make_plan
from tablegen.building.workspace import InOrder, claim
from tablegen.storage.writer import writing

_POLL_SECONDS = 0.1
_WRITER_NODES = (2000, 2000)


class Run(NamedTuple):
    seconds: float
    peak_bytes: int  # of the largest process
    client_cpu: float  # the writer and the scheduler
    worker_cpu: float


def timed_build(folder: Path, nodes: float, workers: int | None) -> Run:
    """Build `co2` with its default properties through the command, start-up included."""
    side, output = math.isqrt(round(nodes)), folder / "table.h5"
    command = [sys.executable, "-m", "tablegen", "build", "co2", "-q", f"--output={output}"]
    command += [f"--grid={side}x{side}", *([f"--workers={workers}"] if workers else [])]
    peak, cpu, started = 0, {}, time.perf_counter()
    client = psutil.Popen(command)
    while client.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            for process in (client, *client.children(recursive=True)):
                peak, cpu[process.pid] = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
        time.sleep(_POLL_SECONDS)
    if client.returncode:
        raise subprocess.CalledProcessError(client.returncode, command)
    run = Run(time.perf_counter() - started, peak, cpu.pop(client.pid), sum(cpu.values()))
    print(
        f"{side} x {side}, {f'{workers} worker(s)' if workers else 'threads'}: {run.seconds:.1f} s, "
        f"{output.stat().st_size / 1e6:.0f} MB file, {peak / 1e6:.0f} MB in the largest process",
        flush=True,
    )
    output.unlink()
    return run


def writer_ceiling(folder: Path) -> None:
    """Time one core computing tiles, then the writer alone on them: saved, read back, written and synced."""
    plan = make_plan(Recipe(model="co2").with_grid(T=_WRITER_NODES[0], rho=_WRITER_NODES[1], tile=1 << 17))
    wanted = tiles.grid_tiles(plan)
    tiles.load_kernels(plan)
    started = time.perf_counter()
    payloads = {tile: tiles.compute(plan, "benchmark", tile) for tile in wanted}
    computing = time.perf_counter() - started
    with claim(folder / "writer.h5", "benchmark") as workspace:
        with writing(workspace.draft, plan) as writer:
            started = time.perf_counter()
            line = InOrder(workspace, wanted, lambda t, data: writer.add(tiles.solved_chunks(plan, t, data)))
            for tile in reversed(wanted):  # the worst order: every tile has to wait on the disk
                workspace.save(tile, payloads[tile])
                line.offer(tile, payloads[tile])
        workspace.publish(force=True)
        seconds = time.perf_counter() - started
    workspace.output.unlink()
    size = sum(map(len, payloads.values())) / 1e6
    print(f"one core makes {size / computing:.0f} MB/s and the writer takes {size / seconds:.0f} MB/s")
    print(f"cores that the writer alone can feed: {computing / seconds:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=float, default=1e8, help="nodes of the large grid")
    parser.add_argument("--folder", help="where to build; by default, the temporary folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=arguments.folder) as name:
        folder = Path(name)
        print("warm-up, then the default build (target: under 10 s)")
        for _ in range(2):
            timed_build(folder, 400 * 400, None)
        writer_ceiling(folder)
        tenth = timed_build(folder, arguments.nodes / 10, 2)
        two, one = (timed_build(folder, arguments.nodes, workers) for workers in (2, 1))
    print(f"two workers over one: {one.seconds / two.seconds:.2f} times as fast (target: at least 1.7)")
    print(f"ten times the nodes: {two.seconds / tenth.seconds:.1f} times the time (target: at most 11)")
    print(f"largest process: {max(one.peak_bytes, two.peak_bytes) / 1e9:.2f} GB (target: under 1)")
    fed = (two.worker_cpu - tenth.worker_cpu) / (two.client_cpu - tenth.client_cpu)
    print(f"cores that one core of client can feed, transfers and scheduler included: {fed:.0f}")


if __name__ == "__main__":
    main()
