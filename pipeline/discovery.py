"""Which files the user means, and what each is called."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pipeline import formats, storage
from pipeline.errors import PipelineError
from pipeline.sources import lakes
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
    for location in dict.fromkeys(map(storage.absolute, inputs)):
        files = _files_of(location, excluded)
        if not files:
            raise PipelineError(f"No data files in {storage.without_credentials(location)}.")
        for file in files:
            found.setdefault(file.url, file)
    if not found:
        raise PipelineError("No input was given. Name a file, folder, glob or URL.")
    return sorted(_named_apart(list(found.values())), key=lambda file: file.name)


def _files_of(location: str, excluded: list[str]) -> list[InputFile]:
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
    version = entry.version or storage.content_hash(entry)
    return InputFile(entry.url, name, entry.size, f"{entry.size}:{version}")


def _path(url: str) -> str:
    """Valid text even where the file system's bytes are not, since it may become a graph's id."""
    public = storage.split_query(storage.without_credentials(url))[0]
    return public.encode(errors="surrogateescape").decode(errors="backslashreplace")


def _is_visible(name: str) -> bool:
    """Spark and Hive hide what starts with . or _, unless it is a partition; ~$ is Excel's lock."""
    return not name.startswith((".", "_", "~$")) or (name[0] == "_" and "=" in name)


def _is_data(url: str) -> bool:
    name = url.rpartition("/")[2]
    is_beside = _BESIDE_DATA.fullmatch(name) and not _DATA_SUFFIX.fullmatch(name)
    return _is_visible(name) and not is_beside


def _data_under(folder: str) -> list[storage.Entry]:
    def is_listed(name: str) -> bool:
        is_marker = name in ("_manifest.json", CONVERSION, SUCCESS) or lakes.is_mark(name)
        return is_marker or _is_visible(name)

    entries = storage.list_files(folder, is_listed)
    urls = {entry.url for entry in entries}
    _refuse_misleading(storage.without_credentials(folder), {url[len(folder) :] for url in urls})

    def belongs_to_a_run(url: str) -> bool:
        table = _RUN_TABLE.fullmatch(url)
        return table is not None and f"{table[1]}/_manifest.json" in urls

    return [entry for entry in entries if _is_data(entry.url) and not belongs_to_a_run(entry.url)]


def _refuse_misleading(folder: str, paths: set[str]) -> None:
    """Folders whose Parquet files are not the table."""
    lakes.refuse_tables_among(folder, paths)
    for path in paths:
        above, _, name = path.rpartition("/")
        if name == CONVERSION and f"{above}/{SUCCESS}" not in paths:
            raise PipelineError(f"{folder}{above} is an unfinished conversion. Convert again.")


def _matches(pattern: str, root: str) -> list[storage.Entry]:
    entries: list[storage.Entry] = []
    folders = set()
    for name in storage.glob(pattern, root):
        url = storage.join(root, name)
        if not name or not all(map(_is_visible, name.split("/"))):
            continue
        if storage.is_folder(url):
            entries += _data_under(url)
            folders.add(url)
        elif _is_data(url):
            entries.append(storage.entry(url))
            folders.add(url.rpartition("/")[0])
    lakes.refuse_tables_around(folders)
    return entries


def _named_apart(files: list[InputFile]) -> list[InputFile]:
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
