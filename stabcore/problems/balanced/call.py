"""The nucleolus, and balanced outcomes."""

from fractions import Fraction
from typing import Any

from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.problems.balanced.solve import nucleoli
from stabcore.results.balanced import BalancedOutcome, Nucleolus
from stabcore.results.base import Values
from stabcore.toolkit.answer import Answer
from stabcore.toolkit.outcomes import stable_outcomes
from stabcore.toolkit.quotients import as_fractions


def nucleolus(g: Any, weights: Weights = Default.WEIGHTS, *, engine: str = "compiled") -> Nucleolus:
    """Schmeidler's fair split of a stable graph.

    A coalition's surplus is what its members are paid, less what they could earn on their own. The
    nucleolus makes the least surplus as large as it can be, then the next least, and so on. An
    unstable graph raises `InvalidGraphError`.

    >>> import igraph, stabcore
    >>> stabcore.nucleolus(igraph.Graph.Ring(4), weights=[4, 3, 4, 3])
    Nucleolus(deals=((0, 1), (2, 3)), payoffs={0: 2, 1: 2, 2: 2, 3: 2})
    """
    answer = Answer(read_graph(g, weights), engine=engine)
    answer.require_stable("no split of its deals is stable")
    graph, instances = answer.graph, answer.instances
    name = answer.named(instances.batch.rank.tolist())
    payoffs = dict.fromkeys(graph.labels, Fraction(0))
    for vertices, values in nucleoli(instances):
        for v, payoff in zip(vertices.tolist(), as_fractions(values), strict=True):
            payoffs[name[v]] = graph.value(payoff)
    mate = instances.once(stable_outcomes).mate.tolist()
    deals = tuple((name[u], name[v]) for u, v in enumerate(mate) if u < v)
    return Nucleolus(deals, Values(payoffs))


def balanced_outcome(
    g: Any, weights: Weights = Default.WEIGHTS, *, engine: str = "compiled"
) -> BalancedOutcome:
    """Kleinberg and Tardos' fair split of a stable graph (Section 1).

    The two sides of each deal gain equally over their best outside options. Of such outcomes, this
    is the `nucleolus`. Only a stable graph has one; another raises `InvalidGraphError`.

    >>> import igraph, stabcore
    >>> stabcore.balanced_outcome(igraph.Graph([(0, 1), (1, 2), (2, 3)]))
    BalancedOutcome(deals=((0, 1), (2, 3)), payoffs={0: 1/3, 1: 2/3, 2: 2/3, 3: 1/3})
    """
    fairest = nucleolus(g, weights, engine=engine)
    return BalancedOutcome(fairest.deals, fairest.payoffs)
