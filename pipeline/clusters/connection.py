"""Start or reach the cluster. Dask is imported only then."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from pipeline.clusters.options import ClusterOptions
from pipeline.text import say

if TYPE_CHECKING:
    from distributed import Client


@contextmanager
def connect(options: ClusterOptions, client: Client | None = None) -> Iterator[Client]:
    """A client whose workers run this version of the program.

    The caller's own `client` is used where there is one, and left open.
    """
    from pipeline.clusters import existing, local

    with ExitStack() as stack:
        if client is None and options.is_local:
            client = stack.enter_context(local.local_client(options))
        else:
            if client is None:
                client = stack.enter_context(existing.remote_client(options))
            existing.refuse_other_versions(client)
        if options.dashboard:
            say(f"Dashboard: {client.dashboard_link}")
        stack.enter_context(existing.explaining_losses())
        yield client
