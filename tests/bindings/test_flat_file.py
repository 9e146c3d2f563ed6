"""The flat file, as docs/bindings.md gives it, whole and damaged. The reader runs under the sanitizers."""

import struct
import zlib

import numpy as np
import pytest

import lookup
from tablegen.exports.flat import write_flat

GUESSES = ["p_T", "p_h", "p_s", "rho_u", "rho_p", "h_s", "T_quality", "p_quality"]
GUESSES += ["rho_h", "rho_s", "p_u", "T_h", "T_s"]
SECTIONS = {
    "name": "u1",
    "axes": "<f8",
    "roots": "<i4",
    "leaves": "<i4",
    "centres": "<f8",
    "cells": "<f8",
    "curve_index": "<i4",
    "curve": "<f8",
    "validity": "<f8",
    "transport": "<f8",
    **dict.fromkeys(GUESSES, "<f4"),
    "densest": "<f8",
    "tiles": "<f8",
    "boiling": "<f8",
    "tolerance": "<f8",
}
NEEDED = list(SECTIONS)[:9]
TILE_ROOTS = 8 + 256 * 8  # where they start in the section of tiles


def parse(contents):
    parts, start = {"header": np.frombuffer(contents, "<f8", 11, 16).copy()}, 320
    for (name, dtype), size in zip(SECTIONS.items(), struct.unpack_from("<27Q", contents, 104), strict=True):
        parts[name] = np.frombuffer(contents[start : start + size], dtype).copy()
        start += size + -size % 64
    return parts


def seal(parts):
    """A file with the right lengths and checksum, whatever its parts hold."""
    sections = [parts[name].tobytes() for name in SECTIONS]
    body = parts["header"].tobytes() + struct.pack("<27Q", *map(len, sections))
    body += b"".join(section + bytes(-len(section) % 64) for section in sections)
    return b"CXTFLAT\n" + struct.pack("<2I", 2, zlib.crc32(body)) + body


def changed(parts, name, index, value):
    array = parts[name].copy()
    array[index] = value
    return parts | {name: array}


@pytest.fixture(scope="module")
def whole(flat, table):
    return flat(table("co2")).read_bytes()


@pytest.fixture(scope="module")
def small(flat, table):
    """The parts of a sound file with one cell and one tile, so that hundreds are quick to open."""
    parts = parse(flat(table("nitrogen-wide")).read_bytes())
    parts["leaves"] = np.minimum(parts["leaves"], parts["leaves"] & 1)
    parts["cells"], parts["centres"], parts["curve"] = (
        parts["cells"][:64],
        parts["centres"][:4],
        parts["curve"][:36],
    )
    parts["curve_index"][:] = 0
    parts["axes"].reshape(-1, 8)[2:, 4] = 2
    parts["tiles"] = parts["tiles"][: TILE_ROOTS + 2 + 128]
    parts["tiles"][TILE_ROOTS : TILE_ROOTS + 2] = np.array([0, 1, 1, 0], "<i4").view("<f8")
    parts["tiles"][2:4] = 1
    return parts | {name: parts[name][: 12 if name in ("T_h", "T_s") else 8] for name in GUESSES}


@pytest.fixture
def probe(run, program, tmp_path):
    """probe(files): what the reader says of each of these contents."""

    def lines(files):
        paths = []
        for number, contents in enumerate(files):
            paths.append(tmp_path / f"{number}.flat")
            paths[-1].write_bytes(contents)
        said = run(program("probe", "sanitized"), *paths).split("\n")[:-1]
        for path in paths:
            path.unlink()
        assert len(said) == len(paths)
        return said

    return lines


def test_the_file_has_the_documented_layout(whole, table):
    parts = parse(whole)
    assert seal(parts) == whole
    assert np.array_equal(parts["cells"], table("co2").interpolant.arrays["cells"].ravel())


def test_the_reader_describes_the_table(probe, whole, table):
    co2, (_, *numbers, name) = table("co2"), probe([whole])[0].split()
    expected = [*co2.critical_point(), *co2.T_range, *co2.rho_range, *co2.exact_zone, 1]
    assert (list(map(float, numbers)), name) == (expected, "co2")


def test_a_mixture_is_refused_and_nothing_is_written(tmp_path):
    with pytest.raises(ValueError, match="co2-ethane is a mixture"):
        write_flat(lookup.model("co2-ethane"), tmp_path / "mixture.flat")
    assert not list(tmp_path.iterdir())


def test_other_files_are_refused_by_cause(run, program, store_path, tmp_path):
    (tmp_path / "empty").touch()
    paths = tmp_path / "missing", tmp_path, tmp_path / "empty", store_path("co2")
    said = run(program("probe", "sanitized"), *paths).splitlines()
    for line, cause in zip(said, ["missing", "cannot be read", "not a flat", "not a flat"], strict=True):
        assert cause in line


