"""Delta, Hudi and Iceberg tables, whose Parquet files hold old rows beside the current ones."""

import re
from collections.abc import Iterable
from contextlib import suppress

from pipeline import storage
from pipeline.errors import PipelineError

_LOG_FOLDERS = ("_delta_log", ".hoodie", "metadata")
_HUDI_PARTITION = ".hoodie_partition_metadata"
_MARKS = {
    "a Delta": re.compile(r"/_delta_log/"),
    "a Hudi": re.compile(r"/\.hoodie(/|_partition_metadata)"),
    "an Iceberg": re.compile(r"/metadata/(v\d+|\d+-[\w-]+)(\.gz)?\.metadata\.json(\.gz)?$"),
}
# Where data files lie under their table: in hive folders, which Iceberg keeps under data/.
_WITHIN_TABLE = re.compile(r"(/data)?(/[^/=]+=[^/]*)*$")


def is_mark(name: str) -> bool:
    """Whether a listing must include this name, hidden or not, for a table to be seen."""
    return name in _LOG_FOLDERS or name.startswith(_HUDI_PARTITION)


def refuse_tables_among(folder: str, paths: Iterable[str]) -> None:
    """`paths` are those of files under `folder`, each with a leading slash."""
    for path in paths:
        for kind, mark in _MARKS.items():
            if found := mark.search(path):
                table = storage.without_credentials(folder + path[: found.start()])
                raise PipelineError(
                    f"{table} holds {kind} table, whose files may include deleted or superseded "
                    "rows. Export it as Parquet, or name its current files one by one."
                )


def refuse_tables_around(folders: set[str]) -> None:
    """For folders of data files, which may be a table's or a part of one."""
    for folder in sorted(folders | {_WITHIN_TABLE.sub("", folder) for folder in folders}):
        refuse_tables_among(folder, _marks_in(folder))


def _marks_in(folder: str) -> list[str]:
    paths = []
    with suppress(storage.StorageError):  # what lies above the input may be closed to its reader
        for log in _LOG_FOLDERS:
            paths += [f"/{log}/{name}" for name in storage.list_names(storage.join(folder, log))]
        if storage.exists(storage.join(folder, _HUDI_PARTITION)):
            paths.append(f"/{_HUDI_PARTITION}")
    return paths
