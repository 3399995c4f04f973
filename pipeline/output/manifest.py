"""`_manifest.json`: what a run was asked, what it read, and how it cut the input into parts."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from types import GenericAlias
from typing import Any, get_type_hints

from pipeline import storage
from pipeline.discovery.players import discover_with_players
from pipeline.errors import PipelineError
from pipeline.sources.files import InputFile
from pipeline.sources.options import InputOptions
from pipeline.sources.players import PlayerInput
from stabcore.catalog import FORMAT_VERSION, player_columns_of, with_prerequisites
from stabcore.options import ENGINES, SolveOptions
from stabcore.version import __version__

PROGRAM = "stabcore"
_FILE_KEYS = ("url", "name", "size", "fingerprint")
_PLAYERS = "the table of players"


@dataclass(frozen=True)
class PlanFacts:
    digest: str
    parts: int
    graphs: int
    rows: int
    null_id_rows: int
    columns: dict[str, str]
    notices: list[str]
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Request:
    """The options and the input of a run. `inputs` are the user's paths, made absolute."""

    options: SolveOptions
    input_options: InputOptions
    part_edges: int | None
    inputs: list[str]
    files: list[InputFile]
    players: PlayerInput = field(default_factory=PlayerInput, kw_only=True)

    def shaping_flags(self) -> dict[str, Any]:
        """The flags that shape the answers or the parts. The others may change on a resume."""
        options = self.options
        solving: dict[str, Any] = {"solve": ",".join(options.problems), "exact": options.exact}
        solving |= {"engine": options.engine, "part_edges": self.part_edges}
        solving["capacity"] = self.players.capacity
        return solving | asdict(self.input_options)

    def fingerprints(self) -> dict[str, str]:
        prints = {file.name: file.fingerprint for file in self.files}
        return prints | {f"{_PLAYERS} {file.name}": file.fingerprint for file in self.players.files}


@dataclass(frozen=True)
class Manifest(Request):
    """`key` is in every part's footer, and tells this run's parts from those of any other."""

    plan: PlanFacts
    key: str
    program_version: str = __version__

    @classmethod
    def of(cls, request: Request, plan: PlanFacts, key: str | None = None) -> Manifest:
        """A resumed run keeps its `key`."""
        identity = json.dumps([request.shaping_flags(), request.fingerprints(), plan.digest])
        public = storage.without_credentials
        return cls(
            request.options,
            request.input_options,
            request.part_edges,
            [public(location) for location in request.inputs],
            _without_credentials(request.files),
            plan,
            key or hashlib.sha256(identity.encode()).hexdigest()[:32],
            players=replace(
                request.players,
                locations=[public(location) for location in request.players.locations],
                files=_without_credentials(request.players.files),
            ),
        )

    def to_bytes(self) -> bytes:
        solving = asdict(self.options)
        del solving["duplicates"]  # it is among the input options
        version = solving.pop("format_version")
        document = {
            "program": PROGRAM,
            "format_version": version,
            "key": self.key,  # near the top, where a task looks for it
            "program_version": self.program_version,
            "options": solving | {"part_edges": self.part_edges},
            "input_options": asdict(self.input_options),
            "plan": asdict(self.plan),
            "inputs": self.inputs,
            "files": _listed(self.files),
        }
        if self.players.files or self.players.capacity is not None:
            document["players"] = {
                "vertices": self.players.locations,
                "files": _listed(self.players.files),
                "capacity": self.players.capacity,
            }
        return json.dumps(document, indent=1).encode() + b"\n"

    @classmethod
    def from_bytes(cls, data: bytes, where: str) -> Manifest:
        try:
            document = json.loads(data)
            version = _typed(document["format_version"], int)
            if document["program"] != PROGRAM:
                raise ValueError("another program wrote it")
            if version < 1:
                raise ValueError(f"there is no format version {version}")
            if version > FORMAT_VERSION:
                raise PipelineError(
                    f"{where} has format version {version}, and stabcore {__version__} reads only "
                    f"up to version {FORMAT_VERSION}. Install a newer stabcore."
                )
            return cls._from_document(document)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise PipelineError(
                f"{where} is damaged, or is not the manifest of a run ({cause}). "
                "Restore it, or run again into a new folder."
            ) from None

    @classmethod
    def _from_document(cls, document: dict[str, Any]) -> Manifest:
        solving = document["options"]
        input_options = _record(InputOptions, document["input_options"])
        problems = tuple(solving["problems"])
        if problems != with_prerequisites(problems):
            raise ValueError(f"no run solves {problems}")
        if solving["engine"] not in ENGINES:
            raise ValueError("its engine is unknown")
        options = SolveOptions(
            problems,
            solving["engine"],
            _typed(solving["exact"], bool),
            float(solving["exact_seconds"]),
            input_options.duplicates,
            document["format_version"],
        )
        players = document.get("players", {"vertices": [], "files": [], "capacity": None})
        return cls(
            options,
            input_options,
            _typed(solving["part_edges"], int | None),
            [_typed(location, str) for location in _typed(document["inputs"], list)],
            [_record(InputFile, file) for file in document["files"]],
            _record(PlanFacts, document["plan"]),
            _typed(document["key"], str),
            _typed(document["program_version"], str),
            players=PlayerInput(
                locations=[_typed(location, str) for location in _typed(players["vertices"], list)],
                files=[_record(InputFile, file) for file in players["files"]],
                capacity=_typed(players["capacity"], int | None),
                attributes=player_columns_of(problems),
            ),
        )

    def find_input(
        self, inputs: Sequence[str] | None, vertices: Sequence[str] | None, folder: str
    ) -> tuple[list[InputFile], PlayerInput]:
        """The files and the players of the run in `folder`, where they were unless told."""
        locations = list(vertices or self.players.locations)
        try:
            files, tables = discover_with_players(
                inputs or self.inputs, locations, [folder], self.options.format_version
            )
        except PipelineError as error:
            for remedy in self.remedies(inputs, vertices):
                error.add_note(remedy)
            raise
        return files, replace(self.players, locations=locations, files=tables)

    def remedies(
        self, inputs: Sequence[str] | None, vertices: Sequence[str] | None
    ) -> Iterator[str]:
        """For an input that cannot be read: the flags that were not yet tried."""
        if not inputs:
            yield "If the input has moved, or needs credentials, give it with --input."
        if self.players.locations and not vertices:
            yield "If the table of players has moved, give it with --vertices."


