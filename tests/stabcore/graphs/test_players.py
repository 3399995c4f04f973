"""Rows of a table of players, and a call's arguments, become data on the right vertices."""

import math
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from stabcore import InvalidGraphError
from stabcore.catalog import CATALOG, problems_named
from stabcore.graphs.players import UNLIMITED
from stabcore.graphs.python_players import LeftOut, with_players
from stabcore.graphs.single import read_graph
from stabcore.graphs.table import read_table
from stabcore.tables.players import Roster

EDGES = pa.table({"graph_id": [7, 7, 3], "source": ["b", "a", "c"], "target": ["c", "b", "d"]})


def read(default=1, **columns):
    return read_table(EDGES, None, Roster(pa.table(columns), default))


def test_rows_find_their_graph_and_vertex_in_any_order():
    graphs = read(
        default=2,
        graph_id=["3", "7", "7", "9", "3"],
        vertex=["c", "c", "a", "a", "a"],
        cost=["0.10", " ", "inf", "4", "5"],
        capacity=[0.0, None, 1e30, 1.0, 1.0],
    )
    players = graphs.batch.players  # a, b and c of graph 7, then c and d of graph 3
    assert players.cost.exact(0, 5) == [1, 1, 1, Fraction(1, 10), 1]
    assert players.protected.tolist() == [True, False, False, False, False]
    assert players.capacity.tolist() == [UNLIMITED, 2, 2, 0, 2]
    assert (graphs.errors, graphs.notices) == ({}, {})


def test_a_table_without_graph_ids_applies_to_every_graph():
    graphs = read(vertex=["c", "x", "c"], protected=["yes", "no", "TRUE"], cost=["20", "1", "2e1"])
    assert graphs.batch.players.protected.tolist() == [False, False, True, True, False]
    assert (graphs.errors, graphs.notices) == ({}, {})


@pytest.mark.parametrize("keyed", [{}, {"graph_id": [7, 7]}])
@pytest.mark.parametrize(
    ("column", "values", "fault"),
    [
        ("cost", [-2, -2], "has the cost -2, which is negative"),
        ("cost", ["1", "dear"], "has the cost 'dear', which is not a finite number"),
        ("cost", [math.nan, math.nan], "has the cost nan, which is not a finite number"),
        ("cost", ["1" * 30, "1" * 29 + "2"], "is listed twice, with different values"),
        ("capacity", [1.5, 1.5], "has the capacity 1.5, which is not a whole number"),
        ("capacity", [2, 3], "is listed twice, with different values"),
        ("protected", ["perhaps"] * 2, "has protected = 'perhaps', not true or false"),
    ],
)
def test_a_bad_row_makes_only_its_graph_invalid(keyed, column, values, fault):
    graphs = read(vertex=["a", "a"], **keyed, **{column: values})
    assert graphs.errors == {0: f"player 'a' {fault}; correct or remove that row"}


def named(library):
    if library == "igraph":
        g = igraph.Graph.TupleList([("c", "a"), ("a", "b")])
        g.vs["cost"] = [Fraction(1, 3), None, 0.5]
        return g
    g = nx.Graph([("c", "a"), ("a", "b")])
    nx.set_node_attributes(g, {"c": Fraction(1, 3), "b": 0.5}, "cost")
    return g


@pytest.mark.parametrize("library", ["igraph", "networkx"])
@pytest.mark.parametrize(
    "costs",
    ["cost", LeftOut.ATTRIBUTE, {"c": Fraction(1, 3), "b": "0.5"}, [Fraction(1, 3), 1, 0.5]],
)
@pytest.mark.parametrize("protected", [{"c"}, {"c": True, "a": False}, [True, False, False]])
def test_a_call_takes_an_attribute_a_mapping_or_a_sequence(library, costs, protected):
    g = named(library)
    graph = with_players(read_graph(g, None), g, costs=costs, protected=protected, capacities=2)
    assert graph.costs == {"a": 1, "b": Fraction(1, 2), "c": Fraction(1, 3)}
    assert (graph.protected, graph.capacities) == (("c",), {"a": 2, "b": 2, "c": 2})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"costs": "price"}, "no vertex attribute 'price'"),
        ({"costs": [1, 2]}, "2 values of cost were given for 3 vertices"),
        ({"capacities": {"b": -1}}, "player 'b' has the capacity -1, which is negative"),
        ({"capacities": Fraction(1, 3)}, "has the capacity '1/3'"),
        ({"protected": ["bb"]}, "protected is given for 'bb', which is not a vertex"),
        ({"protected": [0, 1, 0]}, "could also be names"),
        ({"costs": {9, 1, 2}}, "has no order"),
        ({"costs": pd.Series([1, 9], ["a", "a"])}, "cost is given twice for 'a'"),
    ],
)
def test_a_call_refuses_what_it_cannot_place_or_read(given, message):
    g = named("igraph")
    with pytest.raises(InvalidGraphError, match=message):
        with_players(read_graph(g, None), g, **given)


def market(g, **given):
    return with_players(read_graph(g, None), g, **given)


@pytest.mark.parametrize("kind", [list, lambda edges: pd.DataFrame(edges, columns=["u", "v"])])
def test_edges_alone_take_a_sequence_only_where_its_order_is_plain(kind):
    assert market(kind([(0, 1), (1, 2)]), costs=[9, 1, 1]).costs == {0: 9, 1: 1, 2: 1}
    with pytest.raises(InvalidGraphError, match="give a mapping by vertex"):
        market(kind([(1, 2), (0, 1)]), costs=[9, 1, 1])


@pytest.mark.parametrize("protected", [0, np.int64(1), pd.Series([1]), [1, 0, 0, 0]])
def test_a_number_that_could_name_a_vertex_is_not_taken_for_yes_or_no(protected):
    with pytest.raises(InvalidGraphError, match="could also be names"):
        market(igraph.Graph.Ring(3), protected=protected)


@pytest.mark.parametrize(
    ("protected", "expected"),
    [([1], (1,)), ({2: 1}, (2,)), (pd.Series([0, 0, 1]), (2,)), (np.True_, (0, 1, 2))],
)
def test_but_one_that_cannot_be_mistaken_is_read(protected, expected):
    assert market(igraph.Graph.Ring(3), protected=protected).protected == expected


def test_costs_are_those_that_were_written():
    g = igraph.Graph([(0, 1)])
    assert market(g, costs=pd.Series([0.1], dtype="float32")).costs == {0: Fraction(1, 10), 1: 1}
    assert market(g, costs=[Fraction(1, 3), ""]).costs == {0: Fraction(1, 3), 1: 1}


def test_all_takes_a_problem_only_with_the_player_data_that_it_reads():
    assert problems_named("Forcing, edge") == ("vertex", "matching", "edge", "forcing")
    assert problems_named(["all"], ["cost", "capacity"]) == tuple(CATALOG)
    left_out = set(CATALOG) - set(problems_named("all"))
    assert left_out == {name for name in CATALOG if CATALOG[name].player_columns}
    with pytest.raises(ValueError, match="knows no problem 'egde'"):
        problems_named("egde")
