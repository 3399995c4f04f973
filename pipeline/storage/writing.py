"""Writing files whole, and removing them."""

import io
import os
import re
import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

from pipeline.storage.access import MissingError, retrying
from pipeline.storage.locations import is_local, join
from pipeline.storage.reading import local_copy


def make_folder(url: str) -> None:
    """Object stores have no folders, and a mistyped bucket must not be created."""
    if is_local(url):
        retrying("create", url, lambda _, path: os.makedirs(path, exist_ok=True))


def write_whole(
    url: str, content: bytes | Callable[[BinaryIO], object], *, durable: bool = True
) -> None:
    """Write a file that appears whole or not at all, creating its folder.

    `content` is the bytes, or a function that writes them and may be called again. A `durable`
    local file is on the disk before it gets its name.
    """

    def write(system: Any, path: str) -> None:
        if is_local(url):
            with _renamed_when_whole(path, durable) as file:
                content(file) if callable(content) else file.write(content)
        elif callable(content):
            content(buffer := io.BytesIO())
            system.pipe_file(path, buffer.getvalue())
        else:
            system.pipe_file(path, content)

    retrying("write", url, write)


def hand_over(url: str, destination: str) -> None:
    """Move this process's copy of `url` to where workers can read it."""
    copy = local_copy(url)
    assert copy is not None

    def move(system: Any, path: str) -> None:
        if is_local(destination):
            os.makedirs(os.path.dirname(path), exist_ok=True)
            shutil.move(copy, path)
        else:
            system.put_file(str(copy), path)
            copy.unlink()

    retrying("write", destination, move)


def is_unfinished(name: str) -> bool:
    """Whether this is the name of what a killed `write_whole` leaves behind."""
    return re.fullmatch(r"\.[0-9a-f]{32}\.tmp", name) is not None


@contextmanager
def _renamed_when_whole(path: str, durable: bool) -> Iterator[BinaryIO]:
    folder = os.path.dirname(path)
    os.makedirs(folder, exist_ok=True)
    unfinished = join(folder, f".{uuid.uuid4().hex}.tmp")
    try:
        with open(unfinished, "xb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        os.replace(unfinished, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(unfinished)


def remove(url: str) -> None:
    """Remove a file, or a folder with all that it holds. An absent one is no error."""

    def delete(system: Any, path: str) -> None:
        if is_local(url) and (os.path.islink(path) or not os.path.isdir(path)):
            os.remove(path)
        elif is_local(url):
            system.rm(path, recursive=True)
        else:
            for file in system.find(path):  # rm would take a name with [ or * for a pattern
                system.rm_file(file)

    with suppress(MissingError):
        retrying("remove", url, delete)
