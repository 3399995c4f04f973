"""One file of the input."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

_SUFFIX = re.compile(r"\.(\w+)$")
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


def suffix_of(name: str) -> str:
    """In lower case, and that of the content where the file is compressed."""
    match = _SUFFIX.search(_COMPRESSION.sub("", name.lower()))
    return match[1] if match else ""
