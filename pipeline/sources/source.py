"""One input file while it is read: its options, and what its reader has to tell the user."""

import re
from dataclasses import dataclass, field
from urllib.parse import unquote

from pipeline import storage
from pipeline.errors import PipelineError
from pipeline.sources.discovery import InputFile
from pipeline.sources.options import InputOptions

SINGLE_GRAPH = "graph"
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"


class InputError(PipelineError):
    """A file is damaged, or can be read in more than one way."""


def input_error(url: str, problem: str) -> InputError:
    return InputError(f"{storage.without_credentials(url)}: {problem}")


def shown(text: str) -> str:
    """Users' text for a message: quoted, escaped and short."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


@dataclass
class Source:
    file: InputFile
    options: InputOptions
    # Filled in by the reader:
    mapping: dict[str, str] = field(default_factory=dict)  # role -> where it was found
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_table: bool = False
    lacks_graph_column: bool = False
    is_named_by_file: bool = False
    points_may_group: bool = False  # 1.234 is in doubt, as it is between semicolons
    typed_roles: set[str] = field(default_factory=set)  # ids in the other roles are spelled text

    def error(self, problem: str) -> InputError:
        return input_error(self.file.url, problem)

    def notice(self, message: str) -> None:
        """Equal messages from many files are shown once, so they should not name the file."""
        if message not in self.notices:
            self.notices.append(message)

    def warn(self, message: str) -> None:
        """For a reading that is likely, but would change the answer if it were wrong.

        A clean file gets none. Name the option that settles the matter, and not the file.
        """
        if message not in self.warnings:
            self.warnings.append(message)

    @property
    def graph_name(self) -> str:
        """The id of the file's graph, where no column gives one."""
        return SINGLE_GRAPH if self.options.single_graph else self.file.name

    @property
    def partitions(self) -> dict[str, str | None]:
        """The hive folders `key=value` under INPUT, or directly above the file."""
        folders = self.file.name.split("/")[:-1]
        above = re.search(r"(/[^/=]+=[^/]*)*/[^/]*$", storage.without_credentials(self.file.url))
        folders += above[0].split("/")[:-1] if above else []
        pairs = (folder.split("=", 1) for folder in folders if "=" in folder)
        return {
            unquote(key): None if value == _NULL_PARTITION else unquote(value)
            for key, value in pairs
        }
