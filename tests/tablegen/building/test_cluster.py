"""Builds on a real `dask scheduler`, with worker processes on loopback."""

import contextlib
import filecmp
import json
import os
import pickle
import re
import resource
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from distributed import Client, get_task_stream

import tablegen
from tablegen import BuildError, Recipe
from tablegen.building import cluster, tiles
from tablegen.building.plan import make_plan
from tablegen.building.workspace import Workspace

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(tablegen.__file__).parents[1])}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
GRID_TILES = 36
RECIPE = """
model = "co2"
range = { T = [303.0, 306.0], rho = [340.0, 600.0] }
grid = { T = 768, rho = 768, properties = ["p", "cp"] }
tolerance = { first_order = 1e-6, second_order = 1e-4 }
exact_zone = { T = 4e-3, rho = 0.25 }
"""
OLD = b"the table that was there before"


@contextlib.contextmanager
def running(*arguments, **options):
    options = {"stderr": subprocess.DEVNULL} | options
    with subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)], env=ENVIRONMENT, **options
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def worker(file):
    options = ["--nthreads", 1, "--no-nanny", "--local-directory", file.parent, *LOOPBACK]
    return running("dask", "worker", "--scheduler-file", file, *options, cwd=file.parent)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    file = tmp_path_factory.mktemp("cluster") / "scheduler.json"
    with running("dask", "scheduler", "--scheduler-file", file, "--port", 0, *LOOPBACK), worker(file):
        wait_for(file.exists)
        with Client(scheduler_file=str(file), set_as_default=False) as connected:
            connected.wait_for_workers(1, timeout=300)
            yield connected


@pytest.fixture(scope="module")
def recipe(tmp_path_factory):
    path = tmp_path_factory.mktemp("recipe") / "recipe.toml"
    path.write_text(RECIPE)
    return path


@pytest.fixture(scope="module")
def undisturbed(recipe):
    return tablegen.build(recipe, recipe.with_suffix(".h5"))


@pytest.fixture
def output(tmp_path):
    return tmp_path / "table.h5"


def assert_same(path, other):
    assert filecmp.cmp(path, other, shallow=False)


def grid_tiles_saved(output):
    return len(list(output.parent.glob("*.partial/*-grid-*.tile")))


