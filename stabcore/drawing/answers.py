"""What to mark, and what to say, for each kind of result."""

from fractions import Fraction
from typing import NamedTuple

from stabcore.drawing.excerpt import Highlights
from stabcore.drawing.scene import rounded
from stabcore.results.balanced import BalancedOutcome
from stabcore.results.edge import EdgeStabilizer
from stabcore.results.forcing import ForcingStabilizer
from stabcore.results.matching import MaxWeightMatching
from stabcore.results.preserving import PreservingStabilizer
from stabcore.results.vertex import FractionalMatching, VertexStabilizer
from stabcore.results.walks import Augmentation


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
            return Description(Highlights(result.deals), "The deals of a balanced outcome")
        case Augmentation():
            marks = Highlights(result.matching, result.cycles, path=result.path)
            gain = f"It gains {rounded(result.gain, 6)} over the matching."
            return Description(marks, f"An augmenting {result.kind}", gain)
    raise TypeError(f"cannot draw a result of type {type(result).__name__}")


def describe_stabilizer(marks: Highlights, nu_f: Fraction, nu_stabilized: Fraction) -> Description:
    cost = f"That keeps {rounded(nu_stabilized, 6)} of a fractional value of {rounded(nu_f, 6)}."
    title = _verdict(len(marks.removed), "vertex", "vertices")
    return Description(marks, title, cost if marks.removed else _worth(nu_f))


def _verdict(count: int, one: str, many: str) -> str:
    return f"Unstable: remove {count:,} {one if count == 1 else many}" if count else "Stable"


def _worth(value: Fraction) -> str:
    return f"The matching is worth {rounded(value, 6)}."
