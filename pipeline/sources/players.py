"""What a job is told of the players."""

from dataclasses import dataclass, field

from pipeline.sources.files import InputFile

# The folders in which `convert` keeps a table of players, and the node attributes of graph formats.
PLAYERS_FOLDER, ATTRIBUTES_FOLDER = "_players", "_attributes"


@dataclass(frozen=True)
class PlayerInput:
    locations: list[str] = field(default_factory=list)  # --vertices, made absolute
    files: list[InputFile] = field(default_factory=list)  # of those, or else of a conversion
    capacity: int | None = None  # --capacity

    @property
    def tables(self) -> list[InputFile]:
        """The files that are read whatever the problems are, unlike node attributes."""
        return self.files if self.locations else [f for f in self.files if not _has_attributes(f)]


def _has_attributes(file: InputFile) -> bool:
    return file.url.rpartition("/")[0].endswith(f"/{ATTRIBUTES_FOLDER}")
