"""The disk cache of compiled kernels, for a user's package. Each run is a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import lookup
from lookup.kernels.machine import sources

PROBE = """
import math, os
from lookup.kernels.machine.compiler import entry
from .factor import FACTOR

SHIFT = float(os.environ.get("SHIFT", 0))

@entry
def scaled(x, unused=math.nan):
    return FACTOR * x + SHIFT
"""
# Imports take most of a run's time, so a run is a fork of one process that has done them.
SERVER = """
import os, sys, time, traceback
import numba
from lookup.kernels.machine import cache, sources
numba.njit(lambda x: x)(1.0)
for line in sys.stdin:
    if not os.fork():
        sources._STARTED = time.time()
        os.dup2(1, 2)
        try:
            exec(eval(line))
        except BaseException:
            traceback.print_exc()
        print("END", flush=True)
        os._exit(0)
    os.wait()
"""
ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
ENVIRONMENT["PYTHONPATH"] = str(Path(lookup.__file__).parents[1])
COMPILED, CACHED = True, False


@pytest.fixture(scope="module")
def server():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-B", "-c", SERVER], env=ENVIRONMENT, **pipes) as process:
        yield process


@pytest.fixture
def package(tmp_path):
    (folder := tmp_path / "mine").mkdir()
    for name, text in {"__init__": "", "probe": PROBE, "factor": "FACTOR = 2.0", "other": ""}.items():
        (folder / f"{name}.py").write_text(text)
    return folder


@pytest.fixture
def run(server, package):
    """run(before, between): the kernel's result and whether it was compiled, with code around its import."""

    def result(before="", between=""):
        home = f"os.chdir({str(package.parent)!r}); os.environ['XDG_CACHE_HOME'] = os.path.abspath('home')"
        steps = [home, before, "from mine.probe import scaled", between, "print(scaled(1.0))"]
        print(repr("\n".join(steps)), file=server.stdin, flush=True)
        said = list(iter(server.stdout.readline, "END\n"))
        return said[-1].strip(), "compiling kernels" in "".join(said)

    return result


def test_only_an_edit_to_an_imported_module_recompiles(run, package):
    assert [run(), run()] == [("2.0", COMPILED), ("2.0", CACHED)]
    (package / "other.py").write_text("FACTOR = 5.0")
    assert run() == ("2.0", CACHED)
    (package / "factor.py").write_text("FACTOR = 3.0")
    assert [run(), run()] == [("3.0", COMPILED), ("3.0", CACHED)]
    assert len(list(package.glob("__pycache__/*.nbc"))) == 1


def test_compiled_code_can_leave_a_nan_default_out_of_a_cached_kernel(run):
    """As it does the x of `lookup.jit.state`."""
    caller = "kernel = scaled; scaled = numba.njit(eval('lambda x: kernel(x)', {'kernel': kernel}))"
    assert [run(between=caller) for _ in range(2)] == [("2.0", COMPILED), ("2.0", CACHED)]


def test_an_edit_between_import_and_first_use(run, package):
    helper = "from lookup.kernels.machine.compiler import intrinsic\nfrom numba import float64 as f\n"
    helper += "@intrinsic\ndef factor(_): return f(), lambda context, *_: context.get_constant(f, {})"
    (package / "factor.py").write_text(helper.format(2.0))
    (package / "probe.py").write_text(PROBE.replace("FACTOR *", "factor() *").replace("FACTOR", "factor"))
    edit = f"time.sleep(0.02); open('mine/factor.py', 'w').write({helper.format(3.0)!r})"
    assert run(between=edit) == ("2.0", COMPILED)
    assert [run(), run()] == [("3.0", COMPILED), ("3.0", CACHED)]


def test_a_write_that_fails_leaves_no_old_code(run, package):
    run()
    (package / "factor.py").write_text("FACTOR = 3.0")
    room_for_the_index_alone = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    assert [run(room_for_the_index_alone), run()] == [("3.0", COMPILED)] * 2


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_file_is_replaced(run, package, ending):
    run()
    (file,) = package.glob(f"__pycache__/*.{ending}")
    sound = file.read_bytes()
    half = len(sound) // 2
    for damaged in (b"", sound[:half], sound[:half] + b"\xff" * 30 + sound[half + 30 :]):
        file.write_bytes(damaged)
        assert run() == ("2.0", COMPILED)
    assert run() == ("2.0", CACHED)


@pytest.mark.parametrize(
    ("change", "value"),
    [
        ("cache.CHECKED = not cache.CHECKED", "2.0"),
        ("numba.core.codegen.JITCPUCodegen.magic_tuple = lambda _: 'another processor'", "2.0"),
        ("os.environ['SHIFT'] = '5'", "7.0"),
    ],
)
def test_other_code_from_the_same_source_is_kept_apart(run, change, value):
    assert [run(), run(change)] == [("2.0", COMPILED), (value, COMPILED)]
    assert [run(), run(change)] == [("2.0", CACHED), (value, CACHED)]


def test_a_read_only_install_uses_its_warm_cache(run):
    run()
    assert run("cache._is_writable = lambda folder: False") == ("2.0", CACHED)  # no mode of a file stops root


def test_a_cold_read_only_install_caches_elsewhere_or_not_at_all(run, package):
    (package / "__pycache__").touch()  # a file in the folder's place
    assert [run(), run()] == [("2.0", COMPILED), ("2.0", CACHED)]
    assert run("os.environ['XDG_CACHE_HOME'] = 'mine/__pycache__'") == ("2.0", COMPILED)


def test_a_kernel_in_a_script_is_shared_by_racing_processes(package):
    script = package / "probe.py"
    script.write_text(PROBE.replace(".factor", "factor") + "print(scaled(1.0))")

    def start():
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen([sys.executable, script], env=ENVIRONMENT, **pipes)

    assert [process.communicate()[0].split()[-1] for process in [start(), start()]] == ["2.0", "2.0"]
    assert start().communicate()[0] == "2.0\n"


@pytest.mark.parametrize(
    ("line", "module"),
    [
        ("import os, a.c as d", "a.c"),
        ("from . import (\n  x,  # one (or two)\n  c as d,\n)", "a.b.c"),
        ("try:\n    from ..c import X", "a.c"),
        ("from a import x, \\\n  c", "a.c"),
        ("from .c import *", "a.b.c"),
    ],
)
def test_every_form_of_import_is_followed(line, module):
    assert module in sources._imports(line, "a.b")


def test_numba_switched_off_is_named(store_path):
    command = [sys.executable, "-m", "tablegen", "query", store_path("co2"), "T=305", "rho=400"]
    done = subprocess.run(
        command, env=ENVIRONMENT | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert done.stderr == "error: crossover-tables runs only as compiled code: unset NUMBA_DISABLE_JIT\n"
