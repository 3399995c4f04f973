"""Which files of a folder or an archive hold graphs, and which of them are read together."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from pipeline import formats, storage
from pipeline.errors import PipelineError
from pipeline.formats.players import is_table_of_players
from pipeline.sources import lakes
from pipeline.sources.files import InputFile, suffix_of

# `convert` writes the one first and the other last.
CONVERSION, SUCCESS = "_conversion.json", "_SUCCESS"

# A data suffix outranks the name, since citation.csv is a network.
_DATA_SUFFIX = re.compile(r".*\.(parquet|[ct]sv|gz|graphml|gml|net|mtx|edges|edgelist)", re.I)
_BESIDE_DATA = re.compile(
    r"(readme|licen[cs]e|copying|changelog)([._-].*)?|citation|meta\.[\w-]+|thumbs\.db|makefile"
    r"|.*(~|_\$folder\$)|.*\.(crc|md5|sha\d*|md|rst|pdf|html?|ya?ml|toml|ini|log|bib|cff"
    r"|py|ipynb|r|sh|png|jpe?g|gif|svg|tmp|bak)"
    r"|(ent|rel)\.[\w-]+\.[\w.-]+(?<!\.txt)",  # what KONECT says of the nodes
    re.IGNORECASE,
)
_SHARED_SUFFIXES = {suffix for each in formats.FORMATS for suffix in each.shared_suffixes}
_SIDE_SUFFIXES = {suffix for each in formats.FORMATS for suffix in each.side_suffixes}
_RUN_TABLE = re.compile(r"(.*)/(?:results|certificates)/[^/]*")
_DESCRIBED_SUFFIXES = ("gml", "paj", "net")
_DESCRIPTION_BYTES = 1 << 16


def is_visible(name: str) -> bool:
    """Spark and Hive hide what starts with . or _, unless it is a partition; ~$ is Excel's lock."""
    return not name.startswith((".", "_", "~$")) or (name[0] == "_" and "=" in name)


def is_listed(name: str) -> bool:
    """Whether `data_paths` must be told of a file or folder of this name."""
    is_marker = name in ("_manifest.json", CONVERSION, SUCCESS) or lakes.is_mark(name)
    return is_marker or is_visible(name)


def may_be_data(path: str) -> bool:
    name = path.rpartition("/")[2]
    is_beside = _BESIDE_DATA.fullmatch(name) and not _DATA_SUFFIX.fullmatch(name)
    return all(map(is_visible, path.split("/"))) and not is_beside


def data_paths(folder: str, paths: Collection[str]) -> set[str]:
    """Those of the paths under `folder` that may be data, judged by their names alone."""
    rooted = {f"/{path}" for path in paths}
    _refuse_misleading(storage.without_credentials(folder), rooted)

    def belongs_to_a_run(path: str) -> bool:
        table = _RUN_TABLE.fullmatch(f"/{path}")
        return table is not None and f"{table[1]}/_manifest.json" in rooted

    return {path for path in paths if may_be_data(path) and not belongs_to_a_run(path)}


def _refuse_misleading(folder: str, paths: set[str]) -> None:
    """Folders whose Parquet files are not the table."""
    lakes.refuse_tables_among(folder, paths)
    for path in paths:
        above, _, name = path.rpartition("/")
        if name == CONVERSION and f"{above}/{SUCCESS}" not in paths:
            raise PipelineError(f"{folder}{above} is an unfinished conversion. Convert again.")


def graph_files(files: Sequence[InputFile], takes_shared: bool = True) -> list[InputFile]:
    """Those that hold graphs. Unless it `takes_shared`, a suffix such as .json rules a file out."""
    names = {file.name for file in files}

    def is_shared(file: InputFile) -> bool:
        return suffix_of(file.name) in _SHARED_SUFFIXES

    def holds_graphs(file: InputFile) -> bool:
        if is_table_of_players(file):
            return False
        if is_shared(file):
            return takes_shared and formats.is_graph_file(file)
        return suffix_of(file.name) not in _SIDE_SUFFIXES and not _describes_another(file, names)

    # With nothing else to read, options may name the columns, or the reader says what is amiss.
    chosen = list(filter(holds_graphs, files))
    return chosen or [file for file in files if is_shared(file) or is_table_of_players(file)]


def _describes_another(file: InputFile, names: Collection[str]) -> bool:
    """As karate.txt does, which starts "The file karate.gml contains"."""
    stem = file.name.removesuffix(".txt")
    others = [f"{stem}.{suffix}" for suffix in _DESCRIBED_SUFFIXES if f"{stem}.{suffix}" in names]
    if stem == file.name or not others or file.size > _DESCRIPTION_BYTES:
        return False
    words = storage.read_bytes(file.url).decode(errors="replace").lstrip().split("\n")[0].split()
    is_sentence = len(words) > 4 and words[0].isalpha()
    return is_sentence and any(other.rpartition("/")[2] in words for other in others)


def bundled(files: Sequence[InputFile]) -> list[InputFile]:
    """Each file that is read, with its companions, and without the rest of its download."""
    by_name = {file.name: file for file in files}
    for format_ in formats.FORMATS:
        for bundle in list(format_.bundles(by_name.keys())):
            if (main := by_name.get(bundle.main)) is None:
                continue
            used = {role: by_name.pop(p) for role, p in bundle.used.items() if p in by_name}
            for name in list(filter(re.compile(bundle.unused).fullmatch, by_name)):
                del by_name[name]
            fingerprint = ",".join(file.fingerprint for file in (main, *used.values()))
            by_name[main.name] = replace(main, fingerprint=fingerprint, companions=used)
    return list(by_name.values())
