"""`stabcore run`."""

from dataclasses import asdict, fields
from typing import Any

import click

import pipeline
from pipeline.cli.cluster_options import cluster_options
from pipeline.cli.input_options import input_options, vertices_option
from pipeline.cli.printing import json_option, print_and_exit
from pipeline.cli.sections import SectionedCommand
from pipeline.clusters.head_start import head_start
from pipeline.clusters.options import ClusterOptions
from pipeline.sources.options import InputOptions
from stabcore.catalog import PROBLEMS, TAKE_EXACT
from stabcore.options import ENGINES, EXACT_SECONDS

_SECTIONS = {
    "Output": ("output", "overwrite", "as_json"),
    "What to solve": ("solve", "exact", "exact_seconds", "engine"),
    "Players": ("vertices", "capacity"),
    "Reading the input": [field.name for field in fields(InputOptions)],
    "Where and how it runs": (),
}
_EXAMPLES = """\b
Examples:
  stabcore run deals.csv -o out --weight-col price
  stabcore run graphs/ -o out --solve edge,balanced --exact --workers 8
"""


@click.command(
    "run",
    cls=SectionedCommand,
    sections=_SECTIONS,
    epilog=_EXAMPLES,
    context_settings={"show_default": True},
)
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.option("-o", "--output", required=True, metavar="OUT", help="The folder or URL to write.")
@click.option(
    "--solve",
    multiple=True,
    metavar="LIST",
    help=f"Problems beyond vertex, with commas between: {', '.join(PROBLEMS[1:])}; or all.",
)
@click.option(
    "--exact", is_flag=True, help=f"Search for the true optimum of {', '.join(TAKE_EXACT)}."
)
@click.option(
    "--exact-seconds", default=EXACT_SECONDS, metavar="SECONDS", help="Search time for one graph."
)
@click.option("--engine", type=click.Choice(ENGINES), default=ENGINES[0], help="The solver.")
@click.option("--timeout", type=float, metavar="SECONDS", help="Limit for one graph.")
@click.option("--retry-failed", is_flag=True, help="Solve timeout and crashed graphs again.")
@click.option("--overwrite", is_flag=True, help="Replace an earlier run in OUT.")
@click.option(
    "--part-edges", type=int, metavar="N", help="Edges in a task.  [default: to suit the job]"
)
@vertices_option
@click.option(
    "--capacity",
    type=int,
    metavar="N",
    help="Deals that an unlisted player may make.  [default: 1]",
)
@json_option
@input_options
@cluster_options
def command(
    inputs: tuple[str, ...],
    output: str,
    as_json: bool,
    input_options: InputOptions,
    cluster: ClusterOptions,
    **flags: Any,
) -> None:
    """Solve every graph of a collection.

    INPUT is a file, folder, glob or URL. The same command again resumes a run that was stopped.
    """
    with head_start(cluster, "pipeline.planning.plan", "pipeline.running.task", "stabcore.solving"):
        summary = pipeline.run(inputs, output, **flags, **asdict(input_options), **asdict(cluster))
    print_and_exit(summary, as_json, summary.ok)
