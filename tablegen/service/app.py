"""The application, its error answers, and the server that runs it."""

import ctypes
import platform
import socket
from collections.abc import Mapping
from typing import Any

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from lookup import Table
from tablegen.service.limits import MAX_BINARY_POINTS, MAX_BODY_BYTES, MAX_JSON_POINTS, Admission
from tablegen.service.routes import router

_DESCRIPTION = f"""Fluid properties, in SI units per mass.

JSON has no inf or NaN, so they are the strings `"Infinity"`, `"-Infinity"` and `"NaN"`. An error is
`{{"detail": "its cause"}}`. A body may hold {MAX_BODY_BYTES:,} bytes, and {MAX_JSON_POINTS:,} points as
JSON or {MAX_BINARY_POINTS:,} as binary. A busy service answers 503, with `Retry-After`."""
_M_MMAP_THRESHOLD = -3
_ERROR_SCHEMA = {"type": "object", "properties": {"detail": {"type": "string"}}}


def create_app(tables: Mapping[str, Table]) -> FastAPI:
    """Serve these tables under these names. No request opens a file."""
    refused = {"description": "Refused", "content": {"application/json": {"schema": _ERROR_SCHEMA}}}
    app = FastAPI(title="crossover-tables", version="1", description=_DESCRIPTION, responses={"4XX": refused})
    app.state.tables = dict(tables)
    app.include_router(router)
    app.add_middleware(Admission)
    app.add_exception_handler(ValueError, _refusal)
    app.add_exception_handler(RequestValidationError, _refusal)
    return app


async def _refusal(request: Request, error: Exception) -> JSONResponse:
    """FastAPI's own answer repeats the input, which may be huge, or a NaN that JSON cannot hold."""
    cause = (
        "; ".join(map(_cause, error.errors()[:5]))
        if isinstance(error, RequestValidationError)
        else str(error)
    )
    return JSONResponse({"detail": cause[:2000].encode(errors="backslashreplace").decode()}, 422)


def _cause(problem: Mapping[str, Any]) -> str:
    if problem["type"] == "json_invalid":
        return f"the body is not JSON: {problem['ctx']['error']} at character {problem['loc'][-1]}"
    if tuple(problem["loc"]) == ("body",):
        return "the body must be a JSON object, sent with Content-Type: application/json"
    message = "unknown key" if problem["type"] == "extra_forbidden" else problem["msg"]
    return f"{'.'.join(map(str, problem['loc'][1:])):.80}: {message.removeprefix('Value error, ')}"


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise ValueError(f"cannot listen on {host} port {port}: {error.strerror}") from None


def _return_large_blocks() -> None:
    """Left alone, glibc keeps freed arrays in a heap for each thread, which doubles the peak memory."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, 1 << 19)


def run(app: FastAPI, listener: socket.socket) -> None:
    """Serve until interrupted."""
    _return_large_blocks()
    uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=10)).run([listener])
