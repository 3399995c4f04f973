"""A cluster that someone else started: reach it, and see that it runs this program."""

import json
import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import dask.config
from dask.utils import parse_timedelta
from distributed import Client, KilledWorker
from distributed.client import ClosedClientError
from distributed.comm.core import CommClosedError
from distributed.utils import silence_logging_cmgr

from pipeline.clusters.local import SILENT
from pipeline.clusters.options import ClusterOptions
from pipeline.errors import PipelineError
from pipeline.text import say
from stabcore.version import __version__

WORKERS_KEEP_DYING = (
    "Workers died again and again, most likely for want of memory. Give each more "
    "(--memory-limit, or fewer --workers); --verbose shows Dask's log."
)


class _TidyClient(Client):
    """Closes if it cannot connect. Left to the garbage collector, that can deadlock Dask."""

    def start(self, **options: Any) -> None:
        try:
            Client.start(self, **options)
        except BaseException:
            Client.close(self)
            raise


@contextmanager
def remote_client(options: ClusterOptions) -> Iterator[Client]:
    address = options.scheduler or _address_in(Path(str(options.scheduler_file)))
    with ExitStack() as stack:
        stack.enter_context(silence_logging_cmgr(logging.INFO if options.verbose else SILENT))
        try:
            client = _TidyClient(address, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise PipelineError(
                f"Cannot reach a Dask scheduler at {address}: {error}\n"
                "Check the address, and for tls:// the keys in Dask's configuration."
            ) from error
        yield stack.enter_context(client)


def _address_in(scheduler_file: Path) -> str:
    """Waits as long as Dask waits for a connection: the scheduler may still be starting."""
    patience = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    deadline = time.monotonic() + patience
    while True:
        try:
            return str(json.loads(scheduler_file.read_bytes())["address"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            if time.monotonic() > deadline:
                raise PipelineError(
                    f"{scheduler_file} holds no scheduler's address ({error}). "
                    "`dask scheduler --scheduler-file FILE` writes one."
                ) from error
        time.sleep(0.2)


def refuse_other_versions(client: Client) -> None:
    # Nested, so that it travels by value and runs where the program is not installed.
    def installed_version() -> str | None:
        try:
            from stabcore import version
        except ImportError:
            return None
        return version.__version__

    require_version("The scheduler", client.run_on_scheduler(installed_version), __version__)
    if not client.nthreads():
        say("Waiting for the cluster's first worker.")
        # A task, since an adaptive cluster starts no worker without one.
        client.submit(installed_version, pure=False).result()
    for address, version in client.run(installed_version, on_error="ignore").items():
        require_version(f"The worker at {address}", version, __version__)


def require_version(who: str, found: str | None, wanted: str) -> None:
    if found != wanted:
        has = f"stabcore {found}" if found else "no stabcore"
        raise PipelineError(
            f"{who} has {has}, and this job has {wanted}. "
            "Install the same version on the whole cluster."
        )


@contextmanager
def explaining_losses() -> Iterator[None]:
    """Turn the loss of the cluster into a message."""
    try:
        yield
    except KilledWorker as error:
        raise PipelineError(WORKERS_KEEP_DYING) from error
    except (CancelledError, CommClosedError, ClosedClientError) as error:
        raise PipelineError(
            "The connection to the Dask scheduler was lost. Give the same command again once "
            "the cluster is back; a run keeps its finished parts."
        ) from error
