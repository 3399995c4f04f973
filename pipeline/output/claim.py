"""Taking an output folder, clearing it and closing it, without harm to anything else."""

import os
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

from pipeline import storage
from pipeline.errors import PipelineError
from pipeline.output.folder import MANIFEST, SCRATCH, SUCCESS, TABLES, RunFolder, part_index
from pipeline.output.manifest import Manifest, Request, changed_input, is_known_by_size_alone
from pipeline.output.scratch import is_scratch, remove_if_empty, remove_stale
from pipeline.text import say

_REMOVERS = 16


def refuse_input_inside(folder: RunFolder, locations: Iterable[str]) -> None:
    for location in locations:
        if storage.is_within(location, folder.url):
            raise PipelineError(
                f"The output {folder.name} is, or holds, the input "
                f"{storage.without_credentials(location)}. Give -o a folder of its own."
            )


@contextmanager
def claimed(folder: RunFolder) -> Iterator[Manifest | None]:
    """Hold the folder, and yield the manifest of the run that is in it, if any."""
    if storage.exists(folder.url) and not storage.is_folder(folder.url):
        raise PipelineError(f"The output {folder.name} is a file. Give -o a folder.")
    with ExitStack() as stack:
        if not storage.exists(folder.url):
            stack.callback(remove_if_empty, folder.url)  # a refused run leaves nothing
        storage.make_folder(folder.url)
        if storage.is_local(folder.url) and sys.platform != "win32":
            stack.enter_context(_in_turn(folder))
        # Listed first, since a run elsewhere writes its manifest before all the rest.
        foreign = [name for name in storage.list_names(folder.url) if _is_foreign(folder, name)]
        manifest = folder.read_manifest()
        if manifest is None and foreign:
            raise PipelineError(
                f"{folder.name} is not a run's folder, and is not empty: it holds {foreign[0]}. "
                "Give -o a new or empty folder. --overwrite replaces only an earlier run."
            )
        yield manifest


def _is_foreign(folder: RunFolder, name: str) -> bool:
    if name == SCRATCH:
        return not all(map(is_scratch, storage.list_names(folder.path(SCRATCH))))
    return name not in (".DS_Store", ".gitkeep", "lost+found") and not storage.is_unfinished(name)


@contextmanager
def _in_turn(folder: RunFolder) -> Iterator[None]:
    """Runs on one machine take turns. Those on several are kept apart by the manifest's key."""
    import fcntl

    with ExitStack() as stack:
        with suppress(OSError):  # some network file systems have no locks
            handle = os.open(folder.url, os.O_RDONLY)
            stack.callback(os.close, handle)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                say(f"Another run is working on {folder.name}. Waiting for it to end.")
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield


def refuse_changes(folder: RunFolder, earlier: Manifest, request: Request) -> None:
    before, now = earlier.shaping_flags(), request.shaping_flags()
    changes = [
        f"--{flag.replace('_', '-')} was {_spelled(before[flag])} and is now {_spelled(now[flag])}"
        for flag in now
        if now[flag] != before[flag]
    ]
    in_files = changed_input(earlier, request.files, request.players)
    changes += [f"input: {change}" for change in in_files]
    if changes:
        raise cannot_resume(folder, changes)
    if unsure := next(filter(is_known_by_size_alone, earlier.files), None):
        say(
            f"Warning: {folder.name} records only the size of {unsure.name}, so a change to it "
            "may go unseen. `stabcore audit` checks the answers against it as it is now."
        )


def cannot_resume(folder: RunFolder, changes: list[str]) -> PipelineError:
    listed = "".join(f"  {change}\n" for change in changes)
    return PipelineError(
        f"{folder.name} holds a run with other input or options:\n{listed}"
        "Add --overwrite to replace it, or give -o another folder."
    )


def _spelled(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "not given" if value is None else repr(value)


def begin(folder: RunFolder, manifest: Manifest, clear: bool) -> None:
    """Stopped at any point, this leaves a run that can be resumed or overwritten."""
    storage.remove(folder.path(SUCCESS))
    if clear:
        _remove_parts(folder, first=0)
    storage.write_whole(folder.path(MANIFEST), manifest.to_bytes())


def follow_moved_input(folder: RunFolder, earlier: Manifest, request: Request) -> Manifest:
    """For a run with nothing left to solve: an audit should look where the input is now."""
    now = Manifest.of(request, earlier.plan, earlier.key)
    moved = replace(earlier, inputs=now.inputs, files=now.files, players=now.players)
    if (moved.files, moved.players) != (earlier.files, earlier.players):
        storage.write_whole(folder.path(MANIFEST), moved.to_bytes())
    return moved


def finish(folder: RunFolder, manifest: Manifest) -> None:
    """Call it when all parts are done. It removes what killed or replaced runs left."""
    folder.require_key(manifest.key)
    _remove_parts(folder, first=manifest.plan.parts)
    for name in filter(storage.is_unfinished, storage.list_names(folder.url)):
        storage.remove(folder.path(name))
    remove_stale(folder.path(SCRATCH), finished_job="run")
    if not folder.is_marked_complete():
        storage.write_whole(folder.path(SUCCESS), b"")


def _remove_parts(folder: RunFolder, first: int) -> None:
    """Remove the parts from index `first` on, and unfinished files. All else stays."""

    def is_doomed(name: str) -> bool:
        index = part_index(name)
        return storage.is_unfinished(name) if index is None else index >= first

    with ThreadPoolExecutor(_REMOVERS) as pool:
        for table in TABLES:
            names = filter(is_doomed, storage.list_names(folder.path(table)))
            list(pool.map(storage.remove, [folder.path(table, name) for name in names]))


def stray_notices(folder: RunFolder) -> list[str]:
    names = (e.url[len(folder.url) + 1 :] for t in TABLES for e in folder.visible_files(t))
    strays = [name for name in names if part_index(name.partition("/")[2]) is None]
    if not strays:
        return []
    return [f"{strays[0]} is no part of this run, but readers of the table see it. Move it away."]
