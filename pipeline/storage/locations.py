"""Paths and URLs as text. Inside the program a path has forward slashes, on Windows too."""

import os
import re

# fsspec's chain for one member of an archive, as in zip://edges.csv::https://host/graphs.zip
MEMBER = re.compile(r"(?P<kind>zip|tar)://(?P<name>.*?)::(?P<archive>.+)", re.DOTALL)


def is_local(url: str) -> bool:
    return "://" not in url or url.startswith("file://")


def is_web(url: str) -> bool:
    return url.startswith(("http://", "https://"))


def is_one_file(url: str) -> bool:
    """Whether the URL is of a kind that never names a folder or a pattern."""
    return is_web(url) or MEMBER.fullmatch(url) is not None


def absolute(location: str | os.PathLike[str]) -> str:
    """The form that means the same in every process, whatever its working folder."""
    url = os.fspath(location)
    if not is_local(url):
        return url if split_query(url)[1] else url.rstrip("/")
    has_drive = url.startswith("file:///") and os.path.splitdrive(url[8:10])[0].endswith(":")
    path = url.removeprefix("file:///" if has_drive else "file://")
    return _with_slashes(os.path.abspath(os.path.expanduser(path)))


def join(folder: str, *names: str) -> str:
    folder = _with_slashes(folder) if is_local(folder) else folder
    return "/".join((folder.rstrip("/"), *names))


def is_within(url: str, folder: str) -> bool:
    """Whether `url` is `folder` or lies under it, following local links."""
    url, folder = (
        os.path.normcase(os.path.realpath(each)) if is_local(each) else each
        for each in (url, folder)
    )
    return join(url, "").startswith(join(folder, ""))


def split_query(url: str) -> tuple[str, str]:
    """The URL up to its ?, and the query. Only on the web does a ? begin one."""
    if not re.search(r"(^|::)https?://", url):
        return url, ""
    path, _, query = url.partition("?")
    return path, query


def _with_slashes(path: str) -> str:
    return path.replace(os.path.sep, "/")
