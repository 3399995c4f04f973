"""The problems that `--solve` knows, and all that the rest of the program needs to know of each.

The solver of a problem is `problems/NAME/solve.py`, and its checker `checker/NAME.py`. This module
imports nothing of the program, so that solvers, checkers and the command's help can all read it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TypeAlias

# Of the output. A column that is added to a released problem needs a new one, and `since`.
FORMAT_VERSION = 2


class Scalar(Enum):
    FLAG = auto()
    COUNT = auto()
    DOUBLE = auto()
    EXACT = auto()  # a number as text
    VERTEX = auto()  # of the type that the input gives its vertices


# A list of one shape stands for a list column, and a mapping for a struct.
Shape: TypeAlias = "Scalar | list[Shape] | Mapping[str, Shape]"

FLAG, COUNT, DOUBLE, EXACT, VERTEX = Scalar
VERTICES: Shape = [VERTEX]
VERTEX_LISTS: Shape = [VERTICES]
EDGES: Shape = [{"source": VERTEX, "target": VERTEX}]
COVER: Shape = [{"vertex": VERTEX, "value": EXACT}]
ODD_SETS: Shape = [{"parent": COUNT, "vertices": VERTICES, "value": EXACT}]


def edges_with(**fields: Shape) -> Shape:
    return [{"source": VERTEX, "target": VERTEX, **fields}]


def steps_with(**fields: Shape) -> Shape:
    """A tree, stored flat: each step names an earlier one, and which branch of it it is under."""
    return [{"parent": COUNT, "branch": COUNT, **fields}]


class Search(Enum):
    """When a graph may take `--exact-seconds`, so that a clock has a say in its answer."""

    NEVER = auto()
    IF_EXACT = auto()
    ALWAYS = auto()


@dataclass(frozen=True, kw_only=True)
class Problem:
    claim: str  # what an audit proves, for the report; each line is a paragraph
    results: Mapping[str, Shape]
    certificates: Mapping[str, Shape]
    since: Mapping[str, int] = field(default_factory=dict)  # a later column's first format version
    needs: tuple[str, ...] = ()  # the problems whose columns and proofs come along
    search: Search = Search.NEVER
    player_columns: tuple[str, ...] = ()  # what it reads from a table of players
    has_size_limit: bool = False  # its solver's `refusals` names the graphs that are past it


_FEWEST_CYCLES: Mapping[str, Shape] = {
    "matching": EDGES,
    "odd_cycles": VERTEX_LISTS,
    "cover": COVER,
    "barrier": VERTICES,
}
_LAYERS: Shape = [{"price": EXACT, "labels": COVER}]
_LEAF: Shape = {"removes": VERTICES, **_FEWEST_CYCLES, "layers": _LAYERS}

# In the order of solving, so each comes after those that it needs.
CATALOG = {
    "vertex": Problem(
        claim="No fractional matching is heavier than ν_f.\n"
        "None reaches it with fewer than γ odd cycles.\n"
        "Removing the γ vertices makes the graph stable, and leaves the value stated.",
        results={
            "stable": FLAG,
            "gamma": COUNT,
            "nu_f": DOUBLE,
            "vertex_stabilizer": VERTICES,
            "nu_stabilized": DOUBLE,
        },
        certificates=_FEWEST_CYCLES,
    ),
    "matching": Problem(
        claim="No matching is heavier than ν.",
        results={"nu": DOUBLE, "max_matching": EDGES},
        certificates={
            "matching_cover": COVER,
            "matching_odd_sets": ODD_SETS,
        },
    ),
    "edge": Problem(
        claim="Removing the edges makes the graph stable, and the lower bound holds.",
        results={"edge_stabilizer": EDGES, "edge_lower_bound": COUNT, "edge_optimal": FLAG},
        certificates={
            "edge_matching": EDGES,
            "edge_cover": COVER,
            "edge_proof": steps_with(
                rows=[{"vertex": VERTEX, "guard": VERTEX, "group": COUNT, "floor": EXACT}],
                dense=EDGES,
                branches=edges_with(counted=FLAG),
            ),
        },
        since={"edge_proof": 2},
        search=Search.IF_EXACT,
    ),
    "forcing": Problem(
        claim="Removing the vertices makes the given matching stable, or nothing can. "
        "The lower bound holds.",
        results={
            "forcing_feasible": FLAG,
            "forcing_stabilizer": VERTICES,
            "forcing_lower_bound": COUNT,
            "forcing_optimal": FLAG,
        },
        certificates={
            "forcing_matching": EDGES,
            "forcing_cover": COVER,
            "forcing_walks": VERTEX_LISTS,
            "forcing_heavier_matching": EDGES,
            "forcing_heavier_cycles": VERTEX_LISTS,
            "forcing_conflicts": VERTEX_LISTS,
            "forcing_proof": steps_with(vertex=VERTEX, rivals=VERTICES),
        },
        since={"forcing_conflicts": 2, "forcing_proof": 2},
        needs=("matching",),
        search=Search.IF_EXACT,
    ),
    "reweight": Problem(
        claim="The given matching is stable under the new weights, at the distances stated.",
        results={
            "reweight_l1": DOUBLE,
            "reweight_linf": DOUBLE,
            "reweight_l1_changes": edges_with(weight=DOUBLE),
            "reweight_linf_changes": edges_with(weight=DOUBLE),
            "reweight_optimal": FLAG,
        },
        certificates={
            "reweight_matching": EDGES,
            "reweight_l1_weights": edges_with(weight=EXACT),
            "reweight_l1_cover": COVER,
            "reweight_l1_exchange": edges_with(value=EXACT),
            "reweight_linf_weights": edges_with(weight=EXACT),
            "reweight_linf_cover": COVER,
            "reweight_linf_exchange": edges_with(value=EXACT),
        },
        needs=("matching",),
    ),
    "balanced": Problem(
        claim="The payoffs are stable, and every deal is split in balance. They are the nucleolus.",
        results={"deals": EDGES, "payoffs": [{"vertex": VERTEX, "value": DOUBLE}]},
        certificates={"balanced_cover": COVER},
    ),
    "preserving": Problem(
        claim="Where a stabilizer is given, it makes the graph stable and keeps ν.\n"
        "Where none is said to exist, none does, unless that claim is counted as searched.",
        results={"preserving_exists": FLAG, "preserving_stabilizer": VERTICES},
        certificates={
            "preserving_matching": EDGES,
            "preserving_cover": COVER,
            "preserving_proof": steps_with(
                deals=EDGES,
                heavier_matching=EDGES,
                heavier_cycles=VERTEX_LISTS,
                cover=COVER,
                odd_sets=ODD_SETS,
            ),
        },
        since={"preserving_proof": 2},
        needs=("matching",),
        search=Search.ALWAYS,
    ),
    "core": Problem(
        claim="Some stable outcome pays each player the least of its range, and some the most. "
        "None pays less or more.",
        results={"core_ranges": [{"vertex": VERTEX, "low": DOUBLE, "high": DOUBLE}]},
        certificates={
            "core_deals": EDGES,
            "core_cover": COVER,
            "core_low": COVER,
            "core_walks": VERTEX_LISTS,
            "core_moves": [COVER],
        },
    ),
    "cheapest": Problem(
        claim="Removing the listed players, none of them protected, makes the graph stable at the "
        "cost stated. No such set costs less than the lower bound, and where it is infeasible "
        "there is none.",
        results={
            "cheapest_feasible": FLAG,
            "cheapest_stabilizer": VERTICES,
            "cheapest_cost": DOUBLE,
            "cheapest_lower_bound": DOUBLE,
            "cheapest_optimal": FLAG,
        },
        certificates={
            "cheapest_matching": EDGES,
            "cheapest_cover": COVER,
            "cheapest_layers": _LAYERS,
            "cheapest_proof": [{"component": VERTEX, "leaves": [_LEAF]}],
        },
        search=Search.IF_EXACT,
        player_columns=("cost", "protected"),
    ),
    "capacity": Problem(
        claim="With one deal fewer for each listed player, the deals are the best even in "
        "fractions. No fewer reductions of capacity make the market stable.",
        results={
            "capacity_stable": FLAG,
            "capacity_nu_f": DOUBLE,
            "capacity_stabilizer": VERTICES,
            "capacity_deals": EDGES,
        },
        certificates={
            "capacity_whole_edges": EDGES,
            "capacity_half_edges": EDGES,
            "capacity_cover": COVER,
            "capacity_barrier": VERTICES,
            "capacity_enclosed": VERTICES,
        },
        player_columns=("capacity",),
        has_size_limit=True,
    ),
}
PROBLEMS = tuple(CATALOG)
_OTHER_NAMES = {"nucleolus": "balanced"}
TAKE_EXACT = tuple(name for name in CATALOG if CATALOG[name].search is Search.IF_EXACT)
PLAYER_COLUMNS = ("cost", "protected", "capacity")
_ALL_AT_FIRST = frozenset(
    ("vertex", "matching", "edge", "forcing", "reweight", "balanced", "preserving")
)


def problems_named(
    solve: str | Iterable[str], player_columns: Iterable[str] = (), recorded: Sequence[str] = ()
) -> tuple[str, ...]:
    """The problems that `--solve` asks for, in the order of solving.

    `all` takes a problem that reads player data only if some of that is among `player_columns`.
    Where a resumed run `recorded` what `all` has meant in some release, it means that again.
    """
    listed = solve if isinstance(solve, str) else ",".join(solve)
    names = {_OTHER_NAMES.get(name, name) for name in listed.lower().replace(",", " ").split()}
    if unknown := sorted(names - {*CATALOG, "all"}):
        raise ValueError(
            f"--solve knows no problem {unknown[0]!r}. Choose from {', '.join(CATALOG)}, or all."
        )
    if "all" in names and _ALL_AT_FIRST.issubset(recorded):
        names.update(recorded)
    elif "all" in names:
        given = set(player_columns)
        for name, problem in CATALOG.items():
            if not problem.player_columns or given.intersection(problem.player_columns):
                names.add(name)
    return with_prerequisites(names)


def player_columns_of(problems: Iterable[str]) -> tuple[str, ...]:
    """The columns of a table of players that the problems read."""
    read = {column for name in problems for column in CATALOG[name].player_columns}
    return tuple(column for column in PLAYER_COLUMNS if column in read)


def with_prerequisites(problems: Iterable[str]) -> tuple[str, ...]:
    """The problems and those that they build on, in the order of solving."""
    wanted = {"vertex", *problems}
    for name in reversed(CATALOG):
        if name in wanted:
            wanted.update(CATALOG[name].needs)
    return tuple(name for name in CATALOG if name in wanted)
