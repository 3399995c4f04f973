import pyarrow.parquet as pq
import pytest

from tests.public_data import graphs_path, needs_public_data
from tests.stabcore.problems.solve import solve_checked

pytestmark = [pytest.mark.slow, needs_public_data]


@pytest.mark.parametrize("name", ["movies", "aids", "cox2_md", "netscience", "geom"])
def test_the_bargaining_problems_are_proved(name):
    rows = solve_checked(
        pq.read_table(graphs_path(name)), "reweight", "balanced", "core", "preserving"
    )
    assert all(row["reweight_optimal"] and row["preserving_exists"] is not None for row in rows)
    assert all((row["reweight_l1"] == 0) == row["stable"] for row in rows)
