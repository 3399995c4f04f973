"""What a library writes is read as the same graph, warned about, or refused. No suffix helps."""

import random
import re
from collections import Counter

import pytest

from pipeline.errors import PipelineError
from tests.pipeline.formats.library_writers import WRITERS, random_graph
from tests.pipeline.sources.helpers import graphs_of, planned


def plain(name):
    """numpy.savetxt spells the vertex 3 as 3.000000000000000000e+00."""
    is_number = re.fullmatch(r"[\d.e+]+", str(name))
    return float(name) if is_number else str(name)


def edge_set(rows):
    return {(frozenset((plain(u), plain(v))), float(weight)) for u, v, weight in rows if u != v}


def outcome(write, path, rng):
    graph = random_graph(rng)
    name = dict(zip(graph, write(graph, path, rng), strict=True))
    meant = edge_set((name[u], name[v], w) for u, v, w in graph.edges(data="weight", default=1))
    try:
        with planned(path) as plan:
            if plan.warnings:
                return "warned"
            rows = [row for rows in graphs_of(plan).values() for row in rows]
    except PipelineError:
        return "refused"
    if any(cell is None for row in rows for cell in row) or any(
        isinstance(r[2], str) for r in rows
    ):
        return "invalid"
    return "same" if plan.graphs == 1 and edge_set(rows) == meant else "different"


@pytest.mark.parametrize("write", WRITERS, ids=lambda write: write.__name__)
def test_never_different_in_silence(tmp_path, write):
    outcomes = Counter()
    for seed in range(25):
        path = tmp_path / "graph"
        outcomes[found := outcome(write, path, random.Random(seed))] += 1
        assert found != "different", (seed, path.read_bytes())
    assert outcomes["same"] >= 9, outcomes
