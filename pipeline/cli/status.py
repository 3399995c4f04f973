"""`stabcore status`."""

import click

from pipeline.cli.printing import json_option, print_and_exit


@click.command("status")
@click.argument("output", metavar="OUT")
@json_option
def command(output: str, as_json: bool) -> None:
    """Show a run's progress and failures.

    It reads only OUT, so it works during the run and from another machine.
    """
    from pipeline.output.status import read_status

    status = read_status(output)
    print_and_exit(status, as_json, status.ok or not status.complete)
