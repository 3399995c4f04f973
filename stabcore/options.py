"""What to solve, and how. The command's help reads this, so it imports nothing heavy."""

from dataclasses import dataclass

from stabcore.catalog import CATALOG, Search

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

    @property
    def has_searches(self) -> bool:
        """Whether a graph may take `exact_seconds`, and its answer depend on the clock."""
        return self.exact or any(CATALOG[name].search is Search.ALWAYS for name in self.problems)
