"""Seeded fuzzing of the C reader, under the sanitizers. `make fuzz` gives it 100,000 flat files."""

import collections
import math
import os
import random
import re
import struct
import zlib

import pytest

import lookup
import tablegen

INPUTS = int(os.environ.get("CROSSOVER_FUZZ_INPUTS", 200))
DOUBLES = [0.0, -1.0, 1.0, 2.0, 0.5, 13.0, 2.0**24, 2.0**31, 1e-300, 1e50, 1e308, -1e308, math.inf, math.nan]
WORDS = [
    *(struct.pack("<d", value) for value in DOUBLES),
    *(struct.pack("<i", value) for value in (0, 1, -1, -2, 12, 64, 2**20, 2**31 - 1, -(2**31))),
    *(struct.pack("<Q", value) for value in (0, 8, 64, 2**30, 2**63, 2**64 - 1)),
]


@pytest.fixture(scope="module")
def sound(flat, small_recipe, tmp_path_factory):
    """A small table that still has a dome and a critical point."""
    rough = small_recipe | {"tolerance": {"first_order": 1e-3, "second_order": 1e-1}}
    path = tablegen.build(rough, tmp_path_factory.mktemp("fuzz") / "rough.h5", grid=(2, 2))
    return flat(lookup.open(path)).read_bytes()


def checksum_place(contents):
    """Found by trial, so that nothing here knows the layout: a CRC-32 of all that follows it."""
    return next(
        i for i in range(0, 256, 4) if contents[i : i + 4] == struct.pack("<I", zlib.crc32(contents[i + 4 :]))
    )


def damaged(rng, sound, place):
    """What steers a reader is mostly near an end, so each power of ten from there gets a share."""
    contents = bytearray(sound)
    for _ in range(rng.choice([1, 1, 2, 4])):
        distance, word = int(len(sound) ** rng.uniform(0.2, 1.0)), rng.choice(WORDS)
        at = rng.choice([distance, distance, len(sound) - distance, rng.randrange(len(sound))]) % len(sound)
        if rng.random() < 0.3:
            contents[at] ^= 1 << rng.randrange(8)
        else:
            at -= at % len(word)
            contents[at : at + len(word)] = word
    if rng.random() < 0.05:
        at = rng.randrange(len(sound))
        contents[at : at + rng.choice([0, 8, len(sound)])] = bytes(rng.choice([0, 1, 64]))
    if rng.random() < 0.95:
        contents[place : place + 4] = struct.pack("<I", zlib.crc32(memoryview(contents)[place + 4 :]))
    return contents


def test_a_flat_file_is_refused_or_safe_to_look_up(run, program, sound, tmp_path):
    rng, place, verdicts = random.Random(16), checksum_place(sound), collections.Counter()
    for start in range(0, INPUTS, 100):
        paths = [tmp_path / f"{number}.flat" for number in range(min(100, INPUTS - start))]
        for path in paths:
            path.write_bytes(damaged(rng, sound, place))
        said = run(program("probe", "sanitized"), *paths)
        verdicts.update(re.findall(r"^(opened|the) ", said, re.MULTILINE))
    assert verdicts.total() == INPUTS and min(verdicts["opened"], verdicts["the"]) > INPUTS / 20, verdicts
