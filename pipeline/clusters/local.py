"""Worker processes on this machine, reachable from this machine only."""

import logging
import multiprocessing
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from typing import Any

import dask.config
import psutil
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster
from distributed.system import MEMORY_LIMIT
from distributed.utils import silence_logging_cmgr

from pipeline.clusters.head_start import interrupts_held
from pipeline.clusters.options import ClusterOptions
from pipeline.clusters.settings import SCHEDULER_CONFIG, WORKER_CONFIG, worker_memory
from pipeline.errors import PipelineError

SILENT = logging.CRITICAL + 1

# What only the dashboard would show takes time from the workers, which share these cores.
UNWATCHED: dict[str, Any] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.disk": False,
}


@contextmanager
def local_client(options: ClusterOptions) -> Iterator[Client]:
    workers = options.workers or CPU_COUNT
    memory = (
        worker_memory(options.memory_limit) if options.memory_limit else MEMORY_LIMIT // workers
    )
    if options.dashboard and not find_spec("bokeh"):
        raise PipelineError('--dashboard needs Bokeh. In the clone: pip install ".[dashboard]"')
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(SCHEDULER_CONFIG | WORKER_CONFIG))
        if not options.dashboard:
            stack.enter_context(dask.config.set(UNWATCHED))
        stack.enter_context(_main_script_hidden())
        stack.enter_context(_children_allowed())
        # The cluster's own silence ends before its connections have.
        log_level = logging.INFO if options.verbose else SILENT
        stack.enter_context(silence_logging_cmgr(log_level))
        with interrupts_held():
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                memory_limit=memory,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": options.dashboard},
                silence_logs=log_level,
            )
            stack.enter_context(cluster)
            client = stack.enter_context(Client(cluster, set_as_default=False))
        stack.callback(_end_workers, cluster)
        yield client


def _end_workers(cluster: LocalCluster) -> None:
    """At once: they hold nothing worth a wait, and each task commits whole files or none."""
    for nanny in cluster.workers.values():
        nanny.close_gracefully()  # or it would start another worker
        if nanny.pid:
            with suppress(psutil.Error):
                psutil.Process(nanny.pid).terminate()


@contextmanager
def _main_script_hidden() -> Iterator[None]:
    """Keep new workers from running the caller's script again, so that it needs no guard."""
    main = sys.modules["__main__"]
    spec = getattr(main, "__spec__", None)
    main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec


@contextmanager
def _children_allowed() -> Iterator[None]:
    """Python denies children to a pool's process, lest they be orphaned. Dask's end with it."""
    this = multiprocessing.current_process()
    was_daemon, this.daemon = this.daemon, False
    try:
        yield
    finally:
        this.daemon = was_daemon
