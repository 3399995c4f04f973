"""What a submitted job is, whichever system runs it."""

import re
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pipeline.errors import PipelineError
from pipeline.storage import without_credentials

# What a worker process takes while its child solves, with its share of the nannies.
IDLE_MEMORY = 350 * 10**6

_NAME = re.compile(r"\w[\w.,:@+-]*", re.ASCII)
_CLOCK = re.compile(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)", re.ASCII)
_SPAN = re.compile(r"(\d+(?:\.\d+)?) ?([mhd]?)", re.ASCII)


@dataclass(frozen=True)
class Job:
    """`workers` jobs or pods, each with `cores` worker processes that share `memory` bytes."""

    arguments: tuple[str, ...]
    workers: int
    cores: int
    memory: int
    seconds: int | None = None
    queue: str | None = None
    account: str | None = None

    def __post_init__(self) -> None:
        require_name("--queue", self.queue)
        require_name("--account", self.account)
        if any(without_credentials(argument) != argument for argument in self.arguments):
            raise PipelineError(
                "A URL in the command holds credentials, and a job's file can be read by others. "
                "Give them through the environment, or on Kubernetes with --secret."
            )

    def arguments_for(self, scheduler: str) -> list[str]:
        """The arguments of `stabcore` that run this job on the cluster at `scheduler`."""
        name, *rest = self.arguments
        return [name, "--scheduler", scheduler, *rest]

    @property
    def mebibytes(self) -> int:
        return -(-self.memory // 2**20)

    @property
    def process_memory(self) -> int:
        """The limit of each worker process. A job or pod that passes its own is killed whole."""
        from pipeline.clusters.settings import SMALLEST_MEMORY, USABLE_MEMORY  # imports Dask

        return max(int(self.memory * USABLE_MEMORY) // self.cores - IDLE_MEMORY, SMALLEST_MEMORY)


def require_name(flag: str, name: str | None) -> None:
    """Names go where no quoting exists, such as #SBATCH lines."""
    if name is not None and not _NAME.fullmatch(name):
        raise PipelineError(f"{flag} {name!r} is not a name: use letters, digits and . , : @ + - _")


def parse_seconds(text: str) -> int:
    """A time limit as [DAYS-]HH:MM:SS or 90m, 12h, 2d. A bare number is minutes, as in Slurm."""
    seconds = 0
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, rest = (int(group or 0) for group in clock.groups())
        seconds = ((days * 24 + hours) * 60 + minutes) * 60 + rest
    elif span := _SPAN.fullmatch(text):
        seconds = round(float(span[1]) * {"": 60, "m": 60, "h": 3600, "d": 86400}[span[2]])
    if not seconds:
        raise PipelineError(f"--time {text!r} is not a time. Write 90m, 12h, 2d or 12:00:00.")
    return seconds


def call(
    command: Sequence[str], given: str = "", environment: Mapping[str, str] | None = None
) -> str:
    """What one of the cluster's own commands prints, when `given` is its input."""
    try:
        done = subprocess.run(
            command,
            input=given,
            capture_output=True,
            text=True,
            errors="surrogateescape",
            env=environment,
        )
    except OSError as error:
        raise PipelineError(
            f"Cannot run {command[0]}: {error.strerror}. Submit from a machine that has it, "
            "or print the job with --dry-run."
        ) from error
    if done.returncode:
        raise PipelineError(f"{command[0]} refused: {done.stderr.strip()}")
    return done.stdout