def heed_signals():
    """A run in the background inherits ignored signals."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@contextlib.contextmanager
def command_in_mid_build(recipe, output, *options):
    arguments = ["tablegen", "build", recipe, "-o", output, "--force", "--quiet", *options]
    as_in_a_terminal = {"start_new_session": True, "preexec_fn": heed_signals}
    with running(*arguments, stderr=subprocess.PIPE, text=True, **as_in_a_terminal) as process:
        wait_for(lambda: grid_tiles_saved(output) >= 4 or process.poll() is not None)
        assert process.poll() is None, process.stderr.read()
        yield process


def test_killing_a_worker_changes_nothing(client, recipe, undisturbed, output, monkeypatch):
    save = Workspace.save
    with worker(Path(client.scheduler_file)) as victim:

        def save_then_kill(*arguments):
            save(*arguments)
            if grid_tiles_saved(output) == 10:
                victim.kill()

        client.wait_for_workers(2, timeout=300)
        monkeypatch.setattr(Workspace, "save", save_then_kill)
        tablegen.build(recipe, output, client=client)
        assert victim.wait(60) == -signal.SIGKILL
    assert_same(output, undisturbed)
    assert client.status == "running"


def test_a_killed_client_resumes_and_redoes_no_tile(client, recipe, undisturbed, output):
    with command_in_mid_build(recipe, output, "--scheduler", client.scheduler.address) as process:
        process.kill()
    done = grid_tiles_saved(output)
    assert not output.exists() and done < GRID_TILES
    wait_for(lambda: not client.run(lambda dask_worker: len(dask_worker.state.tasks)).popitem()[1])
    with get_task_stream(client) as stream:
        tablegen.build(recipe, output, scheduler=client.scheduler_file)
    assert len(stream.data) == GRID_TILES - done
    assert_same(output, undisturbed)
    assert os.listdir(output.parent) == [output.name]


def test_workers_open_no_file_of_the_build(client, small_recipe, small_store, output):
    def watch(dask_worker):
        opened = dask_worker.opened = []
        sys.addaudithook(lambda event, details: opened.append(str(details[0])) if event == "open" else None)

    client.run(watch)
    tablegen.build(small_recipe, output, client=client)
    for opened, has_hdf5 in client.run(
        lambda dask_worker: (dask_worker.opened, "h5py" in sys.modules)
    ).values():
        assert not has_hdf5 and not [path for path in opened if output.name in path]
    assert_same(output, small_store)


def test_a_write_failure_leaves_the_old_table(client, recipe, undisturbed, output):
    output.write_bytes(OLD)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (undisturbed.stat().st_size // 4, limits[1]))
    try:
        with pytest.raises(BuildError, match=r"cannot write .*File too large"):
            tablegen.build(recipe, output, client=client, force=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert output.read_bytes() == OLD


@pytest.mark.parametrize(
    ("place", "stop"), [("threads", signal.SIGTERM), ("scheduler", signal.SIGHUP), ("workers", signal.SIGINT)]
)
def test_an_interruption_leaves_one_message_and_the_old_table(client, recipe, output, place, stop):
    output.write_bytes(OLD)
    options = {
        "threads": [],
        "scheduler": ["--scheduler", client.scheduler_file],
        "workers": ["--workers", 1],
    }
    with command_in_mid_build(recipe, output, *options[place]) as process:
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
        hosts = {c.laddr.ip for each in family for c in each.net_connections() if c.status == "LISTEN"}
        os.killpg(process.pid, stop)  # as a terminal does: to the workers too
        message = process.communicate(timeout=120)[1]
    assert hosts == ({"127.0.0.1"} if place == "workers" else set())
    assert process.returncode == 130
    assert re.fullmatch(r"interrupted: .* resumes .*\n", message)
    assert output.read_bytes() == OLD
    assert {path.suffix for path in output.parent.glob("*.partial/*")} == {".tile"}


def test_a_worker_asks_for_a_plan_that_it_has_not_seen(
    client, small_recipe, small_store, output, monkeypatch
):
    save = Workspace.save

    def save_then_forget(*arguments):
        save(*arguments)
        client.run(lambda: sys.modules["tablegen.building.tiles"]._plans.clear())

    monkeypatch.setattr(Workspace, "save", save_then_forget)
    assert_same(tablegen.build(small_recipe, output, client=client), small_store)


def test_a_worker_with_other_code_is_refused(small_recipe):
    plan = make_plan(Recipe(**small_recipe))
    with pytest.raises(BuildError, match="another version"):
        tiles.compute_remotely(pickle.dumps(plan), "the fingerprint of other code", tiles.grid_tiles(plan)[0])


def test_a_scheduler_that_is_not_there(small_recipe, output, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(BuildError, match="cannot reach a Dask scheduler"):
            tablegen.build(small_recipe, output, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    with pytest.raises(BuildError, match="neither a scheduler file nor an address"):
        tablegen.build(small_recipe, output, scheduler=output.with_name("missing.json"))
    for text in ("model = 'co2'", json.dumps({"workers": {}})):
        output.with_name("other.json").write_text(text)
        with pytest.raises(BuildError, match="not a Dask scheduler file"):
            tablegen.build(small_recipe, output, scheduler=output.with_name("other.json"))


def test_a_scheduler_with_no_worker_is_not_awaited_for_ever(small_recipe, output):
    empty = {"n_workers": 0, "processes": False, "dashboard_address": "127.0.0.1:0", "set_as_default": False}
    with Client(**empty) as idle, pytest.raises(BuildError, match=r"no worker has joined in 0\.1 s.*resumes"):
        tablegen.build(small_recipe, output, client=idle, wait=0.1)
