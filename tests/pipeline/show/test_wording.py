import pytest

from pipeline.show.account import Account
from pipeline.show.wording import MOST_ITEMS, tell

CHEAPEST = {
    "cheapest_feasible": True,
    "cheapest_stabilizer": ["a", "b"],
    "cheapest_cost": 0.3,
    "cheapest_lower_bound": 0.25,
    "cheapest_optimal": False,
}

ONE_EDGE = {
    "edge_stabilizer": [{"source": "a", "target": "b"}],
    "edge_lower_bound": 0,
    "edge_optimal": True,
}


def told(width=400, deals=1, **columns):
    result = {"graph_id": "g", "status": "ok", "n_vertices": 2 * deals, "n_edges": deals}
    result |= {"stable": True, "vertex_stabilizer": []}
    proof = {
        "matching": [{"source": f"left {n}", "target": f"right {n}"} for n in range(deals)],
        "cover": [{"vertex": f"left {n}", "value": "0.5"} for n in range(deals)],
    }
    return tell(Account(result | columns, proof), width)


@pytest.mark.parametrize(
    ("columns", "ending"),
    [
        ({"edge_stabilizer": []}, "No edge needs to be removed."),
        ({"forcing_feasible": False}, "No removal of vertices makes the chosen matching stable."),
        (
            {
                "forcing_feasible": True,
                "forcing_stabilizer": ["a", "b"],
                "forcing_optimal": False,
                "forcing_lower_bound": 1,
            },
            "remove a, b. The least is proved to lie between 1 and 2.",
        ),
        (ONE_EDGE | {"edge_lower_bound": 1}, "a - b. This is proved least."),
        (ONE_EDGE, "between 0 and 1. A finished search found no fewer, without a proof."),
        (
            {
                "reweight_l1": 1.5,
                "reweight_linf": 0.25,
                "reweight_l1_changes": [{"source": "a", "target": "b", "weight": 2.5}],
            },
            "by 1.5 in all: a - b to 2.5. "
            "Or spread the change, and move no weight by more than 0.25.",
        ),
        (
            {"reweight_l1_changes": []},
            "No weight needs to change for the chosen matching to be stable.",
        ),
        ({"payoffs": [{"vertex": "a", "value": 1 / 3}]}, "a 0.333333."),
        ({"payoffs": [{"vertex": "a", "value": 1234567.5}]}, "a 1234567.5."),
        ({"payoffs": [{"vertex": "a", "value": 1e7 / 3}]}, "a 3333333.33."),
        (
            {
                "core_ranges": [
                    {"vertex": "a", "low": 0.5, "high": 1},
                    {"vertex": "b", "low": 2, "high": 2},
                ]
            },
            "a 0.5 to 1, b 2.",
        ),
        ({"preserving_exists": None}, "ran out of time."),
        ({"preserving_exists": False}, "No vertex-stabilizer keeps ν."),
        ({"preserving_exists": True, "preserving_stabilizer": ["p"]}, "keep ν, remove p."),
        ({"cheapest_feasible": False}, "No removal of unprotected players makes the graph stable."),
        (
            {"cheapest_feasible": None, "cheapest_lower_bound": 2.5},
            "One would cost at least 2.5. --exact searches further.",
        ),
        (CHEAPEST, "Removing a, b is a stabilizer that costs 0.3. None costs less than 0.25."),
        (CHEAPEST | {"cheapest_optimal": True}, "costs 0.3. None costs less."),
        (CHEAPEST | {"cheapest_stabilizer": []}, "No player needs to be removed."),
    ],
)
def test_each_further_problem_adds_a_line(columns, ending):
    assert told(**columns).endswith(ending)


def test_long_lists_are_cut_and_lines_break_between_names():
    text = told(width=60, deals=MOST_ITEMS + 3)
    assert max(map(len, text.splitlines())) <= 60
    assert all(f"left {n} - right {n}" in text for n in range(MOST_ITEMS))
    assert " ".join(text.split()).endswith("and 3 more (see --json)")
