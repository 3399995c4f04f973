"""Zip and tar archives, unpacked into the scratch folder and then read as folders are.

A member is stored under a number, so no path from an archive ever reaches the file system.
"""

import lzma
import posixpath
import re
import shutil
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO, NamedTuple, Self

from pipeline import formats, storage
from pipeline.discovery import selection
from pipeline.errors import PipelineError
from pipeline.formats.common.placeholders import refuse_placeholder
from pipeline.formats.common.text import TextFile
from pipeline.sources.files import InputFile, suffix_of, unpacked_limit
from pipeline.sources.options import InputOptions
from pipeline.sources.source import InputError, Source
from stabcore.tables.reading import shown

MAX_MEMBERS = 1_000_000
MAX_DEPTH = 2  # an archive in an archive
_SUFFIXES = ("zip", "tar", "tgz", "tbz", "tbz2", "txz")
_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_TAR_MAGIC = (b"ustar\0", b"ustar ")
_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
)
_UTF8_NAMES = 1 << 11
_ENCRYPTED = 1


class _Member(NamedTuple):
    path: str
    size: int
    open: Callable[[], Any]
    link: str | None = None  # the path of the member that it stands for


def unpacked(
    files: Sequence[InputFile], scratch: str, each: Callable[..., Iterable[Any]] = map
) -> tuple[list[InputFile], list[str]]:
    """`files` with each archive's members in its place, and notices. `each` may use a cluster.

    A lone archive is like INPUT itself, and any other like a folder under it.
    """
    archives = [file for file in files if _is_archive(file, is_alone=len(files) == 1)]
    if not archives:
        return list(files), []
    packed, notices = set(archives), []
    found = [file for file in files if file not in packed]
    loose = {(file.name, file.size) for file in found}
    results = each(partial(_members, scratch), enumerate(archives))
    for archive, members in zip(archives, results, strict=True):
        if not members:
            notices.append(f"{archive.name}: left out, since it holds no data files")
        elif _lies_unpacked(archive, members, loose):
            notices.append(f"{archive.name}: left out, since its files lie unpacked beside it")
        else:
            found += members if len(files) == 1 else _under(archive, members)
    if not found:
        raise PipelineError(f"No data files in {storage.without_credentials(files[0].location)}.")
    return sorted(found, key=lambda file: file.name), notices


def _is_archive(file: InputFile, is_alone: bool) -> bool:
    """A lone file may be a download without a suffix, and is judged by its content."""
    if suffix_of(file.name) in _SUFFIXES:
        return file.size > 0
    text = TextFile(Source(file, InputOptions()))
    if not is_alone or formats.binary_format_of(text):
        return False
    with text.open_bytes() as stream:
        return text.magic in _ZIP_MAGIC or stream.read(263)[257:] in _TAR_MAGIC


def _members(scratch: str, task: tuple[int, InputFile]) -> list[InputFile]:
    """The data files of the archive with this number, named by their paths in it."""
    number, archive = task
    return _Unpacker(storage.join(scratch, "unpacked", str(number)), archive).files_of(archive, 1)


def _under(archive: InputFile, members: list[InputFile]) -> list[InputFile]:
    return [replace(file, name=f"{archive.name}/{file.name}") for file in members]


def _lies_unpacked(
    archive: InputFile, members: list[InputFile], loose: set[tuple[str, int]]
) -> bool:
    """Tools unpack beside the archive, or into a folder of its name."""
    beside = archive.name[: archive.name.rfind("/") + 1]
    own = re.sub(r"(\.tar)?\.\w+$", "", archive.name)
    return any(
        all((folder + file.name, file.size) in loose for file in members)
        for folder in (beside, f"{own}/")
    )


