"""A user's table of players as player rows: `vertex`, perhaps `graph_id`, and their values.

Player rows hold text, so that those of any files agree. An absent column is one of empty cells.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore.buffers import arrow, contiguous, flags, numbers
from stabcore.catalog import PLAYER_COLUMNS
from stabcore.tables.arrays import Integers
from stabcore.tables.edges import as_text
from stabcore.tables.ids import as_type, unwrapped
from stabcore.tables.reading import Reading, shown
from stabcore.tables.roles import KNOWN_NAMES, Columns, folded, listed
from stabcore.tables.spellings import ends_of, folded_ids
from stabcore.tables.typed import mended

PLAYER_IDS = ("graph_id", "vertex")
_NAMES_SHOWN = 3
# For each role, the first of its names that a table has.
_NAMES = {
    "vertex": ("vertex", "player", "node", "name", "id"),
    "graph_id": KNOWN_NAMES["graph_id"],
    "cost": ("cost", "costs"),
    "protected": ("protected",),
    "capacity": ("capacity", "capacities"),
}


@dataclass(frozen=True)
class Roster:
    """The players that go with an edge table.

    `rows` has `vertex` and any of cost, protected and capacity, in any order of rows. Without
    `graph_id` it applies to every graph.
    """

    rows: pa.Table | None = None
    capacity: int = 1  # of a player for whom the rows give none

    @classmethod
    def of(cls, rows: pa.Table | None, capacity: int | None) -> "Roster | None":
        """None where nothing is given, which spares a job the columns by vertex."""
        if not rows and capacity is None:
            return None
        return cls(rows or None, 1 if capacity is None else capacity)

    def narrowed_to(self, edges: pa.Table) -> "Roster":
        """Without the rows of other graphs, or where it has no graph ids, of other vertices."""
        if self.rows is None:
            return self
        if "graph_id" in self.rows.column_names:
            ids, known = self.rows["graph_id"], contiguous(edges["graph_id"])
        else:
            ids, known = self.rows["vertex"], ends_of(edges)
        return Roster(self.rows.filter(arrow(places(ids, pc.unique(known)) >= 0)), self.capacity)


@dataclass(frozen=True)
class Strangers:
    """Listed players who are in no graph."""

    count: int = 0
    names: list[str] = field(default_factory=list)

    @classmethod
    def among(cls, rows: pa.Table, known_rows: Integers) -> "Strangers":
        is_unknown = np.ones(len(rows), bool)
        is_unknown[known_rows] = False
        if not is_unknown.any():
            return cls()
        ids = [role for role in reversed(PLAYER_IDS) if role in rows.column_names]
        unknown = rows.select(ids).filter(arrow(is_unknown))
        first = unknown.sort_by([(role, "ascending") for role in ids])[:_NAMES_SHOWN].to_pylist()
        names = [" of ".join(shown(str(row[role] or "")) for role in ids) for row in first]
        return cls(len(unknown), names)

    def __add__(self, other: "Strangers") -> "Strangers":
        return Strangers(self.count + other.count, sorted(self.names + other.names)[:_NAMES_SHOWN])

    def warnings(self) -> list[str]:
        if not self.count:
            return []
        who = "1 listed player is" if self.count == 1 else f"{self.count:,} listed players are"
        names = ", ".join(self.names) + (" and others" if self.count > len(self.names) else "")
        return [
            f"{who} in no graph: {names}. A misspelt name loses its cost, protection and capacity."
        ]


def misfits(
    read: Collection[str], found: Collection[str], has_table: bool, has_capacity: bool
) -> list[str]:
    """Notices of data that no problem reads, and of columns that are `read` but not `found`."""
    lacking, notices = set(read) - set(found), []
    if has_table and set(read).isdisjoint(found):
        notices.append("--vertices is of no use here: it is for --solve cheapest, capacity")
    if has_capacity and "capacity" not in read:
        notices.append("--capacity is of no use here: it is for --solve capacity")
    if lacking >= {"cost", "protected"}:
        notices.append("no costs were found, so every player costs 1; --vertices gives them")
    if "capacity" in lacking and not has_capacity:
        notices.append("no capacities were found, so each is 1; give --capacity or --vertices")
    return notices


def names_players(names: Sequence[str]) -> bool:
    """Whether these columns could be those of a table of players."""
    has = {role for role, known in _NAMES.items() if set(known) & set(map(folded, names))}
    return "vertex" in has and not has.isdisjoint(PLAYER_COLUMNS)


def choose_player_columns(source: Reading, names: Sequence[str]) -> Columns:
    """Give each role its column or hive folder, and record the choice."""
    partitions = {key: value for key, value in source.partitions.items() if key not in names}
    all_names, chosen = [*names, *partitions], dict[str, str]()
    for role, known in _NAMES.items():
        if role == "graph_id" and source.options.graph_col:
            known = (folded(source.options.graph_col), *known)
        free = [name for name in all_names if name not in chosen.values()]
        matches = ([name for name in free if folded(name) == wanted] for wanted in known)
        found = next(filter(None, matches), [])
        if len(found) > 1:
            raise source.error(f"{listed(found)} could each be the {role}. Rename all but one.")
        if found:
            chosen[role] = found[0]
    if "vertex" not in chosen or chosen.keys().isdisjoint(PLAYER_COLUMNS):
        raise source.error(
            "a table of players needs a header with the column vertex, and any of cost, protected "
            f"and capacity. This has {listed(all_names)}. "
            "To a list of names alone, add a column protected, with yes in each row."
        )
    _tell_of_unused(source, [name for name in all_names if name not in chosen.values()], chosen)
    source.mapping.update(chosen)
    return Columns(
        stored={role: name for role, name in chosen.items() if name not in partitions},
        constant={role: partitions[name] for role, name in chosen.items() if name in partitions},
    )


def _tell_of_unused(source: Reading, unused: Sequence[str], roles: Collection[str]) -> None:
    absent = [role for role in PLAYER_COLUMNS if role not in roles]
    for name in unused:
        for role in get_close_matches(folded(name), absent, n=1, cutoff=0.75):
            source.warn(f"the column {shown(name)} is not read; if it is meant, name it {role}")
    if "graph_id" not in roles:
        remedy = (
            f"; if one of {listed(unused)} names graphs, call it graph_id" if any(unused) else ""
        )
        source.notice(f"there is no graph column, so its players apply to every graph{remedy}")


def player_rows(source: Reading, columns: Columns, table: pa.Table) -> pa.Table:
    """The player rows of a table whose columns were chosen."""
    given, texts = columns.edges_of(table, [*PLAYER_IDS, *PLAYER_COLUMNS]), {}
    for role in given.column_names:
        values = unwrapped(contiguous(given[role]))
        try:
            if role in PLAYER_IDS:
                values = contiguous(mended(pa.table({role: values}))[role])
            is_raw_id = role in PLAYER_IDS and values.type == pa.binary()
            texts[role] = values if is_raw_id else as_text(values)
        except pa.ArrowException:
            name = shown(columns.stored[role])
            raise source.error(f"column {name} holds {values.type}, which is no {role}.") from None
    return with_all_values(pa.table(texts))


def with_all_values(rows: pa.Table, kept: Collection[str] = PLAYER_COLUMNS) -> pa.Table:
    """The ids, and then each value column, which is empty unless it is there and `kept`."""
    columns = {role: rows[role] for role in PLAYER_IDS if role in rows.column_names}
    for role in PLAYER_COLUMNS:
        is_given = role in kept and role in rows.column_names
        columns[role] = rows[role] if is_given else pa.nulls(len(rows), pa.string())
    return pa.table(columns)


def spelled_like(
    ids: pa.Array | pa.ChunkedArray, type_: pa.DataType, folds: bool = False
) -> pa.Array:
    """Ids as text or bytes that are equal where the ids are, in a run whose ids have `type_`."""
    try:
        text = as_type(contiguous(ids), pa.binary() if type_ == pa.binary() else pa.string())
    except pa.ArrowInvalid:  # bytes that are no text, and so name nobody
        text = pa.array(
            [name and name.decode(errors="replace") for name in ids.to_pylist()], pa.string()
        )
    if pa.types.is_integer(type_) and not pa.types.is_integer(ids.type):
        has_points = pc.ends_with(text, ".0").true_count
        return pc.replace_substring_regex(text, r"\.0$", "") if has_points else text
    return folded_ids(text) if folds and type_ == pa.string() else text


def players_schema(graph_type: pa.DataType, vertex_type: pa.DataType) -> pa.Schema:
    """That of the rows which `players_in` gives."""
    values = dict.fromkeys(PLAYER_COLUMNS, pa.string())
    return pa.schema({"graph_id": graph_type, "vertex": vertex_type} | values)


def players_in(edges: pa.Table, rows: pa.Table, folds: bool = False) -> tuple[pa.Table, Integers]:
    """The player rows that name an end of an edge, and where each was in `rows`.

    They come with the edges' own ids, so a row without a graph id comes once for each graph.
    Where it `folds`, ids are compared as under --fold-ids.
    """
    graphs = pc.dictionary_encode(contiguous(edges["graph_id"]))
    ends = pc.dictionary_encode(ends_of(edges))
    names = max(len(ends.dictionary), 1)
    graph_of_end = np.tile(numbers(graphs.indices).astype(np.int64), 2)
    pairs = (graph_of_end * names + numbers(ends.indices))[flags(ends.is_valid())]
    present = numbers(pc.unique(arrow(pairs)))

    graph, name = np.divmod(present, names)
    # Spellings of one name all have the place of the first.
    player_key = places(ends.dictionary, ends.dictionary, folds)[name]
    row_key = places(rows["vertex"], ends.dictionary, folds)
    if "graph_id" in rows.column_names:
        row_graph = places(rows["graph_id"], graphs.dictionary, folds)
        row_key = np.where((row_graph < 0) | (row_key < 0), -1, row_graph * names + row_key)
        player_key += graph * names
    player, row = equal_pairs(player_key, row_key)
    found = {
        "graph_id": graphs.dictionary.take(arrow(graph[player])),
        "vertex": ends.dictionary.take(arrow(name[player])),
    }
    return pa.table(found | {role: rows[role].take(arrow(row)) for role in PLAYER_COLUMNS}), row


def places(ids: pa.Array | pa.ChunkedArray, known: pa.Array, folds: bool = False) -> Integers:
    """The first index of each id among the known ones, or -1. Ids of two types compare as text."""
    ids = contiguous(ids)
    if folds or ids.type != known.type:
        ids, known = (spelled_like(each, known.type, folds) for each in (ids, known))
    found = pc.index_in(ids, value_set=known, skip_nulls=True)
    return np.where(flags(found.is_valid()), numbers(found), -1).astype(np.int64)


def equal_pairs(left: Integers, right: Integers) -> tuple[Integers, Integers]:
    """Every i and j with left[i] = right[j], by increasing i and then j."""
    order = np.argsort(right, kind="stable")
    first, stop = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    counts = stop - first
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.repeat(np.arange(len(left)), counts), order[np.repeat(first, counts) + within]
