"""Which column plays which role."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import pyarrow as pa

from stabcore.tables.edges import ROLES
from stabcore.tables.ids import repeated
from stabcore.tables.reading import Reading, shown

KNOWN_NAMES = {
    "graph_id": ("graph_id", "graph", "gid", "network", "instance"),
    "weight": ("weight", "weights", "w", "value"),
    "matched": ("matched",),
}
END_PAIRS = (("source", "target"), ("src", "dst"), ("u", "v"), ("from", "to"), ("node1", "node2"))
FLAGS = {role: f"--{role.removesuffix('_id')}-col" for role in ROLES}
UNIT_WEIGHTS = "no weights were found, so every edge weighs 1"
_SPELLINGS = {"graphid": "graph_id", "node_1": "node1", "node_2": "node2"}
_ROW_INDEX = re.compile(
    r"|index|unnamed:_\d+|_index_level_\d+_|_null_dask_index_|_igraph_index|_nx_multiedge_key"
)
_EDGE_NUMBERS = ("id", "key", "edge_id", "edgeid", "suid", "networkx_key")


@dataclass(frozen=True, slots=True)
class Columns:
    """Where a table keeps each role: in a column of its own, or as one value for all rows."""

    stored: Mapping[str, str]
    constant: Mapping[str, str | None]

    def edges_of(self, rows: pa.Table | pa.RecordBatch, roles: Sequence[str] = ROLES) -> pa.Table:
        columns = {}
        for role in roles:
            if role in self.stored:
                columns[role] = rows[self.stored[role]]
            elif role in self.constant:
                columns[role] = repeated(self.constant[role], len(rows))
        return pa.table(columns)


@lru_cache(maxsize=1 << 10)
def folded(name: str) -> str:
    """The same for Graph ID, graph-id, GraphId and graph_id, and for Node 1 and node1."""
    words = re.sub(r"[\s_-]+", "_", name.strip().casefold())
    return _SPELLINGS.get(words, words)


def is_numbering(attribute: str) -> bool:
    """Whether an edge attribute is a program's own count of the edges, and so no weight."""
    return folded(attribute) in _EDGE_NUMBERS or bool(_ROW_INDEX.fullmatch(folded(attribute)))


def listed(names: Sequence[str]) -> str:
    return ", ".join(map(shown, names[:12])) + (", ..." if len(names) > 12 else "")


def given_name(source: Reading, role: str) -> str | None:
    name: str | None = getattr(source.options, f"{role.removesuffix('_id')}_col")
    return name


def choose_columns(
    source: Reading,
    names: Sequence[str],
    numeric: Collection[str],
    defaults: Mapping[str, str] | None = None,
) -> Columns:
    """Give each role of a table its column or hive folder, and record the choice.

    `defaults` are the columns that the layout itself implies.
    """
    partitions = _usable_partitions(source, names)
    all_names = [*names, *partitions]
    chosen = choose_ends(source, all_names, defaults or {})
    if not (source.options.graph_per_file or source.options.single_graph):
        _choose(source, "graph_id", all_names, chosen)
        source.lacks_graph_column = "graph_id" not in chosen
    chosen = choose_values(source, all_names, numeric, chosen, (defaults or {}).get("weight"))
    source.is_table = True
    constant = {role: partitions[name] for role, name in chosen.items() if name in partitions}
    stored = {role: name for role, name in chosen.items() if role not in constant}
    if "graph_id" not in chosen:
        constant["graph_id"] = name_by_file(source)
    unused = [
        n for n in all_names if n not in chosen.values() and not _ROW_INDEX.fullmatch(folded(n))
    ]
    if source.lacks_graph_column and unused and defaults is None:
        source.notice(
            f"read as one graph; if one of {listed(unused)} names graphs, give --graph-col"
        )
    return Columns(stored, constant)


