"""A finished picture as plain geometry, for matplotlib or SVG to paint.

Lengths are in points, from the middle of the picture.
"""

from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stabcore.drawing.excerpt import Edge, Excerpt, Role
from stabcore.drawing.layout import Points, layout
from stabcore.totals.words import escaped

LONGEST_LABEL = 22
FEW_EDGES = 14  # up to here, plain edges show their weights too
FEW_VERTICES = 30  # up to here, matched edges show their weights


class Stroke(NamedTuple):
    colour: str
    width: float
    dashes: tuple[float, ...] = ()


# Okabe and Ito's colours. Roles also differ in dashes or shape, so none rests on colour alone.
STROKES = {
    Role.PLAIN: Stroke("#b4bcc6", 0.8),
    Role.MATCHED: Stroke("#0072b2", 3.0),
    Role.PATH: Stroke("#009e73", 3.0, (9.0, 2.5, 2.0, 2.5)),
    Role.HALF: Stroke("#e69f00", 3.0, (6.0, 3.0)),
    Role.BLOCKED: Stroke("#d55e00", 3.0, (2.0, 2.5)),
    Role.CHANGED: Stroke("#cc79a7", 2.0, (5.0, 1.5)),
}
INK = "#1c2530"
FAINT_INK = "#5b6673"
REMOVED = "#d55e00"


class Label(NamedTuple):
    text: str
    centre: complex
    size: float


@dataclass(frozen=True)
class Scene:
    """`points` and `names` have an entry for each vertex of `part`."""

    part: Excerpt
    points: Points
    radius: float
    names: list[Label]
    weights: list[Label]


def compose(part: Excerpt, width: float, height: float) -> Scene:
    texts = [printable(name, LONGEST_LABEL) for name in part.names]
    for vertex, note in part.notes.items():
        texts[vertex] += f": {note}"
    # The font at which the names, with room around them, take a fixed share of the picture.
    demand = sum(_box(text, 1).real + 4 for text in texts)
    font = min(12.0, max(8.0, 0.32 * (width * height / max(demand, 1)) ** 0.5))
    radius = 0.45 * font
    points = layout(part, 0.95 * width, max(height - 6 * font, height / 2))
    # Narrow it until the outermost names fit.
    reach = np.array([max(width / 2 - 0.7 * _box(t, font).real - font, width / 4) for t in texts])
    points.real /= np.max(abs(points.real) / reach, initial=1)
    room = _Room(part, points, radius, complex(width, height))
    in_cycles = {vertex for cycle in part.cycles for vertex in cycle}
    order = sorted(range(len(texts)), key=lambda v: (v not in part.removed, v not in in_cycles))
    names = {vertex: room.label_vertex(vertex, texts[vertex], font) for vertex in order}
    labels = (room.label_edge(e, _weight_text(part, e), 0.85 * font) for e in _weighed(part))
    weights = [label for label in labels if label]
    return Scene(part, points, radius, [names[vertex] for vertex in sorted(names)], weights)


def printable(name: object, longest: int) -> str:
    """One line, with unprintable characters written as escapes, cut in the middle to fit."""
    text = escaped(name)
    tail = longest // 3
    return text if len(text) <= longest else f"{text[: longest - tail - 1]}…{text[-tail:]}"


def rounded(value: Fraction, digits: int = 4) -> str:
    """A short form of any exact value, also of one that no double holds."""
    if value.denominator == 1 and abs(value) < 10 ** (digits + 3):
        return str(value)
    near = Context(prec=digits).divide(Decimal(value.numerator), Decimal(value.denominator))
    return format(near.normalize(), "f" if -5 < near.adjusted() < digits + 3 else "e")


