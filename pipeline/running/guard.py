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
from multiprocessing import Pipe
from typing import Any

import numpy as np
import psutil
import pyarrow as pa

from pipeline.clusters.compiling import report_compiling
from pipeline.clusters.head_start import same_imports
from pipeline.errors import PipelineError
from pipeline.output.commit import Outcome
from pipeline.planning.parts import Part
from pipeline.planning.reading import read_graph_sizes
from pipeline.running.child import Order
from pipeline.sources.arrays import Integers
from stabcore.options import SolveOptions
from stabcore.schema import failed_rows

WATCH_SECONDS = 0.02
# Rows that failed together are tried again in this many pieces. Each further failure costs a
# new process and perhaps a whole timeout, and each piece only a call.
PIECES = 512
# A crash may be the machine's doing, so a graph is blamed only for its second.
TRIES = {"timeout": 1, "crashed": 2}

_this_thread = threading.local()


@dataclass(frozen=True)
class Limits:
    seconds: float | None
    memory: int | None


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
                    raise PipelineError(
                        f"A worker {fault.cause} before it could solve a graph. If memory is "
                        "short, raise --memory-limit, or lower --workers or --part-edges."
                    ) from None
                errors = [f"the solver {fault.cause}"]
                row = failed_rows(self._schema, ids[first:last], fault.status, errors)
                position = end
                yield Outcome(row, None, Counter())


class _Child:
    """One for each thread of a worker. It is kept between tasks, since starting takes a second."""

    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        program = "from pipeline.running.child import main; main()"
        with theirs:
            self._process = psutil.Popen(
                [sys.executable, "-c", program, str(theirs.fileno()), str(os.getpid())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                env=os.environ | same_imports(),
            )

    @classmethod
    def of_this_thread(cls) -> "_Child":
        child: _Child | None = getattr(_this_thread, "child", None)
        if child is None or child._process.poll() is not None:
            child = _this_thread.child = cls()
        return child

    def carry_out(self, order: Order, limits: Limits) -> Iterator[tuple[int, Outcome]]:
        """Each piece's number of rows and its outcome. A child that stops short is killed."""
        left, rows, has_started = order.stop - order.start, 0, False
        deadline: float | None = None
        try:
            with suppress(OSError):  # a dead child is noticed below
                self._connection.send(order)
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
        try:
            while not self._connection.poll(WATCH_SECONDS):
                if deadline and time.monotonic() > deadline:
                    raise _Fault("timeout", f"passed the --timeout of {limits.seconds:g} s")
                if limits.memory and self._memory() > limits.memory:
                    cause = f"passed the memory limit of {limits.memory / 1e6:,.0f} MB"
                    raise _Fault("crashed", cause)
            kind, value = self._connection.recv()
        except (EOFError, OSError):
            raise _Fault("crashed", _manner_of_death(self._process.wait())) from None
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
        self._connection.close()


def _manner_of_death(code: int | None) -> str:
    if code is None or code >= 0:
        return f"exited with status {code}"
    hint = ", perhaps for want of memory" if -code == signal.SIGKILL else ""
    return f"died of signal {-code} ({signal.strsignal(-code)}{hint})"
