"""A minimum vertex-stabilizer, and the fractional matching, cover and barrier that prove it."""

import numpy as np

from stabcore.buffers import arrow
from stabcore.toolkit import columns
from stabcore.toolkit.instances import Instances


def solve_batch(instances: Instances) -> columns.Columns:
    partner, cover, _ = instances.fractional
    in_barrier, in_stabilizer = instances.marks
    stabilizer = columns.marked(instances, in_stabilizer)
    kept_value = columns.totals(instances, cover, ~in_stabilizer)
    return {
        "stable": arrow(np.diff(stabilizer.start) == 0),
        "gamma": columns.counts(stabilizer.start),
        "nu_f": columns.doubles(instances, columns.totals(instances, cover)),
        "vertex_stabilizer": columns.vertex_lists(instances, stabilizer),
        "nu_stabilized": columns.doubles(instances, kept_value),
        "matching": columns.matchings(instances, partner),
        "odd_cycles": columns.cycles(instances, partner, stabilizer),
        "cover": columns.covers(instances, cover),
        "barrier": columns.vertex_lists(instances, columns.marked(instances, in_barrier)),
    }