def _weighed(part: Excerpt) -> list[Edge]:
    """The edges that show their weights, marked ones first."""
    if all(edge.weight == 1 for edge in part.edges) and not part.new_weights:
        return []
    shown = {
        Role.PLAIN: len(part.edges) <= FEW_EDGES,
        Role.MATCHED: len(part.names) <= FEW_VERTICES,
    }
    return [edge for edge in reversed(part.edges) if shown.get(edge.role, True)]


def _weight_text(part: Excerpt, edge: Edge) -> str:
    new = part.new_weights.get((edge.source, edge.target))
    return rounded(edge.weight) if new is None else f"{rounded(edge.weight)}→{rounded(new)}"


def _box(text: str, size: float) -> complex:
    """A generous guess at the width and height of a line of text."""
    return complex(size * (0.4 + sum(0.72 if c.isupper() else 0.62 for c in text)), 1.2 * size)


class _Room:
    """The boxes that are taken, each with a price for covering it. Labels take the cheapest."""

    def __init__(self, part: Excerpt, points: Points, radius: float, canvas: complex) -> None:
        self.points, self.canvas = points, canvas
        self.radii = [radius * (1.7 if v in part.removed else 1.2) for v in range(len(points))]
        self.taken = [
            (at, 2 * r * (1 + 1j), 30.0) for at, r in zip(points, self.radii, strict=True)
        ]
        for u, v, _, role in part.edges:
            dots = np.linspace(points[u], points[v], int(abs(points[u] - points[v]) / radius) + 2)
            self.taken += [(dot, 2 + 2j, 0.25 if role is Role.PLAIN else 2.0) for dot in dots]
        for cycle in part.cycles:  # inside a cycle, a weight could belong to any of its edges
            corners = points[list(cycle)]
            span = abs(corners - corners.mean()).mean()
            self.taken.append((corners.mean(), 0.6 * span * (1 + 1j), 1.5))

    def label_vertex(self, vertex: int, text: str, size: float) -> Label:
        box, reach = _box(text, size), self.radii[vertex] + 1
        ways = np.exp(2j * np.pi * np.array([3, 9, 0, 6, 1, 5, 7, 11, 2, 4, 8, 10]) / 12)
        # Each spot puts the box's nearest side or corner at the vertex, or a little way off.
        across, down = (2 * ways.real).clip(-1, 1), (2 * ways.imag).clip(-1, 1)
        near = self.points[vertex] + reach * ways + (across * box.real + 1j * down * box.imag) / 2
        spots = np.concatenate([near, near + 0.4 * size * ways])
        prices = self._prices(spots, box) + np.repeat([0, 0.3], len(ways))
        return self._take(Label(text, spots[prices.argmin()], size))

    def label_edge(self, edge: Edge, text: str, size: float) -> Label | None:
        """Beside the edge, unless that would cover a vertex or another label."""
        box, start, end = _box(text, size), self.points[edge.source], self.points[edge.target]
        normal = 1j * (end - start) / abs(end - start)
        clear = (abs(normal.real) * box.real + abs(normal.imag) * box.imag) / 2 + 2.5
        along = start + (end - start) * np.array([0.5, 0.38, 0.62])
        spots = (along[:, None] + normal * clear * np.array([1, -1])).ravel()
        prices = self._prices(spots, box) + np.repeat([0, 0.5, 0.5], 2)
        return self._take(Label(text, spots[prices.argmin()], size)) if prices.min() < 30 else None

    def _take(self, label: Label) -> Label:
        self.taken.append((label.centre, _box(label.text, label.size), 40.0))
        return label

    def _prices(self, spots: Points, box: complex) -> NDArray[np.float64]:
        centres, boxes, prices = map(np.array, zip(*self.taken, strict=True))
        apart, needed = spots[:, None] - centres, (box + boxes) / 2
        covered = (abs(apart.real) < needed.real) & (abs(apart.imag) < needed.imag)
        free = (self.canvas - box) / 2
        outside = (abs(spots.real) > free.real) | (abs(spots.imag) > free.imag)
        return np.asarray(covered @ prices + 100 * outside)
