"""One call of `stabcore export`. It holds a few thousand graphs at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from typing import BinaryIO, NamedTuple

import pyarrow as pa

from pipeline import storage
from pipeline.errors import PipelineError
from pipeline.export import tables
from pipeline.export.answers import Selection
from pipeline.export.graphml import write_graphml
from pipeline.export.rows import graph_rows
from stabcore.totals.words import counted

_WRITERS: dict[str, Callable[[BinaryIO, Iterator[pa.Table]], None]] = {
    "parquet": tables.write_parquet,
    "csv": tables.write_csv,
    "xlsx": tables.write_workbook,
}


class Exported(NamedTuple):
    file: str
    rows: int
    left_out: int  # graphs without an answer, which have no rows of vertices or edges


@dataclass(frozen=True)
class Export:
    selection: Selection
    file: str
    rows: str | None  # "graphs", "vertices" or "edges"; None where not given
    overwrite: bool

    def carry_out(self) -> Exported:
        self._refuse_unsafe_file()
        name = storage.without_credentials(self.file)
        if self._suffix == "graphml":
            self._write_graph()
            return Exported(name, rows=1, left_out=0)
        kind, tally = self.rows or "graphs", self.selection.tally
        failed = sum(tally.failed.values())
        count = tally.counts["ok"] + failed if kind == "graphs" else tally.counts[kind]
        self._refuse_what_cannot_be_written(kind, count)
        write = _WRITERS[self._suffix]
        storage.write_whole(storage.absolute(self.file), lambda f: write(f, self._tables(kind)))
        return Exported(name, rows=count, left_out=0 if kind == "graphs" else failed)

    @property
    def _suffix(self) -> str:
        return self.file.rpartition(".")[2].lower()

    def _tables(self, kind: str) -> Iterator[pa.Table]:
        if kind == "graphs":
            return map(graph_rows, self.selection.results())
        proved = self.selection.proved()
        return (each.vertex_rows() if kind == "vertices" else each.edge_rows() for each in proved)

    def _write_graph(self) -> None:
        if self.rows is not None:
            raise PipelineError("A .graphml file has both vertices and edges. Leave --rows out.")
        counts = self.selection.tally.counts
        if (graphs := counts["ok"] + sum(self.selection.tally.failed.values())) > 1:
            raise PipelineError(
                f"A .graphml file holds one graph, not {graphs:,}. Choose one with --graph."
            )
        self._refuse_what_cannot_be_written("vertices", counts["vertices"])
        [graph] = self.selection.proved()
        storage.write_whole(storage.absolute(self.file), lambda f: write_graphml(f, graph))

    def _refuse_what_cannot_be_written(self, kind: str, rows: int) -> None:
        if kind != "graphs" and not self.selection.tally.counts["ok"]:
            raise PipelineError("No graph here has an answer. `stabcore status` says why.")
        if self._suffix != "xlsx":
            return
        if rows > tables.SHEET_ROWS:
            raise PipelineError(
                f"The table has {counted(rows, 'row')}, and a sheet holds {tables.SHEET_ROWS:,}. "
                "Export to .csv or .parquet, or choose some graphs with --graph."
            )
        if not find_spec("openpyxl"):
            raise PipelineError('.xlsx needs an extra: run pip install ".[xlsx]" in the clone.')

    def _refuse_unsafe_file(self) -> None:
        url, name = storage.absolute(self.file), storage.without_credentials(self.file)
        if (
            "." not in self.file
            or self._suffix not in (*_WRITERS, "graphml")
            or storage.is_folder(url)
        ):
            raise PipelineError(
                f"-o {name} must name a file that ends in .parquet, .csv, .xlsx or .graphml."
            )
        if any(storage.is_within(url, location) for location in self.selection.locations):
            raise PipelineError(f"-o {name} would spoil the run or its input. Name another file.")
        if storage.exists(url) and not self.overwrite:
            raise PipelineError(f"{name} exists. Add --overwrite to replace it.")