def _usable_partitions(source: Reading, names: Sequence[str]) -> dict[str, str | None]:
    """A column outranks a folder. Above INPUT, a folder such as w=0.5 is more likely a setting."""
    ignored = set(map(folded, names))
    loose = set(KNOWN_NAMES["weight"][1:]) - {folded(source.options.weight_col or "")}
    return {
        key: value
        for key, value in source.partitions.items()
        if folded(key) not in ignored and (folded(key) not in loose or f"{key}=" in source.name)
    }


def name_by_file(source: Reading) -> str:
    source.mapping["graph_id"] = "(one graph)" if source.options.single_graph else "(file name)"
    source.typed_roles.add("graph_id")
    source.is_named_by_file = True
    return source.graph_name


def choose_values(
    source: Reading,
    names: Sequence[str],
    numeric: Collection[str],
    taken: Mapping[str, str],
    default_weight: str | None = None,
) -> dict[str, str]:
    """`taken`, with the columns or edge attributes for `weight` and `matched` added."""
    chosen = dict(taken)
    _choose(source, "matched", names, chosen)
    if not source.options.unweighted:
        _choose(source, "weight", names, chosen)
        if default_weight is not None and default_weight not in chosen.values():
            chosen.setdefault("weight", default_weight)
        if "weight" not in chosen:
            _accept_unit_weights(source, [n for n in numeric if n not in chosen.values()])
    source.mapping.update(chosen)
    return chosen


def _accept_unit_weights(source: Reading, numeric: list[str]) -> None:
    if others := [name for name in numeric if not _ROW_INDEX.fullmatch(folded(name))]:
        raise source.error(
            f"nothing is named weight, but there are numbers in {listed(others)}. "
            "Name the weights with --weight-col, or give --unweighted."
        )
    source.notice(UNIT_WEIGHTS)


def _choose(source: Reading, role: str, names: Sequence[str], chosen: dict[str, str]) -> None:
    """Add `role` to `chosen` if it has a column. Its first known name outranks the others."""
    if (given := given_name(source, role)) is not None:
        name = find_named(source, role, given, names)
        if name in chosen.values():
            raise source.error(f"{FLAGS[role]} names {shown(name)}, which has another role.")
        chosen[role] = name
        return
    reserved = set(map(folded, filter(None, (given_name(source, other) for other in ROLES))))
    free = [n for n in names if n not in chosen.values() and folded(n) not in reserved]
    known = KNOWN_NAMES[role]
    found = [n for n in free if folded(n) == known[0]] or [n for n in free if folded(n) in known]
    if len(found) > 1:
        raise source.error(f"{listed(found)} could each be the {role}. Choose with {FLAGS[role]}.")
    if found:
        chosen[role] = found[0]


def find_named(source: Reading, role: str, wanted: str, names: Sequence[str]) -> str:
    found = [n for n in names if n == wanted] or [n for n in names if folded(n) == folded(wanted)]
    if len(found) != 1:
        problem = "more than one column is" if found else "no column is"
        raise source.error(
            f"{problem} named {shown(wanted)}. "
            f"{FLAGS[role]} takes one of: {listed(names) or 'nothing in this file'}."
        )
    return found[0]


def end_pairs(source: Reading, names: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs of folded names that could be the ends."""
    given = (given_name(source, "source"), given_name(source, "target"))
    present = set(map(folded, names))
    pairs = {(folded(given[0] or a), folded(given[1] or b)): None for a, b in END_PAIRS}
    found = [pair for pair in pairs if set(pair) <= present and pair[0] != pair[1]]
    return found[:1] if END_PAIRS[0] in found else found


def choose_ends(
    source: Reading, names: Sequence[str], defaults: Mapping[str, str]
) -> dict[str, str]:
    pairs = end_pairs(source, names)
    usual = dict(zip(("source", "target"), pairs[0], strict=True)) if len(pairs) == 1 else defaults
    ends = {}
    for role in ("source", "target"):
        given = given_name(source, role)
        if (wanted := usual.get(role) if given is None else given) is not None:
            ends[role] = find_named(source, role, wanted, names)
    if len(set(ends.values())) < 2:
        raise source.error(
            f"cannot tell which columns hold the ends of an edge, among {listed(names)}. "
            "Name two of them with --source-col and --target-col."
        )
    return ends
