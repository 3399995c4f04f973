"""What a folder holds, and what a pattern matches."""

import os
from collections.abc import Callable, Iterator

from pipeline.storage.access import MissingError, filesystem, retrying
from pipeline.storage.locations import is_local, join
from pipeline.storage.reading import Entry, entry, remote_entry


def list_names(folder: str) -> list[str]:
    """The sorted names directly in `folder`; none if it is absent."""
    try:
        paths = retrying("list", folder, lambda system, path: system.ls(path, detail=False))
    except MissingError:
        return []
    root = filesystem(folder)[1].rstrip("/")
    return sorted(p.rstrip("/").rpartition("/")[2] for p in paths if p.rstrip("/") != root)


def list_files(folder: str, enter: Callable[[str], bool] = lambda name: True) -> list[Entry]:
    """Every file under `folder`, sorted, but for files and folders whose name `enter` refuses."""
    if is_local(folder):
        found = retrying("list", folder, lambda _, path: list(_walk(path, enter, ())))
    else:
        root = filesystem(folder)[1].rstrip("/")
        infos = retrying("list", folder, lambda system, path: system.find(path, detail=True))
        names = {path[len(root) + 1 :]: info for path, info in infos.items()}
        found = [
            remote_entry(join(folder, name), info)
            for name, info in names.items()
            if all(step and enter(step) for step in name.split("/"))
        ]
    return sorted(found, key=lambda file: file.url)


def _walk(folder: str, enter: Callable[[str], bool], above: tuple[str, ...]) -> Iterator[Entry]:
    """Follows links, but not round a loop."""
    real = os.path.realpath(folder)
    if real in above:
        return
    for name in filter(enter, os.listdir(folder)):
        path = join(folder, name)
        if os.path.isdir(path):
            yield from _walk(path, enter, (*above, real))
        else:
            yield entry(path)


def glob(pattern: str, root: str) -> list[str]:
    """The sorted matches of `pattern`, as names under `root`, a folder that it starts with."""
    paths = retrying("list", pattern, lambda system, path: system.glob(path))
    # Without the slash, C: would be the working folder of that drive.
    system, root_path = filesystem(join(root, ""))
    # The root as the matches spell it.
    above = system._strip_protocol(root_path) if is_local(root) else root_path
    return sorted(path[len(above.rstrip("/")) + 1 :] for path in paths)
