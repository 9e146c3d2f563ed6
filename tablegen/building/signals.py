"""Let a build tidy up when it is told to stop."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from types import FrameType

_STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_GRACE_SECONDS = 10.0


@contextlib.contextmanager
def stops_held() -> Iterator[None]:
    """A process that is started in this block never gets Ctrl-C, SIGTERM or SIGHUP. This one still does."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def stopping_tidily() -> Iterator[None]:
    """In this block, SIGTERM and SIGHUP raise KeyboardInterrupt as Ctrl-C does, and a repeat does not cut the
    tidying short. If the interrupt leaves the block, the signal then has its usual effect.

    A signal that the program ignores (as under nohup) or handles itself is left alone, and so is every signal
    outside the main thread.
    """
    first: dict[int, float] = {}

    def interrupt(number: int, _: FrameType | None) -> None:
        if not first:
            first[number] = time.monotonic()
        elif time.monotonic() < min(first.values()) + _GRACE_SECONDS:
            return
        raise KeyboardInterrupt

    usual = (signal.SIG_DFL, signal.default_int_handler)
    in_main = threading.current_thread() is threading.main_thread()
    before = {n: signal.signal(n, interrupt) for n in _STOPS if in_main and signal.getsignal(n) in usual}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for number in first:
            if before[number] == signal.SIG_DFL:
                signal.raise_signal(number)
