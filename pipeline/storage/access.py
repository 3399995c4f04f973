"""Reaching a file system, trying again, and saying what went wrong."""

import errno
import time
from collections.abc import Callable
from typing import Any, TypeVar

import fsspec

from pipeline.errors import PipelineError
from pipeline.storage.credentials import without_credentials
from pipeline.storage.locations import absolute, is_local, is_web

T = TypeVar("T")

RETRY_PAUSES = (0.2, 1.0, 3.0)
LONGEST_PAUSE = 30.0
_FINAL_ERRORS = (
    FileNotFoundError,
    FileExistsError,
    IsADirectoryError,
    NotADirectoryError,
    PermissionError,
)
_FINAL_CODES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.ENAMETOOLONG)


class StorageError(PipelineError):
    """Storage failed. This is never a graph's fault."""


class MissingError(StorageError):
    """There is no such file."""


class BusyError(OSError):
    """A server cannot answer now, and asks for a pause of so many `seconds`."""

    def __init__(self, message: str, seconds: float) -> None:
        super().__init__(message)
        self.seconds = seconds


def filesystem(url: str) -> tuple[Any, str]:
    """The fsspec file system of `url`, and the path on it."""
    if is_local(url):
        return fsspec.filesystem("file"), absolute(url)
    if is_web(url):
        from pipeline.storage.web import WebFileSystem  # aiohttp is slow to import

        return WebFileSystem(), url
    try:
        system, path = fsspec.core.url_to_fs(url)
    except (ImportError, ValueError) as error:
        is_s3 = url.startswith(("s3://", "s3a://"))
        remedy = 'S3 needs an extra: run pip install ".[s3]" in the clone' if is_s3 else error
        raise StorageError(_cannot("reach", url, str(remedy))) from None
    system.invalidate_cache()  # or a listing misses what another process has just written
    return system, path


def retrying(verb: str, url: str, action: Callable[[Any, str], T]) -> T:
    """The result of `action(file system, path)`, which must be safe to repeat."""
    pauses = iter(RETRY_PAUSES)
    while True:
        try:
            return action(*filesystem(url))
        except (PipelineError, MemoryError):
            raise
        except Exception as error:
            # Object stores raise their own kinds of error; a local disk raises only OSError.
            if is_local(url) and not isinstance(error, OSError):
                raise
            pause = None if _is_final(error) else next(pauses, None)
            if pause is None:
                raise failure(verb, url, error) from None
            asked = min(error.seconds, LONGEST_PAUSE) if isinstance(error, BusyError) else 0
            time.sleep(max(pause, asked))


def failure(verb: str, url: str, error: Exception) -> StorageError:
    if isinstance(error, FileNotFoundError):
        status = f": {error}" if is_web(url) else " or folder."
        return MissingError(_cannot(verb, url, f"no such file{status}"))
    cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return StorageError(_cannot(verb, url, cause))


def _cannot(verb: str, url: str, cause: str) -> str:
    return f"Cannot {verb} {without_credentials(url)}: {without_credentials(cause)}"


def _is_final(error: Exception) -> bool:
    return isinstance(error, _FINAL_ERRORS) or getattr(error, "errno", None) in _FINAL_CODES
