"""Paint a scene with matplotlib."""

import io
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from stabcore.drawing.excerpt import Excerpt, Role
from stabcore.drawing.layout import Points
from stabcore.drawing.scene import FAINT_INK, INK, REMOVED, STROKES, Label, Scene, compose

# Names are the user's: a dollar sign in one must not start a formula.
_LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
_BACKING = {"boxstyle": "round,pad=0.08", "fc": "white", "alpha": 0.65, "lw": 0}
_HEADER, _FOOTER = 0.75, 0.45  # inches


class _NotebookFigure(Figure):
    """A notebook shows other figures only after pyplot has been used."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


def paint(part: Excerpt, title: str, subtitle: str, ax: Axes | None = None) -> Figure:
    ax = ax or _new_axes(len(part.names))
    figure = ax.get_figure(root=True)
    assert figure is not None
    width, height = (72 * side / figure.dpi for side in (ax.bbox.width, ax.bbox.height))
    scene = compose(part, width, height)
    ax.set(xlim=(-width / 2, width / 2), ylim=(height / 2, -height / 2))
    ax.set_axis_off()
    _paint_edges(ax, scene)
    _paint_vertices(ax, scene)
    for vertex, label in enumerate(scene.names):
        _write(ax, label, color=INK, weight="bold" if vertex in part.removed else "normal")
    for label in scene.weights:
        _write(ax, label, color=FAINT_INK, style="italic")
    shown = f"Drawn: {', '.join(part.omissions)}." if part.omissions else ""
    _caption(ax, title, f"{subtitle} {shown}".strip())
    _legend(ax, part, width)
    return figure


def _new_axes(vertices: int) -> Axes:
    """On a figure that pyplot does not know, so that none is left open and no window is needed."""
    width = min(12.0, max(7.0, 1.6 * vertices**0.5))
    height = width * (0.42 if vertices <= 8 else 0.62)
    total = height + _HEADER + _FOOTER
    figure = _NotebookFigure(figsize=(width, total), facecolor="white")
    return figure.add_axes((0.025, _FOOTER / total, 0.95, height / total))


def _line_style(role: Role) -> dict[str, Any]:
    colour, width, dashes = STROKES[role]
    pattern = (0, [length / width for length in dashes]) if dashes else "solid"
    return {"color": colour, "linewidth": width, "linestyle": pattern}


def _paint_edges(ax: Axes, scene: Scene) -> None:
    for cycle in scene.part.cycles:
        corners = scene.points[list(cycle)]
        ax.fill(corners.real, corners.imag, color=STROKES[Role.HALF].colour, alpha=0.16, lw=0)
    fading = min(1.0, max(0.35, 80 / max(len(scene.part.edges), 1)))
    for u, v, _, role in scene.part.edges:
        ends = scene.points[[u, v]]
        ax.plot(
            ends.real, ends.imag, alpha=fading if role is Role.PLAIN else 1, **_line_style(role)
        )


def _paint_vertices(ax: Axes, scene: Scene) -> None:
    def dots(points: Points, marker: str, scale: float, **style: Any) -> None:
        ax.plot(points.real, points.imag, marker, markersize=2 * scale * scene.radius, **style)

    removed = scene.points[sorted(scene.part.removed)]
    dots(scene.points, "o", 1, mfc="white", mec=INK, mew=1.2)
    dots(removed, "o", 1.6, mfc=REMOVED, mec="white", mew=1)
    dots(removed, "x", 0.7, mec="white", mew=1.8)


def _write(ax: Axes, label: Label, **font: Any) -> None:
    x, y = label.centre.real, label.centre.imag
    style: dict[str, Any] = {"ha": "center", "va": "center", "bbox": _BACKING, **_LITERAL}
    ax.text(x, y, label.text, size=label.size, **font, **style)


def _caption(ax: Axes, title: str, subtitle: str) -> None:
    style: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", **_LITERAL}
    ax.set_title(title, loc="left", pad=28, size=13, weight="bold", color=INK, **_LITERAL)
    ax.annotate(subtitle, (0, 1), (0, 11), size=10, color=FAINT_INK, **style)


def _legend(ax: Axes, part: Excerpt, width: float) -> None:
    roles = {edge.role for edge in part.edges}
    keys: dict[str, Any] = {}
    if part.removed:
        keys[part.removal] = (
            Line2D([], [], ls="", marker="o", ms=12, color=REMOVED),
            Line2D([], [], ls="", marker="x", ms=5, mew=1.6, color="white"),
        )
    keys |= {r.value: Line2D([], [], **_line_style(r)) for r in reversed(Role) if r in roles}
    if keys:
        ax.legend(
            keys.values(),
            keys,
            ncols=max(1, int(width // 115)),
            loc="upper left",
            bbox_to_anchor=(0, 0),
            borderaxespad=0,
            frameon=False,
            labelcolor=INK,
            fontsize=10,
        )
