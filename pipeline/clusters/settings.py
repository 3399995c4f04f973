"""How the workers that this program starts are set up, here or in a submitted job."""

from collections.abc import Iterator, Mapping
from typing import Any

from dask.utils import parse_bytes

from pipeline.errors import PipelineError

SMALLEST_MEMORY = 300 * 10**6
# The share of a container or a job to plan with. Memory is watched, so a limit is overshot.
USABLE_MEMORY = 0.9

WORKER_CONFIG: dict[str, Any] = {
    # Tasks leave nothing that Dask could spill, so a worker that paused would never go on.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
    "distributed.worker.profile.enabled": False,
    # Dask's setting makes every large array a fresh mapping, paid for in page faults.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}

SCHEDULER_CONFIG: dict[str, Any] = {
    # Parts differ in cost, so none should wait behind another while a worker is free.
    "distributed.scheduler.worker-saturation": 1.0,
    "distributed.scheduler.work-stealing-interval": "100ms",
}


def as_environment(config: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Dask reads these variables in lower case, so a key with capitals cannot be among them."""
    for key, value in config.items():
        if key.islower():
            yield "DASK_" + key.upper().replace(".", "__").replace("-", "_"), str(value)


def worker_memory(size: str | int, processes: int = 1) -> int:
    """`size` in bytes, if so many worker processes can start within it."""
    try:
        memory = parse_bytes(size)
    except (ValueError, OverflowError):
        raise PipelineError(f"'{size}' is not a size of memory. Write one such as 4GB.") from None
    if memory < SMALLEST_MEMORY * processes:
        raise PipelineError(
            f"'{size}' is too little memory: each worker process needs 300MB to start. "
            "Write a size with its unit, such as 4GB."
        )
    return memory
