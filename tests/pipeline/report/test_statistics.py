import pickle
import random
from functools import reduce
from operator import add

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.generate.tables import edge_table
from pipeline.report.charts import MOST_BARS, charts
from pipeline.report.statistics import SKETCHES, WORST, Statistics
from pipeline.report.words import percent
from stabcore.options import SolveOptions
from stabcore.solving import solve_table


def tables_of(edges):
    solved = solve_table(edges, SolveOptions())
    return edges, solved.results, solved.certificates


def with_column(table, name, values):
    place = table.column_names.index(name)
    return table.set_column(place, name, pa.array(values, table[name].type))


def triangles(**weights):
    rows = [(name, u, (u + 1) % 3, weight) for name, weight in weights.items() for u in range(3)]
    return pa.table(list(zip(*rows, strict=True)), ["graph_id", "source", "target", "weight"])


def test_the_sum_depends_on_neither_the_split_nor_the_order():
    tables = tables_of(edge_table("random", graphs=300, vertices=9, edges=9, max_weight=2))
    pieces = [
        Statistics.of(
            *(t.filter(pc.bit_wise_and(pc.field("graph_id"), pc.scalar(7)) == k) for t in tables),
            None,
        )
        for k in range(9)  # the last is empty
    ]
    whole = Statistics.of(*tables, None)
    assert (len(whole.sketches), len(whole.worst) >= WORST) == (SKETCHES, True)
    for seed in range(3):
        random.Random(seed).shuffle(pieces)
        assert reduce(add, pieces, Statistics()) == whole


def test_the_size_does_not_grow_with_the_collection():
    def size(graphs):
        edges = edge_table("geometric", graphs=graphs, vertices=12)
        return len(pickle.dumps(Statistics.of(*tables_of(edges), None)))

    assert size(3000) < 1.3 * size(100)


def test_values_beyond_doubles_are_left_out_of_the_shares():
    statistics = Statistics.of(*tables_of(triangles(huge="1.7e308", tiny="1e-330", one="1")), None)
    assert statistics.counts["unstable"] == 3
    assert statistics.histogram("kept") == {2 / 3: 1}
    assert {graph.graph_id for graph in statistics.worst if graph.kept is None} == {"huge", "tiny"}


def test_widely_spread_counts_are_joined_into_a_few_bars():
    edges, results, certificates = tables_of(edge_table("random", graphs=40))
    results = with_column(results, "gamma", [n**4 for n in range(40)])
    bars = charts(Statistics.of(edges, results, certificates, None))[0].bars
    assert (len(bars), bars[0].label, bars[0].value) == (MOST_BARS, "0", "1")
    assert sum(int(bar.value) for bar in bars) == 40


def test_the_cheapest_stabilizers_are_counted_by_verdict():
    edges, results, certificates = tables_of(triangles(**dict.fromkeys("abcdef", 1)))
    columns = {
        "cheapest_feasible": [True, True, True, True, False, None],
        "cheapest_optimal": [True, False, False, False, None, None],
        "cheapest_cost": [0, 8, 4, float("inf"), None, None],
        "cheapest_lower_bound": [0, 2, 3, float("inf"), None, 1],
    }
    for name, values in columns.items():
        results = results.append_column(name, pa.array(values))
    chart = charts(Statistics.of(edges, results, certificates, None))[-1]
    assert [bar.value for bar in chart.bars] == ["1", "3", "1", "1"]
    assert "1 of 6" in chart.summary
    assert "reaches 50.0%" in chart.summary


def test_the_room_to_bargain_is_what_the_least_payoffs_leave():
    rows = [("edge", 0, 1, 1), ("path", 0, 1, 4), ("path", 1, 2, 3), ("worthless", 0, 1, 0)]
    edges = pa.table(list(zip(*rows, strict=True)), ["graph_id", "source", "target", "weight"])
    solved = solve_table(edges, SolveOptions(("vertex", "core")))
    statistics = Statistics.of(edges, solved.results, solved.certificates, None)
    assert statistics.histogram("room") == {0.2: 1, 0.9: 1}
    assert "4 of 7 players" in charts(statistics)[-1].summary
    assert "62.5%" in charts(statistics)[-1].summary
    assert Statistics.of(edges, solved.results[:0], solved.certificates, None) == Statistics()


def test_only_all_and_nothing_round_to_the_ends():
    shares = [0, 1e-9, 2 / 3, 0.99996, 1]
    assert list(map(percent, shares)) == ["0%", "<0.1%", "66.7%", ">99.9%", "100%"]
