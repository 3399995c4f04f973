"""Kleinberg and Tardos' balanced outcome, as the minimum balancing of a digraph.

Its nodes are the matched vertices, and a node's potential is added to its y. An unmatched edge uk
is an arc from u to k's mate, whose slack is y_u + y_k − w_uk. The root stands for all that pays 0:
no deal, or a deal with an exposed vertex. The least slack out of u is then y_u − α_u, and the least
into u is the same for u's mate. Reversing every arc and swapping mates gives the same digraph, and
the balancing potentials are unique, so mates get opposite ones and each deal stays split exactly.
"""

from collections.abc import Sequence
from fractions import Fraction

from stabcore.kernels.graph import NONE
from stabcore.problems.balanced.digraph import Digraph
from stabcore.problems.balanced.min_balance import balance
from stabcore.toolkit.network import Network, components


def payoffs(network: Network, mate: Sequence[int], cover: Sequence[int]) -> dict[int, Fraction]:
    """What each matched vertex gets, given a stable outcome."""
    floor, among_matched = [0] * network.size, []
    for u, v, weight in network.edges:
        if mate[u] == NONE or mate[v] == NONE:
            floor[u], floor[v] = max(floor[u], weight), max(floor[v], weight)
        else:
            among_matched.append((u, v, weight))
    matched = (v for v in range(network.size) if mate[v] != NONE)
    shares: dict[int, Fraction] = {}
    # Apart, a component does not carry the denominators of the others.
    for component in components(Network(network.size, among_matched), matched):
        changes = balance(
            _digraph(
                component.network,
                component.own_mates(mate),
                component.own(cover),
                component.own(floor),
            )
        )
        shares |= {
            v: cover[v] + change for v, change in zip(component.vertices, changes, strict=True)
        }
    return shares


def _digraph(network: Network, mate: list[int], cover: list[int], floor: list[int]) -> Digraph:
    """`floor` is the best that each vertex can get from the root."""
    out: list[dict[int, int]] = [{} for _ in mate]
    for u, k, weight in network.edges:
        if mate[u] != k:
            out[u][mate[k]] = out[k][mate[u]] = cover[u] + cover[k] - weight
    above_floor = [y - least for y, least in zip(cover, floor, strict=True)]
    return Digraph(out, [above_floor[partner] for partner in mate], above_floor)
