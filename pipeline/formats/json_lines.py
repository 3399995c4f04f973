"""JSON Lines, or a JSON list of objects: a record for each edge, or for each graph."""

import json
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.formats import lists
from pipeline.formats.common.json_values import (
    PATTERN,
    fields_of,
    first_objects,
    json_values,
    spelled,
)
from pipeline.formats.common.numbers import are_numbers
from pipeline.formats.common.text import TextFile
from stabcore.tables.roles import KNOWN_NAMES, choose_columns, end_pairs, folded

Fields = dict[str, Any]

_BATCH_RECORDS = 1 << 14
_SAMPLE_VALUES = 200


def matches(file: TextFile) -> bool:
    return PATTERN.match(file.head) is not None


def holds_graphs(file: TextFile) -> bool:
    """A lone object with a source and a target is more likely a setting, unless it has a weight."""
    records = first_objects(file, 2)
    if not records:
        return False
    if _is_a_graph(file, records[0]):
        return True
    is_weighted = "weight" in map(folded, records[0])
    has_ends = all(end_pairs(file.source, list(record)) for record in records)
    return has_ends and (len(records) > 1 or is_weighted)


def read(file: TextFile) -> Iterator[pa.Table]:
    first = next(_batches(file), None)
    if first is None:
        return iter(())
    if len(first) == 1 and _holds_columns(file, first[0]):
        raise file.source.error(
            'it holds an object for each column. In pandas, save it with orient="records".'
        )
    return _graph_records(file) if _is_a_graph(file, first[0]) else _edge_records(file)


def rows(file: TextFile) -> Iterator[pa.Table]:
    keys = {key: None for batch in _batches(file) for record in batch for key in record}
    for batch in _batches(file):
        yield pa.table({key: _column(batch, key) for key in keys})


def _batches(file: TextFile, *decoder: json.JSONDecoder) -> Iterator[list[Fields]]:
    values = json_values(file, *decoder)
    while batch := list(islice(values, _BATCH_RECORDS)):
        if not all(isinstance(record, dict) for record in batch):
            raise file.source.error(
                'this JSON holds no graph. Save each edge as {"source": 1, "target": 2}, '
                'or the graph as an object with "nodes" and "edges".'
            )
        yield batch


def _holds_columns(file: TextFile, record: Fields) -> bool:
    return bool(end_pairs(file.source, [k for k, v in record.items() if isinstance(v, dict)]))


def _is_a_graph(file: TextFile, record: Fields) -> bool:
    """Whether the record holds lists of ends, and not the ends of one edge."""
    nested = [key for key, value in record.items() if isinstance(value, list)]
    if end_pairs(file.source, [key for key in record if key not in nested]):
        return False
    if end_pairs(file.source, nested):
        # A pair such as [0, 1] may be the name of one end; a lone weight shows that it is.
        return not any(folded(key) in KNOWN_NAMES["weight"] for key in record.keys() - nested)
    return "edge_index" in map(folded, nested)


def _edge_records(file: TextFile) -> Iterator[pa.Table]:
    """A record may leave out what is null, so all are seen before the columns are chosen."""
    samples: dict[str, list[str]] = defaultdict(list)
    for batch in _edge_batches(file):
        for key in {key: None for record in batch for key in record}:
            values = (spelled(record[key]) for record in batch if record.get(key) is not None)
            samples[key] += islice(values, _SAMPLE_VALUES - len(samples[key]))
    numeric = [key for key, values in samples.items() if are_numbers(values)]
    columns = choose_columns(file.source, list(samples), numeric)
    for batch in _edge_batches(file):
        cells = {key: _column(batch, key) for key in columns.stored.values()}
        yield columns.edges_of(pa.table(cells))


def _edge_batches(file: TextFile) -> Iterator[list[Fields]]:
    return (list(map(fields_of, batch)) for batch in _batches(file))


def _column(batch: list[Fields], key: str) -> pa.Array:
    """As in a text table, spaces around a value are dropped, and an empty one is null."""
    texts = ("" if (value := record.get(key)) is None else spelled(value) for record in batch)
    return pa.array([text.strip() or None for text in texts], pa.string())


def _graph_records(file: TextFile) -> Iterator[pa.Table]:
    """As Hugging Face's graph sets have them. They are read as the same rows in Parquet are."""

    def exact_float(text: str) -> float:
        if Decimal(repr(float(text))) != Decimal(text):
            raise file.source.error(
                f"with a record for each graph, numbers must be doubles, and {text[:40]} is none. "
                "Save a record for each edge."
            )
        return float(text)

    buffer = pa.BufferOutputStream()
    try:
        batches = _batches(file, json.JSONDecoder(parse_float=exact_float))
        tables = [pa.Table.from_struct_array(pa.array(batch)) for batch in batches]
        pq.write_table(pa.concat_tables(tables, promote_options="permissive"), buffer)
    except (pa.ArrowException, OverflowError, UnicodeError) as error:
        raise file.source.error(f"its records do not make a table ({error}).") from None
    return lists.read_rows(file.source, pq.ParquetFile(buffer.getvalue()))
