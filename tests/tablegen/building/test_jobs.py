"""Job scripts, and the reading of a batch system's answers. tests/slurm has the builds under a real SLURM."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import tablegen
from tablegen import BuildError, Recipe
from tablegen.building import jobs, queues
from tablegen.building.queues import Stage

JOBS = {"cores": 4, "memory": "8GiB", "walltime": "02:00:00", "queue": "compute", "account": "p-1"}


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("slurm", ["-p compute", "-A p-1", "--cpus-per-task=4", "--mem=8G", "-t 02:00:00", "-x extra"]),
        (
            "pbs",
            ["-q compute", "-A p-1", "-l select=1:ncpus=4:mem=8192MB", "-l walltime=02:00:00", "-x extra"],
        ),
    ],
)
def test_the_job_script(kind, lines):
    settings = JOBS | {"kind": kind, "directives": ["-x extra"], "prologue": ["module load python"]}
    script = jobs.job_script(Recipe(model="co2", cluster=settings).cluster)
    prefix = {"slurm": "#SBATCH", "pbs": "#PBS"}[kind]
    assert {f"{prefix} {line}" for line in lines} <= set(script.splitlines())
    assert re.search(r"module load python\n.*dask_worker .*--nthreads 1 .*--nworkers 4", script)
    assert "--dashboard-address 127.0.0.1:0" in script
    subprocess.run(["bash", "-n"], input=script, text=True, check=True)


def test_ctrl_c_keeps_its_handler_and_any_thread_may_begin():
    script = """if True:
        import concurrent.futures, signal, tablegen.recipe
        from tablegen.building import jobs
        before = signal.getsignal(signal.SIGINT)
        settings = tablegen.recipe.Cluster(kind="slurm", cores=1, memory="1GB")
        concurrent.futures.ThreadPoolExecutor().submit(jobs.job_script, settings).result()
        assert signal.getsignal(signal.SIGINT) is before
    """
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """commands(name=body): put shell scripts of these names on the PATH."""
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)

    def install(**bodies):
        for name, body in bodies.items():
            (tmp_path / name).write_text(f"#!/bin/bash\n{body}\n")
            (tmp_path / name).chmod(0o755)

    return install


QSTAT = """Job Id: 1.server
    job_state = R
Job Id: 2.server
    job_state = Q
    comment = Not Running: Insufficient amount of resource: ncpus

Job Id: 3.server
    job_state = Q
    comment = Can Never
\t Run: Insufficient amount of resource: mem
"""


def test_the_answer_of_pbs_is_read(commands):
    commands(qstat=f"echo '{QSTAT}'; echo 'qstat: 4.server Job has finished' >&2; exit 35")
    stages = [report.stage for report in queues.ask("pbs", list("1234")).values()]
    assert stages == [Stage.RUNNING, Stage.WAITING, Stage.BLOCKED, Stage.ENDED]


@pytest.mark.parametrize(
    ("walltime", "qstat", "submitted", "message"),
    [
        ("01:00:00", "true", 1, "every PBS job has ended"),
        ("00:00:01", "sleep 1", 2, "walltime again with no tile finished"),
        ("01:00:00", "echo no server >&2; exit 1", 1, r"cannot be asked why \(no server\)"),
    ],
)
def test_pbs_jobs_that_bring_no_worker(
    commands, small_recipe, tmp_path, monkeypatch, walltime, qstat, submitted, message
):
    commands(qsub="echo >> submitted; echo $$.server", qstat=qstat, qdel="true")
    for name in ("jobs._SHORTEST_PAUSE", "jobs._SILENCE_SECONDS", "cluster._POLL_SECONDS"):
        monkeypatch.setattr(f"tablegen.building.{name}", 0.01)
    loopback = {"linux": "lo"}.get(sys.platform, "lo0")
    cluster = JOBS | {"kind": "pbs", "walltime": walltime, "interface": loopback}
    with pytest.raises(BuildError, match=f"{message}.*resumes"):
        tablegen.build(small_recipe | {"cluster": cluster}, "table.h5")
    assert (tmp_path / "submitted").read_text() == "\n" * submitted


def test_a_repeated_ctrl_c_cannot_stop_a_command_as_it_starts():
    """The terminal signals a whole process group, which scancel is in until it has its own session."""
    script = """if True:
        import signal
        from tablegen.building.queues import run_command
        signal.signal(signal.SIGINT, lambda *_: None)
        print(flush=True)
        try:
            assert all(run_command("echo", "done") == "done\\n" for _ in range(100))
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
    """
    options = {"stdout": subprocess.PIPE, "start_new_session": True, "cwd": Path(queues.__file__).parents[2]}
    with subprocess.Popen([sys.executable, "-c", script], **options) as process:
        process.stdout.readline()
        while process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)
            time.sleep(1e-4)
    assert process.returncode == 0
