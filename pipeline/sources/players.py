"""What a job is told of the players."""

from collections.abc import Collection
from dataclasses import dataclass, field

from pipeline.sources.files import InputFile
from stabcore.catalog import PLAYER_COLUMNS
from stabcore.tables.players import misfits

# The folders in which `convert` keeps a table of players, and the node attributes of graph formats.
PLAYERS_FOLDER, ATTRIBUTES_FOLDER = "_players", "_attributes"


@dataclass(frozen=True)
class PlayerInput:
    locations: list[str] = field(default_factory=list)  # --vertices, made absolute
    files: list[InputFile] = field(default_factory=list)  # of those, or else of a conversion
    capacity: int | None = None  # --capacity
    attributes: tuple[str, ...] = ()  # what the problems read; without a table, from the nodes

    @property
    def has_table(self) -> bool:
        return not all(map(self._holds_attributes, self.files))

    @property
    def columns_to_read(self) -> tuple[str, ...]:
        """A table is read whole, whatever the problems are."""
        return PLAYER_COLUMNS if self.has_table else self.attributes

    @property
    def files_to_read(self) -> list[InputFile]:
        if self.has_table:
            return [file for file in self.files if not self._holds_attributes(file)]
        return self.files if self.attributes else []

    def misfits(self, found: Collection[str]) -> list[str]:
        return misfits(self.attributes, found, bool(self.locations), self.capacity is not None)

    def _holds_attributes(self, file: InputFile) -> bool:
        return not self.locations and file.url.split("/")[-2] == ATTRIBUTES_FOLDER
