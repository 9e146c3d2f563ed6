"""Builds under a real SLURM. `make slurm` starts one, and runs these beside it."""

import contextlib
import filecmp
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import tablegen

pytestmark = pytest.mark.skipif("CROSSOVER_TEST_SLURM" not in os.environ, reason="`make slurm` runs these")

RECIPE = """
model = "co2"
range = { T = [303.0, 306.0], rho = [340.0, 600.0] }
grid = { T = 2000, rho = 2000, properties = ["p", "cp"], tile = 16384 }
tolerance = { first_order = 1e-6, second_order = 1e-4 }
exact_zone = { T = 4e-3, rho = 0.25 }
"""
PYTHON = ["env", "--default-signal", sys.executable]  # a run in the background inherits ignored signals
JOBS = {"kind": "slurm", "jobs": 2, "cores": 1, "memory": "1GB", "walltime": "00:10:00", "interface": "lo"}


def slurm(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()


def queued(*options):
    return slurm("squeue", "--noheader", "--format=%i", *options)


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(autouse=True)
def _leaves_no_job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(tablegen.__file__).parents[1]))
    yield
    left = queued("--states=PENDING,RUNNING")
    slurm("scancel", "--user=root")
    wait_for(lambda: not queued())
    assert not left


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    recipe = tmp_path_factory.mktemp("local") / "recipe.toml"
    recipe.write_text(RECIPE)
    return tablegen.build(recipe, recipe.with_suffix(".h5"))


def recipe_with(**settings):
    lines = [f"{key} = {json.dumps(value)}" for key, value in (JOBS | settings).items()]
    Path("recipe.toml").write_text(RECIPE + "[cluster]\n" + "\n".join(lines))
    return "recipe.toml"


@contextlib.contextmanager
def building(*options, **settings):
    command = [*PYTHON, "-m", "tablegen", "build", recipe_with(**settings), "-qo", "t.h5", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            yield process
        finally:
            process.kill()


def saved():
    return len(list(Path().glob("*.partial/*-grid-*.tile")))


def wait_for_mid_build(process):
    wait_for(lambda: saved() >= 4 or process.poll() is not None)
    assert process.poll() is None, process.stderr.read()


def outcome(process):
    said = process.communicate(timeout=300)[1]
    assert "Traceback" not in said
    return process.returncode, said


def test_a_cancelled_job_changes_no_byte_and_workers_listen_as_asked(undisturbed):
    with building() as process:
        wait_for_mid_build(process)
        listening = {c.laddr for c in psutil.net_connections() if c.status == "LISTEN"}
        slurm("scancel", queued()[0])
        assert outcome(process)[0] == 0
    assert filecmp.cmp("t.h5", undisturbed, shallow=False)
    assert {ip for ip, port in listening if port not in (6817, 6818)} == {"127.0.0.1"}  # those are SLURM's


def test_when_every_job_dies_the_build_stops_and_resumes_in_a_thread(undisturbed, caplog):
    with building(jobs=1) as process:
        wait_for_mid_build(process)
        slurm("scancel", *queued())
        code, said = outcome(process)
    assert code == 1 and "every SLURM job has ended" in said and "CANCELLED" in said
    with caplog.at_level("INFO", "tablegen"), ThreadPoolExecutor() as pool:
        pool.submit(tablegen.build, recipe_with(), "t.h5").result()
    assert "resuming" in caplog.text and filecmp.cmp("t.h5", undisturbed, shallow=False)


def test_a_job_that_reaches_its_walltime_is_replaced(undisturbed):
    """SLURM looks at time limits twice a minute, so the job is held still until then."""
    with building(jobs=1) as process:
        wait_for_mid_build(process)
        (job,) = queued()
        slurm("scancel", "--full", "--signal=STOP", job)
        slurm("scontrol", "update", f"JobId={job}", "EndTime=now+1")
        code, said = outcome(process)
    assert code == 0 and f"job {job} reached its walltime" in said
    assert filecmp.cmp("t.h5", undisturbed, shallow=False)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGHUP])
def test_a_signal_cancels_the_jobs(stop):
    with building(jobs=3) as process:
        wait_for_mid_build(process)
        for _ in range(2):
            os.killpg(process.pid, stop)
            time.sleep(0.01)
        code, said = outcome(process)
    assert code == 130 and "interrupted" in said and saved() >= 4
    assert "cannot cancel" not in said


def test_a_script_that_is_hung_up_on_cancels_its_jobs():
    script = f"import tablegen; tablegen.build({recipe_with(directives=['--begin=now+1hour'])!r}, 't.h5')"
    with subprocess.Popen([*PYTHON, "-c", script]) as process:
        wait_for(queued)
        process.send_signal(signal.SIGHUP)
        assert process.wait(120) == -signal.SIGHUP


@pytest.mark.parametrize(
    ("options", "settings", "message"),
    [
        ([], {"queue": "nowhere"}, "invalid partition"),
        ([], {"queue": "short"}, "PartitionTimeLimit"),
        ([], {"prologue": ["echo no such module", "exit 3"]}, "ends with 'no such module'"),
        (["--wait", "1"], {"directives": ["--begin=now+1hour"]}, "no worker has joined"),
    ],
)
def test_jobs_that_cannot_work_are_explained(options, settings, message):
    with building(*options, **settings) as process:
        code, said = outcome(process)
    assert code == 1 and message in said.splitlines()[-1]


def test_jobs_with_no_working_node_are_explained():
    slurm("scontrol", "update", "NodeName=ALL", "State=DRAIN", "Reason=test")
    try:
        with building() as process:
            code, said = outcome(process)
    finally:
        slurm("scontrol", "update", "NodeName=ALL", "State=RESUME")
    assert code == 1 and "no SLURM job can start" in said
