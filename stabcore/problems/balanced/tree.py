"""The tree of shortest paths from the root of a digraph of slack, over groups of nodes."""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, Width, indices, inline, step
from stabcore.kernels.graph import NONE
from stabcore.kernels.slack import ROOT, Digraph, Ways, is_pinned


class GroupTree(NamedTuple):
    """By node. The nodes of a group move as one, and all hang below the one that names it.

    The root's group is fixed for good, and its nodes have the depth 0.
    """

    group: Array
    depth: Array  # the groups on the path from the root's, its own among them
    base: Array  # the potential is base − λ · depth
    exit: Array  # the least cost of an arc to the root's group, less the potential there
    parent: Array
    first_child: Array
    next_sibling: Array
    previous_sibling: Array
    listed: Array  # room for a list of nodes


def new_group_tree(vertices: int, width: Width) -> GroupTree:
    return GroupTree(
        group=indices(vertices),
        depth=indices(vertices),
        base=np.empty(vertices, width),
        exit=np.empty(vertices, width),
        parent=indices(vertices),
        first_child=indices(vertices),
        next_sibling=indices(vertices),
        previous_sibling=indices(vertices),
        listed=indices(vertices),
    )


@step
def plant(digraph: Digraph, ways: Ways, nodes: int, tree: GroupTree) -> None:
    """Make the tree at λ = 0, from the mirror image of the ways to the root.

    Cycles of cost 0 become groups at once. One by one, they would take quadratic time.
    """
    mate = digraph.mate
    label = _label_free_cycles(digraph, tree)
    leader = tree.parent  # by label, until the nodes are attached
    for v in range(len(mate)):
        tree.first_child[v] = leader[v] = NONE
    for index in range(nodes):
        v = mate[ways.order[index]]
        if leader[label[v]] == NONE:
            leader[label[v]] = v
        tree.group[v] = ROOT if is_pinned(digraph, ways, v) else leader[label[v]]
    for index in range(nodes):
        mirror = ways.order[index]
        v = mate[mirror]
        tree.base[v], tree.depth[v] = ways.length[mirror], 0
        if tree.group[v] == v:
            attach(
                tree, v, ROOT if ways.following[mirror] == ROOT else mate[ways.following[mirror]]
            )
        elif tree.group[v] != ROOT:
            attach(tree, v, tree.group[v])
        if tree.group[v] != ROOT:
            tree.depth[v] = depth_below_parent(tree, v)
        tree.exit[v] = digraph.exit[v]
        for arc in range(digraph.first_arc[v], digraph.first_arc[v + 1]):
            if tree.group[digraph.head[arc]] == ROOT:
                tree.exit[v] = min(tree.exit[v], digraph.cost[arc])


@inline
def _label_free_cycles(digraph: Digraph, tree: GroupTree) -> Array:
    """By node, a node of its strong component among the arcs of cost 0 (Kosaraju).

    It borrows the tree's arrays, and leaves the answer in `listed`.
    """
    mate, first_arc, head = digraph.mate, digraph.first_arc, digraph.head
    label, next_arc, stack, finished = tree.listed, tree.depth, tree.parent, tree.group
    for v in range(len(mate)):
        label[v] = next_arc[v] = NONE
    count = 0
    for start in range(len(mate)):
        if next_arc[start] != NONE or mate[start] == NONE:
            continue
        stack[0], next_arc[start], height = start, first_arc[start], 1
        while height > 0:
            v = stack[height - 1]
            arc = next_arc[v]
            next_arc[v] = arc + 1
            if arc == first_arc[v + 1]:
                finished[count] = v
                count, height = count + 1, height - 1
            elif digraph.cost[arc] == 0 and next_arc[head[arc]] == NONE:
                stack[height], next_arc[head[arc]] = head[arc], first_arc[head[arc]]
                height += 1
    for index in range(count - 1, -1, -1):
        start = finished[index]
        if label[start] != NONE:
            continue
        stack[0], label[start], height = start, start, 1
        while height > 0:
            height -= 1
            mirror = mate[stack[height]]
            for arc in range(first_arc[mirror], first_arc[mirror + 1]):
                tail = mate[head[arc]]
                if digraph.cost[arc] == 0 and label[tail] == NONE:
                    stack[height], label[tail] = tail, start
                    height += 1
    return label


@inline
def group_above(tree: GroupTree, group: int) -> int:
    above: int = ROOT if tree.parent[group] == ROOT else tree.group[tree.parent[group]]
    return above


@inline
def depth_below_parent(tree: GroupTree, v: int) -> int:
    above: int = 0 if tree.parent[v] == ROOT else tree.depth[tree.parent[v]]
    return above + 1 if tree.group[v] == v else above


@inline
def attach(tree: GroupTree, v: int, parent: int) -> None:
    tree.parent[v] = parent
    if parent != ROOT:
        sibling = tree.first_child[parent]
        tree.first_child[parent], tree.next_sibling[v] = v, sibling
        tree.previous_sibling[v] = NONE
        if sibling != NONE:
            tree.previous_sibling[sibling] = v


@inline
def detach(tree: GroupTree, v: int) -> None:
    if tree.parent[v] != ROOT:
        before, after = tree.previous_sibling[v], tree.next_sibling[v]
        if before == NONE:
            tree.first_child[tree.parent[v]] = after
        else:
            tree.next_sibling[before] = after
        if after != NONE:
            tree.previous_sibling[after] = before


@step
def subtree(tree: GroupTree, top: int) -> Array:
    """A node and all below it, parents first. The list lasts until the next call."""
    tree.listed[0], count, scanned = top, 1, 0
    while scanned < count:
        child = tree.first_child[tree.listed[scanned]]
        scanned += 1
        while child != NONE:
            tree.listed[count] = child
            count, child = count + 1, tree.next_sibling[child]
    return tree.listed[0:count]
