"""One file of the input."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pipeline import storage

ALWAYS_UNPACKED_BYTES = 1 << 30
MAX_PACKING_RATIO = 100
_SUFFIX = re.compile(r"\.(\w+)$")
_AFTER_PATH = re.compile(r"(\?[\w-]+=[^/]*|#\d+)$")  # tells two URLs of one path apart
_COMPRESSION = re.compile(r"\.(gz|bz2|xz|zst)$")


@dataclass(frozen=True, slots=True)
class InputFile:
    """`url` is absolute and may hold credentials. `name`, its path under INPUT, is unique."""

    url: str
    name: str
    size: int
    fingerprint: str  # changes whenever the file or a companion is written
    # The files that are read with it, by what each is for. A manifest does not list them.
    companions: Mapping[str, "InputFile"] = field(default_factory=dict, compare=False)
    origin: str | None = None  # where `url` is a copy in the scratch folder: that of the original

    @property
    def location(self) -> str:
        """Where the user knows it to be."""
        return self.origin or self.url


def suffix_of(name: str) -> str:
    """In lower case, and that of the content where the file is compressed."""
    match = _SUFFIX.search(_COMPRESSION.sub("", _AFTER_PATH.sub("", name.lower())))
    return match[1] if match else ""


def unpacked_limit(packed_bytes: int) -> int:
    """The most bytes that an archive or a workbook of this size may hold."""
    return max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * packed_bytes)


def within_reach(files: Sequence[InputFile], folder: str) -> Iterator[InputFile]:
    """What this process had to copy whole moves to `folder`, so that no worker fetches it again."""
    for number, file in enumerate(files):
        if storage.is_copied(file.url):
            plain_name = re.sub(r"[^\w.-]", "_", file.name[-100:], flags=re.ASCII)
            copy = storage.join(folder, f"{number}-{plain_name}")
            storage.hand_over(file.url, copy)
            yield replace(file, url=copy, origin=file.url)
        else:
            yield file
