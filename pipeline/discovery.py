"""Which files the user means, and what each is called."""

import glob
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pipeline import formats, storage
from pipeline.errors import PipelineError
from pipeline.sources.files import InputFile, suffix_of

Location = str | os.PathLike[str]

# `convert` writes the one first and the other last.
CONVERSION, SUCCESS = "_conversion.json", "_SUCCESS"

# A data suffix outranks the name, since citation.csv is a network.
_DATA_SUFFIX = re.compile(r".*\.(parquet|[ct]sv|gz|graphml|gml|net|mtx|edges|edgelist)", re.I)
_BESIDE_DATA = re.compile(
    r"(readme|licen[cs]e|copying|changelog)([._-].*)?|citation|meta\.[\w-]+|thumbs\.db|makefile"
    r"|.*(~|_\$folder\$)|.*\.(crc|md5|sha\d*|md|rst|pdf|html?|json|ya?ml|toml|ini|log|bib|cff"
    r"|py|ipynb|r|sh|png|jpe?g|gif|svg|tmp|bak)",
    re.IGNORECASE,
)
_SHARED_SUFFIXES = {suffix for each in formats.FORMATS for suffix in each.shared_suffixes}
_SIDE_SUFFIXES = {suffix for each in formats.FORMATS for suffix in each.side_suffixes}
_RUN_TABLE = re.compile(r"(.*)/(?:results|certificates)/[^/]*")


def discover(inputs: Sequence[Location], exclude: Iterable[Location] = ()) -> list[InputFile]:
    """The data files of these files, folders, globs and URLs, each once, sorted by name.

    Files found under an `exclude` folder are left out.
    """
    excluded = [storage.absolute(folder) for folder in exclude]
    found: dict[str, InputFile] = {}
    for location in map(storage.absolute, inputs):
        files = _files_of(location, excluded)
        if not files:
            raise PipelineError(f"No data files in {storage.without_credentials(location)}.")
        for file in files:
            found.setdefault(file.url, file)
    if not found:
        raise PipelineError("No input was given. Name a file, folder, glob or URL.")
    return sorted(_named_apart(list(found.values())), key=lambda file: file.name)


def _files_of(location: str, excluded: list[str]) -> list[InputFile]:
    is_web = location.startswith(("http://", "https://"))
    if not is_web and storage.is_folder(location):
        root, entries = location, _data_under(location)
    elif not is_web and glob.has_magic(location) and not storage.exists(location):
        root = re.split(r"[*?[]", location)[0].rpartition("/")[0]
        entries = _matches(location, root)
    else:
        root, entries = location.rpartition("/")[0], [storage.entry(location)]
        if is_web:
            root = storage.without_credentials(location).rpartition("/")[0]
        return [_input_file(entries[0], root)]
    for folder in excluded:
        entries = [entry for entry in entries if not storage.is_within(entry.url, folder)]
    return graph_files([_input_file(entry, root) for entry in entries])


def graph_files(files: Sequence[InputFile]) -> list[InputFile]:
    """Those of a folder's files that hold graphs, each with its companions."""
    by_name = {file.name: file for file in files}
    for format_ in formats.FORMATS:
        for name, paths in format_.companions(by_name.keys()).items():
            main, companions = by_name[name], {k: by_name.pop(path) for k, path in paths.items()}
            fingerprint = ",".join(file.fingerprint for file in (main, *companions.values()))
            by_name[name] = replace(main, fingerprint=fingerprint, companions=companions)
    return list(filter(_holds_graphs, by_name.values()))


def _holds_graphs(file: InputFile) -> bool:
    suffix = suffix_of(file.name)
    if suffix in _SHARED_SUFFIXES:
        return formats.is_graph_file(file)
    return suffix not in _SIDE_SUFFIXES


def _input_file(entry: storage.Entry, root: str) -> InputFile:
    name = _path(entry.url)[len(_path(root)) :].lstrip("/")
    return InputFile(entry.url, name, entry.size, f"{entry.size}:{entry.version}")


def _path(url: str) -> str:
    """Valid text even where the file system's bytes are not, since it may become a graph's id."""
    public = storage.without_credentials(url)
    return public.encode(errors="surrogateescape").decode(errors="backslashreplace")


def _is_visible(name: str) -> bool:
    """Spark and Hive hide what starts with . or _, unless it is a partition; ~$ is Excel's lock."""
    return not name.startswith((".", "_", "~$")) or (name[0] == "_" and "=" in name)


def _is_data(url: str) -> bool:
    name = url.rpartition("/")[2]
    is_beside = _BESIDE_DATA.fullmatch(name) and not _DATA_SUFFIX.fullmatch(name)
    return _is_visible(name) and not is_beside


def _data_under(folder: str) -> list[storage.Entry]:
    markers = ("_delta_log", "_manifest.json", CONVERSION, SUCCESS)
    entries = storage.list_files(folder, lambda name: _is_visible(name) or name in markers)
    urls = {entry.url for entry in entries}
    _refuse_misleading(storage.without_credentials(folder), {url[len(folder) :] for url in urls})

    def belongs_to_a_run(url: str) -> bool:
        table = _RUN_TABLE.fullmatch(url)
        return table is not None and f"{table[1]}/_manifest.json" in urls

    return [entry for entry in entries if _is_data(entry.url) and not belongs_to_a_run(entry.url)]


def _refuse_misleading(folder: str, paths: set[str]) -> None:
    """Folders whose Parquet files are not the table."""
    for path in paths:
        if "/_delta_log/" in path:
            raise PipelineError(
                f"{folder} holds a Delta table, whose files may include deleted rows. "
                "Export it as Parquet, or name its current files."
            )
        above, _, name = path.rpartition("/")
        if name == CONVERSION and f"{above}/{SUCCESS}" not in paths:
            raise PipelineError(f"{folder}{above} is an unfinished conversion. Convert again.")


def _matches(pattern: str, root: str) -> list[storage.Entry]:
    paths = storage.retrying("list", pattern, lambda system, path: system.glob(path))
    root_path = storage.filesystem(root or "/")[1].rstrip("/")
    entries: list[storage.Entry] = []
    for name in sorted(path[len(root_path) + 1 :] for path in paths):
        url = storage.join(root, name)
        if not name or not all(map(_is_visible, name.split("/"))):
            continue
        if storage.is_folder(url):
            entries += _data_under(url)
        elif _is_data(url):
            entries.append(storage.entry(url))
    return entries


def _named_apart(files: list[InputFile]) -> list[InputFile]:
    """Where two inputs hold the same name, all names start at the folder that the files share."""
    if len({file.name for file in files}) == len(files):
        return files
    paths = [_path(file.url) for file in files]
    first, last = min(paths), max(paths)
    ends = (at + 1 for at, letter in enumerate(first) if letter == "/")
    shared = max((end for end in ends if first[:end] == last[:end]), default=0)
    return [replace(file, name=path[shared:]) for file, path in zip(files, paths, strict=True)]
