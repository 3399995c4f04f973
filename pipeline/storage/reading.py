"""Looking one file up, and reading it."""

import hashlib
import io
import os
import shutil
import tarfile
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import fsspec

from pipeline.storage import copies
from pipeline.storage.access import StorageError, failure, retrying
from pipeline.storage.credentials import without_credentials
from pipeline.storage.locations import MEMBER, is_local, is_web

REMOTE_BLOCK_BYTES = 4 << 20
_VERSION_KEYS = ("ETag", "etag", "md5Hash", "mtime", "LastModified", "last_modified", "updated")


@dataclass(frozen=True)
class Entry:
    """A stored file. `version` changes with each write, or is empty if the store has none."""

    url: str
    size: int
    version: str


def exists(url: str) -> bool:
    return bool(retrying("read", url, lambda system, path: system.exists(path)))


def is_folder(url: str) -> bool:
    def ask(system: Any, path: str) -> bool:
        try:
            return bool(system.isdir(path))
        except PermissionError:  # one may be allowed to read an object, and not to list
            return bool(system.info(path)["type"] == "directory")

    return retrying("read", url, ask)


def entry(url: str) -> Entry:
    if is_local(url):
        status = retrying("read", url, lambda _, path: os.stat(path))
        return Entry(url, status.st_size, str(status.st_mtime_ns))
    if is_web(url):
        return retrying("read", url, _web_entry)
    if member := MEMBER.fullmatch(url):
        return _member_entry(url, **member.groupdict())
    return remote_entry(url, retrying("read", url, lambda system, path: system.info(path)))


def remote_entry(url: str, info: dict[str, Any]) -> Entry:
    """From what fsspec tells of a file."""
    version = next((str(info[key]) for key in _VERSION_KEYS if info.get(key)), "")
    if info.get("size") is None:
        raise StorageError(
            f"Cannot read {without_credentials(url)}: the server gives no size. Download it first."
        )
    return Entry(url, info["size"], version.strip('"'))


def _web_entry(system: Any, url: str) -> Entry:
    copy = copies.place_for(url)
    size, version = system.look_up(url, copy)
    if size is None:
        copies.keep(url)
        size = copy.stat().st_size
    return Entry(url, size, version.strip('"'))


def _member_entry(url: str, kind: str, name: str, archive: str) -> Entry:
    try:
        copy = copies.place_for(url)
        with open_file(archive) as stream:
            members = fsspec.filesystem(kind, fo=stream, skip_instance_cache=True)
            if not members.isfile(name):
                raise StorageError(
                    f"Cannot read {without_credentials(url)}: the archive has no file {name!r}. "
                    "Name one file in full, or give the archive's own URL."
                )
            with members.open(name) as member, copy.open("wb") as file:
                shutil.copyfileobj(member, file)
    # RuntimeError is for a password or an unknown compression.
    except (
        OSError,
        EOFError,
        RuntimeError,
        zipfile.BadZipFile,
        tarfile.TarError,
        zlib.error,
    ) as error:
        raise failure("read", url, error) from None
    copies.keep(url)
    return Entry(url, copy.stat().st_size, "")


def content_hash(file: Entry) -> str:
    """A version for a file that has none. It reads the whole file."""
    digest = hashlib.sha256()
    with open_file(file.url, file.size) as stream:
        while block := stream.read(REMOTE_BLOCK_BYTES):
            digest.update(block)
    return digest.hexdigest()[:32]


def read_bytes(url: str) -> bytes:
    if copy := local_copy(url):
        return read_bytes(str(copy))
    return bytes(retrying("read", url, lambda system, path: system.cat_file(path)))


def open_file(url: str, size: int | None = None, block: int = REMOTE_BLOCK_BYTES) -> BinaryIO:
    """A seekable stream. Giving `size` saves an object store one request."""
    if is_local(url):
        return retrying("read", url, lambda _, path: open(path, "rb"))
    size = entry(url).size if size is None else size
    if copy := local_copy(url):
        return open_file(str(copy))
    return io.BufferedReader(_RemoteFile(url, size), block)


def local_copy(url: str) -> Path | None:
    """The copy of a file that must be read from one. It is made again if it was handed over."""
    if (copies.is_copied(url) or MEMBER.fullmatch(url)) and not copies.find(url):
        entry(url)
    return copies.find(url)


class _RemoteFile(io.RawIOBase):
    """Each read is one ranged request, retried alone, so a long stream survives a hiccup."""

    def __init__(self, url: str, size: int) -> None:
        self._url, self._size, self._position = url, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        start, stop = self._position, min(self._position + len(buffer), self._size)
        if start >= stop:
            return 0
        data = retrying(
            "read", self._url, lambda fs, path: fs.cat_file(path, start=start, end=stop)
        )
        if not 0 < len(data) <= stop - start:
            raise failure("read", self._url, OSError("it changed while it was read. Run again."))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
