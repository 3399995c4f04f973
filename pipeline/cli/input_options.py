"""The flags that say how to read the input, shared by `run` and `convert`."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import click

from pipeline.sources.options import DECIMAL_MARKS, InputOptions
from stabcore.options import DUPLICATE_RULES

_FLAGS = (
    click.option(
        "--format", metavar="NAME", help="How to read text: edges, matrix, metis, pajek, gml..."
    ),
    click.option("--graph-col", metavar="NAME", help="Column that names each row's graph."),
    click.option("--source-col", metavar="NAME", help="Column of one end of each edge."),
    click.option("--target-col", metavar="NAME", help="Column of the other end."),
    click.option("--weight-col", metavar="NAME", help="Column or edge attribute of the weights."),
    click.option("--matched-col", metavar="NAME", help="Column that marks a forced matching."),
    click.option("--name-col", metavar="NAME", help="Node attribute that names the vertices."),
    click.option("--unweighted", is_flag=True, help="Give every edge the weight 1."),
    click.option("--graph-per-file", is_flag=True, help="Each file is a graph."),
    click.option("--single-graph", is_flag=True, help="All files together are one graph."),
    click.option(
        "--duplicates",
        type=click.Choice(DUPLICATE_RULES),
        help="How to merge the weights of a pair that is listed more than once.",
    ),
    click.option(
        "--fold-ids/--no-fold-ids",
        default=None,
        help="Whether ids that differ only in case, Unicode form, spaces or a last period are one.",
    ),
    click.option("--sheet", metavar="NAME", help="The one sheet to read of each workbook."),
    click.option("--decimal", type=click.Choice(DECIMAL_MARKS), help="Decimal mark in text."),
    click.option("--separator", metavar="CHAR", help="Between cells: a character, tab or space."),
    click.option("--encoding", metavar="NAME", help="Encoding of text files, such as cp1250."),
    click.option("--header/--no-header", default=None, help="Whether text tables name columns."),
    click.option(
        "--comments/--no-comments",
        default=None,
        help="Whether a line that starts with # or % is a comment.",
    ),
)


vertices_option = click.option(
    "--vertices",
    multiple=True,
    metavar="PATH",
    help="A table of players: vertex, and any of graph_id, cost, protected and capacity.",
)
moved_input_option = click.option(
    "--input", multiple=True, metavar="PATH", help="Where the input is now. Repeat for several."
)
moved_vertices_option = click.option(
    "--vertices", multiple=True, metavar="PATH", help="Where the table of players is now."
)


def input_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags, and pass them to `command` as one argument `input_options`."""

    @functools.wraps(command)
    def with_options(*args: Any, **flags: Any) -> Any:
        given = {field.name: flags.pop(field.name) for field in dataclasses.fields(InputOptions)}
        return command(*args, input_options=InputOptions(**given), **flags)

    return functools.reduce(lambda f, flag: flag(f), reversed(_FLAGS), with_options)
