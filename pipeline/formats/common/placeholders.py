"""Files that stand where data should be, and tables that plainly hold no edges."""

import re
from collections.abc import Callable

from pipeline.formats.common.cells import Cells
from pipeline.formats.common.dialect import Dialect
from pipeline.formats.common.records import SPACES
from pipeline.formats.common.text import TextFile

_LARGEST_PLACEHOLDER = 1 << 12
_FAILED_DOWNLOAD = "it is a server's error message, and not the data. Download the file again."
_PLACEHOLDERS = {
    rb"version https://(git-lfs|hawser)\.github\.com/spec/": (
        "it is a Git LFS pointer, and not the data. Fetch the file with `git lfs pull`."
    ),
    rb"(\.\./)*(\.git)?/annex/objects/": (
        "it is a git-annex pointer, and not the data. Fetch the file with `git annex get`."
    ),
    rb"outs:\s+- (md5|hash|path):": (
        "it is a DVC pointer, and not the data. Fetch the file with `dvc pull`."
    ),
    rb"(?i)((error:? )?[45]\d\d:? )?((entry |file |page |repository )?not found|forbidden"
    rb"|unauthorized|access denied|bad (request|gateway)|too many requests|invalid request"
    rb"|internal server error|service unavailable)\W*\Z": _FAILED_DOWNLOAD,
}


def refuse_placeholder(file: TextFile) -> None:
    """A placeholder has the name of the file that it stands for, whatever that one's format."""
    if file.source.file.size <= _LARGEST_PLACEHOLDER:
        with file.open_stored() as stored:
            content = stored.read().removeprefix(b"\xef\xbb\xbf")
        for pattern, problem in _PLACEHOLDERS.items():
            if re.match(pattern, content):
                raise file.source.error(problem)


def refuse_adjacency_list(file: TextFile) -> None:
    """NetworkX starts its adjacency lists, and none of its edge lists, with the time."""
    if re.match(r"#.*\n# GMT \w{3} \w{3} ", file.head):
        file.source.ask(
            "it is a NetworkX adjacency list. Save the graph with write_edgelist, "
            "or give --format edges if each row is an edge after all."
        )


def refuse_other_lists(file: TextFile, dialect: Dialect) -> None:
    """For a table without a header, whose first two columns are about to be taken as ends."""
    rows: list[Cells] = [cells for cells in dialect.sample if len(cells) >= 2]
    for test, problem in _OTHER_LISTS.items():
        if rows and test(rows, dialect.separator):
            file.source.ask(
                f"{problem} If its first two columns are the ends of edges after all, "
                "give --source-col 1 --target-col 2."
            )


def _has_brackets_cut_apart(rows: list[Cells], separator: str) -> bool:
    def is_open(cell: str) -> bool:
        return sum(map(cell.count, "([{")) > sum(map(cell.count, ")]}"))

    return 2 * sum(is_open(cells[0]) or is_open(cells[1]) for cells in rows) > len(rows)


def _has_keys(rows: list[Cells], separator: str) -> bool:
    return separator == SPACES and all(cells[0].endswith(":") for cells in rows)


def _has_checksums(rows: list[Cells], separator: str) -> bool:
    line = re.compile(r"[0-9a-f]{32,128} \S*\.[a-z]\w*")
    return all(line.fullmatch(" ".join(cells)) for cells in rows)


_OTHER_LISTS: dict[Callable[[list[Cells], str], bool], str] = {
    _has_brackets_cut_apart: "its rows are in brackets, as a program prints them. Save it as CSV.",
    _has_keys: "its rows start as `key:`, like settings or lists of neighbours. Save it as edges.",
    _has_checksums: "it lists checksums. Leave it out by giving the other files as a glob.",
}
