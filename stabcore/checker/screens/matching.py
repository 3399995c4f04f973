"""The conditions of `checker.matching`."""

from typing import NamedTuple

import numpy as np

from stabcore.checker.screens.common import conditions
from stabcore.checker.screens.common.claims import Cells, Claims
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.units import Unit
from stabcore.jit import Array, kernel


class _SetTree(NamedTuple):
    """The odd sets of the batch, each after its parent. -1 stands for no set."""

    parent: Array
    size: Array  # its vertices, with those of the sets inside
    total: Array  # its value, with those of the sets around
    top: Array  # the outermost set that it reaches by steps to a parent of less than twice the size


def screen(claims: Claims) -> None:
    sets = claims["matching_odd_sets"].items()
    unit = Unit(claims, conditions.values_of(claims, "matching_cover"), sets["value"])
    y, z = conditions.cover(claims, "matching_cover", unit), unit.read(sets["value"])
    matching = conditions.matching(claims, "max_matching")
    matching.listed.require(unit.weights[matching.edges] > 0)
    sets.require(z >= 0)
    tree, innermost = _nest(claims, sets, z)

    slack = y.slack(claims.ends, unit.weights)
    is_short = slack < 0
    short, edges = claims.edges.only(is_short), np.flatnonzero(is_short)
    around = innermost[claims.ends.source[edges]]
    _find_common(tree, around, innermost[claims.ends.target[edges]])
    short.require(around >= 0)
    short.require(slack[edges] + Numbers(tree.total, z.bound * len(sets))[around] >= 0)

    nu = matching.value(unit.weights)
    claims.require(nu == y.sums(claims.vertices.start) + (z * (tree.size // 2)).sums(sets.start))
    unit.require_nearest("nu", nu)


def _nest(claims: Claims, sets: Cells, z: Numbers) -> tuple[_SetTree, Array]:
    """The tree of sets, and by vertex the innermost set that holds it."""
    index, first = np.arange(len(sets)), sets.start[sets.graph()]
    is_outermost, stored = sets["parent"].is_null(), sets["parent"].values(null=0)
    sets.require(is_outermost | ((stored >= 0) & (stored < index - first)))
    members = sets["vertices"].items()
    vertices, own_size = members.vertices(), np.diff(members.list_start).astype(np.int64)
    conditions.distinct_vertices(claims, vertices)
    innermost = np.full(len(claims.vertices), -1)
    innermost[vertices] = np.repeat(index, own_size)
    tree = _SetTree(
        parent=np.where(is_outermost, -1, first + stored),
        size=own_size,
        total=z.with_room_for(z.bound * len(sets)).copy(),
        top=index,
    )
    _add_up(tree)
    sets.require(tree.size % 2 == 1)
    return tree, innermost


@kernel
def _add_up(tree: _SetTree) -> None:
    parent, size, total, top = tree
    for inner in range(len(parent) - 1, -1, -1):
        if parent[inner] >= 0:
            size[parent[inner]] += size[inner]
    for inner in range(len(parent)):
        if parent[inner] >= 0:
            total[inner] += total[parent[inner]]
            if 2 * size[inner] > size[parent[inner]]:
                top[inner] = top[parent[inner]]


@kernel
def _find_common(tree: _SetTree, these: Array, those: Array) -> None:
    """Replace each of `these` by the innermost set around both. O(log n): each step doubles one."""
    for at in range(len(these)):
        a, b = these[at], those[at]
        while min(a, b) >= 0 and tree.top[a] != tree.top[b]:
            if tree.top[a] > tree.top[b]:
                a = tree.parent[tree.top[a]]
            else:
                b = tree.parent[tree.top[b]]
        these[at] = min(a, b)
