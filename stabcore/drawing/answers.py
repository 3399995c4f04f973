"""What to mark, and what to say, for each kind of result."""

from fractions import Fraction
from typing import NamedTuple

from stabcore.drawing.excerpt import Highlights
from stabcore.drawing.scene import LONGEST_LABEL, printable, rounded
from stabcore.graphs.players import UNLIMITED
from stabcore.results.balanced import BalancedOutcome, Nucleolus
from stabcore.results.capacity import CapacityStabilizer
from stabcore.results.cheapest import CheapestStabilizer
from stabcore.results.core import CoreRanges
from stabcore.results.edge import EdgeStabilizer
from stabcore.results.forcing import ForcingStabilizer
from stabcore.results.matching import MaxWeightMatching
from stabcore.results.preserving import PreservingStabilizer
from stabcore.results.reweight import Reweighting
from stabcore.results.vertex import FractionalMatching, VertexStabilizer
from stabcore.results.walks import AlternatingWalks, Augmentation
from stabcore.totals.words import counted


class Description(NamedTuple):
    marks: Highlights
    title: str
    subtitle: str = ""


def describe(result: object) -> Description:
    match result:
        case VertexStabilizer(vertices=removed, fractional=x):
            marks = Highlights(x.matching, x.odd_cycles, removed)
            return describe_stabilizer(marks, x.value, result.nu_stabilized)
        case FractionalMatching():
            marks = Highlights(result.matching, result.odd_cycles)
            return Description(marks, "A maximum fractional matching", _worth(result.value))
        case MaxWeightMatching():
            return Description(Highlights(result.edges), "A maximum matching", _worth(result.value))
        case EdgeStabilizer(edges=blocked):
            title = _verdict(len(blocked), "edge", "edges")
            return Description(Highlights(result.matching, blocked=blocked), title)
        case ForcingStabilizer(vertices=None):
            return Description(Highlights(result.matching), "No removal makes this matching stable")
        case ForcingStabilizer(vertices=tuple() as removed):
            title = _verdict(len(removed), "vertex", "vertices")
            return Description(
                Highlights(result.matching, removed=removed), title, "For this matching."
            )
        case PreservingStabilizer(vertices=None):
            return Description(
                Highlights(result.maximum.edges), "No stabilizer was found that keeps ν"
            )
        case PreservingStabilizer(vertices=tuple() as removed):
            title = _verdict(len(removed), "vertex", "vertices")
            return Description(Highlights(result.matching, removed=removed), title, "That keeps ν.")
        case BalancedOutcome():
            payoffs = {v: rounded(payoff) for v, payoff in result.payoffs.items()}
            marks = Highlights(result.deals, notes=payoffs)
            title = "The nucleolus" if isinstance(result, Nucleolus) else "A balanced outcome"
            return Description(marks, title, "Each player has its payoff.")
        case CoreRanges():
            spans = {v: dict.fromkeys(map(rounded, ends)) for v, ends in result.ranges.items()}
            notes = {v: "–".join(ends) for v, ends in spans.items()}
            marks = Highlights(result.deals, removed=result.removed, notes=notes)
            return Description(marks, "The core", "Each player has its least and greatest payoff.")
        case Reweighting():
            return _describe_reweighting(result)
        case AlternatingWalks():
            return _describe_walks(result)
        case CheapestStabilizer():
            return _describe_cheapest(result)
        case CapacityStabilizer():
            return _describe_reductions(result)
        case Augmentation():
            marks = Highlights(result.matching, result.cycles, path=result.path)
            gain = f"It gains {rounded(result.gain, 6)} over the matching."
            return Description(marks, f"An augmenting {result.kind}", gain)
    raise TypeError(f"cannot draw a result of type {type(result).__name__}")


def describe_stabilizer(marks: Highlights, nu_f: Fraction, nu_stabilized: Fraction) -> Description:
    cost = f"That keeps {rounded(nu_stabilized, 6)} of a fractional value of {rounded(nu_f, 6)}."
    title = _verdict(len(marks.removed), "vertex", "vertices")
    return Description(marks, title, cost if marks.removed else _worth(nu_f))


def _describe_reweighting(result: Reweighting) -> Description:
    marks, count = Highlights(result.matching, new_weights=result.changes), len(result.changes)
    if not count:
        return Description(marks, "This matching is stable as it is")
    distance = f"Their distance in the norm {result.norm:g} is {rounded(result.distance, 6)}."
    return Description(
        marks, f"To make this matching stable, change {counted(count, 'weight')}", distance
    )


def _describe_walks(result: AlternatingWalks) -> Description:
    values = {v: rounded(value) for v, value in result.values.items()}
    best = max(result.values, key=result.values.__getitem__, default=None)
    path = () if best is None else result.walks[best]
    title = f"The best alternating walk from {printable(result.source, LONGEST_LABEL)}"
    marks = Highlights(result.matching, path=path, notes=values)
    return Description(marks, title, "Each vertex has the value of the best walk to it.")


def _describe_cheapest(result: CheapestStabilizer) -> Description:
    notes = dict.fromkeys(result.protected, "protected")
    if result.vertices is None or result.cost is None:
        found = "was found that spares" if result.feasible is None else "spares"
        marks = Highlights(result.fractional.matching, result.fractional.odd_cycles, notes=notes)
        return Description(marks, f"No stabilizer {found} the protected players")
    notes |= {v: f"costs {rounded(result.costs[v])}" for v in result.vertices}
    marks = Highlights(result.matching, removed=result.vertices, notes=notes)
    title = _verdict(len(result.vertices), "vertex", "vertices")
    return Description(marks, title, f"That costs {rounded(result.cost, 6)}.")


def _describe_reductions(result: CapacityStabilizer) -> Description:
    notes = {
        v: "no limit" if b >= UNLIMITED else f"{b} deals"
        for v, b in result.capacities.items()
        if b != 1
    }
    marks = Highlights(
        result.deals, removed=result.vertices, notes=notes, removal="gives up a deal"
    )
    count = len(result.vertices)
    title = f"Unstable: {counted(count, 'player')} must give up a deal" if count else "Stable"
    return Description(marks, title, f"The deals are worth {rounded(result.nu_stabilized, 6)}.")


def _verdict(count: int, one: str, many: str) -> str:
    return f"Unstable: remove {count:,} {one if count == 1 else many}" if count else "Stable"


def _worth(value: Fraction) -> str:
    return f"The matching is worth {rounded(value, 6)}."
