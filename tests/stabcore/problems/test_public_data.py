import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from tests.public_data import graphs_path, needs_public_data, reference_answers

pytestmark = [pytest.mark.slow, needs_public_data]


@pytest.mark.parametrize("answers", ["movies.edge_optimum", "movies.unit_edge_optimum"])
def test_edge_stabilizers_are_near_the_known_optima(answers):
    table = pq.read_table(graphs_path("movies"))
    table = table.drop_columns("weight") if "unit" in answers else table
    results = solve_table(table, SolveOptions(("vertex", "edge"))).results
    sizes = pc.list_value_length(results["edge_stabilizer"]).to_pylist()
    found = dict(zip(results["graph_id"].to_pylist(), sizes, strict=True))
    best = {
        name: int(row["min_edge_stabilizer"]) for name, row in reference_answers(answers).items()
    }
    assert all(found[name] >= least for name, least in best.items())
    assert sum(found[name] for name in best) <= 1.08 * sum(best.values())
