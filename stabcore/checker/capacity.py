"""The proof that some unit reductions of capacity make a market stable, and that no fewer do."""

from collections import Counter
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from stabcore.checker.graph import Cover, Edge, Exact, ExactGraph, Vertex, components, require
from stabcore.checker.row import Row


class CapacityProof(NamedTuple):
    reduced: Collection[Vertex]  # S
    deals: Collection[Edge]
    whole_edges: Collection[Edge]  # x = 1
    half_edges: Collection[Edge]  # x = 1/2
    cover: Cover  # y
    barrier: Collection[Vertex]  # A
    enclosed: Collection[Vertex]  # B


def check_row(graph: ExactGraph, row: Row) -> None:
    proof = CapacityProof(
        reduced=row["capacity_stabilizer"],
        deals=row.edges("capacity_deals"),
        whole_edges=row.edges("capacity_whole_edges"),
        half_edges=row.edges("capacity_half_edges"),
        cover=row.cover("capacity_cover"),
        barrier=row["capacity_barrier"],
        enclosed=row["capacity_enclosed"],
    )
    nu_f, _ = stabilizer(graph, proof)
    row.expect_double("capacity_nu_f", nu_f)
    row.expect("capacity_stable", not proof.reduced)


def stabilizer(graph: ExactGraph, proof: CapacityProof) -> tuple[Exact, Exact]:
    """Returns ν_f, and the value of the deals that the reduced market makes."""
    cover, no_one = proof.cover, set[Vertex]()
    graph.cover_value(cover, "capacity_cover")
    # By edge that can be a deal, the weight that y leaves uncovered. Where positive, it is z.
    shortfall = {
        (u, v): weight - cover.get(u, 0) - cover.get(v, 0)
        for u, v, weight in graph.edges
        if weight > 0 and graph.capacity(u) > 0 and graph.capacity(v) > 0
    }
    bound = sum(graph.capacity(v) * y for v, y in cover.items())
    bound += sum(z for z in shortfall.values() if z > 0)

    nu_f = _value(graph, proof.whole_edges, proof.half_edges, no_one, "the fractional solution")
    require(nu_f == bound, "the fractional solution and capacity_cover differ in value")

    reduced = graph.vertex_set(proof.reduced, "capacity_stabilizer")
    kept = _value(graph, proof.deals, (), reduced, "capacity_deals")
    require(
        kept == bound - sum(cover.get(v, 0) for v in reduced),
        "capacity_deals and capacity_cover differ in value, once the capacities are reduced",
    )

    needed = _reductions_needed(graph, shortfall, proof)
    require(
        needed == len(reduced),
        f"capacity_barrier proves {needed} reductions, but there are {len(reduced)}",
    )
    return nu_f, kept


def _value(
    graph: ExactGraph,
    whole: Collection[Edge],
    halves: Collection[Edge],
    reduced: set[Vertex],
    role: str,
) -> Exact:
    """w·x, where x uses each edge once and stays within the capacities, less 1 at `reduced`."""
    doubled_value: Exact = 0
    doubled_load = Counter(dict.fromkeys(reduced, 2))
    for edges, doubled_x in ((whole, 2), (halves, 1)):
        for u, v in edges:
            doubled_value += doubled_x * graph.weight(u, v, role)
            doubled_load[u] += doubled_x
            doubled_load[v] += doubled_x
    distinct = {frozenset(edge) for edge in (*whole, *halves)}
    require(len(distinct) == len(whole) + len(halves), f"{role} uses an edge twice")
    for v, load in doubled_load.items():
        require(load <= 2 * graph.capacity(v), f"{role} exceeds the capacity of {v!r}")
    return Fraction(doubled_value, 2)


def _reductions_needed(
    graph: ExactGraph, shortfall: dict[Edge, Exact], proof: CapacityProof
) -> int:
    """The Tutte–Lovász bound on the room that whole deals leave unused at players with y > 0.

    Such deals hold every edge with z > 0, and otherwise only tight edges.
    """
    barrier = graph.vertex_set(proof.barrier, "capacity_barrier")
    enclosed = graph.vertex_set(proof.enclosed, "capacity_enclosed")
    paid = {v for v, y in proof.cover.items() if y > 0}
    require(enclosed.isdisjoint(barrier), "capacity_enclosed meets capacity_barrier")
    require(enclosed <= paid, "capacity_enclosed has a vertex whose cover is 0")

    room = {v: graph.capacity(v) for v in graph.neighbours}
    inner_edges, tight_at_enclosed = [], 0
    to_enclosed = Counter[Vertex]()
    for (u, v), uncovered in shortfall.items():
        if uncovered > 0:
            room[u] -= 1
            room[v] -= 1
        elif uncovered == 0 and u not in barrier and v not in barrier:
            tight_at_enclosed += (u in enclosed) + (v in enclosed)
            to_enclosed[u] += v in enclosed
            to_enclosed[v] += u in enclosed
            if u not in enclosed and v not in enclosed:
                inner_edges.append((u, v))

    others = (v for v in graph.neighbours if v not in barrier and v not in enclosed)
    odd = sum(
        paid.issuperset(part) and sum(room[v] + to_enclosed[v] for v in part) % 2 == 1
        for part in components(others, inner_edges)
    )
    return odd - sum(room[v] for v in barrier) + sum(room[v] for v in enclosed) - tight_at_enclosed
