"""Opening a store gives the right numbers or a StoreError, whatever the file holds."""

import fcntl
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import psutil
import pytest

import lookup
from lookup import Status, StoreError

FORMAT_1 = Path(__file__).parents[1] / "data" / "format-1.h5"

FLIPS = """
import io, sys, numpy as np, lookup
from lookup import store

path, reads = sys.argv[1], []

class Watched(io.FileIO):
    def readinto(self, buffer):
        reads.append((self.tell(), len(buffer)))
        return super().readinto(buffer)

def contents():
    table = lookup.open(path)
    return table.image.array.tobytes(), dict(table.info)

plain, store._stream = store._stream, Watched
expected = contents()
store._stream = plain
rng, refused = np.random.default_rng(0), 0
with open(path, "r+b", buffering=0) as file:
    for _ in range(int(sys.argv[2])):
        start, size = reads[rng.integers(len(reads))]
        file.seek(start + rng.integers(size))
        byte = file.read(1)
        file.seek(-1, 1); file.write(bytes([byte[0] ^ (1 << rng.integers(8))]))
        try:
            assert contents() == expected
        except lookup.StoreError:
            refused += 1
        file.seek(-1, 1); file.write(byte)
print(refused)
"""


@pytest.fixture
def copy(small_store, tmp_path):
    return Path(shutil.copy(small_store, tmp_path / "copy.h5"))


def test_a_store_of_format_1_still_agrees_with_the_exact_model():
    table = lookup.open(FORMAT_1)
    T, rho = np.linspace(*table.T_range, 41)[:, None], np.linspace(*table.rho_range, 41)
    found, exact = table.state(T=T, rho=rho), lookup.model("co2").state(T=T, rho=rho)
    assert {Status.INTERPOLATED, Status.EXACT} == set(found.status.flat)
    np.testing.assert_array_equal(found.phase, exact.phase)
    np.testing.assert_allclose(found.p, exact.p, rtol=table.tolerance)
    np.testing.assert_allclose(found.cp, exact.cp, rtol=table.info["recipe"]["tolerance"]["second_order"])
    np.testing.assert_allclose(table.state(p=found.p, h=found.h).T, found.T, rtol=1e-9)


def test_the_store_describes_itself(small_store):
    info = lookup.open(small_store).info
    assert info["format_version"] == 2
    assert info["model"]["critical"]["T"] == 304.127
    assert "10.1103/PhysRevA.42.4470" in info["citations"][0]
    assert info["recipe"]["range"] == {"T": [303.0, 306.0], "rho": [340.0, 600.0]}
    assert 0.0 < info["errors"]["p"] < info["recipe"]["tolerance"]["first_order"]


def test_the_exact_zone_is_adjustable(small_store):
    point = {"T": 305.8, "rho": 470.0}
    assert lookup.open(small_store).state(**point).status == Status.INTERPOLATED
    assert lookup.open(small_store, exact_zone=(0.01, 0.25)).state(**point).status == Status.EXACT


@pytest.mark.parametrize("zone", [(1e-9, 0.25), (np.nan, 0.25), 0.1, (0.1, 0.1, 0.1)])
def test_a_bad_exact_zone_is_not_blamed_on_the_file(small_store, zone):
    with pytest.raises(ValueError, match="exact_zone must be"):
        lookup.open(small_store, exact_zone=zone)


def test_a_table_outlives_its_file(copy):
    table = lookup.open(copy)
    assert str(copy) not in [file.path for file in psutil.Process().open_files()]
    copy.unlink()
    assert pickle.loads(pickle.dumps(table)).state(T=305.8, rho=400.0).p == table.state(T=305.8, rho=400.0).p


def test_reading_ignores_locks_and_other_handles(copy):
    with open(copy, "rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert lookup.open(copy).name == "co2"
    with h5py.File(copy, "r"):
        assert lookup.open(copy).name == "co2"


def test_what_is_not_a_store(tmp_path):
    (tmp_path / "empty").touch()
    (tmp_path / "text").write_text("T,rho\n300,400\n")
    os.mkfifo(tmp_path / "pipe")
    with h5py.File(tmp_path / "foreign", "w") as file:
        file["T"] = [300.0]
    causes = {
        "missing": "No such file",
        ".": "not a file",
        "pipe": "not a file",
        "empty": "not a crossover-tables store",
        "text": "not a crossover-tables store",
        "foreign": "not a crossover-tables store",
    }
    for name, cause in causes.items():
        with pytest.raises(StoreError, match=cause):
            lookup.open(tmp_path / name)


@pytest.mark.parametrize("kept", [8, 40, 3000, 200_000, -1])
def test_a_truncated_store(copy, kept):
    copy.write_bytes(copy.read_bytes()[:kept])
    with pytest.raises(StoreError, match="damaged or unfinished"):
        lookup.open(copy)


def test_a_newer_format(copy):
    with h5py.File(copy, "r+") as file:
        file.attrs["format_version"] = 3
    with pytest.raises(StoreError, match="format 3, newer"):
        lookup.open(copy)


def test_an_array_too_large_for_its_file_is_not_allocated(copy):
    with h5py.File(copy, "r+") as file:
        del file["interpolant/cells"]
        file.create_dataset("interpolant/cells", (2**40, 8, 8), "f8", chunks=(1, 8, 8))
    with pytest.raises(StoreError, match="impossible size"):
        lookup.open(copy)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("interpolant/roots", 2**30),
        ("interpolant/roots", -1),
        ("interpolant/leaves", 2**30),
        ("interpolant/leaves", -2),
        ("interpolant/floors", 0.0),
        ("interpolant/cells", np.nan),
        ("interpolant/guess_axes_p_h", np.inf),
        ("interpolant/tile_roots", 2**30),
        ("interpolant/tile_roots", -1),
        ("curve/index", 2**30),
        ("curve/span", 1e-3),
    ],
)
def test_a_bad_index_behind_a_good_checksum(tampered, name, value):
    with pytest.raises(StoreError) as caught:
        lookup.open(tampered(name, lambda array: array.put(0, value)))
    assert "fails its checksum" not in str(caught.value)


def test_a_flipped_bit_in_anything_read_is_refused_or_harmless(copy):
    """In a process of its own, where a crash or a hang would show."""
    done = subprocess.run(
        [sys.executable, "-c", FLIPS, copy, "200"], capture_output=True, text=True, timeout=300, check=False
    )
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) > 100
