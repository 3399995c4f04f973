"""A maximum-weight matching, and Edmonds' dual."""

import numpy as np
import pyarrow as pa

from stabcore.buffers import starts
from stabcore.jit import indices
from stabcore.kernels.graph import NONE, most_arcs, most_vertices
from stabcore.kernels.readout import Lists
from stabcore.kernels.solution import Solution
from stabcore.problems.matching.blossom_forest import new_trees
from stabcore.problems.matching.blossoms import new_blossoms
from stabcore.problems.matching.kernel import OddSets, match, weigh
from stabcore.toolkit import columns
from stabcore.toolkit.instances import Instances


def maximum_matching(instances: Instances) -> tuple[Solution, OddSets]:
    """Other problems get this through `instances.once`, and leave it as it is."""
    graphs, width, solutions = instances.graphs, instances.width, instances.copy_of_fractional()
    vertices, size = len(solutions.partner), most_vertices(graphs)
    sets = OddSets(
        indices(len(instances.batch) + 1),
        indices(vertices // 2),
        np.empty(vertices // 2, width),
        indices(vertices, NONE),
    )
    roots = columns.marked(instances, instances.marks.in_stabilizer)
    trees = new_trees(size, most_arcs(graphs), width)
    match(graphs, solutions, roots, sets, new_blossoms(size, width), trees)
    return solutions, sets


def solve_batch(instances: Instances) -> columns.Columns:
    solutions, sets = instances.once(maximum_matching)
    value = np.empty(len(instances.batch), instances.width)
    weigh(instances.graphs, solutions.partner, value)
    return {
        "nu": columns.doubles(instances, value),
        "max_matching": columns.matchings(instances, solutions.partner),
        "matching_cover": columns.covers(instances, solutions.cover),
        "matching_odd_sets": _odd_sets(instances, sets),
    }


def _odd_sets(instances: Instances, sets: OddSets) -> pa.Array:
    count = sets.start[-1]
    inside = np.flatnonzero(sets.innermost != NONE)
    holder = sets.innermost[inside]
    members = Lists(
        starts(np.bincount(holder, minlength=count)), inside[np.argsort(holder, kind="stable")]
    )
    records = columns.structs(
        parent=columns.optional_counts(sets.parent[:count]),
        vertices=columns.vertex_lists(instances, members),
        value=columns.exact_text(instances, sets.start, sets.value[:count]),
    )
    return columns.lists(sets.start, records)
