"""Find one graph's row among many Parquet files, from the id that a person typed."""

import heapq
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import SequenceMatcher
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline import storage
from pipeline.errors import PipelineError
from pipeline.sources.footer import groups_that_may_hold
from stabcore.tables.uuids import without_uuids

SUGGESTIONS = 5
SHORTLIST = 50  # ids of each file that get the slow comparison
MOST_PIECES = 24


def find_row(urls: Sequence[str], typed: str) -> tuple[str, pa.Table] | None:
    """The first file that holds the graph, and its row. Of other files at most the ids are read."""
    for url in urls:
        with _opened(url) as file:
            parquet = pq.ParquetFile(file)
            for group in _groups_in_range(parquet, typed):
                ids = _as_text(parquet.read_row_group(group, ["graph_id"])["graph_id"])
                if (row := pc.index(ids, typed).as_py()) >= 0:
                    return url, without_uuids(parquet.read_row_group(group).take([row]))
    return None


def nearest_ids(urls: Sequence[str], typed: str) -> list[str]:
    """The likeliest first: by value among integers, and by spelling otherwise."""
    best: list[tuple[Any, str]] = []
    for url in urls:
        with _opened(url) as file:
            ids = pq.ParquetFile(file).read(["graph_id"])["graph_id"]
        if pa.types.is_integer(ids.type) and (number := _integer(typed)) is not None:
            scored = [(abs(value - number), str(value)) for value in ids.to_pylist()]
        else:
            scored = [(_unlikeness(typed, text), text) for text in _shortlist(_as_text(ids), typed)]
        best = heapq.nsmallest(SUGGESTIONS, best + scored)
    return [text for _, text in best]


def damaged(url: str, cause: object) -> PipelineError:
    return PipelineError(
        f"{storage.without_credentials(url)} is damaged ({cause}). Remove it, and run the same "
        "`stabcore run` command again."
    )


@contextmanager
def _opened(url: str) -> Iterator[BinaryIO]:
    try:
        with storage.open_file(url) as file:
            yield file
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise damaged(url, error) from None


def _integer(typed: str) -> int | None:
    return int(typed) if re.fullmatch(r"-?[0-9]{1,40}", typed) else None


def _as_text(ids: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_integer(ids.type) or pa.types.is_string(ids.type):
        return ids.cast(pa.string())
    return pa.chunked_array([list(map(str, ids.to_pylist()))], pa.string())


def _groups_in_range(parquet: pq.ParquetFile, typed: str) -> list[int]:
    id_type = parquet.schema_arrow.field("graph_id").type
    wanted = _integer(typed) if pa.types.is_integer(id_type) else typed
    return [] if wanted is None else groups_that_may_hold(parquet, "graph_id", wanted)


def _shortlist(ids: pa.ChunkedArray, typed: str) -> list[str]:
    """The ids that hold the most three-letter pieces of `typed`, and are nearest in length."""
    pieces = sorted({typed.lower()[at : at + 3] for at in range(max(len(typed) - 2, 1))})
    lowered, held = pc.utf8_lower(ids), np.zeros(len(ids), int)
    for piece in pieces[:: -(-len(pieces) // MOST_PIECES)]:
        held += np.asarray(pc.match_substring(lowered, piece))
    longer = abs(np.asarray(pc.utf8_length(ids)) - len(typed))
    return list(ids.take(np.lexsort((longer, -held))[:SHORTLIST]).to_pylist())


def _unlikeness(typed: str, text: str) -> tuple[bool, float]:
    """An id that holds all that was typed comes before any that does not."""
    typed, text = typed.lower(), text.lower()
    return typed not in text, -SequenceMatcher(None, typed[:200], text[:200]).ratio()
