"""How much one request may ask, and how much the service takes on at once."""

import asyncio
from collections.abc import AsyncIterator

from fastapi import HTTPException
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_BODY_BYTES = 24_000_000
MAX_JSON_POINTS = 100_000
MAX_BINARY_POINTS = 1_000_000
MAX_PROPS = 32
MEMORY_BUDGET = 700_000_000
IDLE_SECONDS = 30.0

_TOO_LARGE = (
    f"the body is larger than the limit of {MAX_BODY_BYTES} bytes; send the points in several requests"
)
_TOO_MANY = f"a JSON batch holds at most {MAX_JSON_POINTS} points, under a few keys; use the binary route"
_BUSY = "the service is working on as many batches as it has memory for; try again shortly"
# JSON is parsed on the event loop, so a body with more items or keys than any batch has is refused unparsed.
_MOST_IN_JSON = {b",": 4 * MAX_JSON_POINTS, b":": 100, b"[": 200_000}


def _memory_for(size: int, binary: bool) -> int:
    """The most that a request may need, from the size of its body.

    A point takes at least 16 bytes as binary, and 2 as JSON, where it may ask for two saturated phases.
    """
    if binary:
        return 4 * size + min(size // 16, MAX_BINARY_POINTS) * 8 * MAX_PROPS
    return 20 * size + min(size // 2, MAX_JSON_POINTS) * (2 * 8 * MAX_PROPS + 200)


async def _chunks(receive: Receive) -> AsyncIterator[bytes]:
    size, more = 0, True
    while more:
        try:
            message = await asyncio.wait_for(receive(), IDLE_SECONDS)
        except TimeoutError:
            cause = f"no more of the body came for {IDLE_SECONDS:g} s"
            raise HTTPException(408, cause, {"Connection": "close"}) from None
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        chunk, more = message.get("body", b""), message.get("more_body", False)
        if (size := size + len(chunk)) > MAX_BODY_BYTES:
            raise HTTPException(413, _TOO_LARGE)
        yield chunk


class Admission:
    """Reads each request's body, and passes the request on if it is within the limits and there is room.

    A request holds its share of the memory budget until the last of its answer is sent.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._shares: dict[object, int] = {}

    def _reserve(self, request: object, share: int) -> bool:
        self._shares[request] = share
        if sum(self._shares.values()) > MEMORY_BUDGET:
            del self._shares[request]
        return request in self._shares

    async def _body(self, request: object, scope: Scope, receive: Receive) -> bytes:
        headers, binary = Headers(scope=scope), scope["path"].endswith("/state/binary")
        if (declared := int(headers.get("content-length", 0))) > MAX_BODY_BYTES:
            raise HTTPException(413, _TOO_LARGE)
        admitted, body = self._reserve(request, _memory_for(declared, binary)), bytearray()
        # A refused body is read and dropped, because many clients look at no answer until they have sent all.
        if admitted or headers.get("expect", "").lower() != "100-continue":
            async for chunk in _chunks(receive):
                size = max(declared, len(body) + len(chunk))
                admitted = admitted and self._reserve(request, _memory_for(size, binary))
                if admitted:
                    body += chunk
                else:
                    body.clear()
        if not admitted:
            raise HTTPException(503, _BUSY, {"Retry-After": "1"})
        if not binary and any(body.count(sign) > most for sign, most in _MOST_IN_JSON.items()):
            raise HTTPException(422, _TOO_MANY)
        return bytes(body)

    async def _pass_on(self, body: bytes, scope: Scope, receive: Receive, send: Send) -> None:
        unread = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        async def send_or_give_up(message: Message) -> None:
            await asyncio.wait_for(send(message), IDLE_SECONDS)

        try:
            await self.app(scope, replay, send_or_give_up)
        except* (ClientDisconnect, TimeoutError):
            pass  # nobody is left to answer

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        request = object()
        try:
            await self._pass_on(await self._body(request, scope, receive), scope, receive, send)
        except ClientDisconnect:
            pass
        except HTTPException as refusal:
            answer = JSONResponse({"detail": refusal.detail}, refusal.status_code, refusal.headers)
            await answer(scope, receive, send)
        finally:
            self._shares.pop(request, None)