def test_damage_is_refused_by_cause(probe, whole):
    cases = [(whole[:size], "cut short") for size in (8, 100, 216, 319, 320, len(whole) // 2, len(whole) - 1)]
    cases += [
        (whole + b"\0", "longer"),
        (whole[:8] + b"\3" + whole[9:], "version"),
        (whole[:104] + struct.pack("<Q", 2**64 - 1) + whole[112:], "above 1 GiB"),
        (whole[:104] + struct.pack("<2Q", 2**30, 2**30) + whole[120:], "above 1 GiB"),
        (whole[:-1] + bytes([whole[-1] ^ 1]), "checksum"),
    ]
    for line, (_, cause) in zip(probe(contents for contents, _ in cases), cases, strict=True):
        assert cause in line


def test_any_flipped_bit_is_refused(probe, small):
    sound, rng = seal(small), np.random.default_rng(3)
    places = [*range(320), *rng.integers(320, len(sound), 50)]
    said = probe(sound[:i] + bytes([sound[i] ^ 1 << rng.integers(8)]) + sound[i + 1 :] for i in places)
    assert all(line.startswith("the file") for line in said)


UNSOUND = [
    ("header", 0, np.nan, "critical point"),
    ("header", 0, 120.0, "axes"),
    ("header", 3, -1.0, "exact zone"),
    ("header", 5, 1.0, "saturation curve"),
    ("header", 8, 1e4, "axes"),
    ("header", 9, 1e-20, "axes"),
    ("header", 10, 1e-20, "range"),
    ("name", -1, 65, "name"),
    ("axes", 2, 0.3, "axes"),
    ("axes", 3, 0.0, "axes"),
    ("axes", 4, 1000.0, "roots"),
    ("axes", 20, 3.0, "guesses"),
    ("axes", 21, 13.0, "axes"),
    ("roots", 0, -1, "roots"),
    ("roots", 0, 2**31 - 1, "roots"),
    ("roots", 1, 13, "roots"),
    ("roots", -2, -1, "roots"),
    ("leaves", 0, 2, "leaves"),
    ("leaves", -1, -2, "leaves"),
    ("centres", 0, np.inf, "not finite"),
    ("cells", -1, np.nan, "not finite"),
    ("curve_index", -2, 1, "saturation curve"),
    ("curve_index", 1, 40, "saturation curve"),
    ("validity", 5, 1e3, "validity"),
    ("validity", 0, np.nan, "validity"),
    ("transport", 11, 0.0, "transport"),
    ("transport", 13, 1e6, "transport"),
    ("transport", 15, 1e18, "transport"),
    ("densest", 0, 1e3, "densest"),
    ("densest", 1, 1e9, "densest"),
    ("tiles", 0, 13.0, "tiles"),
    ("tiles", 2, 2.0, "tiles"),
    ("tiles", 4, np.nan, "tiles"),
    *(
        ("tiles", TILE_ROOTS, np.array(words, "<i4").view("<f8")[0], "tiles")
        for words in ([1, 1], [-1, 1], [0, 0], [0, 2])
    ),
    ("boiling", 0, np.nan, "not finite"),
    ("tolerance", 0, -1.0, "tolerance"),
]


def test_unsound_content_is_refused_though_its_checksum_is_right(probe, small):
    sound, *said = probe([seal(small), *(seal(changed(small, *case[:3])) for case in UNSOUND)])
    assert sound.startswith("opened")
    for line, case in zip(said, UNSOUND, strict=True):
        assert "damaged" in line and case[3] in line, case


def test_a_section_of_the_wrong_length_is_refused(probe, small):
    files = [seal(small | {name: small[name][:-1]}) for name in SECTIONS if small[name].size > 1]
    files += [seal(small | {name: small[name].view("u1")[:-1]}) for name in SECTIONS if small[name].size]
    files += [seal(small | {name: small[name][:0]}) for name in NEEDED]
    assert all("damaged" in line for line in probe(files))


def test_whatever_opens_is_safe_to_look_up(probe, small):
    """Each number that steers a lookup gets an odd value in turn. A sanitizer stops the probe at a fault."""
    rng, odd = np.random.default_rng(4), [0.0, -1.0, 1.0, 2.0, 0.5, 12.0, 2.0**24, 1e-50, 1e50, 1e308, -1e308]
    steering = [
        (name, i)
        for name in ("axes", "validity", "transport", "densest", "boiling", "tolerance")
        for i in range(len(small[name][:80]))
    ]
    steering += [
        (name, i) for name in ("header", "centres", "curve", "tiles") for i in range(len(small[name][:12]))
    ] * 5
    steering += [(name, 0) for name in GUESSES if small[name].size]
    with np.errstate(over="ignore"):
        files = [seal(changed(small, name, i, rng.choice(odd))) for name, i in steering]
    files += [seal(changed(small, "leaves", slice(None), leaf)) for leaf in (-1, 0, 1)]
    files += [seal(changed(small, "cells", slice(None), value)) for value in (0.0, 1e308)]
    verdicts = {line.split()[0] for line in probe(files)}
    assert verdicts == {"opened", "the"}
