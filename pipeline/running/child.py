"""The process that solves for a guard (`guard.py`), and that the guard may kill at any time."""

import ctypes
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from pipeline.causes import naming_causes
from pipeline.errors import PipelineError
from pipeline.output.commit import Outcome
from pipeline.planning.parts import Part
from pipeline.planning.reading import read_markets
from pipeline.running.channel import Channel
from stabcore.buffers import arrow
from stabcore.options import SolveOptions
from stabcore.tables.players import Roster

_PR_SET_PDEATHSIG = 1


class Order(NamedTuple):
    """Solve rows `start` to `stop` of `part`. No call of the solver may reach across a cut."""

    part: Part
    options: SolveOptions
    start: int
    stop: int
    cuts: Sequence[int]


def serve(guard: Channel) -> None:
    """Answers each order with "reading", then "solving" and "solved" for each piece.

    "compiling" and "compiled" may come between. "raised" and "fatal" end an order early.
    """
    from stabcore import jit, solving

    jit.compile_listeners.append(lambda on: guard.send("compiling" if on else "compiled"))
    warm: set[SolveOptions] = set()
    while order := guard.receive()[1]:
        try:
            with naming_causes():
                if order.options not in warm:
                    # Imports and the loading of kernels are no graph's time.
                    solving.solve_table(_triangle(), order.options)
                    warm.add(order.options)
                guard.send("reading")
                for edges, roster in _pieces(order):
                    guard.send("solving", len(edges))
                    solved = solving.solve_table(edges, order.options, roster)
                    outcome = Outcome(solved.results, solved.certificates, solved.notices)
                    guard.send("solved", outcome)
        except (PipelineError, OSError) as error:  # such as storage, which is no graph's fault
            guard.send("fatal", str(error))
        except MemoryError:
            guard.send("raised", "ran out of memory")
        except Exception as error:
            guard.send("raised", f"raised {type(error).__name__}: {error}")


def _pieces(order: Order) -> Iterator[tuple[pa.Table, Roster | None]]:
    first = order.start
    for table, roster in read_markets(order.part, skip_rows=first):
        last = min(first + len(table), order.stop)
        ends = [*(cut for cut in order.cuts if first < cut < last), last]
        for start, stop in zip([first, *ends], ends, strict=False):
            edges = table.slice(start - first, stop - start)
            yield edges, roster and roster.narrowed_to(edges)
        if (first := last) == order.stop:
            return
    raise PipelineError("The input changed during the run. Run again, with --overwrite.")


def _triangle() -> pa.Table:
    columns = {"graph_id": [-1, -1, -1], "source": [0, 1, 2], "target": [1, 2, 0]}
    columns["weight"] = [1, 1, 1]
    return pa.table({name: arrow(np.array(rows)) for name, rows in columns.items()})


def _channel_to_guard() -> Channel:
    """Takes the standard streams away from the libraries, and ends this process with the guard."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(nothing.fileno(), 1)
    if sys.platform == "linux":  # this works even in code that holds the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    return Channel(incoming, outgoing, on_end=lambda: os._exit(1))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    guard = _channel_to_guard()
    try:
        with naming_causes():
            serve(guard)
    except PipelineError as error:
        guard.send("fatal", str(error))
    except Exception as error:
        guard.send("fatal", f"The solver cannot start: {type(error).__name__}: {error}")
