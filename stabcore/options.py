"""What to solve, and how. The command's help reads this, so it imports nothing heavy."""

import math
from dataclasses import dataclass
from numbers import Integral

from stabcore.catalog import CATALOG, FORMAT_VERSION, Search

ENGINES = ("compiled", "igraph")
DUPLICATE_RULES = ("max", "min", "sum")
EXACT_SECONDS = 60.0


@dataclass(frozen=True)
class SolveOptions:
    """`problems` starts with "vertex" and keeps the order of the catalog."""

    problems: tuple[str, ...] = ("vertex",)
    engine: str = "compiled"
    exact: bool = False
    exact_seconds: float = EXACT_SECONDS
    duplicates: str | None = None
    format_version: int = FORMAT_VERSION  # a resumed run keeps the one that it began with

    @property
    def has_searches(self) -> bool:
        """Whether a graph may take `exact_seconds`, and its answer depend on the clock."""
        return self.exact or any(CATALOG[name].search is Search.ALWAYS for name in self.problems)


def out_of_range(engine: str, exact_seconds: float, capacity: int | None) -> str | None:
    """What is wrong with these arguments of a job, if anything."""
    if engine not in ENGINES:
        return f"--engine is one of {', '.join(ENGINES)}, and not {engine!r}."
    if not 0 < exact_seconds < math.inf:
        return f"--exact-seconds must be a number above 0, and not {exact_seconds}."
    if capacity is not None and not (isinstance(capacity, Integral) and capacity >= 0):
        return f"--capacity must be a whole number, 0 or more, and not {capacity!r}."
    return None


@dataclass(frozen=True)
class TableOptions:
    """How to read any table of edges. Each field is the flag of the same name."""

    graph_col: str | None = None
    source_col: str | None = None
    target_col: str | None = None
    weight_col: str | None = None
    matched_col: str | None = None
    unweighted: bool = False
    graph_per_file: bool = False
    single_graph: bool = False
    duplicates: str | None = None

    def conflict(self) -> str | None:
        """What is wrong with these options, if anything."""
        if (self.graph_col is not None) + self.graph_per_file + self.single_graph > 1:
            return "Give only one of --graph-col, --graph-per-file, --single-graph."
        if self.unweighted and self.weight_col is not None:
            return "Give only one of --weight-col and --unweighted."
        if self.duplicates not in (None, *DUPLICATE_RULES):
            return f"--duplicates is one of {', '.join(DUPLICATE_RULES)}."
        return None
