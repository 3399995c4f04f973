"""A time limit that a kernel can see."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from stabcore.jit import Array


def never_late() -> Array:
    return np.zeros(1, bool)


@contextmanager
def alarm(seconds: float) -> Iterator[Array]:
    """Yields one flag, which turns true once the time is up.

    A kernel has no clock, but it runs without the GIL, so another thread can raise the flag.
    """
    is_late = np.full(1, seconds <= 0)
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), is_late.fill, [True])
    timer.daemon = True
    timer.start()
    try:
        yield is_late
    finally:
        timer.cancel()
