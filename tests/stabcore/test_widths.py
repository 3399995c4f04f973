"""Every finite double is solved and checked at a compiled width, with the interpreter's answers."""

import random
import sys

import pyarrow as pa
import pytest

from stabcore.checker.screens.common.screening import screen_batch
from stabcore.graphs.table import read_table
from stabcore.jit import INTERPRETED, WIDTHS, family
from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from stabcore.toolkit.scaled import by_width
from tests.stabcore.exhaustive import as_table, random_graph

pytestmark = pytest.mark.skipif(INTERPRETED, reason="these are about compiled code")
LEAST, GREATEST = 5e-324, sys.float_info.max


def graphs_between(least, greatest):
    rng = random.Random(0)
    weights = [least, 3 * least, 1 / 3, greatest / 3, greatest, greatest]
    graphs = [[*random_graph(rng, lambda _: 1, 12), (20, 21, 1), (21, 22, 1)] for _ in range(20)]
    drawn = [
        w for edges in graphs for w in (*rng.choices(weights, k=len(edges) - 2), least, greatest)
    ]
    table = as_table(graphs)
    return table.set_column(3, "weight", pa.array(drawn))


@pytest.mark.system
@pytest.mark.usefixtures("every_width")
@pytest.mark.parametrize(
    ("least", "greatest", "width"),
    [(1e-50 / 3, 1.0, WIDTHS[2]), (1e-200 / 3, 1.0, WIDTHS[3]), (LEAST, GREATEST, WIDTHS[4])],
)
def test_weights_far_apart(least, greatest, width, monkeypatch):
    edges = graphs_between(least, greatest)
    batch = read_table(edges, None).batch
    assert [scaled.width for _, scaled in by_width(batch)] == [width]
    compiled = solve_table(edges, SolveOptions())
    assert screen_batch(batch, compiled.results, compiled.certificates, [])["vertex"].all()

    monkeypatch.setattr(family, "_IN_USE", WIDTHS[:1])
    assert solve_table(edges, SolveOptions()) == compiled
