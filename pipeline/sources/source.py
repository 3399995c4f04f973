"""One input file while it is read: its options, and what its reader has to tell the user."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from urllib.parse import unquote

import pyarrow as pa

from pipeline import storage
from pipeline.errors import PipelineError
from pipeline.sources.files import InputFile
from pipeline.sources.options import AcceptedOptions, InputOptions
from stabcore.tables.reading import Reading
from stabcore.tables.roles import KNOWN_NAMES, folded

_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"


class InputError(PipelineError):
    """A file is damaged, or can be read in more than one way."""


def input_error(url: str, problem: str) -> InputError:
    return InputError(f"{storage.without_credentials(url)}: {problem}")


@dataclass
class Source(Reading):
    file: InputFile
    options: InputOptions
    points_may_group: bool = False  # 1.234 is in doubt, as it is between semicolons
    wanted_attributes: Sequence[str] = ()  # of nodes: cost, protected or capacity
    players: list[pa.Table] = field(default_factory=list)  # their values, as they were met
    unescaped_keys: tuple[str, ...] = ()  # hive keys whose values may hold slashes as they are
    weight_marks: set[str] = field(default_factory=set)  # for decimals, and between thousands

    @property
    def name(self) -> str:
        return self.file.name

    def error(self, problem: str) -> InputError:
        return input_error(self.file.location, problem)

    def ask(self, question: str) -> None:
        """Stop where the file can be read in two ways. The question names an option for each.

        If this returns, go on with the reading that the first release took without asking.
        """
        if not isinstance(self.options, AcceptedOptions):
            raise self.error(question)
        self.warn(f"it was read as when the run began, though {question}")

    @property
    def partitions(self) -> dict[str, str | None]:
        """The hive folders `key=value` under INPUT, or directly above the file."""
        folders = self.file.name.split("/")[:-1]
        path = storage.public_path(self.file.location)
        above = re.search(r"(/[^/=]+=[^/]*)*/[^/]*$", path)
        folders += above[0].split("/")[:-1] if above else []
        pairs = [folder.split("=", 1) for folder in folders if "=" in folder]
        if self.unescaped_keys:
            keys = "|".join(map(re.escape, self.unescaped_keys))
            pairs += re.findall(rf"/({keys})=(.*?)(?=/(?:{keys})=|/[^/]*$)", path)
        else:
            self._warn_of_slashes(folders[: self.file.name.count("/")])
        return {
            unquote(key): None if value == _NULL_PARTITION else unquote(value)
            for key, value in pairs
        }

    def _warn_of_slashes(self, folders: list[str]) -> None:
        options = self.options
        names = (folded(options.graph_col),) if options.graph_col else KNOWN_NAMES["graph_id"]
        for outer, inner in pairwise(folders):
            is_graph_key = "=" in outer and folded(outer.partition("=")[0]) in names
            if (
                is_graph_key
                and "=" not in inner
                and not (options.graph_per_file or options.single_graph)
            ):
                self.warn(
                    "all folders under a graph's hive folder are read as that graph; if they are "
                    "the rest of its id, write the slash as %2F, or give --graph-per-file"
                )