def _listed(files: list[InputFile]) -> list[dict[str, Any]]:
    return [{key: getattr(file, key) for key in _FILE_KEYS} for file in files]


def _without_credentials(files: list[InputFile]) -> list[InputFile]:
    return [replace(file, url=storage.without_credentials(file.url)) for file in files]


def changed_input(before: Request, files: list[InputFile], players: PlayerInput) -> list[str]:
    """How the input differs from the one that a run read, in words. Moving it is no change."""
    of_players = changed_files(before.players.files, players.files)
    return changed_files(before.files, files) + [f"{_PLAYERS} {change}" for change in of_players]


def changed_files(before: list[InputFile], now: list[InputFile]) -> list[str]:
    old, new = ({file.name: file for file in files} for files in (before, now))
    changes = [f"{name} is no longer part of it" for name in old if name not in new]
    changes += [f"{name} is new" for name in new if name not in old]
    changes += [f"{n} has changed" for n in old if n in new and not _is_same(old[n], new[n])]
    return changes if len(changes) <= 5 else [*changes[:4], f"and {len(changes) - 4:,} more files"]


def is_known_by_size_alone(file: InputFile) -> bool:
    """As manifests of format version 1 know a file to which its server gave no ETag."""
    return file.fingerprint == f"{file.size}:"


def _is_same(old: InputFile, new: InputFile) -> bool:
    queries = storage.public_query(old.url), storage.public_query(new.url)
    if all(queries) and queries[0] != queries[1]:
        return False  # ETags tell apart only the versions of one resource
    if is_known_by_size_alone(old):
        return old.size == new.size
    return old.fingerprint == new.fingerprint


def _typed(value: Any, kind: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"{str(value)[:40]!r} is of the wrong type")
    return value


def _record(kind: Any, data: dict[str, Any]) -> Any:
    """A dataclass from JSON. Keys that a later release added are left aside."""
    hints = get_type_hints(kind)
    known = {name: hints[name] for name in data if name in hints}
    return kind(
        **{
            name: _typed(data[name], hint.__origin__ if isinstance(hint, GenericAlias) else hint)
            for name, hint in known.items()
        }
    )
