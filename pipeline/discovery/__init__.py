"""Which files the user means, and what each is called."""

import glob
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from pipeline import storage
from pipeline.discovery import selection
from pipeline.errors import PipelineError
from pipeline.sources import lakes
from pipeline.sources.files import InputFile
from stabcore.catalog import FORMAT_VERSION

Location = str | os.PathLike[str]


def discover(
    inputs: Sequence[Location],
    exclude: Iterable[Location] = (),
    format_version: int = FORMAT_VERSION,
) -> list[InputFile]:
    """The data files of these files, folders, globs and URLs, each once, sorted by name.

    Files found under an `exclude` folder are left out. A run of `format_version` 1 took no .json
    file from a folder, and its input stays what it was.
    """
    excluded = [storage.absolute(folder) for folder in exclude]
    choose = partial(selection.graph_files, takes_shared=format_version > 1)
    found: dict[str, InputFile] = {}
    for location in dict.fromkeys(map(storage.absolute, inputs)):
        files = files_of(location, excluded, choose)
        if not files:
            raise PipelineError(f"No data files in {storage.without_credentials(location)}.")
        for file in files:
            found.setdefault(file.url, file)
    if not found:
        raise PipelineError("No input was given. Name a file, folder, glob or URL.")
    return sorted(selection.bundled(named_apart(list(found.values()))), key=lambda file: file.name)


def files_of(
    location: str, excluded: list[str], choose: Callable[[list[InputFile]], list[InputFile]]
) -> list[InputFile]:
    """`choose` picks among the files of a folder or glob."""
    may_be_many = not storage.is_one_file(location)
    if may_be_many and storage.is_folder(location):
        lakes.refuse_tables_around({location})
        root, entries = location, _data_under(location)
    elif may_be_many and glob.has_magic(location) and not storage.exists(location):
        root = re.split(r"[*?[]", location)[0].rpartition("/")[0]
        entries = _matches(location, root)
    else:
        return [_input_file(storage.entry(location), _path(location).rpartition("/")[0])]
    for folder in excluded:
        entries = [entry for entry in entries if not storage.is_within(entry.url, folder)]
    return choose([_input_file(entry, root) for entry in entries])


def _input_file(entry: storage.Entry, root: str) -> InputFile:
    name = _path(entry.url)[len(_path(root)) :].lstrip("/")
    version = entry.version or storage.content_hash(entry)
    return InputFile(entry.url, name, entry.size, f"{entry.size}:{version}")


def _path(url: str) -> str:
    """Valid text even where the file system's bytes are not, since it may become a graph's id."""
    public = storage.public_path(url)
    return public.encode(errors="surrogateescape").decode(errors="backslashreplace")


def _data_under(folder: str) -> list[storage.Entry]:
    entries = storage.list_files(folder, selection.is_listed)
    by_path = {entry.url[len(folder) :].lstrip("/"): entry for entry in entries}
    wanted = selection.data_paths(folder, by_path)
    return [entry for path, entry in by_path.items() if path in wanted]


def _matches(pattern: str, root: str) -> list[storage.Entry]:
    entries: list[storage.Entry] = []
    folders = set()
    for name in storage.glob(pattern, root):
        url = storage.join(root, name)
        if not name or not all(map(selection.is_visible, name.split("/"))):
            continue
        if storage.is_folder(url):
            entries += _data_under(url)
            folders.add(url)
        elif selection.may_be_data(name):
            entries.append(storage.entry(url))
            folders.add(url.rpartition("/")[0])
    lakes.refuse_tables_around(folders)
    return entries


def named_apart(files: list[InputFile]) -> list[InputFile]:
    """Where two inputs hold the same name, all names start at the folder that the files share."""
    if len({file.name for file in files}) == len(files):
        return files
    paths = [_path(file.url) for file in files]
    first, last = min(paths), max(paths)
    ends = (at + 1 for at, letter in enumerate(first) if letter == "/")
    shared = max((end for end in ends if first[:end] == last[:end]), default=0)
    names = [path[shared:] for path in paths]
    names = _told_apart(names, [_query(file.url) for file in files])
    # What still differs only in its credentials may be two files all the same.
    names = _told_apart(names, [f"#{number}" for number in range(1, len(files) + 1)])
    return [replace(file, name=name) for file, name in zip(files, names, strict=True)]


def _told_apart(names: list[str], endings: list[str]) -> list[str]:
    uses = Counter(names)
    return [name + end * (uses[name] > 1) for name, end in zip(names, endings, strict=True)]


def _query(url: str) -> str:
    """As the end of a name, in which a slash would make a folder."""
    query = storage.public_query(url).replace("/", "%2F")
    return query and f"?{query}"
