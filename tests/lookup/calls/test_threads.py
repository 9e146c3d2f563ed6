import signal
import threading
import time

import pytest

from lookup.calls import threads


def test_no_thread_outlasts_a_lookup_through_repeated_ctrl_c(monkeypatch):
    """The caller frees the arrays when the call ends, so a thread still solving would crash the process."""
    main, events = threading.main_thread(), []

    def solve_many(*_):
        if threading.current_thread() is main:
            time.sleep(60)
        for _ in range(3):
            time.sleep(0.05)
            signal.pthread_kill(main.ident, signal.SIGINT)
        time.sleep(0.05)
        events.append("solved")
        return 0, 0, 0

    monkeypatch.setattr(threads, "solve_many", solve_many)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threads.run_batch(0, 0, None, 10**7, 2)
    finally:
        signal.signal(signal.SIGINT, before)
    assert events == ["solved"]
