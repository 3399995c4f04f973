"""Files on web servers, of which little can be assumed.

fsspec's own reader believes HEAD, calls every refusal a missing file, and takes a whole file for
the range that it asked for. This one keeps its sessions and its configuration.
"""

import asyncio
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path
from typing import Any

import aiohttp
import yarl
from fsspec.asyn import sync_wrapper
from fsspec.implementations.http import HTTPFileSystem

from pipeline.storage.access import BusyError
from pipeline.storage.locations import split_query

_SESSION = {
    "trust_env": True,  # HTTP_PROXY, HTTPS_PROXY and NO_PROXY
    # A download may take as long as it needs, but may not stall.
    "timeout": aiohttp.ClientTimeout(total=None, sock_connect=30, sock_read=300),
}
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_EARLY, HTTPStatus.TOO_MANY_REQUESTS)
_CONTENT_RANGE = re.compile(r"bytes (?P<start>\d+)-\d+/(?P<size>\d+)")
_WELL_FORMED = re.compile(r"(?:[\w.~:/?@!$&'()*+,;=-]|%[0-9a-fA-F]{2})*", re.ASCII)


class WebFileSystem(HTTPFileSystem):  # type: ignore[misc]
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.client_kwargs: dict[str, Any] = _SESSION | self.client_kwargs

    def encode_url(self, url: str) -> yarl.URL:
        """A signature covers the URL as it is spelled, so that is kept wherever it is valid."""
        return yarl.URL(url, encoded=self.encoded or _WELL_FORMED.fullmatch(url) is not None)

    async def _look_up(self, url: str, copy: Path) -> tuple[int | None, str]:
        """The size and version of a file that can be read in ranges.

        Any other is written to `copy`, and has no size. Its version is its ETag, if any.
        """
        for may_wait in (True, False):
            async with self._answer(url, "0-0") as response:
                if response.status == HTTPStatus.OK:
                    return None, await _downloaded(response, copy)
                span = _CONTENT_RANGE.fullmatch(response.headers.get("Content-Range", ""))
                if not span or _is_encoded(response):
                    break
                if etag := response.headers.get("ETag"):
                    return int(span["size"]), etag
                # A date does not tell what one query gives from what another does.
                if "Last-Modified" not in response.headers or split_query(url)[1]:
                    break
                # Dates count whole seconds, so one proves nothing until its second is over.
                if (age := _seconds_unchanged(response)) > 0:
                    return int(span["size"]), response.headers["Last-Modified"]
            if may_wait and age == 0:
                await asyncio.sleep(1)
        async with self._answer(url) as response:
            return None, await _downloaded(response, copy)

    look_up = sync_wrapper(_look_up)

    async def _exists(self, path: str, **_: Any) -> bool:
        with suppress(FileNotFoundError):
            async with self._answer(path, "0-0"):
                return True
        return False

    async def _cat_file(self, url: str, start: int = 0, end: int | None = None, **_: Any) -> bytes:
        async with self._answer(url, None if end is None else f"{start}-{end - 1}") as response:
            if response.status == HTTPStatus.OK:  # the whole file, whatever was asked
                return bytes((await response.read())[start:end])
            span = _CONTENT_RANGE.fullmatch(response.headers.get("Content-Range", ""))
            if not span or int(span["start"]) != start or _is_encoded(response):
                raise OSError("the server sent other bytes than were asked for.")
            return bytes((await response.read())[: None if end is None else end - start])

    @asynccontextmanager
    async def _answer(self, url: str, span: str | None = None) -> AsyncIterator[Any]:
        """The response to a GET. A span of an empty file may be answered with 416."""
        headers = self.kwargs.get("headers", {}) | {"Accept-Encoding": "identity"}
        accepted = [HTTPStatus.OK]
        if span:
            headers["Range"] = f"bytes={span}"
            accepted += [HTTPStatus.PARTIAL_CONTENT, HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE]
        session = await self.set_session()
        options = self.kwargs | {"headers": headers}
        try:
            async with session.get(self.encode_url(url), **options) as response:
                if response.status not in accepted:
                    raise _refusal("server", response.status, response.headers)
                yield response
        except aiohttp.ClientHttpProxyError as error:
            raise _refusal("proxy", error.status, error.headers or {}) from None
        except aiohttp.ClientConnectorError as error:
            raise ConnectionError(str(error)) from None  # with the host, which may be a proxy


async def _downloaded(response: Any, copy: Path) -> str:
    with copy.open("wb") as file:
        async for chunk in response.content.iter_any():
            file.write(chunk)
    return str(response.headers.get("ETag", ""))


def _is_encoded(response: Any) -> bool:
    """Then sizes and ranges are those of the compressed bytes."""
    return response.headers.get("Content-Encoding", "") not in ("", "identity")


def _seconds_unchanged(response: Any) -> float:
    """By the server's own clock. Negative if its dates make no sense."""
    try:
        written = parsedate_to_datetime(response.headers["Last-Modified"])
        return (parsedate_to_datetime(response.headers["Date"]) - written).total_seconds()
    except (KeyError, TypeError, ValueError):
        return -1


def _refusal(who: str, status: int, headers: Any) -> OSError:
    phrase = next((f" {known.phrase}" for known in HTTPStatus if known == status), "")
    message = f"the {who} answered {status}{phrase}."
    if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        return FileNotFoundError(message)
    if status in _PASSING or status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        pause = headers.get("Retry-After", "")
        return BusyError(f"{message} Try again later.", int(pause) if pause.isdecimal() else 0)
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        message += " Check the URL's credentials, and that they have not expired."
    return PermissionError(message)
