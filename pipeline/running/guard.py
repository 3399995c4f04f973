"""Solve in a child process, so that a graph that crashes, swells or hangs costs only its row."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from queue import Empty
from typing import Any

import numpy as np
import psutil
import pyarrow as pa
from distributed import get_worker, system

from pipeline.clusters.compiling import report_compiling
from pipeline.clusters.head_start import same_imports
from pipeline.clusters.settings import SMALLEST_MEMORY, USABLE_MEMORY
from pipeline.errors import PipelineError
from pipeline.output.commit import Outcome
from pipeline.planning.parts import Part
from pipeline.planning.reading import read_graph_sizes
from pipeline.running.channel import Channel
from pipeline.running.child import Order
from stabcore.options import SolveOptions
from stabcore.schema import failed_rows
from stabcore.tables.arrays import Integers

WATCH_SECONDS = 0.02
LAST_SECONDS = 60  # for a child that has fallen silent to end
# Rows that failed together are tried again in this many pieces. Each further failure costs a
# new process and perhaps a whole timeout, and each piece only a call.
PIECES = 512
# A crash may be the machine's doing, so a graph is blamed only for its second.
TRIES = {"timeout": 1, "crashed": 2}

_this_thread = threading.local()


@dataclass(frozen=True)
class Limits:
    seconds: float | None
    memory: int

    @classmethod
    def on_this_worker(cls, seconds: float | None) -> "Limits":
        """The child gets the worker's limit, if the machine or container has that much to spare.

        A container that passes its own limit is killed whole.
        """
        spare = int(system.MEMORY_LIMIT * USABLE_MEMORY) - psutil.Process().memory_info().rss
        memory = max(spare, SMALLEST_MEMORY)
        with suppress(ValueError):  # not on a worker
            memory = min(memory, get_worker().memory_manager.memory_limit or memory)
        return cls(seconds, memory)


class _Fault(Exception):
    """The child failed. `rows` is the size of the piece that it was solving, or else 0."""

    def __init__(self, status: str, cause: str) -> None:
        self.status, self.cause, self.rows = status, cause, 0
        self.had_started = False


class Guard:
    """Solves rows of one part, narrowing each failure down to one graph."""

    def __init__(self, part: Part, options: SolveOptions, limits: Limits, schema: pa.Schema):
        self._part, self._options, self._limits, self._schema = part, options, limits, schema

    @cached_property
    def graphs(self) -> tuple[pa.Array, Integers]:
        """The graphs' ids, and their rows: graph g has those from starts[g] to starts[g + 1]."""
        ids, sizes = read_graph_sizes(self._part)
        return ids, np.concatenate(([0], np.cumsum(sizes)))

    def solve(self, position: int, stop: int) -> Iterator[Outcome]:
        cuts: list[int] = []
        faults: Counter[tuple[int, int]] = Counter()
        while position < stop:
            order = Order(self._part, self._options, position, stop, cuts)
            try:
                for rows, outcome in _Child.of_this_thread().carry_out(order, self._limits):
                    position += rows
                    yield outcome
            except _Fault as fault:
                ids, starts = self.graphs
                end = position + fault.rows if fault.rows else stop
                first, last = np.searchsorted(starts, [position, end]).tolist()
                if fault.rows and last - first > 1:
                    step = -(-(last - first) // PIECES)
                    cuts = sorted({*cuts, *starts[first:last:step].tolist(), end})
                    continue
                faults[position, end] += 1
                if faults[position, end] < TRIES[fault.status]:
                    continue
                if last - first > 1 or not fault.had_started:
                    raise _no_graphs_fault(fault.cause) from None
                errors = [f"the solver {fault.cause}"]
                row = failed_rows(self._schema, ids[first:last], fault.status, errors)
                position = end
                yield Outcome(row, None, Counter())


class _Child:
    """One for each thread of a worker. It is kept between tasks, since starting takes a second."""

    def __init__(self) -> None:
        self._process = psutil.Popen(
            [sys.executable, "-c", "from pipeline.running.child import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | same_imports(),
        )
        self._channel = Channel(self._process.stdout, self._process.stdin, on_end=lambda: None)

    @classmethod
    def of_this_thread(cls) -> "_Child":
        child: _Child | None = getattr(_this_thread, "child", None)
        if child is not None and child._process.poll() is not None:
            child._channel.close()
            child = None
        if child is None:
            child = _this_thread.child = cls()
        return child

    def carry_out(self, order: Order, limits: Limits) -> Iterator[tuple[int, Outcome]]:
        """Each piece's number of rows and its outcome. A child that stops short is killed."""
        left, rows, has_started = order.stop - order.start, 0, False
        deadline: float | None = None
        try:
            self._channel.send("order", order)
            while left:
                kind, value = self._receive(deadline, limits)
                if kind == "reading":
                    has_started = True
                elif kind == "solving":
                    rows = value
                    deadline = limits.seconds and time.monotonic() + limits.seconds
                elif kind == "compiling":
                    deadline = self._wait_for_compiler(deadline, limits)
                elif kind == "solved":
                    left -= rows
                    yield rows, value
                    rows, deadline = 0, None
        except _Fault as fault:
            fault.rows, fault.had_started = rows, has_started
            raise
        finally:
            if left:
                self._kill()

    def _wait_for_compiler(self, deadline: float | None, limits: Limits) -> float | None:
        """The deadline, put off by as long as the compiler took."""
        report_compiling(True)
        started = time.monotonic()
        while self._receive(None, limits)[0] != "compiled":
            pass
        return deadline and deadline + time.monotonic() - started

    def _receive(self, deadline: float | None, limits: Limits) -> tuple[str, Any]:
        while True:
            with suppress(Empty):
                kind, value = self._channel.receive(WATCH_SECONDS)
                break
            if deadline and time.monotonic() > deadline:
                raise _Fault("timeout", f"passed the --timeout of {limits.seconds:g} s")
            if self._memory() > limits.memory:
                raise _Fault("crashed", f"passed the memory limit of {limits.memory / 1e6:,.0f} MB")
        if kind == "gone":
            with suppress(psutil.TimeoutExpired):
                raise _Fault("crashed", _manner_of_death(self._process.wait(LAST_SECONDS)))
            raise _Fault("crashed", "sent an answer that could not be read")
        if kind == "fatal":
            raise PipelineError(value)
        if kind == "raised":
            raise _Fault("crashed", value)
        return kind, value

    def _memory(self) -> int:
        try:
            return self._process.memory_info().rss
        except psutil.Error:
            return 0

    def _kill(self) -> None:
        with suppress(psutil.Error):
            self._process.kill()
        self._process.wait()
        self._channel.close()


def _no_graphs_fault(cause: str) -> PipelineError:
    advice = " If memory is short, raise --memory-limit, or lower --workers or --part-edges."
    is_exception = cause.startswith("raised")
    return PipelineError(
        f"A worker {cause} before it could solve a graph.{'' if is_exception else advice}"
    )


def _manner_of_death(code: int | None) -> str:
    if code is None or code >= 0:
        return f"exited with status {code}"
    hint = ", perhaps for want of memory" if -code == signal.SIGKILL else ""
    return f"died of signal {-code} ({signal.strsignal(-code)}{hint})"
