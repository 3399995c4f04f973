"""Failures of libraries that are neither a graph's fault nor a bug, put in the user's terms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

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
        cannot_compile = (kind.__module__, kind.__name__) == ("stabcore.jit.cache", "CompileError")
        if cannot_compile or (isinstance(error, ImportError) and error.name == "numba"):
            raise PipelineError(str(error)) from error
        if kind.__module__ == "pyarrow.lib" and _TOO_MUCH_TEXT.search(str(error)):
            raise PipelineError(
                "Written out for each edge, the ids of one graph, or of rows that are regrouped "
                "together, pass the limit of 2 GiB in a column. Use shorter ids, or integers."
            ) from error
        raise
