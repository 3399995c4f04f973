"""Samples of the benchmark's table. Their time limit is long, so that only counts decide."""

import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from tests.benchmarks.optima import MOST_FAST_RATIO, TARGETS, optima, unstable
from tests.public_data import graphs_path, needs_public_data

pytestmark = needs_public_data


def collection(title):
    name, _, unit = title.partition(", ")
    edges = pq.read_table(graphs_path(name))
    return edges.drop_columns("weight") if unit else edges


@pytest.mark.parametrize("title", TARGETS)
def test_the_targets_are_met(title):
    most_edges = 2000 if title.startswith("asnr") else 10**6
    found = optima(unstable(collection(title), 15, most_edges), seconds=600)
    share, ratio = TARGETS[title]
    assert found.proved >= share
    assert found.bound.sum() >= ratio * found.best.sum()
    assert found.fast.sum() <= MOST_FAST_RATIO * found.best.sum()


@pytest.mark.parametrize(("graph", "least"), [("Network_357", 7), ("Network_36", 11)])
def test_the_fast_answer_isolates_a_vertex_of_least_degree(graph, least):
    found = optima(collection("asnr, unit").filter(pc.field("graph_id") == graph), seconds=600)
    assert (found.fast, found.bound) == ([least], [least])
