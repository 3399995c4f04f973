"""This process's copies of files that cannot be read piece by piece.

Such are a member of an archive, and a web file without ranges or without a version. Each look-up
makes the copy anew, so what is read afterwards is what that look-up described.
"""

import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path

_copied: set[str] = set()


def is_copied(url: str) -> bool:
    """Whether the latest look-up copied the file, so that no later change can reach its readers."""
    return url in _copied


def place_for(url: str) -> Path:
    """Where a look-up may write the file. It then calls `keep`."""
    _copied.discard(url)
    _path(url).unlink(missing_ok=True)
    return _path(url)


def keep(url: str) -> None:
    _copied.add(url)


def find(url: str) -> Path | None:
    return _path(url) if is_copied(url) and _path(url).exists() else None


def _path(url: str) -> Path:
    return Path(_folder(os.getpid()).name, hashlib.sha256(os.fsencode(url)).hexdigest())


@cache
def _folder(process: int) -> tempfile.TemporaryDirectory[str]:
    """A forked process must not share its parent's."""
    return tempfile.TemporaryDirectory(prefix=f"stabcore-{process}-", ignore_cleanup_errors=True)
