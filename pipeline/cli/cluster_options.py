"""The flags that say where the work runs."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any

import click

from pipeline.clusters.options import ClusterOptions

_FLAGS = (
    click.option(
        "--workers",
        type=click.IntRange(min=1),
        metavar="N",
        help="Local worker processes.  [default: the usable cores]",
    ),
    click.option(
        "--memory-limit",
        metavar="SIZE",
        help="Memory for each local worker, such as 4GB.  [default: an equal share]",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Use an existing Dask cluster."),
    click.option("--scheduler-file", metavar="FILE", help="The same, by its scheduler's file."),
    click.option("--dashboard", is_flag=True, help="Print the address of Dask's dashboard."),
    click.option("--verbose", is_flag=True, help="Show Dask's logs."),
)


def cluster_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the cluster flags. The command gets them as one argument, `cluster: ClusterOptions`."""

    @wraps(command)
    def with_cluster(*args: Any, **flags: Any) -> None:
        chosen = {field.name: flags.pop(field.name) for field in fields(ClusterOptions)}
        command(*args, cluster=ClusterOptions(**chosen), **flags)

    decorated: Callable[..., None] = with_cluster
    for flag in reversed(_FLAGS):
        decorated = flag(decorated)
    return decorated
