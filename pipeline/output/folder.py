"""The output folder of a run: its files' names, and what their footers say."""

from __future__ import annotations

import json
import os
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pipeline import storage
from pipeline.errors import PipelineError
from pipeline.output.manifest import Manifest
from pipeline.sources.parquet import open_parquet
from stabcore.totals.tally import Tally

MANIFEST, SUCCESS, SCRATCH = "_manifest.json", "_SUCCESS", "_scratch"
RESULTS, CERTIFICATES = TABLES = ("results", "certificates")
FOOTER_KEY = "stabcore"

_PART_NAME = re.compile(r"part-(\d{6,})\.parquet", re.ASCII)
_FOOTER_READERS = 32
_FOOTERS_AT_ONCE = 1024


@dataclass(frozen=True)
class Footer:
    """What both files of a part carry. The part is done when they carry the same one.

    `attempt` is empty unless a clock or a crash had a say, so that two tries could differ.
    """

    key: str
    index: int
    attempt: str
    tally: Tally

    def to_text(self) -> str:
        return json.dumps(vars(self) | {"tally": self.tally.to_json()}, sort_keys=True)

    @classmethod
    def from_text(cls, text: bytes) -> Footer:
        data: dict[str, Any] = json.loads(text)
        tally = Tally.from_json(data["tally"])
        return cls(data["key"], data["index"], data["attempt"], tally)


@dataclass
class DoneParts:
    """The parts that are done, those of them with rows worth another try, and their totals."""

    indices: set[int] = field(default_factory=set)
    retryable: set[int] = field(default_factory=set)
    tally: Tally = field(default_factory=Tally)


class RunFolder:
    def __init__(self, url: str | os.PathLike[str]) -> None:
        self.url = storage.absolute(url)
        self.name = storage.without_credentials(os.fspath(url))  # as the user knows it

    def __reduce__(self) -> tuple[Any, ...]:
        return RunFolder, (self.url,)  # without the manifest, which may be large

    def path(self, *names: str) -> str:
        return storage.join(self.url, *names)

    def part(self, table: str, index: int) -> str:
        return self.path(table, f"part-{index:06}.parquet")

    @cached_property
    def manifest(self) -> Manifest:
        if found := self.read_manifest():
            return found
        raise PipelineError(
            f"{self.name} holds no run: it has no {MANIFEST}. "
            "Name the folder that `stabcore run` was given with -o."
        )

    def read_manifest(self) -> Manifest | None:
        if not storage.exists(self.path(MANIFEST)):
            return None
        data = storage.read_bytes(self.path(MANIFEST))
        return Manifest.from_bytes(data, storage.join(self.name, MANIFEST))

    def require_key(self, key: str) -> None:
        """Raises if another run has taken the folder over. It reads only a few bytes."""
        with storage.open_file(self.path(MANIFEST), block=256) as file:
            if key.encode() in file.read(256):
                return
        if (manifest := self.read_manifest()) is None or manifest.key != key:
            raise PipelineError(
                f"Another run, with other input or options, has taken over {self.name}. "
                "Give each run a folder of its own."
            )

    def is_marked_complete(self) -> bool:
        return storage.exists(self.path(SUCCESS))

    def result_files(self) -> list[str]:
        return [entry.url for entry in self.visible_files(RESULTS)]

    def certificate_files(self) -> list[str]:
        return [entry.url for entry in self.visible_files(CERTIFICATES)]

    def visible_files(self, table: str) -> list[storage.Entry]:
        """Every file that a reader of the table could see, whoever wrote it."""

        def is_visible(name: str) -> bool:
            hidden = name.startswith((".", "_"))
            return not hidden or name.endswith(".parquet") or (name[0] == "_" and "=" in name)

        try:
            return storage.list_files(self.path(table), is_visible)
        except storage.MissingError:
            return []

    def done_parts(self, manifest: Manifest) -> DoneParts:
        """From the footers alone."""
        results, certificates = ({e.url: e for e in self.visible_files(t)} for t in TABLES)

        def footer_of(index: int) -> Footer | None:
            footer = _read_footer(results.get(self.part(RESULTS, index)))
            if footer is None or (footer.key, footer.index) != (manifest.key, index):
                return None
            twin = _read_footer(certificates.get(self.part(CERTIFICATES, index)))
            return footer if twin == footer else None

        done = DoneParts()
        listed = (part_index(url.rpartition("/")[2]) for url in results)
        indices = sorted({i for i in listed if i is not None and i < manifest.plan.parts})
        with ThreadPoolExecutor(1 if storage.is_local(self.url) else _FOOTER_READERS) as pool:
            for at in range(0, len(indices), _FOOTERS_AT_ONCE):
                for footer in filter(
                    None, pool.map(footer_of, indices[at : at + _FOOTERS_AT_ONCE])
                ):
                    done.indices.add(footer.index)
                    done.tally += footer.tally
                    if footer.tally.retryable:
                        done.retryable.add(footer.index)
        return done


def part_index(name: str) -> int | None:
    """The index of the part that a run would give this file name."""
    match = _PART_NAME.fullmatch(name)
    return int(match[1]) if match else None


def _read_footer(entry: storage.Entry | None) -> Footer | None:
    """None for a file that is absent, cut short or not a run's."""
    if entry is None:
        return None
    try:
        with open_parquet(entry.url, entry.size) as parquet:
            metadata = parquet.metadata.metadata
        return Footer.from_text(metadata[FOOTER_KEY.encode()])
    except storage.MissingError:
        return None
    except storage.StorageError:
        raise
    except (PipelineError, KeyError, TypeError, ValueError):
        return None
