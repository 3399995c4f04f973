"""The `stabcore` command. Each subcommand imports its work late, so that --help is quick."""

import atexit
import gc
import signal
import sys
from importlib import import_module
from types import FrameType
from typing import Any

import click

from pipeline.causes import naming_causes
from pipeline.errors import PipelineError
from pipeline.text import escaped_lines
from stabcore.version import __version__

COMMANDS = ("run", "audit", "show", "export", "status", "convert", "generate", "submit")


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which stops a command in the way that Ctrl-C does."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"pipeline.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with naming_causes():
                return super().invoke(ctx)
        except PipelineError as error:
            _tell(f"Error: {error}", *getattr(error, "__notes__", []))
            ctx.exit(2)
        except KeyboardInterrupt as stop:
            how = "resume" if ctx.invoked_subcommand == "run" else "start again"
            _tell("Stopped.", *getattr(stop, "__notes__", [f"To {how}, give the same command."]))
            ctx.exit(128 + (signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="stabcore")
def cli() -> None:
    """Find which weighted graphs are stable, and the least change that makes the others so.

    Every answer is exact, and comes with a proof that `stabcore audit` checks.
    """


def main() -> None:
    signal.signal(signal.SIGTERM, _terminate)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")  # an id may lie outside the terminal's encoding
    # Imports make many objects and no garbage, and the exit need not look for any either.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    cli(prog_name="stabcore")


def _tell(*lines: str) -> None:
    click.echo(escaped_lines("\n".join(lines)), err=True)


def _terminate(number: int, frame: FrameType | None) -> None:
    raise _Terminated
