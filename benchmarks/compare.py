"""Our speed and error beside the peers', on one core and the same random one-phase CO2 states.

    python -m benchmarks.compare

An error is the worst relative gap to the model that a table stands for: ours to the crossover model, and
CoolProp's to Span and Wagner. A solver of Span and Wagner is compared with CoolProp's.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np

import lookup
import tablegen
from benchmarks import peers
from benchmarks.peers import SEVEN, Array, Call, Columns
from benchmarks.timing import least_seconds

RANGES = ((291.0, 373.0), (193.0, 712.0))
SCALARS = 20_000

Entry = tuple[Call, int, Columns | None]  # the call, how many states it answers, and the right answers


def one_phase_states(model: lookup.Model, count: int) -> tuple[Array, Array]:
    """Uniform in T and rho, outside both our dome and that of Span and Wagner."""
    rng = np.random.default_rng(0)
    T, rho = (rng.uniform(low, high, 2 * count) for low, high in RANGES)
    ours = model.state(T=T, rho=rho, props="phase").phase == lookup.Phase.TWO_PHASE
    keep = np.flatnonzero(~ours & ~peers.in_dome(T, rho))[:count]
    return T[keep], rho[keep]


def _worst_error(found: Columns, right: Columns | None) -> str:
    if right is None:
        return "exact"
    errors = {}
    for name in found.keys() & right.keys():
        count = min(len(found[name]), len(right[name]))
        errors[name] = np.nanmax(np.abs(np.asarray(found[name])[:count] / right[name][:count] - 1.0))
    worst = max(errors, key=lambda name: errors[name])
    return f"{errors[worst]:.1e} in {worst}"


def race(title: str, target: float, entries: Mapping[str, Entry], repeats: int) -> None:
    """Ours comes first."""
    errors = [_worst_error(call(), right) for call, _, right in entries.values()]
    seconds = least_seconds([call for call, _, _ in entries.values()], repeats)
    ns = [1e9 * spent / count for spent, (_, count, _) in zip(seconds, entries.values(), strict=True)]
    print(f"\n{title}: {min(ns[1:]) / ns[0]:.2f} times as fast as the fastest peer (target {target:g})")
    for name, each, error in zip(entries, ns, errors, strict=True):
        print(f"  {name:34}{each:9.1f} ns   worst error {error}", flush=True)


def _our_scalars(table: lookup.Table, T: Array, rho: Array) -> Call:
    points, state = list(zip(T.tolist(), rho.tolist(), strict=True)), table.state

    def call() -> Columns:
        rows = []
        for one_T, one_rho in points:
            s = state(T=one_T, rho=one_rho)
            rows.append((s.p, s.u, s.h, s.s, s.cv, s.cp, s.w))
        return dict(zip(SEVEN, zip(*rows, strict=True), strict=True))

    return call


def _builds(folder: str) -> lookup.Table:
    path = Path(folder, "co2.h5")
    tablegen.build("co2", path, grid=(8, 8))  # compiles the kernels
    start = time.perf_counter()
    tablegen.build("co2", path, force=True)
    middle = time.perf_counter()
    peers.coolprop_table("BICUBIC", folder)
    ours, theirs = middle - start, time.perf_counter() - middle
    print(f"default build, on {os.cpu_count()} cores: {theirs / ours:.2f} times as fast (target 1)")
    print(f"  {'tablegen build co2':34}{ours:9.1f} s\n  {'CoolProp BICUBIC, first build':34}{theirs:9.1f} s")
    return lookup.open(path)


def compare(folder: str, count: int, repeats: int, svd_folder: str | None) -> None:
    table = _builds(folder)
    model, bicubic = table.model, peers.coolprop_table("BICUBIC", folder)
    if hasattr(os, "sched_setaffinity"):  # before JAX starts its thread pool
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    T, rho = one_phase_states(model, count)
    ours, few = model.state(T=T, rho=rho).as_dict(), count // 10
    theirs = {"T": T, "rho": rho, **peers.heos(T, rho)}

    def call(
        fluid: lookup.Model | lookup.Table, pair: tuple[str, str], props: tuple[str, ...], size: int = count
    ) -> Call:
        inputs = {name: ours[name][:size] for name in pair}
        return lambda: fluid.state(**inputs, props=props).as_dict()

    forward: dict[str, Entry] = {
        "crossover-tables": (call(table, ("T", "rho"), SEVEN), count, ours),
        "interpn, seven cubic tables": (peers.interpn_tables(model, RANGES, T, rho), count, ours),
        "co2-eos, jitted": (peers.co2_eos_forward(T, rho), count, theirs),
    }
    if svd_folder is not None:
        svd = peers.svd_forward(peers.coolprop_table("SVDSBTL", svd_folder), T, rho)
        forward["CoolProp SVDSBTL, five properties"] = (svd, count, theirs)
    race("(T, rho), seven properties", 11, forward, repeats)
    M = bicubic.molar_mass()
    molar = {"T": T, "rho": rho / M, "u": theirs["u"] * M, "s": theirs["s"] * M}
    entries: dict[str, Entry] = {
        "crossover-tables": (call(table, ("p", "h"), tuple(molar)), count, ours),
        "CoolProp BICUBIC, fast_evaluate": (
            peers.bicubic_ph(bicubic, theirs["p"], theirs["h"]),
            count,
            molar,
        ),
    }
    race("(p, h), giving T, rho, u, s", 4, entries, repeats)
    entries = {
        "crossover-tables": (call(table, ("rho", "u"), SEVEN), count, ours),
        "co2-eos, jitted": (peers.co2_eos_inverse(rho, theirs["u"]), count, theirs),
    }
    race("(rho, u), seven properties", 10, entries, repeats)
    entries = {
        "crossover-tables": (call(model, ("T", "rho"), SEVEN, few), few, None),
        "CoolProp HEOS, PropsSI": (lambda: peers.heos(T[:few], rho[:few]), few, None),
    }
    race("exact (T, rho), seven properties", 5, entries, repeats)
    size = min(SCALARS, count)
    entries = {
        "crossover-tables": (_our_scalars(table, T[:size], rho[:size]), size, ours),
        "CoolProp BICUBIC, update": (peers.bicubic_scalars(bicubic, T[:size], rho[:size]), size, theirs),
    }
    race("one scalar call, seven properties read", 1, entries, repeats)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--states", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--svd", metavar="FOLDER", help="race SVDSBTL too, cached here: a long first build")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        compare(folder, arguments.states, arguments.repeats, arguments.svd)


if __name__ == "__main__":
    main()
