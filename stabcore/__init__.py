"""Exact, certified stabilizers of weighted graphs, after Koh and Sanità.

`solve` takes a whole collection. Every other call takes one graph: of igraph, NetworkX or
rustworkx, or as a list of edges, an edge frame or an adjacency matrix. `weights` is an attribute's
name, a sequence, a mapping, or None for unit weights; left out, it is the attribute `weight`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stabcore.errors import CertificateError, InvalidGraphError
from stabcore.version import __version__

if TYPE_CHECKING:
    from stabcore.collection.call import solve
    from stabcore.collection.solved import SolvedCollection
    from stabcore.drawing import draw
    from stabcore.problems.balanced.call import balanced_outcome, nucleolus
    from stabcore.problems.capacity.call import capacity_stabilizer
    from stabcore.problems.cheapest.call import cheapest_stabilizer
    from stabcore.problems.core.call import core_ranges
    from stabcore.problems.edge.call import edge_stabilizer
    from stabcore.problems.forcing.call import forcing_stabilizer
    from stabcore.problems.matching.call import max_weight_matching
    from stabcore.problems.preserving.call import preserving_stabilizer
    from stabcore.problems.reweight.call import reweight
    from stabcore.problems.vertex.call import fractional_matching, is_stable, vertex_stabilizer
    from stabcore.results.balanced import BalancedOutcome, Nucleolus
    from stabcore.results.capacity import CapacityStabilizer
    from stabcore.results.cheapest import CheapestStabilizer
    from stabcore.results.core import CoreRanges
    from stabcore.results.edge import EdgeStabilizer
    from stabcore.results.forcing import ForcingStabilizer
    from stabcore.results.matching import MaxWeightMatching
    from stabcore.results.preserving import PreservingStabilizer
    from stabcore.results.reweight import Reweighting
    from stabcore.results.verification import verify
    from stabcore.results.vertex import FractionalMatching, VertexStabilizer
    from stabcore.results.walks import AlternatingWalks, Augmentation
    from stabcore.walks.call import alternating_walks, decompose_walk, explain

__all__ = [
    "AlternatingWalks",
    "Augmentation",
    "BalancedOutcome",
    "CapacityStabilizer",
    "CertificateError",
    "CheapestStabilizer",
    "CoreRanges",
    "EdgeStabilizer",
    "ForcingStabilizer",
    "FractionalMatching",
    "InvalidGraphError",
    "MaxWeightMatching",
    "Nucleolus",
    "PreservingStabilizer",
    "Reweighting",
    "SolvedCollection",
    "VertexStabilizer",
    "__version__",
    "alternating_walks",
    "balanced_outcome",
    "capacity_stabilizer",
    "cheapest_stabilizer",
    "core_ranges",
    "decompose_walk",
    "draw",
    "edge_stabilizer",
    "explain",
    "forcing_stabilizer",
    "fractional_matching",
    "gadgets",
    "is_stable",
    "max_weight_matching",
    "nucleolus",
    "preserving_stabilizer",
    "reweight",
    "solve",
    "verify",
    "vertex_stabilizer",
]

# Names load on first use, so that the command's help need not import numba.
_HOMES = {
    "collection.call": ["solve"],
    "collection.solved": ["SolvedCollection"],
    "drawing": ["draw"],
    "problems.balanced.call": ["balanced_outcome", "nucleolus"],
    "problems.capacity.call": ["capacity_stabilizer"],
    "problems.cheapest.call": ["cheapest_stabilizer"],
    "problems.core.call": ["core_ranges"],
    "problems.edge.call": ["edge_stabilizer"],
    "problems.forcing.call": ["forcing_stabilizer"],
    "problems.matching.call": ["max_weight_matching"],
    "problems.preserving.call": ["preserving_stabilizer"],
    "problems.reweight.call": ["reweight"],
    "problems.vertex.call": ["fractional_matching", "is_stable", "vertex_stabilizer"],
    "walks.call": ["alternating_walks", "decompose_walk", "explain"],
    "results.balanced": ["BalancedOutcome", "Nucleolus"],
    "results.capacity": ["CapacityStabilizer"],
    "results.cheapest": ["CheapestStabilizer"],
    "results.core": ["CoreRanges"],
    "results.edge": ["EdgeStabilizer"],
    "results.forcing": ["ForcingStabilizer"],
    "results.matching": ["MaxWeightMatching"],
    "results.preserving": ["PreservingStabilizer"],
    "results.reweight": ["Reweighting"],
    "results.verification": ["verify"],
    "results.vertex": ["FractionalMatching", "VertexStabilizer"],
    "results.walks": ["AlternatingWalks", "Augmentation"],
}


def __dir__() -> list[str]:
    return __all__


if TYPE_CHECKING:
    from stabcore import gadgets
else:

    def __getattr__(name: str) -> Any:
        if name == "gadgets":
            return import_module("stabcore.gadgets")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"stabcore.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'stabcore' has no attribute {name!r}")
