"""Linear and integer programs for HiGHS, run so that the same program gives the same answer."""

import math
import time
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from stabcore.buffers import starts
from stabcore.toolkit.network import Network

_OPTIONS = {"output_flag": False, "threads": 1, "random_seed": 0, "mip_rel_gap": 0.0}
# With whole weights, a cover exceeds a matching by 0 or by at least 1/2. Programs ask in between.
MARGIN = 1 / 4
_MOST_TOTAL = 10**5


def small_weights(network: Network) -> list[int] | None:
    """The weights in lowest terms, if an integer program may hold them.

    HiGHS lets a variable stray by 1e-6. Times the heaviest weight, and over all vertices, that
    must stay well within the margin.
    """
    divisor = math.gcd(*(weight for *_, weight in network.edges))
    weights = [weight // divisor for *_, weight in network.edges]
    return weights if network.size * max(weights) <= _MOST_TOTAL else None


class Proposal(NamedTuple):
    values: list[float] | None  # by variable: the best solution found, if any
    is_final: bool  # HiGHS holds that solution to be optimal, or that there is none


class Program:
    """Minimises. Variables and constraints are numbered as they are added."""

    def __init__(self, **options: float) -> None:
        import highspy  # here, since most runs never need it

        self._highs = highspy.Highs()
        for name, value in (_OPTIONS | options).items():
            self._highs.setOptionValue(name, value)
        self._rows: list[tuple[Mapping[int, float], float, float]] = []

    def variables(self, bounds: Iterable[tuple[float, float]], cost: float = 0) -> range:
        lower, upper = np.array(list(bounds), float).reshape(-1, 2).T.copy()
        first, count = self._highs.getNumCol(), len(lower)
        self._highs.addVars(count, lower, upper)
        added = np.arange(first, first + count, dtype=np.int32)
        self._highs.changeColsCost(count, added, np.full(count, cost, float))
        return range(first, first + count)

    def binaries(self, count: int, cost: float = 0) -> range:
        added = self.variables([(0, 1)] * count, cost)
        self._highs.changeColsIntegrality(
            count, np.array(added, np.int32), np.ones(count, np.uint8)
        )
        return added

    def require(
        self, terms: Mapping[int, float], least: float = -math.inf, most: float = math.inf
    ) -> None:
        self._rows.append((terms, least, most))

    def solve(self, deadline: float = math.inf) -> Proposal:
        """`deadline` is a reading of `time.monotonic`."""
        import highspy

        self._pass_rows()
        if (seconds := deadline - time.monotonic()) <= 0:
            return Proposal(None, False)
        self._highs.setOptionValue("time_limit", seconds)
        if self._highs.run() == highspy.HighsStatus.kError:
            # A process has one pool of HiGHS threads, and the user's own code may have sized it.
            self._highs.setOptionValue("threads", 0)
            self._highs.run()
            self._highs.setOptionValue("threads", _OPTIONS["threads"])
        else:
            # Left at one thread, the pool would fail the user's models that ask for more.
            highspy.Highs.resetGlobalScheduler(True)
        status, solution = self._highs.getModelStatus(), self._highs.getSolution()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Proposal(None, True)
        is_feasible = (
            self._highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        )
        is_optimal = is_feasible and status == highspy.HighsModelStatus.kOptimal
        return Proposal(list(solution.col_value) if is_feasible else None, is_optimal)

    def prices(self) -> list[float]:
        """By constraint: the dual solution of a linear program."""
        return list(self._highs.getSolution().row_dual)

    def _pass_rows(self) -> None:
        if not self._rows:
            return
        rows, least, most = zip(*self._rows, strict=True)
        self._rows = []
        start = starts([len(row) for row in rows])
        self._highs.addRows(
            len(rows),
            np.array(least, float),
            np.array(most, float),
            int(start[-1]),
            start[:-1],
            np.array([variable for row in rows for variable in row], np.int32),
            np.array([factor for row in rows for factor in row.values()], float),
        )
