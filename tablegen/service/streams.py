"""Send a large answer in pieces, so that it is never in memory twice and other requests get their turn."""

import asyncio
import json
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from fastapi import Response
from fastapi.responses import StreamingResponse
from numpy.typing import NDArray

from tablegen.points.answers import json_values

BINARY = "application/octet-stream"
_JSON_VALUES, _BINARY_VALUES = 4096, 32768  # in one piece: a few milliseconds of work


async def _in_turns(pieces: Iterable[bytes]) -> AsyncIterator[bytes]:
    for piece in pieces:
        yield piece
        await asyncio.sleep(0)


def _compact(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()


def _json_pieces(name: str, values: Any) -> Iterator[bytes]:
    if isinstance(values, Mapping):
        for number, (key, member) in enumerate(values.items()):
            yield (b"," if number else b"{") + _compact(key) + b":"
            yield from _json_pieces(key, member)
        yield b"}"
    elif np.size(values) <= 1:
        yield _compact(json_values(name, values))
    else:
        for start in range(0, len(values), _JSON_VALUES):
            yield (b"," if start else b"[") + _compact(
                json_values(name, values[start : start + _JSON_VALUES])
            )[1:-1]
        yield b"]"


def _size(values: Any) -> int:
    return sum(map(_size, values.values())) if isinstance(values, Mapping) else np.size(values)


def json_answer(properties: Mapping[str, Any]) -> Response:
    """An object of numbers or arrays by property name, or of more such objects. None is empty."""
    pieces = _json_pieces("", properties)
    if _size(properties) <= 16 * _JSON_VALUES:
        return Response(b"".join(pieces), media_type="application/json")
    return StreamingResponse(_in_turns(pieces), media_type="application/json")


def binary_answer(columns: Sequence[NDArray[Any]]) -> Response:
    """Little-endian doubles, one point after another."""
    points, step = len(columns[0]), _BINARY_VALUES // len(columns)
    pieces = (
        np.stack([column[start : start + step] for column in columns], axis=-1, dtype="<f8").tobytes()
        for start in range(0, points, step)
    )
    length = {"Content-Length": str(8 * points * len(columns))}
    return StreamingResponse(_in_turns(pieces), headers=length, media_type=BINARY)