class _Unpacker:
    """The limits count for an archive together with those inside it."""

    def __init__(self, folder: str, archive: InputFile) -> None:
        self._folder, self._source = folder, Source(archive, InputOptions())
        self._limit = unpacked_limit(archive.size)
        self._bytes = self._members = self._stored = 0

    def files_of(self, archive: InputFile, depth: int) -> list[InputFile]:
        text = TextFile(Source(archive, InputOptions()))
        refuse_placeholder(text)
        try:
            stored, paths = self._store_all(text)
        except _DAMAGE as error:
            raise text.source.error(f"truncated or corrupt archive ({error}).") from None
        except NotImplementedError as error:
            raise text.source.error(f"it cannot be unpacked here ({error}).") from None
        wanted = selection.data_paths(archive.location, paths)
        files = selection.bundled(selection.graph_files([stored[p] for p in paths if p in wanted]))
        inner = [file for file in files if _is_archive(file, is_alone=False)]
        if inner and depth == MAX_DEPTH:
            raise text.source.error(f"archives nest more than {MAX_DEPTH} deep. Unpack it first.")
        for file in inner:
            files.remove(file)
            files += _under(file, self.files_of(file, depth + 1))
        return files

    def _store_all(self, text: TextFile) -> tuple[dict[str, InputFile], list[str]]:
        """The members that may be data, and the paths of all."""
        archive, stored, links, paths = text.source.file, {}, {}, []
        listing = self._zip_members if text.magic in _ZIP_MAGIC else self._tar_members
        with closing(listing(text)) as members:
            for member in members:
                paths.append(path := _plain_path(member.path))
                if not selection.may_be_data(path):
                    continue
                if path in stored or path in links:
                    raise text.source.error(f"it holds {shown(path)} twice. Unpack it first.")
                if member.link is None:
                    url = self._store(member, path)
                    origin = f"{archive.location}/{path}"
                    stored[path] = InputFile(url, path, member.size, "", origin=origin)
                else:
                    links[path] = member.link
        for path, target in links.items():
            if target not in stored:
                raise text.source.error(f"{shown(path)} is a link to no data file in the archive.")
            stored[path] = replace(stored[target], name=path)
        return stored, paths

    def _store(self, member: _Member, path: str) -> str:
        def copy(file: BinaryIO) -> None:
            shutil.copyfileobj(member.open(), file)

        self._stored += 1
        hint = re.sub(r"[^\w.-]", "_", posixpath.basename(path), flags=re.ASCII)[-80:]
        url = storage.join(self._folder, f"{self._stored}-{hint}")
        storage.write_whole(url, copy, durable=False)
        return url

    def _count(self, size: int, members: int = 1) -> None:
        self._bytes += size
        self._members += members
        if self._bytes > self._limit:
            raise self._past(f"{self._limit:,} bytes for an archive of its size")
        if self._members > MAX_MEMBERS:
            raise self._past(f"{MAX_MEMBERS:,} files")

    def _past(self, limit: str) -> InputError:
        return self._source.error(
            f"unpacked, it passes the limit of {limit}. Unpack it yourself, and give the folder."
        )

    def _zip_members(self, text: TextFile) -> Generator[_Member, None, None]:
        with text.open_stored() as stream, zipfile.ZipFile(stream) as archive:
            infos = [info for info in archive.infolist() if not info.is_dir()]
            # A member never yields more than its stated size.
            self._count(sum(info.file_size for info in infos), len(infos))
            if any(info.flag_bits & _ENCRYPTED for info in infos):
                raise text.source.error("it needs a password. Unpack it, and give the folder.")
            for info in infos:
                path, link = _zip_path(info), None
                if stat.S_ISLNK(info.external_attr >> 16):
                    link = _linked(path, archive.open(info).read(4096).decode())
                yield _Member(path, info.file_size, partial(archive.open, info), link)

    def _tar_members(self, text: TextFile) -> Generator[_Member, None, None]:
        with text.open_bytes() as stream:
            with tarfile.open(fileobj=stream, mode="r|", tarinfo=_WholeHeader) as archive:
                for info in archive:
                    self._count(info.size)
                    link = _plain_path(info.linkname) if info.islnk() else None
                    link = _linked(info.name, info.linkname) if info.issym() else link
                    if info.isfile() or link is not None:
                        yield _Member(
                            info.name, info.size, partial(archive.extractfile, info), link
                        )
            while rest := stream.read(1 << 20):  # the checksum comes at the very end
                self._count(len(rest), members=0)


class _WholeHeader(tarfile.TarInfo):
    """`tarfile` would take a damaged or missing header for the end of the archive."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(str(error)) from None


def _zip_path(info: zipfile.ZipInfo) -> str:
    """macOS and Linux write UTF-8 without saying so, and Windows may write backslashes."""
    path = info.filename.replace("\\", "/")
    try:
        return path if info.flag_bits & _UTF8_NAMES else path.encode("cp437").decode()
    except UnicodeError:
        return path


def _plain_path(path: str) -> str:
    """Valid text, relative, and without `.` or `..`."""
    text = path.encode(errors="surrogateescape").decode(errors="backslashreplace")
    return posixpath.normpath(f"/{text}").lstrip("/")


def _linked(path: str, target: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(_plain_path(path)), target))
