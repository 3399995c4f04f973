"""One graph's cells from `results` and `certificates`, none of which is trusted."""

import math
from collections.abc import Mapping
from typing import Any

from stabcore.catalog import FORMAT_VERSION
from stabcore.checker.graph import Edge, Exact, Vertex, require
from stabcore.errors import CertificateError
from stabcore.notation import read_fraction

# Room for any sum or quotient of weights, and too little for a forgery to keep the checker busy.
LONGEST_VALUE = 10_000


def exact(text: Any, role: str, longest: int = LONGEST_VALUE) -> Exact:
    value = read_fraction(text) if isinstance(text, str) and len(text) <= longest else None
    if value is None:
        raise CertificateError(f"{role} holds {text!r:.40}, which is not an exact number")
    return value


def nearest_double(value: Exact) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


class Row:
    """`is_exact` says whether the run had `--exact`, and `version` is that of its format.

    `searched` collects the columns whose claim rests on a finished search, not on a proof.
    """

    def __init__(
        self, cells: Mapping[str, Any], is_exact: bool = False, version: int = FORMAT_VERSION
    ) -> None:
        self.cells, self.is_exact, self.version = cells, is_exact, version
        self.searched: list[str] = []

    def __getitem__(self, column: str) -> Any:
        value = self.cells.get(column)
        require(value is not None, f"{column} is missing")
        return value

    def _entries(self, column: str) -> list[Any]:
        entries = list(self[column])
        require(None not in entries, f"{column} has a null entry")
        return entries

    def records(self, column: str, *fields: str) -> list[tuple[Any, ...]]:
        return [tuple(record[field] for field in fields) for record in self._entries(column)]

    def rows(self, column: str) -> list["Row"]:
        """The structs of a list, each to be read as a row is."""
        return [Row(record) for record in self._entries(column)]

    def edges(self, column: str) -> list[Edge]:
        return self.records(column, "source", "target")

    def vertex_lists(self, column: str) -> list[list[Vertex]]:
        return self._entries(column)

    def cover(self, column: str, longest: int = LONGEST_VALUE) -> dict[Vertex, Exact]:
        stored = self.records(column, "vertex", "value")
        cover = {v: exact(value, column, longest) for v, value in stored}
        require(len(cover) == len(self[column]), f"{column} gives a vertex two values")
        return cover

    def expect(self, column: str, proved: object) -> None:
        claimed = self.cells.get(column)
        require(claimed == proved, f"{column} is {claimed!r}, but should be {proved!r}")

    def expect_double(self, column: str, proved: Exact) -> None:
        self.expect(column, nearest_double(proved))

    def expect_empty(self, *columns: str) -> None:
        for column in columns:
            require(not self[column], f"{column} should be empty")

    def expect_optimal(self, column: str, meets_bound: bool) -> bool:
        """Says whether the claim rests on a search's word, which the caller should try to refute.

        Only an exact run of version 1, which had no room for the proof, may make such a claim.
        """
        is_searched = bool(self[column]) and not meets_bound and self.is_exact and self.version == 1
        if is_searched:
            self.searched.append(column)
        else:
            self.expect(column, meets_bound)
        return is_searched
