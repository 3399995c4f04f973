"""What a run stored for one graph, and what its input holds for it."""

from collections.abc import Sequence

import pyarrow as pa

from pipeline.errors import PipelineError
from pipeline.lookup.edges import read_graph
from pipeline.lookup.players import read_roster
from pipeline.lookup.rows import damaged, find_row, nearest_ids
from pipeline.output.folder import CERTIFICATES, RunFolder
from stabcore.schema import certificates_schema, results_schema
from stabcore.tables.edges import EdgeTypes
from stabcore.tables.players import Roster
from stabcore.totals.words import escaped


def read_input(
    folder: RunFolder, results: pa.Table, inputs: Sequence[str], vertices: Sequence[str]
) -> tuple[pa.Table, Roster | None]:
    """The edges and the players of the graph in the one row of `results`."""
    manifest = folder.manifest
    types = results["graph_id"].type, results["vertex_stabilizer"].type.value_type
    files, players = manifest.find_input(inputs, vertices, folder.url)
    edges = read_graph(files, manifest.input_options, results["graph_id"][0].as_py(), *types)
    # If any file of the run marks a matching, a graph from another file has the empty one.
    edges = EdgeTypes(*types, has_matched="matched" in manifest.plan.columns).applied_to(edges)
    roster = read_roster(edges, files, manifest.input_options, players)
    return edges, roster


def stored_rows(folder: RunFolder, typed: str) -> tuple[pa.Table, pa.Table | None]:
    """A graph's row of results, and its certificate if it has one, by the id that was typed."""
    files, options = folder.result_files(), folder.manifest.options
    shape = options.problems, pa.null(), pa.null(), options.format_version
    found = find_row(files, typed)
    if found is None:
        nearest = nearest_ids(files, typed)
        # An id with unprintable characters can be given as it was printed.
        typed = next((text for text in nearest if escaped(text) == typed), typed)
        if (found := find_row(files, typed)) is None:
            raise _unknown(folder, typed, nearest)
    results = _complete(*found, results_schema(*shape))
    if results["status"].to_pylist() != ["ok"]:
        return results, None
    twin = folder.path(CERTIFICATES, found[0].rpartition("/")[2])
    proof = find_row(sorted(folder.certificate_files(), key=lambda url: url != twin), typed)
    return results, proof and _complete(*proof, certificates_schema(*shape))


def _complete(url: str, row: pa.Table, schema: pa.Schema) -> pa.Table:
    if missing := [name for name in schema.names if name not in row.column_names]:
        raise damaged(url, f"it lacks the column {missing[0]}")
    return row


def _unknown(folder: RunFolder, typed: str, nearest: list[str]) -> PipelineError:
    lines = [f"{folder.name} has no graph {escaped(typed)}."]
    if not folder.is_marked_complete():
        lines[0] += " The run is not complete, so it may be yet to come."
    if nearest:
        lines += ["The nearest ids are:", *(f"  {escaped(text)}" for text in nearest)]
    return PipelineError("\n".join(lines))
