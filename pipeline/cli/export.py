"""`stabcore export`."""

import click

from pipeline.cli.input_options import moved_input_option, moved_vertices_option
from stabcore.totals.words import counted, escaped


@click.command("export", short_help="Write the answers as a flat table, or as GraphML.")
@click.argument("output", metavar="OUT")
@click.option(
    "-o",
    "--output",
    "file",
    required=True,
    metavar="FILE",
    help="A .parquet, .csv, .xlsx or .graphml file.",
)
@click.option(
    "--rows",
    type=click.Choice(["graphs", "vertices", "edges"]),
    help="What the table has a row for.  [default: graphs]",
)
@click.option("--graph", multiple=True, metavar="ID", help="Only this graph. Repeat for several.")
@moved_input_option
@moved_vertices_option
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
def command(
    output: str,
    file: str,
    rows: str | None,
    graph: tuple[str, ...],
    input: tuple[str, ...],
    vertices: tuple[str, ...],
    overwrite: bool,
) -> None:
    """Write the answers as a flat table for a spreadsheet, or one graph for Gephi or Cytoscape.

    Rows of vertices and edges need the input, on which each answer is checked first.
    """
    from pipeline.export.answers import Selection
    from pipeline.export.driver import Export
    from pipeline.output.folder import RunFolder

    selection = Selection(RunFolder(output), graph_ids=graph, inputs=input, vertices=vertices)
    done = Export(selection, file=file, rows=rows, overwrite=overwrite).carry_out()
    unit = "graph" if file.lower().endswith(".graphml") else "row"
    line = f"Wrote {counted(done.rows, unit)} to {done.file}"
    if done.left_out:
        line += f", and left out {counted(done.left_out, 'graph')} without an answer"
    click.echo(escaped(line))
    click.get_current_context().exit(1 if done.left_out else 0)
