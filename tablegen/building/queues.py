"""Ask SLURM or PBS what has become of a build's jobs."""

import os
import re
import subprocess
from collections.abc import Callable, Collection, Sequence
from enum import Enum, auto
from typing import NamedTuple

from tablegen.building.signals import stops_held

_ANSWER_SECONDS = 60
# SLURM's reasons for a wait that the end of other jobs will not cure.
_LASTING = re.compile(
    r"Partition(Config|Down|Inactive|NodeLimit|TimeLimit)|BadConstraints|DependencyNeverSatisfied"
    r"|Invalid|NotAllowed|PerJob|PerNode|MaxWall|held",
    re.IGNORECASE,
)
_NODES_MISSING = re.compile(r"DOWN|DRAINED|ReqNodeNotAvail")


class Stage(Enum):
    WAITING = auto()
    BLOCKED = auto()
    RUNNING = auto()
    OUT_OF_TIME = auto()
    ENDED = auto()


class Report(NamedTuple):
    """`detail` is in the batch system's own words."""

    stage: Stage
    detail: str


FORGOTTEN = Report(Stage.ENDED, "no longer in the queue")


def _start(command: Sequence[str]) -> subprocess.Popen[str]:
    """In a session of its own, so that the terminal's Ctrl-C cannot stop it half way. It gets that session
    only a moment after it starts, so it starts with such signals blocked."""
    with stops_held():
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            start_new_session=True,
            env={
                key: value for key, value in os.environ.items() if not key.startswith(("SQUEUE_", "SINFO_"))
            },
        )


def run_command(*command: str, tolerated: str | None = None) -> str:
    """Its output. Raises OSError with its complaint, unless that matches `tolerated`."""
    with _start(command) as process:
        try:
            output, complaint = process.communicate(timeout=_ANSWER_SECONDS)
        except subprocess.TimeoutExpired:
            raise OSError(f"{command[0]} gave no answer in {_ANSWER_SECONDS} s") from None
        finally:
            process.kill()
    if process.returncode and not (tolerated and re.search(tolerated, complaint)):
        raise OSError(" ".join(complaint.split()) or f"{command[0]} exited with {process.returncode}")
    return output


def _has_no_working_node(partition: str) -> bool:
    states = run_command("sinfo", "--noheader", f"--partition={partition}", "--format=%T").split()
    return bool(states) and all(state.startswith(("down", "drain", "fail", "inval")) for state in states)


def _slurm_report(state: str, partition: str, reason: str) -> Report:
    detail = state if reason == "None" else f"{state}, {reason}"
    if state == "PENDING":
        lasting = _LASTING.search(reason) or (
            _NODES_MISSING.search(reason) and _has_no_working_node(partition)
        )
        return Report(Stage.BLOCKED if lasting else Stage.WAITING, detail)
    if state == "TIMEOUT":
        return Report(Stage.OUT_OF_TIME, detail)
    ended = re.fullmatch(
        r"COMPLETED|CANCELLED|.*FAIL(ED)?|OUT_OF_MEMORY|PREEMPTED|DEADLINE|SPECIAL_EXIT", state
    )
    return Report(Stage.ENDED if ended else Stage.RUNNING, detail)


def _ask_slurm(jobs: Sequence[str]) -> dict[str, Report]:
    options = ["--noheader", "--states=all", "--format=%i|%T|%P|%r", f"--jobs={','.join(jobs)}"]
    listed = run_command("squeue", *options, tolerated="Invalid job id")
    fields = [line.strip().split("|", 3) for line in listed.splitlines() if line.count("|") >= 3]
    return {job: _slurm_report(*rest) for job, *rest in fields}


def _ask_pbs(jobs: Sequence[str]) -> dict[str, Report]:
    listed = run_command("qstat", "-f", *jobs, tolerated="Unknown Job|has finished")
    stages = dict.fromkeys("QWT", Stage.WAITING) | dict.fromkeys("CFX", Stage.ENDED) | {"H": Stage.BLOCKED}
    reports = {}
    for job, text in re.findall(
        r"^Job Id: (\d+)(.*(?:\n[ \t].*)*)", listed.replace("\n\t", ""), re.MULTILINE
    ):
        values = dict(re.findall(r"^ +(\w+) = (.*)", text, re.MULTILINE))
        state, comment = values.get("job_state", "R"), values.get("comment", "no comment")
        stage = Stage.BLOCKED if comment.startswith("Can Never Run") else stages.get(state, Stage.RUNNING)
        reports[job] = Report(stage, f"state {state}, {comment}")
    return reports


_ASK: dict[str, Callable[[Sequence[str]], dict[str, Report]]] = {"slurm": _ask_slurm, "pbs": _ask_pbs}


def ask(kind: str, jobs: Collection[str]) -> dict[str, Report]:
    """The report on each job, by its number. Raises OSError if the batch system does not answer."""
    listed = _ASK[kind](list(jobs)) if jobs else {}
    return {job: listed.get(job, FORGOTTEN) for job in jobs}
