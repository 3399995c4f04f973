"""The public collections through the whole pipeline, against their reference answers."""

from fractions import Fraction

import pytest

import pipeline
from tests.pipeline.runs import answers
from tests.public_data import COLLECTIONS, graphs_path, needs_public_data, reference_answers
from tests.stabcore.problems.solve import total

pytestmark = [pytest.mark.slow, needs_public_data]

ENGINES = [(name, "compiled") for name in COLLECTIONS]
ENGINES += [(name, "igraph") for name in ("movies", "aids", "netscience")]


@pytest.mark.parametrize(("name", "engine"), ENGINES)
def test_run_gives_the_reference_answers_and_audit_passes(name, engine, client, tmp_path):
    further = ["matching", "forcing", "edge"] if engine == "compiled" else ["matching", "forcing"]
    assert pipeline.run(graphs_path(name), tmp_path, solve=further, engine=engine, client=client).ok
    found = {
        str(row["graph_id"]): (row["gamma"], total(proof["cover"]), row["nu"])
        for row, proof in zip(*answers(tmp_path), strict=True)
    }
    assert found == {
        graph: (int(row["gamma"]), Fraction(row["nu_f"]), float(row["nu"]))
        for graph, row in reference_answers(name).items()
    }
    audit = pipeline.audit(tmp_path, client=client)
    assert (audit.ok, audit.proved) == (True, len(found))
