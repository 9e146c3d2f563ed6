"""How much one request may ask."""

from fastapi import HTTPException
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_BODY_BYTES = 24_000_000
MAX_JSON_POINTS = 100_000
MAX_BINARY_POINTS = 1_000_000
MAX_PROPS = 32

_TOO_LARGE = (
    f"the body is larger than the limit of {MAX_BODY_BYTES} bytes; send the points in several requests"
)


class BodyLimit:
    """Answers 413 before reading a body that is declared too long, and counts one of unknown length."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and int(Headers(scope=scope).get("content-length", 0)) > MAX_BODY_BYTES:
            await JSONResponse({"detail": _TOO_LARGE}, 413)(scope, receive, send)
            return
        size = 0

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > MAX_BODY_BYTES:
                raise HTTPException(413, _TOO_LARGE)
            return message

        await self.app(scope, counted, send)
