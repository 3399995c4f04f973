"""`stabcore show`."""

import json
import shutil
from functools import cache

import click

from pipeline.cli.input_options import moved_input_option, moved_vertices_option
from pipeline.errors import PipelineError
from pipeline.text import say

WIDEST = 100


class _Show(click.Command):
    """An id may start with a dash. A short -h would also catch one such as -alpha."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        return super().parse_args(ctx, ["--help"] if "-h" in args[:end] else args)


@click.command(
    "show",
    cls=_Show,
    context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]},
)
@click.argument("output", metavar="OUT")
@click.argument("graph_id", required=False)
@moved_input_option
@moved_vertices_option
@click.option("--plot", metavar="FILE", help="Also draw it, as .png, .svg or .pdf.")
@click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON.")
def command(
    output: str,
    graph_id: str | None,
    input: tuple[str, ...],
    vertices: tuple[str, ...],
    plot: str | None,
    as_json: bool,
) -> None:
    """Explain the answer for one graph.

    It says whether the graph is stable, whom to remove, what that costs, and why. Without GRAPH_ID
    it shows the only graph, or else lists the worst. If GRAPH_ID is spelled like one of the options
    below, put -- before it.
    """
    from pipeline.show.account import account_of
    from pipeline.show.plotting import plot_format, write_plot
    from pipeline.show.wording import tell
    from stabcore.jit import compile_listeners

    if plot is not None:
        plot_format(plot)
    if graph_id is None and (graph_id := _only_graph(output, as_json, plot)) is None:
        return
    compile_listeners.append(lambda _: _say_compiling())
    account = account_of(output, graph_id, input, needs_edges=plot is not None, vertices=vertices)
    width = min(WIDEST, shutil.get_terminal_size().columns)
    click.echo(json.dumps(account.to_json(), indent=2) if as_json else tell(account, width))
    if plot is not None and account.ok:
        write_plot(account, plot)
    elif plot is not None:
        say("There is no answer to draw, so no plot was written.")
    click.get_current_context().exit(0 if account.ok else 1)


def _only_graph(output: str, as_json: bool, plot: str | None) -> str | None:
    """The id of a run's only graph. Of any other run, it prints the worst graphs."""
    from pipeline.output.folder import RunFolder
    from pipeline.show.overview import overview_of

    folder = RunFolder(output)
    has_one_graph = folder.manifest.plan.graphs == 1
    if plot is not None and not has_one_graph:
        raise PipelineError("--plot draws one graph. Give its id; `stabcore show OUT` lists some.")
    overview = overview_of(folder)
    if has_one_graph and overview.graphs == 1:
        return overview.first_id
    if not folder.is_marked_complete():
        say("The run is not complete, so more graphs may be yet to come.")
    click.echo(json.dumps(overview.to_json(), indent=2) if as_json else str(overview))
    return None


@cache  # once, however many kernels there are
def _say_compiling() -> None:
    say("Compiling kernels for this machine. Later commands will find them cached.")
