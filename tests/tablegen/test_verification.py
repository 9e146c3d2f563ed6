"""`verify` passes a good store, and names what is wrong with a bad one."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import lookup
import tablegen
from lookup import State, StoreError


def failures(path):
    return {check.name for check in tablegen.verify(path, samples=3000) if not check.passed}


def test_good_stores_pass(store_path):
    assert not failures(store_path("co2"))
    assert not failures(Path(__file__).parents[1] / "data" / "format-1.h5")


@pytest.mark.parametrize("place", ["chunk", "saturation", "axis", "attribute", "heap"])
def test_damage_that_lookups_never_read_is_found(small_store, tmp_path, place):
    data = bytearray(small_store.read_bytes())
    with h5py.File(small_store) as file:
        offsets = {
            "chunk": file["cp"].id.get_chunk_info(2).byte_offset + 500,
            "saturation": file["saturation/p"].id.get_offset(),
            "axis": file["rho"].id.get_offset(),
            "attribute": data.index(b"isobaric heat capacity"),
            "heap": data.index(b"GCOL") + 24,
        }
    data[offsets[place]] ^= 4
    (tmp_path / "damaged.h5").write_bytes(data)
    assert lookup.open(tmp_path / "damaged.h5").name == "co2"
    with pytest.raises(StoreError, match="damaged"):
        failures(tmp_path / "damaged.h5")


def test_an_edited_node_is_found(small_store, tmp_path):
    with h5py.File(shutil.copy(small_store, tmp_path / "edited.h5"), "r+") as file:
        file["p"][130, 128] += 1e-6
    with pytest.raises(StoreError, match="p fails its checksum"):
        failures(tmp_path / "edited.h5")


@pytest.mark.parametrize(
    ("name", "factor", "expected"),
    [
        ("interpolant/cells", 1.001, {"accuracy"}),
        ("interpolant/cells", -1.0, {"accuracy", "stability"}),
        ("rho", 0.9999, {"dense grid"}),
    ],
)
def test_wrong_numbers_behind_good_checksums(tampered, name, factor, expected):
    assert failures(tampered(name, lambda array: np.multiply(array, factor, out=array))) >= expected


def test_a_cv_that_is_not_du_dT_is_found(small_store, monkeypatch):
    state = lookup.Table.state

    def inconsistent(*arguments, **options):
        found = state(*arguments, **options).as_dict()
        return State(found | {"cv": found["cv"] * 1.00001})

    monkeypatch.setattr(lookup.Table, "state", inconsistent)
    assert failures(small_store) == {"consistency"}
