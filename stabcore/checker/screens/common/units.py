"""A unit for each graph, in which its weights and the exact numbers of some columns are whole."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pyarrow as pa

from stabcore import buffers
from stabcore.checker.screens.common.claims import Cells, Claims
from stabcore.checker.screens.common.entries import Entries, TooWide
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.scaling import (
    SHORT_DIGITS,
    Extent,
    Products,
    Texts,
    measure_products,
    measure_texts,
    scale_products,
    scale_texts,
)
from stabcore.graphs.decimals import Decimals
from stabcore.jit import Array, Width, to_width, width_for

_SHORT_POWERS = 10 ** np.arange(SHORT_DIGITS + 1, dtype=np.int64)


class Unit:
    """Make it from all the exact fields that will meet, and then `read` each."""

    weights: Numbers  # by edge
    costs: Numbers  # by vertex, if asked for
    one: Numbers  # by graph: the number 1

    def __init__(self, claims: Claims, *fields: Cells, with_costs: bool = False) -> None:
        self._claims, count = claims, len(claims.graphs)
        self._extent = extent = Extent(
            places=np.zeros(count, np.int64),
            divisor=np.ones(count, np.int64),
            whole=np.zeros(count, np.int64),
        )
        self._measure(claims.edges, claims.batch.weights)
        if with_costs:
            self._measure(claims.vertices, claims.batch.players.cost)
        self._texts = {field.path: _texts(field) for field in fields}
        for texts in self._texts.values():
            measure_texts(texts, extent)
        claims.require(extent.divisor > 0)

        digits = extent.whole + extent.places + np.searchsorted(_SHORT_POWERS, extent.divisor)
        if (most := int(digits.max())) > claims.most_digits:
            raise TooWide(claims.graphs.rows[digits > claims.most_digits])
        self._bound = 10**most
        self._powers = _powers_of_ten(most, width_for(self._bound))
        self.one = self._scale(claims.graphs, Decimals.of_integers(np.ones(count, np.int64)))
        self.weights = self._scale(claims.edges, claims.batch.weights)
        if with_costs:
            self.costs = self._scale(claims.vertices, claims.batch.players.cost)

    def read(self, field: Cells) -> Numbers:
        scaled = np.empty(len(field), self._powers.dtype)
        scale_texts(self._texts[field.path], self._extent, self._powers, scaled)
        return Numbers(scaled, self._bound)

    def require_nearest(self, doubles: Cells | str, proved: Numbers) -> None:
        """A field of doubles, or a column of them, must be these numbers, rounded."""
        cells = self._claims[doubles] if isinstance(doubles, str) else doubles
        cells.require(cells.values() == proved.nearest_doubles(self.one[cells.graph()]))

    def _measure(self, entries: Entries, decimals: Decimals) -> None:
        measure_products(_products(entries, decimals), _SHORT_POWERS, self._extent)
        for _, graph, coefficient, exponent in _long(entries, decimals):
            whole = len(str(abs(coefficient))) + exponent
            self._extent.whole[graph] = max(self._extent.whole[graph], whole)

    def _scale(self, entries: Entries, decimals: Decimals) -> Numbers:
        places, divisor, _ = self._extent
        scaled = np.empty(len(entries), self._powers.dtype)
        scale_products(_products(entries, decimals), self._extent, self._powers, scaled)
        for at, graph, coefficient, exponent in _long(entries, decimals):
            value = coefficient * int(divisor[graph]) * 10 ** (exponent + int(places[graph]))
            scaled[at : at + 1] = to_width([value], scaled.dtype)
        return Numbers(scaled, self._bound)


def _products(entries: Entries, decimals: Decimals) -> Products:
    return Products(entries.start, decimals.coefficient, decimals.exponent)


def _long(entries: Entries, decimals: Decimals) -> Iterator[tuple[int, int, int, int]]:
    """Index, graph, coefficient and exponent of the numbers of which kernels see only the sign."""
    graphs = np.searchsorted(entries.start, list(decimals.long), "right") - 1
    for at, graph in zip(decimals.long, graphs.tolist(), strict=True):
        yield at, graph, *decimals[at]


def _texts(field: Cells) -> Texts:
    assert field.array.type == pa.string()
    start, characters = buffers.characters(field.present())
    places, divisor = np.empty((2, len(field)), np.int64)
    return Texts(
        graph_start=field.start, start=start, characters=characters, places=places, divisor=divisor
    )


@cache
def _powers_of_ten(most: int, width: Width) -> Array:
    return to_width((10**power for power in range(most + 1)), width)
