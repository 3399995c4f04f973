"""Failures of libraries that are neither a graph's fault nor a bug, put in the user's terms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb

from pipeline.errors import PipelineError

_TOO_MUCH_TEXT = re.compile(r"offset overflow|binary array capacity|cannot contain more than")


@contextmanager
def naming_causes() -> Iterator[None]:
    """Raises such a failure as a `PipelineError`. To know one, it imports neither library."""
    try:
        yield
    except (PipelineError, MemoryError):
        raise
    except Exception as error:
        kind = type(error)
        if (kind.__module__, kind.__name__) == ("stabcore.jit.cache", "CompileError"):
            raise PipelineError(str(error)) from error
        if _arose_on_importing("stabcore.jit", error):
            raise PipelineError(
                f"The installed numba does not fit stabcore ({kind.__name__}: {error}). "
                "Install stabcore again, so that pip picks a numba that it is tested with."
            ) from error
        if kind.__module__ == "pyarrow.lib" and _TOO_MUCH_TEXT.search(str(error)):
            raise PipelineError(
                "Written out for each edge, the ids of one graph, or of rows that are regrouped "
                "together, pass the limit of 2 GiB in a column. Use shorter ids, or integers."
            ) from error
        raise


def _arose_on_importing(package: str, error: Exception) -> bool:
    frames = (frame for frame, _ in walk_tb(error.__traceback__))
    return any(
        frame.f_code.co_name == "<module>" and frame.f_globals.get("__name__") == package
        for frame in frames
    )
