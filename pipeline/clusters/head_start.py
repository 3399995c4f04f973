"""Let the command's local workers import the program once, while the driver imports Dask.

Imports are most of a small run. A fork server does them, and each worker is a copy of it. The
server and its environment belong to the whole process, so only the command uses one.
"""

import os
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import forkserver, resource_tracker, set_start_method

from pipeline.clusters.options import ClusterOptions

PRELOAD_VARIABLE = "STABCORE_PRELOAD"
_WORKER_VARIABLES = {
    **dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"),
    # glibc then keeps one batch's memory for the next, which would pay for it in page faults.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TOP_PAD_": str(16 << 20),
}
# The server's socket lies 32 bytes below the temporary folder, and its path may have 107.
_LONGEST_TEMPORARY_FOLDER = 75


@contextmanager
def head_start(options: ClusterOptions, *modules: str) -> Iterator[None]:
    """Call it before Dask is imported. `modules` are what the workers will need."""
    if not options.is_local or not _can_serve_forks() or "dask" in sys.modules:
        yield
        return
    import psutil

    for name, value in _WORKER_VARIABLES.items():
        os.environ.setdefault(name, value)
    os.environ |= same_imports()
    # Dask is told to use Python's default. Told "forkserver", it would import pandas first.
    os.environ["DASK_DISTRIBUTED__WORKER__MULTIPROCESSING_METHOD"] = "None"
    set_start_method("forkserver", force=True)
    os.environ[PRELOAD_VARIABLE] = " ".join(["distributed", *modules])
    forkserver.set_forkserver_preload(["pipeline.clusters.preloading"])
    with interrupts_held():
        before = psutil.Process().children()
        forkserver.ensure_running()
        servers = [child for child in psutil.Process().children() if child not in before]
    try:
        yield
    finally:
        for server in servers:  # after an early error it is still importing
            with suppress(psutil.Error):
                server.kill()
                server.wait()


def _can_serve_forks() -> bool:
    has_room = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_TEMPORARY_FOLDER
    return sys.platform == "linux" and has_room


def same_imports() -> dict[str, str]:
    """The environment in which a new interpreter finds the modules that this one does."""
    return {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "PYTHONSAFEPATH": "1"}


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Threads and processes started meanwhile never see Ctrl-C. The driver stops them."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # its start would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
