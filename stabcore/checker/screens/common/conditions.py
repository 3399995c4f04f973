"""The conditions that several certificates share. Each function returns what it has checked."""

from typing import NamedTuple

import numpy as np

from stabcore.checker.screens.common.claims import Cells, Claims
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.units import Unit
from stabcore.jit import Array


class Matching(NamedTuple):
    listed: Cells
    edges: Array  # by entry
    mate: Array  # by vertex, or -1

    def value(self, weights: Numbers) -> Numbers:
        """By graph."""
        return weights[self.edges].sums(self.listed.start)


class Cycles(NamedTuple):
    """Odd cycles. `members.list_start` says where each starts."""

    listed: Cells  # an entry for each cycle
    members: Cells  # an entry for each vertex of one
    vertices: Array  # by member
    edges: Array  # by member: the edge that leads to it

    def twice_value(self, weights: Numbers) -> Numbers:
        """By graph: 2 w·x, where x is 1/2 on them."""
        return weights[self.edges].sums(self.members.start)


class StableOutcome(NamedTuple):
    """A stable outcome of G∖S."""

    is_kept: Array  # by vertex
    stays: Array  # by edge
    mate: Array  # by vertex, or -1
    y: Numbers


def distinct_vertices(claims: Claims, vertices: Array) -> Array:
    """By vertex: whether it is one of these, none of which comes twice."""
    is_listed = np.zeros(len(claims.vertices), bool)
    is_listed[vertices] = True
    if np.count_nonzero(is_listed) < len(vertices):
        claims.vertices.require(np.bincount(vertices, minlength=len(is_listed)) <= 1)
    return is_listed


def distinct_edges(claims: Claims, edges: Array) -> Array:
    """By edge: whether it is one of these, none of which comes twice."""
    uses = np.bincount(edges, minlength=len(claims.edges))
    claims.edges.require(uses <= 1)
    return uses > 0


def vertex_set(claims: Claims, column: str) -> Array:
    return distinct_vertices(claims, claims[column].items().vertices())


def edges_without(claims: Claims, is_removed: Array) -> Array:
    """By edge: whether it stays when some vertices are removed."""
    stays: Array = ~(is_removed.take(claims.ends.source) | is_removed.take(claims.ends.target))
    return stays


def matching(claims: Claims, column: str) -> Matching:
    listed = claims[column].items()
    these, those = listed["source"].vertices(), listed["target"].vertices()
    mate = np.full(len(claims.vertices), -1)
    mate[these], mate[those] = those, these
    if np.count_nonzero(mate >= 0) < 2 * len(listed):
        distinct_vertices(claims, np.concatenate([these, those]))
    return Matching(listed, claims.edges_between(listed, these, those), mate)


def given_matching(claims: Claims, column: str) -> Matching:
    """The recorded M, which must be the input's, or else the proved maximum matching."""
    recorded, is_wanted = matching(claims, column), claims.batch.matched
    if is_wanted is None:
        is_wanted = distinct_edges(claims, claims["max_matching"].items().edges())
    claims.edges.require(distinct_edges(claims, recorded.edges) == is_wanted)
    return recorded


def odd_cycles(claims: Claims, column: str, beside: Matching) -> Cycles:
    """They and the matching are all disjoint."""
    listed = claims[column].items()
    members = listed.items()
    first, vertices = members.list_start, members.vertices()
    listed.require(np.diff(first) % 2 == 1)
    distinct_vertices(claims, vertices)
    members.require(beside.mate[vertices] < 0)
    before = np.roll(vertices, 1)
    before[first[:-1]] = vertices[first[1:] - 1]
    return Cycles(listed, members, vertices, claims.edges_between(members, before, vertices))


def values_of(claims: Claims, column: str) -> Cells:
    """The exact field of a cover or the like, for a `Unit`."""
    return claims[column].items()["value"]


def cover(claims: Claims, column: str, unit: Unit, among: Array | None = None) -> Numbers:
    """y by vertex: given once at most, and not negative. `require_covered` tests the edges.

    It may name only the vertices that `among` marks.
    """
    listed = claims[column].items()
    vertices, values = listed["vertex"].vertices(), unit.read(listed["value"])
    distinct_vertices(claims, vertices)
    listed.require(values >= 0 if among is None else (values >= 0) & among[vertices])
    return values.placed(vertices, among=len(claims.vertices))


def require_covered(
    claims: Claims, y: Numbers, weights: Numbers, stays: Array | None = None
) -> Array:
    """y covers every edge, or each that stays. Returns by edge the sign of y_u + y_v − w."""
    signs = y.slack(claims.ends, weights).compare(0)
    claims.edges.require(signs >= 0 if stays is None else (signs >= 0) | ~stays)
    return signs


def require_stable(
    claims: Claims, deals: Matching, y: Numbers, weights: Numbers, stays: Array | None = None
) -> Array:
    """A matching and a cover of equal value, on the edges that stay. Returns the same signs."""
    if stays is not None:
        deals.listed.require(stays[deals.edges])
    claims.require(deals.value(weights) == y.sums(claims.vertices.start))
    return require_covered(claims, y, weights, stays)


def stabilized_outcome(claims: Claims, deals: str, payoffs: str, unit: Unit) -> StableOutcome:
    """The two columns are a stable outcome of the graph without its `vertex_stabilizer`."""
    is_kept = ~vertex_set(claims, "vertex_stabilizer")
    stays, matched = edges_without(claims, ~is_kept), matching(claims, deals)
    y = cover(claims, payoffs, unit, among=is_kept)
    require_stable(claims, matched, y, unit.weights, stays)
    return StableOutcome(is_kept=is_kept, stays=stays, mate=matched.mate, y=y)


def each_kept_vertex(claims: Claims, listed: Cells, is_kept: Array) -> Array:
    """The vertices of some records, of which there is one for each kept vertex."""
    vertices = listed["vertex"].vertices()
    claims.vertices.require(distinct_vertices(claims, vertices) == is_kept)
    return vertices
