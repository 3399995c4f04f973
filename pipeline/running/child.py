"""The process that solves for a guard (`guard.py`), and that the guard may kill at any time."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from pipeline.errors import PipelineError
from pipeline.output.commit import Outcome
from pipeline.planning.parts import Part
from pipeline.planning.reading import read_part
from stabcore.graphs.buffers import arrow
from stabcore.options import SolveOptions

_PR_SET_PDEATHSIG = 1


class Order(NamedTuple):
    """Solve rows `start` to `stop` of `part`. No call of the solver may reach across a cut."""

    part: Part
    options: SolveOptions
    start: int
    stop: int
    cuts: Sequence[int]


def serve(guard: Connection) -> None:
    """Answers each order with "reading", then "solving" and "solved" for each piece.

    "compiling" and "compiled" may come between. "raised" and "fatal" end an order early.
    """
    from stabcore import jit, solving

    jit.compile_listeners.append(lambda on: guard.send(("compiling" if on else "compiled", None)))
    warm: set[SolveOptions] = set()
    while True:
        order: Order = guard.recv()
        try:
            if order.options not in warm:
                # Imports and the loading of kernels are no graph's time.
                solving.solve_table(_triangle(), order.options)
                warm.add(order.options)
            guard.send(("reading", None))
            for edges in _pieces(order):
                guard.send(("solving", len(edges)))
                solved = solving.solve_table(edges, order.options)
                guard.send(("solved", Outcome(solved.results, solved.certificates, solved.notices)))
        except (PipelineError, OSError) as error:  # storage, which is never a graph's fault
            guard.send(("fatal", str(error)))
        except MemoryError:
            guard.send(("raised", "ran out of memory"))
        except Exception as error:
            guard.send(("raised", f"raised {type(error).__name__}: {error}"))


def _pieces(order: Order) -> Iterator[pa.Table]:
    first = order.start
    for table in read_part(order.part, skip_rows=first):
        last = min(first + len(table), order.stop)
        ends = [*(cut for cut in order.cuts if first < cut < last), last]
        for start, stop in zip([first, *ends], ends, strict=False):
            yield table.slice(start - first, stop - start)
        if (first := last) == order.stop:
            return
    raise PipelineError("The input changed during the run. Run again, with --overwrite.")


def _triangle() -> pa.Table:
    columns = {"graph_id": [-1, -1, -1], "source": [0, 1, 2], "target": [1, 2, 0]}
    columns["weight"] = [1, 1, 1]
    return pa.table({name: arrow(np.array(rows)) for name, rows in columns.items()})


def _end_with(parent: int) -> None:
    """Never outlive the worker, not even when stuck in code that holds the GIL."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def main() -> None:
    handle, parent = map(int, sys.argv[1:])
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _end_with(parent)
    guard = Connection(handle)
    try:
        serve(guard)
    except (EOFError, ConnectionError):
        pass  # the guard has gone
    except Exception as error:
        guard.send(("fatal", f"The solver cannot start: {type(error).__name__}: {error}"))
