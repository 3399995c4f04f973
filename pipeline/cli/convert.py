"""`stabcore convert`."""

import json
from dataclasses import asdict

import click

from pipeline.cli.cluster_options import cluster_options
from pipeline.cli.input_options import input_options, vertices_option
from pipeline.cli.printing import json_option
from pipeline.clusters.options import ClusterOptions
from pipeline.sources.options import InputOptions
from pipeline.text import say_what_was_read
from stabcore.totals.words import counted, escaped


@click.command("convert")
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder or URL to write.")
@click.option("--overwrite", is_flag=True, help="Replace an earlier conversion in DIR.")
@json_option
@vertices_option
@input_options
@cluster_options
def command(
    inputs: tuple[str, ...],
    output: str,
    overwrite: bool,
    as_json: bool,
    vertices: tuple[str, ...],
    input_options: InputOptions,
    cluster: ClusterOptions,
) -> None:
    """Write any input as a Parquet edge table grouped by graph.

    The table gives the same answers as INPUT, needs no input options, and is the quickest to run.
    """
    from pipeline.convert import convert

    done = convert(
        inputs, output, input_options, vertices=vertices, overwrite=overwrite, cluster=cluster
    )
    say_what_was_read(done.columns, done.first_edges, done.notices, done.warnings)
    line = f"Wrote {counted(done.graphs, 'graph')} ({counted(done.rows, 'row')}) to {done.output}"
    if done.null_id_rows:
        line += f", and left out {counted(done.null_id_rows, 'row')} without a graph id"
    click.echo(json.dumps(asdict(done), indent=2) if as_json else escaped(line))
    click.get_current_context().exit(1 if done.null_id_rows else 0)
