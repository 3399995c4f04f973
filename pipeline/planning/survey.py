"""Open every input file on the workers. Parquet edge tables stay put; the rest is staged."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from pipeline import formats, storage
from pipeline.errors import PipelineError
from pipeline.formats.common.format import Content
from pipeline.sources.files import InputFile
from pipeline.sources.options import InputOptions
from pipeline.sources.parquet import Layout, Span, read_span, write_edges
from pipeline.sources.source import Source
from stabcore.buffers import contiguous
from stabcore.tables.edges import ENDS, ID_ROLES, ROLES, EdgeTypes
from stabcore.tables.ids import Kind, Spelling, common_type, kind_of
from stabcore.tables.players import with_all_values
from stabcore.tables.repeats import ROWS_LOOKED_AT, warn_of_repeats
from stabcore.tables.uuids import UUID

_BATCH_FILES = 256
_BATCH_BYTES = 32 << 20
_BATCHES_WANTED = 16
_STAGED_ROWS = 1 << 19


@dataclass
class Remarks:
    """What readers said about their files. Equal words about many files are told once."""

    counts: Counter[str] = field(default_factory=Counter)
    first_files: dict[str, str] = field(default_factory=dict)

    @classmethod
    def about(cls, file: InputFile, messages: Sequence[str]) -> "Remarks":
        return cls(Counter(messages), dict.fromkeys(messages, file.name))

    def merge(self, other: "Remarks") -> None:
        self.counts += other.counts
        self.first_files = other.first_files | self.first_files

    def include(self, other: "Remarks") -> None:
        """Add what else was said of the same file."""
        self.counts |= other.counts
        self.first_files |= other.first_files

    def lines(self) -> list[str]:
        return [
            f"{self.first_files[text]}{f' and {count - 1:,} more' * (count > 1)}: {text}"
            for text, count in self.counts.items()
        ]


@dataclass
class Survey:
    """What some files hold. Surveys merge in the order of their files."""

    layouts: list[Layout] = field(default_factory=list)
    graph_kinds: set[Kind] = field(default_factory=set)
    vertex_kinds: set[Kind] = field(default_factory=set)
    # An empty table of each schema met, since that pickles and converts like any other.
    samples: dict[str, pa.Table] = field(default_factory=dict)
    mapping: dict[tuple[str, str], None] = field(default_factory=dict)  # (role, column), in order
    file_notices: Remarks = field(default_factory=Remarks)
    file_warnings: Remarks = field(default_factory=Remarks)
    tables: int = 0
    table_without_graphs: str | None = None
    attribute_layouts: list[Layout] = field(default_factory=list)  # node attributes as player rows
    attribute_names: set[str] = field(default_factory=set)
    has_graph_column: bool = False

    def extend(self, other: "Survey") -> None:
        """Add a further slice of the same file."""
        self._add_rows(other)
        self.file_notices.include(other.file_notices)

    def _add_rows(self, other: "Survey") -> None:
        self.layouts += other.layouts
        self.attribute_layouts += other.attribute_layouts
        self.attribute_names |= other.attribute_names
        self.graph_kinds |= other.graph_kinds
        self.vertex_kinds |= other.vertex_kinds
        self.samples |= other.samples

    def merge(self, other: "Survey") -> None:
        self._add_rows(other)
        self.has_graph_column |= other.has_graph_column
        self.mapping |= other.mapping
        self.file_notices.merge(other.file_notices)
        self.file_warnings.merge(other.file_warnings)
        self.tables += other.tables
        self.table_without_graphs = self.table_without_graphs or other.table_without_graphs
        if self.tables > 1 and self.table_without_graphs:
            raise PipelineError(
                f"{self.table_without_graphs} has no graph column, and is one of several tables. "
                "Give --graph-per-file if each file is a graph, --single-graph if they are parts "
                "of one graph, or name the column with --graph-col."
            )

    @property
    def types(self) -> EdgeTypes:
        has_matched = any("matched" in sample.column_names for sample in self.samples.values())
        kinds = {"graph_id": self.graph_kinds} | dict.fromkeys(ENDS, self.vertex_kinds)
        return EdgeTypes(
            graph=common_type(self.graph_kinds),
            vertex=common_type(self.vertex_kinds),
            has_matched=has_matched,
            uuid_roles=tuple(role for role in kinds if kinds[role] - {pa.null()} == {UUID}),
        )

    def take_uuids_as_bytes(self) -> None:
        for kinds in (self.graph_kinds, self.vertex_kinds):
            if UUID in kinds:
                kinds.remove(UUID)
                kinds.add(pa.binary())

    @property
    def columns(self) -> dict[str, str]:
        found = {role: [name for r, name in self.mapping if r == role] for role in ROLES}
        return {role: ", ".join(names[:5]) for role, names in found.items() if names}

    @property
    def notices(self) -> list[str]:
        notices = self.file_notices.lines()
        types = self.types
        for kinds, type_ in ((self.graph_kinds, types.graph), (self.vertex_kinds, types.vertex)):
            if Spelling.WHOLE_FLOATS in kinds and type_ != pa.string():
                notices.append("a column of ids such as 7.0 was read as integers, like the others")
        if types.has_matched and any(
            "matched" not in s.column_names for s in self.samples.values()
        ):
            notices.append("some files have no matched column, so none of their edges is matched")
        return notices

    def see(self, source: Source, edges: pa.Table) -> None:
        for role in ID_ROLES:
            kinds = self.vertex_kinds if role in ENDS else self.graph_kinds
            if pa.string() not in kinds and Spelling.NAMES not in kinds:
                kinds.add(kind_of(contiguous(edges[role]), role in source.typed_roles))
        if (key := str(edges.schema.types) + str(edges.column_names)) not in self.samples:
            self.samples[key] = pa.table({f.name: pa.nulls(0, f.type) for f in edges.schema})


def batches_of(files: Sequence[InputFile]) -> Iterator[list[InputFile]]:
    most = min(len(files) // _BATCHES_WANTED + 1, _BATCH_FILES)
    batch: list[InputFile] = []
    size = 0
    for file in files:
        if batch and (len(batch) == most or size + file.size > _BATCH_BYTES):
            yield batch
            batch, size = [], 0
        batch.append(file)
        size += file.size
    if batch:
        yield batch


def survey_batch(
    options: InputOptions,
    folder: str,
    batch: tuple[int, list[InputFile]],
    attributes: Sequence[str] = (),
) -> Survey:
    number, files = batch
    survey = Survey()
    stage = Stage(storage.join(folder, str(number)))
    player_stage = Stage(storage.join(folder, f"{number}-players"))
    for file in files:
        source = Source(file, options, wanted_attributes=attributes)
        content = formats.open_source(source)
        # Parquet is otherwise judged by its footer alone, so one file speaks for its batch.
        looks_at_start = file is files[0] or not isinstance(content, formats.InPlace)
        survey.merge(survey_content(source, content, stage, looks_at_start))
        for rows in source.players:
            survey.attribute_names.update(set(attributes) & set(rows.column_names))
            player_stage.add(with_all_values(rows))
    survey.layouts += stage.finish()
    survey.attribute_layouts = player_stage.finish()
    return survey


def survey_content(
    source: Source, content: Content, stage: "Stage", looks_at_start: bool
) -> Survey:
    survey = Survey()
    if isinstance(content, formats.InPlace):
        survey.layouts.append(content.layout)
        survey.graph_kinds, survey.vertex_kinds = content.graph_kinds, content.vertex_kinds
        survey.see(source, content.sample)
        if looks_at_start:
            warn_of_repeats(source, _first_rows(content.layout))
    else:
        for edges in filter(len, content):
            if looks_at_start and not survey.samples:
                warn_of_repeats(source, edges)
            survey.see(source, edges)
            stage.add(edges)
    if survey.samples:  # an empty part has no say
        survey.mapping = dict.fromkeys(source.mapping.items())
        survey.file_notices = Remarks.about(source.file, source.notices)
        survey.file_warnings = Remarks.about(source.file, source.warnings)
        survey.has_graph_column = not source.is_named_by_file
        survey.tables = int(source.is_table)
        survey.table_without_graphs = source.file.name if source.lacks_graph_column else None
    return survey


def _first_rows(layout: Layout) -> pa.Table:
    rows = min(next(filter(None, layout.row_groups)), ROWS_LOOKED_AT)
    return next(read_span(Span(layout.file, 0, rows)))


class Stage:
    """Gathers edge tables into scratch files, so that many small inputs become few."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._written: list[Layout] = []
        self._held: list[pa.Table] = []
        self._rows = 0

    def add(self, edges: pa.Table) -> None:
        if self._held and (self._rows >= _STAGED_ROWS or edges.schema != self._held[0].schema):
            self.finish()
        self._held.append(edges)
        self._rows += len(edges)

    def finish(self) -> list[Layout]:
        if self._held:
            url = f"{self._prefix}-{len(self._written)}.parquet"
            self._written.append(write_edges(url, pa.concat_tables(self._held)))
            self._held, self._rows = [], 0
        return self._written
