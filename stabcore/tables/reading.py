"""One input while it is read: its options, and what its reader has to tell the user."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from stabcore.options import TableOptions

SINGLE_GRAPH = "graph"


def shown(text: str) -> str:
    """Users' text for a message: quoted, escaped and short."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


class _WithOptions:
    options: TableOptions  # a field of each kind of reading, which may know further options


@dataclass(kw_only=True)
class Reading(_WithOptions, ABC):
    """A file or a frame. Messages name the command's flags."""

    # Filled in by the reader:
    mapping: dict[str, str] = field(default_factory=dict)  # role -> where it was found
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_table: bool = False
    lacks_graph_column: bool = False
    is_named_by_file: bool = False
    typed_roles: set[str] = field(default_factory=set)  # ids in the other roles are spelled text

    @property
    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def error(self, problem: str) -> Exception: ...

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
        return SINGLE_GRAPH if self.options.single_graph else self.name

    @property
    def partitions(self) -> dict[str, str | None]:
        """Columns that are not stored, and have one value for all rows."""
        return {}
