import pyarrow as pa
import pytest

from stabcore.catalog import PROBLEMS
from stabcore.jit import INTERPRETED, WIDTH_DIGITS, wrapper
from stabcore.precompile import precompile
from tests.stabcore.exhaustive import as_table, small_graphs
from tests.stabcore.problems.solve import solve_checked


@pytest.mark.system
@pytest.mark.skipif(INTERPRETED, reason="this is about compiled code")
def test_it_leaves_no_kernel_for_a_run_to_compile(monkeypatch):
    precompile(digits=WIDTH_DIGITS[1])
    monkeypatch.setattr(wrapper, "compiled", lambda kernel, *_, **__: pytest.fail(kernel.__name__))
    for weights in ("ties", "decimals", "wide"):
        table = as_table(small_graphs(weights, 30))
        doubles = table.set_column(3, "weight", table["weight"].cast(pa.float64()))
        for edges in (table, doubles):
            assert len(solve_checked(edges, *PROBLEMS[1:], exact=True)) == 30
