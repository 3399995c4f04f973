"""The Arrow schemas of `results` and `certificates`, made from the catalog."""

from collections.abc import Sequence

import pyarrow as pa

from stabcore.catalog import CATALOG, FORMAT_VERSION, Scalar, Shape, with_prerequisites

_SCALAR_TYPES = {
    Scalar.FLAG: pa.bool_(),
    Scalar.COUNT: pa.int64(),
    Scalar.DOUBLE: pa.float64(),
    Scalar.EXACT: pa.string(),
}


def results_schema(
    problems: Sequence[str],
    graph_type: pa.DataType,
    vertex_type: pa.DataType,
    version: int = FORMAT_VERSION,
) -> pa.Schema:
    fields = {"graph_id": graph_type, "status": pa.string(), "error": pa.string()}
    fields |= {"n_edges": pa.int64(), "n_vertices": pa.int64()}
    for problem in with_prerequisites(problems):
        for column, shape in CATALOG[problem].results.items():
            if CATALOG[problem].since.get(column, 1) <= version:
                fields[column] = _arrow_type(shape, vertex_type)
    return pa.schema(list(fields.items()))


def certificates_schema(
    problems: Sequence[str],
    graph_type: pa.DataType,
    vertex_type: pa.DataType,
    version: int = FORMAT_VERSION,
) -> pa.Schema:
    fields = {"graph_id": graph_type}
    for problem in with_prerequisites(problems):
        for column, shape in CATALOG[problem].certificates.items():
            if CATALOG[problem].since.get(column, 1) <= version:
                fields[column] = _arrow_type(shape, vertex_type)
    return pa.schema(list(fields.items()))


def _arrow_type(shape: Shape, vertex_type: pa.DataType) -> pa.DataType:
    if isinstance(shape, Scalar):
        return vertex_type if shape is Scalar.VERTEX else _SCALAR_TYPES[shape]
    if isinstance(shape, list):
        return pa.list_(_arrow_type(shape[0], vertex_type))
    return pa.struct([(name, _arrow_type(field, vertex_type)) for name, field in shape.items()])


def failed_rows(
    schema: pa.Schema, graph_ids: pa.Array, status: str, errors: Sequence[str]
) -> pa.Table:
    """Rows of `results` for graphs that have no answer."""
    known = {"graph_id": graph_ids, "status": [status] * len(errors), "error": list(errors)}
    columns = [known.get(field.name, pa.nulls(len(errors), field.type)) for field in schema]
    return pa.Table.from_arrays(columns, schema=schema)
