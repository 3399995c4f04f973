"""The report as one HTML page that loads nothing from anywhere."""

import base64
import hashlib
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from pipeline.report.charts import charts
from pipeline.report.statistics import Statistics, most_removed
from pipeline.report.words import percent
from stabcore.catalog import CATALOG
from stabcore.drawing.excerpt import Role
from stabcore.drawing.scene import REMOVED, STROKES, compose
from stabcore.totals.words import counted, duration, escaped
from stabcore.version import __version__

CANVAS = complex(420, 330)

FAULTS = {
    "unreadable": ("Unreadable files", "not parts of this run"),
    "rejected": ("Rejected", "a claim does not hold"),
    "failed": ("Failed", "invalid, timed out or crashed"),
    "missing": ("Missing", "no row in the results"),
    "doubled": ("Doubled", "more than one row"),
    "unknown": ("Unknown", "not in the input"),
    "null_id_rows": ("Input rows without a graph id", "in no graph"),
}


def render(statistics: Statistics, audit: Mapping[str, Any]) -> str:
    """`audit` is what `stabcore audit --json` prints."""
    script = files(__package__).joinpath("templates/sort.js").read_text(encoding="utf-8")
    drawings = [
        (graph, compose(part, CANVAS.real, CANVAS.imag)) for graph, part in statistics.sketches
    ]
    template = _environment().get_template("page.html")
    return template.render(
        audit=audit,
        searched={column: count for column, count in audit["searched"].items() if count},
        finding_count=sum(audit[fault] for fault in FAULTS if fault != "null_id_rows"),
        statistics=statistics,
        counts=statistics.counts,
        measured=sum(statistics.histogram("kept").values()),
        charts=charts(statistics),
        worst=sorted(statistics.worst, key=most_removed),
        drawings=drawings,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pipeline.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: round(value, 2) if isinstance(value, float) else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        escaped=escaped,
        counted=counted,
        duration=duration,
        percent=percent,
        number="{:,}".format,
        xy=lambda point: f"{point.real:.1f} {point.imag:.1f}",
        maths=lambda text: escape(text).replace("ν_f", Markup("ν<sub>f</sub>")),
    )
    environment.globals.update(
        version=__version__,
        catalog=CATALOG,
        faults=FAULTS,
        canvas=CANVAS,
        Role=Role,
        strokes=STROKES,
        removed_colour=REMOVED,
    )
    return environment
