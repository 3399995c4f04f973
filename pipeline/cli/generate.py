"""`stabcore generate`."""

import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import click

from pipeline.cli.cluster_options import cluster_options
from pipeline.cli.printing import json_option
from pipeline.clusters.options import ClusterOptions
from pipeline.generate.recipe import FAMILIES, WEIGHTS, Recipe
from stabcore.totals.words import counted, escaped


def _number(flag: str, text: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    default = getattr(Recipe, flag.removeprefix("--").replace("-", "_"))
    return click.option(flag, type=int, default=default, show_default=True, metavar="N", help=text)


@click.command("generate", short_help="Write a seeded synthetic collection.")
@click.argument("family", type=click.Choice(list(FAMILIES)), metavar="FAMILY")
@click.option("-o", "--output", required=True, metavar="DIR", help="A folder or URL to write to.")
@_number("--graphs", "How many graphs.")
@_number("--vertices", "Vertices in a graph; for a market, the most.")
@_number("--edges", "Edges in a random or bipartite graph.  [default: 3 a vertex]")
@_number("--neighbours", "Picks of each vertex in a geometric or scale-free graph.")
@click.option(
    "--weights",
    type=click.Choice(WEIGHTS),
    default=Recipe.weights,
    show_default=True,
    help="The distribution of the weights.",
)
@_number("--max-weight", "The largest integer weight.")
@click.option("--text-ids", is_flag=True, help="Name graphs g0, g1, ... and vertices v0, v1, ...")
@_number("--k", "The size of the independent set that a reduction asks for.")
@_number("--rho", "The gap of the edge reduction.")
@_number("--seed", "The same seed and options give the same files.")
@click.option("--overwrite", is_flag=True, help="Replace a collection generated earlier in DIR.")
@json_option
@cluster_options
def command(
    output: str, overwrite: bool, as_json: bool, cluster: ClusterOptions, **settings: Any
) -> None:
    """Write a seeded synthetic collection as a Parquet edge table.

    \b
    FAMILY is one of:
      random, bipartite     --edges pairs, chosen uniformly
      geometric             points joined to their --neighbours nearest
      scale-free            each new vertex attaches to --neighbours others
      complete              every pair
      market                named players who pair up for jobs
      paper                 the paper's example graphs
      preserving-reduction, edge-reduction, forcing-reduction
                            the paper's reductions, of random graphs
    """
    recipe = Recipe(**settings)
    from pipeline.generate.writing import generate

    made = generate(recipe, output, overwrite=overwrite, cluster=cluster)
    summary = f"Wrote {counted(made.graphs, 'graph')} with {counted(made.edges, 'edge')}"
    click.echo(
        json.dumps(asdict(made), indent=2) if as_json else f"{summary} to {escaped(made.output)}"
    )
