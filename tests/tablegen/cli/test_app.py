"""`build`, `info` and `verify` as a user meets them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import lookup

ROOT = Path(__file__).parents[3]
FLUID = ROOT / "configs/fluids/six-term.toml"


def test_build_then_info_then_verify(cli, tmp_path):
    (tmp_path / "warm.toml").write_text('model = "co2"\n[range]\nT = [330, 340]\nrho = [240, 340]')
    code, out, err = cli("build", "warm.toml", "--grid", "5x4")
    assert code == 0 and "Wrote outputs/warm.h5" in out and "Solving the grid" in err
    code, out, _ = cli("info", "outputs/warm.h5")
    assert code == 0 and "5 T x 4 rho" in out and "T 330 to 340 K" in out
    assert json.loads(cli("info", "outputs/warm.h5", "--json")[1]) == lookup.open("outputs/warm.h5").info
    code, out, _ = cli("verify", "outputs/warm.h5", "--samples", 3000)
    assert code == 0 and [line.split()[0] for line in out.splitlines()] == ["ok"] * 5


def test_verify_exits_non_zero_on_a_fault(cli, tampered):
    code, out, _ = cli(
        "verify", tampered("interpolant/cells", lambda cells: cells.fill(1.0)), "--samples", 300
    )
    assert code == 1 and "FAILED  accuracy" in out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("build c02", "did you mean 'co2'"),
        ("build missing.toml", "No such file"),
        ("build co2 --grid 400", "--grid takes"),
        ("build co2 --grid 1x400", "grid.T"),
        ("build co2 --grid 9x9x9", "pure fluid"),
        ("build co2 --grid 100000x100000", "more than the limit"),
        ("build co2 --workers 0", "from 1 to"),
        ("build co2 --workers 2 --scheduler file.json", "choose one"),
        ("build co2 -o plain/co2.h5", "cannot write plain/co2.h5"),
        ("build co2 -o plain", "--force"),
        ("build co2 -o newdir/", "is a folder"),
        ("build co2 -qo newdir/.", "is a folder"),
        ("export co2.h5 --output=newdir/", "is a folder"),
        ("plot co2.h5 -onew.png/", "is a folder"),
        ("build co2 --wait 0", "positive number of seconds"),
        ("build co2 --job-script", "no [cluster] section"),
        ("info co2", "tablegen build co2"),
        ("verify plain", "not a crossover-tables store"),
        ("verify plain --samples 0", "samples must be"),
    ],
)
def test_a_mistake_gets_one_line(cli, tmp_path, arguments, cause):
    (tmp_path / "plain").write_text("text")
    code, out, err = cli(*arguments.split())
    assert (code, out) == (1, "")
    assert err.startswith("error: ") and err.count("\n") == 1 and cause in err


@pytest.mark.parametrize(
    "arguments",
    [
        "r.toml -o r.toml",
        "r.toml -o link",
        "r.toml -o ./mine.toml",
        "mine.toml -o mine.toml",
        "co2 --scheduler s.json -o s.json",
    ],
)
def test_a_build_never_overwrites_its_input(cli, tmp_path, arguments):
    files = {"r.toml": 'model = "mine.toml"', "mine.toml": FLUID.read_text("utf-8"), "s.json": "{}"}
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    (tmp_path / "link").symlink_to("r.toml")
    code, _, err = cli("build", *arguments.split(), "--force")
    assert code == 1 and "is an input of this build" in err
    assert {name: (tmp_path / name).read_text("utf-8") for name in files} == files


def test_a_disk_that_fills_as_the_file_is_begun_does_not_crash_the_exit(tmp_path):
    (tmp_path / "r.toml").write_text('model = "co2"\n[range]\nT = [330, 340]\nrho = [240, 340]')
    script = """if True:
        from resource import RLIMIT_FSIZE, setrlimit
        import tablegen.cli, tablegen.storage.writer as writer
        begin = writer.Writer.begin
        writer.Writer.begin = lambda self: (setrlimit(RLIMIT_FSIZE, (4000, -1)), begin(self))
        tablegen.cli.main()
    """
    arguments = ["build", tmp_path / "r.toml", "--grid", "5x4", "-qo", tmp_path / "t.h5"]
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, cwd=ROOT
    )
    assert done.returncode == 1 and "File too large" in done.stderr


def test_the_version_is_the_one_that_is_cited(cli):
    code, out, _ = cli("--version")
    name, version = out.split()
    assert (code, name) == (0, "crossover-tables")
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_a_missing_extra_is_named(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "dask_jobqueue", None)
    (tmp_path / "r.toml").write_text('model = "co2"\n[cluster]\nkind = "pbs"\ncores = 1\nmemory = "1GB"')
    code, _, err = cli("build", "r.toml")
    assert code == 1 and "crossover-tables[cluster]" in err


def test_the_command_starts_without_the_heavy_libraries():
    script = (
        "import sys, tablegen.cli; sys.exit(bool({'numba', 'dask', 'xarray', 'h5py'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
