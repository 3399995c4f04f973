"""Which files hold the players, and which are then left for the edges."""

from collections.abc import Sequence

from pipeline import storage
from pipeline.discovery import Location, discover, files_of, named_apart
from pipeline.errors import PipelineError
from pipeline.sources.files import InputFile
from pipeline.sources.players import ATTRIBUTES_FOLDER, PLAYERS_FOLDER
from stabcore.catalog import FORMAT_VERSION


def discover_with_players(
    inputs: Sequence[Location],
    vertices: Sequence[Location],
    exclude: Sequence[Location] = (),
    format_version: int = FORMAT_VERSION,
) -> tuple[list[InputFile], list[InputFile]]:
    """The files of the edges, and those of the players. A lone workbook may hold both."""
    files = discover(inputs, exclude, format_version)
    tables = discover_players(vertices or kept_players(inputs, files), exclude)
    urls = {table.url for table in tables}
    return [file for file in files if file.url not in urls] or files, tables


def discover_players(locations: Sequence[Location], exclude: Sequence[Location]) -> list[InputFile]:
    excluded = [storage.absolute(folder) for folder in exclude]
    found: dict[str, InputFile] = {}
    for location in map(storage.absolute, locations):
        tables = files_of(location, excluded, choose=list)
        if not tables:
            raise PipelineError(f"No table of players in {storage.without_credentials(location)}.")
        found |= {table.url: table for table in tables}
    return sorted(named_apart(list(found.values())), key=lambda file: file.name)


def kept_players(inputs: Sequence[Location], files: list[InputFile]) -> list[str]:
    """The folders of players that `convert` left in the inputs in which `files` were found."""
    parents = {
        folder
        for folder, _, name in (f.url.rpartition("/") for f in files)
        if name.startswith("part-")
    }
    folders = [folder for folder in map(storage.absolute, inputs) if folder in parents]
    kept = [storage.join(f, name) for f in folders for name in (PLAYERS_FOLDER, ATTRIBUTES_FOLDER)]
    return list(filter(storage.is_folder, kept))
