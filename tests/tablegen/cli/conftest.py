"""Run the command in this process, in an empty folder."""

import functools
from typing import NamedTuple

import pytest

import lookup
import tablegen
from tablegen.cli import main

ROUGH_MIXTURE = {
    "model": "co2-ethane",
    "range": {"T": [0.965, 1.08]},
    "grid": {"T": 6, "rho": 5, "x": 3},
    "tolerance": {"first_order": 1e-4, "second_order": 1e-2},
    "exact_zone": {"T": 4e-3, "rho": 0.25},
}


@pytest.fixture(scope="session")
def store_path(store_path, tmp_path_factory):
    """As elsewhere, but the mixture's is rough: the default takes minutes, for accuracy not needed here."""
    folder = tmp_path_factory.mktemp("rough")
    mixture = functools.cache(lambda: tablegen.build(ROUGH_MIXTURE, folder / "co2-ethane.h5"))
    return lambda name: mixture() if name == "co2-ethane" else store_path(name)


@pytest.fixture(scope="session")
def table(store_path):
    """So that it opens the stores above."""
    return functools.cache(lambda name: lookup.open(store_path(name)))


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """cli(*arguments): the exit code, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as leaving:
            main([str(argument) for argument in arguments])
        return Outcome(leaving.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def export(cli, store_path):
    """export(format, *arguments): write the file "out"."""

    def run(form, *arguments, name="co2", x=None, grid="13x17"):
        options = [*(["--x", x] if x is not None else []), *(["--grid", grid] if grid else [])]
        return cli("export", store_path(name), "--format", form, "-o", "out", *options, *arguments)

    return run
