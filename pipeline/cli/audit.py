"""`stabcore audit`."""

from dataclasses import asdict
from typing import Any

import click

import pipeline
from pipeline.cli.cluster_options import cluster_options
from pipeline.cli.input_options import moved_input_option, moved_vertices_option
from pipeline.cli.printing import json_option, print_and_exit
from pipeline.clusters.head_start import head_start
from pipeline.clusters.options import ClusterOptions


@click.command("audit")
@click.argument("output", metavar="OUT")
@moved_input_option
@moved_vertices_option
@click.option("--report", metavar="FILE.html", help="Also write a page that works offline.")
@click.option(
    "--scratch", metavar="DIR", help="Where workers may keep passing files.  [default: in OUT]"
)
@json_option
@cluster_options
def command(output: str, as_json: bool, cluster: ClusterOptions, **flags: Any) -> None:
    """Check every answer against the original input.

    It solves nothing, and exits with 0 only if every graph of the input has a proved answer.
    """
    with head_start(
        cluster, "pipeline.planning.plan", "pipeline.auditing.checks", "stabcore.checker.tables"
    ):
        summary = pipeline.audit(output, **flags, **asdict(cluster))
    print_and_exit(summary, as_json, summary.ok)
