"""The service under many of the largest batches: python -m benchmarks.service [TABLE] [--clients 64]

It starts `tablegen serve` on loopback, and reports its peak memory and how long /health took meanwhile.
"""

import argparse
import collections
import contextlib
import http.client
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import numpy as np

import lookup
import tablegen
from tablegen.service.limits import MAX_BINARY_POINTS, MAX_JSON_POINTS, MAX_PROPS


class Batch(NamedTuple):
    path: str
    body: bytes
    content_type: str


class Server(NamedTuple):
    pid: int
    port: int


def largest_batches(path: Path) -> dict[str, Batch]:
    """As many points and properties as each route takes."""
    table, rng = lookup.open(path), np.random.default_rng(0)
    Tc, rho_c, _ = table.critical_point()
    T, rho = rng.uniform(1.01, 1.1, MAX_BINARY_POINTS) * Tc, rng.uniform(0.6, 1.4, MAX_BINARY_POINTS) * rho_c
    derivatives = [f"d({of})/d({by})|rho" for of in "puhsag" for by in "Tph"]
    props = [*(name for name in table.properties if name not in ("phase", "status")), *derivatives][
        :MAX_PROPS
    ]
    route, query = f"/tables/{path.stem}/state", urlencode({"inputs": "T,rho", "props": ",".join(props)})
    text = {"T": T[:MAX_JSON_POINTS].tolist(), "rho": rho[:MAX_JSON_POINTS].tolist(), "props": props}
    return {
        "binary": Batch(
            f"{route}/binary?{query}", np.column_stack([T, rho]).tobytes(), "application/octet-stream"
        ),
        "JSON": Batch(route, json.dumps(text).encode(), "application/json"),
    }


@contextlib.contextmanager
def serving(path: Path) -> Iterator[Server]:
    command = [sys.executable, "-m", "tablegen", "serve", str(path), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            (port,) = re.findall(r"127\.0\.0\.1:(\d+) ", process.stdout.readline())
            yield Server(process.pid, int(port))
        finally:
            process.terminate()


def status_of(port: int, batch: Batch | None = None) -> int:
    """Send a batch, or ask for /health, and read the whole answer."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=300)) as connection:
        if batch is None:
            connection.request("GET", "/health")
        else:
            connection.request("POST", batch.path, batch.body, {"Content-Type": batch.content_type})
        answer = connection.getresponse()
        while answer.read(1 << 20):
            pass
        return answer.status


def keep_sending(port: int, batch: Batch, until: float) -> list[int]:
    statuses = []
    while time.monotonic() < until:
        statuses.append(status_of(port, batch))
        time.sleep(1.0 if statuses[-1] == 503 else 0.0)  # as Retry-After asks
    return statuses


def peak_gigabytes(pid: int) -> float:
    """Linux keeps the high-water mark, so no peak falls between samples."""
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kibibytes) * 1024 / 1e9


def report(title: str, server: Server, batches: Sequence[Batch], seconds: float) -> None:
    """One client for each batch."""
    waits, until = [], time.monotonic() + seconds
    with ThreadPoolExecutor(len(batches)) as pool:
        clients = [pool.submit(keep_sending, server.port, batch, until) for batch in batches]
        while not all(client.done() for client in clients):
            asked = time.monotonic()
            if status_of(server.port) != 200:
                raise SystemExit("/health failed")
            waits.append(time.monotonic() - asked)
            time.sleep(0.05)
    answers = collections.Counter(status for client in clients for status in client.result())
    print(
        f"{len(batches)} clients, {title}: peak memory so far {peak_gigabytes(server.pid):.2f} GB; "
        f"/health median {np.median(waits):.3f} s, slowest {max(waits):.3f} s; answers {dict(answers)}"
    )
    if answers.keys() - {200, 503} or not answers[200]:
        raise SystemExit("the service did not answer the batches")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.service", description=__doc__)
    parser.add_argument("table", nargs="?", type=Path, help="a pure fluid's; by default co2 is built")
    parser.add_argument("--clients", type=int, default=64)
    parser.add_argument("--seconds", type=float, default=10.0, help="for each kind of batch")
    options = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as folder:
        path = options.table or tablegen.build("co2", Path(folder, "co2.h5"), grid=(2, 2))
        kinds = {title: [batch] for title, batch in largest_batches(path).items()}
        kinds["both"] = [*kinds["binary"], *kinds["JSON"]]
        with serving(path) as server:
            for title, batches in kinds.items():
                report(title, server, (batches * options.clients)[: options.clients], options.seconds)


if __name__ == "__main__":
    main()
