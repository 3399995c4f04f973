"""The cluster flags. The command's help reads this, so it imports nothing heavy."""

from dataclasses import dataclass

from pipeline.errors import PipelineError


@dataclass(frozen=True)
class ClusterOptions:
    """The cluster flags of the command. The default is a local process for each usable core."""

    workers: int | None = None
    memory_limit: str | int | None = None
    scheduler: str | None = None
    scheduler_file: str | None = None
    dashboard: bool = False
    verbose: bool = False

    def __post_init__(self) -> None:
        if self.scheduler and self.scheduler_file:
            raise PipelineError("Give --scheduler or --scheduler-file, not both.")
        if self.workers is not None and self.workers < 1:
            raise PipelineError("--workers must be at least 1.")
        if not self.is_local and (self.workers or self.memory_limit):
            raise PipelineError(
                "--workers and --memory-limit size a local cluster. An existing cluster has its "
                "own size: leave them out."
            )

    @property
    def is_local(self) -> bool:
        return not (self.scheduler or self.scheduler_file)
