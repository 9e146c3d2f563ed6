"""The disk cache of compiled kernels, on a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lookup

PROBE = """
from lookup.kernels.machine.compiler import entry
from lookup.kernels.factor import FACTOR

@entry
def scaled(x):
    return FACTOR * x
"""


@pytest.fixture
def install(tmp_path):
    shutil.copytree(
        Path(lookup.__file__).parent, tmp_path / "lookup", ignore=shutil.ignore_patterns("__pycache__")
    )
    (tmp_path / "lookup/kernels/probe.py").write_text(PROBE)
    (tmp_path / "lookup/kernels/factor.py").write_text("FACTOR = 2.0\n")
    return tmp_path


def _start(folder, **environment):
    command = [sys.executable, "-B", "-c", "from lookup.kernels.probe import scaled; print(scaled(1.0))"]
    clean = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    return subprocess.Popen(
        command,
        cwd=folder,
        env=clean | environment,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


def _result(process):
    out, err = process.communicate()
    return out.strip(), "compiling kernels" in err


def test_processes_share_the_cache_until_an_imported_kernel_changes(install):
    racing = [_result(process) for process in [_start(install) for _ in range(3)]]
    assert {out for out, _ in racing} == {"2.0"} and any(announced for _, announced in racing)
    assert _result(_start(install)) == ("2.0", False)
    (install / "lookup/kernels/factor.py").write_text("FACTOR = 3.0\n")
    assert _result(_start(install)) == ("3.0", True)


def test_a_read_only_install_caches_elsewhere_or_not_at_all(install):
    blocked = install / "lookup/kernels/__pycache__"
    blocked.touch()  # a file in the folder's place stops even root
    home = {"XDG_CACHE_HOME": str(install / "home")}
    assert [_result(_start(install, **home)) for _ in range(2)] == [("2.0", True), ("2.0", False)]
    assert _result(_start(install, XDG_CACHE_HOME=str(blocked))) == ("2.0", True)
