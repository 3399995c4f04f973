"""Text for a terminal or a log. Users' ids and paths may hold anything."""

import sys
from collections.abc import Mapping, Sequence

from stabcore.totals.words import escaped


def escaped_lines(text: object) -> str:
    """As `escaped`, for a message whose line breaks are meant."""
    return "\n".join(escaped(line) for line in str(text).split("\n"))


def say(notice: str) -> None:
    """Notices go to standard error, so that standard output holds only the answer."""
    print(escaped(notice), file=sys.stderr, flush=True)


def say_what_was_read(
    columns: Mapping[str, str],
    first_edges: Sequence[str],
    notices: Sequence[str],
    warnings: Sequence[str],
) -> None:
    if columns:
        say("Columns: " + ", ".join(f"{role} = {name}" for role, name in columns.items()))
    say("First edges:")
    for edge in first_edges:
        say(f"  {edge}")
    for notice in notices:
        say(notice)
    for warning in warnings:
        say(f"WARNING: {warning}")
