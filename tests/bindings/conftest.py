"""Builds of the sources as a user gets them, and the programs that drive them."""

import functools
import os
import platform
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import lookup
from lookup.properties import PAIRS
from tablegen.exports.flat import write_flat
from tablegen.exports.sources import copy_sources

STRICT = "-pedantic -Wall -Wextra -Werror"
SANITIZERS = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
NO_AVX512 = "-mno-avx512f" if platform.machine() == "x86_64" else ""
FLAGS = {
    "vector": f"-O3 -march=native {STRICT}",
    "narrow": f"-O3 -march=native {NO_AVX512} {STRICT}",
    "plain": f"-O2 -DCXT_PLAIN_C {STRICT}",
    "sanitized": f"-O1 -march=native {SANITIZERS}",
}
REALS = (
    *("T", "rho", "p", "u", "h", "s", "a", "g", "cv", "cp", "w", "dp_drho", "dp_dT", "quality"),
    *("viscosity", "conductivity", "correlation_length", "thermal_diffusivity", "prandtl"),
)
INTEGERS = ("phase", "status", "valid")
CHOICES = {None: 0, "liquid": 256, "vapor": 512}


def _run(*command):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, errors="replace", timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def run():
    """run(*command): the output of a command, which must succeed."""
    return _run


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """built(kind): the Makefile's build folder, for one of FLAGS or for "fortran"."""

    @functools.cache
    def build(kind):
        if kind == "fortran":
            if not shutil.which("gfortran") and not os.environ.get("CI"):
                pytest.skip("gfortran is not installed")
            folder = build("vector")
            _run("make", "-C", folder.parent, "fortran", "FC=gfortran -Werror")
            return folder
        folder = tmp_path_factory.mktemp(kind)
        copy_sources(folder)
        _run("make", "-j2", "-C", folder, f"CFLAGS={FLAGS[kind]}")
        return folder / "build"

    return build


@pytest.fixture(scope="session")
def program(built):
    """program(name, kind): a program from this folder, linked against that build."""

    @functools.cache
    def link(name, kind):
        folder, source = built(kind), Path(__file__).with_name(name)
        if kind == "fortran":
            command = ["gfortran", "-fopenmp", "-fcheck=bounds", f"-I{folder}", source.with_suffix(".f90")]
            command += [folder / "libcrossover_tables_fortran.a"]
        else:
            command = [
                os.environ.get("CC", "cc"),
                "-std=c99",
                *FLAGS[kind].split(),
                f"-I{folder.parent / 'c'}",
            ]
            command += [source.with_suffix(".c"), folder / "libcrossover_tables.a", "-lm", "-pthread"]
        _run(*command, "-o", folder / f"{name}-{kind}")
        return folder / f"{name}-{kind}"

    return link


@pytest.fixture(scope="session")
def flat(tmp_path_factory):
    """flat(table): the path of its flat file."""

    @functools.cache
    def write(table):
        path = tmp_path_factory.mktemp("flat") / "table.flat"
        write_flat(table, path)
        return path

    return write


@pytest.fixture(scope="session")
def without_transport(table):
    co2 = table("co2")
    model = lookup.Model(co2.model.definition.model_copy(update={"transport": None}), co2.model.curve)
    return lookup.Table(model, co2.interpolant, co2.exact_zone, co2.tolerance)


@pytest.fixture
def read(program, flat, tmp_path):
    """read(kind, table, **pair, phase=): every column that a build's batch call gives.

    The table may be a flat file. The driver also holds the single-state calls, and four threads, to those
    columns.
    """

    def columns(kind, table, phase=None, **inputs):
        request = PAIRS[tuple(inputs)] + CHOICES[phase]
        values, results = np.array(list(inputs.values()), float), tmp_path / "results"
        values.tofile(tmp_path / "inputs")
        path = table if isinstance(table, Path) else flat(table)
        _run(program("driver", kind), path, request, tmp_path / "inputs", results)
        reals = np.fromfile(results, count=len(REALS) * values.shape[1]).reshape(len(REALS), -1)
        integers = np.fromfile(results, np.intc, offset=reals.nbytes).reshape(len(INTEGERS), -1)
        return dict(zip(REALS + INTEGERS, [*reals, *integers], strict=True))

    return columns
