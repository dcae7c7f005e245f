"""Ctrl-C, and the SIGTERM that a cluster's scheduler sends, which only the command takes for Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_ECHO_SECONDS = 0.5
"""`timeout` and job scripts send SIGTERM to a process and again to its group. That is one request."""


class _Termination:
    def __init__(self) -> None:
        self.react: Callable[..., object] = signal.default_int_handler
        self._last = -math.inf

    def __call__(self, *arguments: object) -> None:
        if time.monotonic() - self._last > _ECHO_SECONDS:
            self._last = time.monotonic()
            self.react(*arguments)


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    with _handling(signal.SIGTERM, signal.SIG_DFL, _Termination()):
        yield


@contextmanager
def on_ctrl_c(react: Callable[..., object]) -> Iterator[None]:
    """Call this in the place of raising KeyboardInterrupt."""
    own = signal.getsignal(signal.SIGTERM)
    termination = own if isinstance(own, _Termination) else _Termination()
    before, termination.react = termination.react, react
    try:
        with _handling(signal.SIGINT, signal.default_int_handler, react):
            yield
    finally:
        termination.react = before


@contextmanager
def _handling(number: int, default: Any, handler: Callable[..., object]) -> Iterator[None]:
    """A signal that the program ignores, or handles itself, is left to it."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(number) is not default:
        yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, default)
