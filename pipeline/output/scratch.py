"""A folder for one process's passing files, such as regrouped input."""

import os
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from secrets import token_hex

import psutil

from pipeline import storage

_NAME = re.compile(r"(?P<job>run|audit)-(?P<host>.*)-(?P<pid>\d{1,9})-[0-9a-f]{8}")


@contextmanager
def scratch_folder(root: str, job: str) -> Iterator[str]:
    """A new name under `root`, which is removed too once it is empty. Nothing is created."""
    folder = storage.join(root, f"{job}-{_host()}-{os.getpid()}-{token_hex(4)}")
    remove_stale(root)
    is_quick = True
    try:
        yield folder
    except KeyboardInterrupt:
        is_quick = storage.is_local(root)  # an object store removes file by file
        raise
    finally:
        with suppress(storage.StorageError):
            if is_quick:
                storage.remove(folder)
        remove_if_empty(root)


def remove_stale(root: str, finished_job: str | None = None) -> None:
    """Remove what dead processes of this machine left, and what anyone left of `finished_job`."""
    with suppress(storage.StorageError):
        for match in filter(None, map(_NAME.fullmatch, storage.list_names(root))):
            is_dead = match["host"] == _host() and not psutil.pid_exists(int(match["pid"]))
            if is_dead or match["job"] == finished_job:
                storage.remove(storage.join(root, match[0]))
    remove_if_empty(root)


def is_scratch(name: str) -> bool:
    return _NAME.fullmatch(name) is not None


def remove_if_empty(folder: str) -> None:
    if storage.is_local(folder):
        with suppress(OSError):
            os.rmdir(folder)


def _host() -> str:
    return re.sub(r"[^\w.]", "_", socket.gethostname(), flags=re.ASCII)
