"""Costs as integers of the same width as the weights, so that one compiled kernel takes both."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stabcore.graphs.decimals import Decimals
from stabcore.jit import Array, at_width, kernel, to_width, width_for
from stabcore.toolkit.instances import Instances
from stabcore.toolkit.scaled import Scaled, measure_runs, twice_powers_of_ten


class Costed(NamedTuple):
    instances: Instances  # widened, if the costs need it
    in_cost_units: Scaled  # the same graphs with the scale of their costs, for writing those
    cost: Array  # by vertex: 2 · cost · 10**scale, or 0 if it is protected
    is_protected: Array


def market_of(instances: Instances) -> Costed:
    batch = instances.batch
    given, is_protected = batch.players.cost, batch.players.protected
    costs = Decimals(
        coefficient=np.where(is_protected, 0, given.coefficient),
        exponent=given.exponent,
        long={v: digits for v, digits in given.long.items() if not is_protected[v]},
    )
    scale, digits = measure_runs(batch.vertex_start, costs, terms=np.diff(batch.vertex_start))
    instances = _widened(instances, int(digits.max()))
    factors = twice_powers_of_ten(instances.digits, instances.width)
    power = costs.exponent + instances.spread(scale)
    cost = factors.take(np.where(costs.coefficient > 0, power, 0))
    _multiply(cost, costs.coefficient)
    for v, coefficient in costs.long.items():
        cost[v : v + 1] = to_width([2 * coefficient * 10 ** int(power[v])], instances.width)
    return Costed(instances, replace(instances, scale=scale), cost, np.array(is_protected))


def _widened(instances: Instances, digits: int) -> Instances:
    if digits <= instances.digits:
        return instances
    width, graphs, fractional = width_for(10**digits), instances.graphs, instances.fractional
    return replace(
        instances,
        digits=digits,
        graphs=graphs._replace(weight=at_width(graphs.weight, width)),
        fractional=fractional._replace(cover=at_width(fractional.cover, width)),
    )


@kernel
def _multiply(values: Array, factors: Array) -> None:
    for index in range(len(values)):
        values[index] = values[index] * factors[index]
