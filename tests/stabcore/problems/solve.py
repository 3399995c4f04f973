"""Solving small graphs as one table, with every answer put to both checkers."""

from fractions import Fraction
from unittest.mock import patch

from stabcore.checker import vertex
from stabcore.checker.graph import ExactGraph
from stabcore.checker.row import Row
from stabcore.checker.screens.common.screening import screen_batch
from stabcore.checker.tables import check_table
from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from tests.stabcore.exhaustive import as_table


def _screen_but_spare_only_vertex(*arguments):
    screened = screen_batch(*arguments)
    return {problem: accepted & (problem == "vertex") for problem, accepted in screened.items()}


@patch("stabcore.checker.tables.screen_batch", _screen_but_spare_only_vertex)
def solve_checked(table, *problems, **options):
    """The rows of results and certificates, joined."""
    chosen = SolveOptions(("vertex", *problems), **options)
    solved = solve_table(table, chosen)
    checked = check_table(
        table,
        solved.results,
        solved.certificates,
        chosen.problems,
        chosen.duplicates,
        is_exact=chosen.exact,
        version=chosen.format_version,
    )
    assert checked.findings == []
    assert checked.proved == len(solved.results)
    pairs = zip(solved.results.to_pylist(), solved.certificates.to_pylist(), strict=True)
    return [answer | proof for answer, proof in pairs]


def solved(graphs, *problems, matchings=None, **options):
    """Each graph with its row."""
    rows = solve_checked(as_table(graphs, matchings), *problems, **options)
    for edges, row in zip(graphs, rows, strict=True):
        vertex.check_row(ExactGraph(edges), Row(row))  # which the screen would have spared
    return list(zip(graphs, rows, strict=True))


def total(cover):
    return sum(Fraction(entry["value"]) for entry in cover)


def pairs(edges):
    return [(edge["source"], edge["target"]) for edge in edges]
