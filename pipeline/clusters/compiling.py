"""Let the driver explain the wait while workers compile."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, get_worker

from pipeline.text import say

_COMPILING = "stabcore-compiling"


def watch_compiler() -> None:
    """On a worker: tell the driver whenever this process compiles."""
    from stabcore.jit import compile_listeners

    if report_compiling not in compile_listeners:
        compile_listeners.append(report_compiling)


def report_compiling(starting: bool) -> None:
    if starting:
        with suppress(ValueError):  # not on a worker
            get_worker().log_event(_COMPILING, time.time())


@contextmanager
def compile_notice(client: Client) -> Iterator[None]:
    """Say once that the workers are compiling, if they do."""
    said = False

    def say_once(event: Any) -> None:
        nonlocal said
        if not said:
            said = True
            say("Compiling kernels for this machine. Later runs will find them cached.")

    client.subscribe_topic(_COMPILING, say_once)
    yield
    with suppress(ValueError):  # another job on this client came first
        client.unsubscribe_topic(_COMPILING)
