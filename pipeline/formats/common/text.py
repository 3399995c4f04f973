"""The one place where bytes become text: compression, encoding and line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import IO, Any, NamedTuple

import pyarrow as pa

from pipeline import storage
from pipeline.sources.options import is_text_encoding
from pipeline.sources.source import InputError, Source

BLOCK_CHARACTERS = 1 << 21
MAX_LINE_CHARACTERS = 1 << 28
_QUOTED_LINES = 1000
_SMALL_FILE_BYTES = 1 << 20
_CONTROLS = bytes([*range(0x09), *range(0x0E, 0x1A), *range(0x1B, 0x20)])
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d": bz2.open,
    rb"\xfd7zX": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda file: io.BufferedReader(pa.CompressedInputStream(file, "zstd")),
}
_WIDE_ENCODINGS = {
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"[^\0]\0[^\0]\0": "utf-16-le",
    rb"\0[^\0]\0[^\0]": "utf-16-be",
}


class Block(NamedTuple):
    """Whole lines, each with a line feed at its end."""

    first_line: int
    text: str
    is_cut_off: bool = False  # it ends the file, and its last line had no end


class TextFile:
    """A file that can be streamed, as text or as bytes, any number of times."""

    def __init__(self, source: Source, content: bytes | None = None) -> None:
        """`content` stands in for the stored bytes."""
        self.source, self._given = source, content

    @cached_property
    def magic(self) -> bytes:
        """The first four bytes, as they are stored."""
        with self.open_stored(block=16) as stored:
            return stored.read(4)

    def error(self, line: int, problem: str) -> InputError:
        return self.source.error(f"line {line:,}: {problem}")

    @cached_property
    def head(self) -> str:
        return next((block.text for block in self.blocks()), "")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not blank, stripped, with its number."""
        for first_line, text, _ in self.blocks():
            for number, line in enumerate(text.split("\n"), first_line):
                if line := line.strip():
                    yield number, line

    def blocks(self) -> Iterator[Block]:
        encoding, line = self._encoding, 1
        with self.open_bytes() as data, io.TextIOWrapper(data, encoding) as stream:
            while text := stream.read(BLOCK_CHARACTERS):
                text += self._rest_of_record(stream, text)
                if "\0" in text:
                    raise self._not_text()
                # Files that were joined keep their byte-order marks; DOS ends a file with Ctrl-Z.
                text = text.replace("\ufeff", "").rstrip("\x1a")
                is_cut_off = not text.endswith("\n")
                yield Block(line, text + "\n" * is_cut_off, is_cut_off)
                line += text.count("\n")

    def _rest_of_record(self, stream: IO[str], text: str) -> str:
        """The rest of the line, and the lines up to the close of a quote that seems open."""
        lines: list[str] = []
        quotes = text.count('"') if '"' in text else 0  # finding is far quicker than counting
        while len(lines) < _QUOTED_LINES and (quotes % 2 or not lines):
            lines.append(stream.readline(MAX_LINE_CHARACTERS))
            if len(lines[-1]) == MAX_LINE_CHARACTERS:
                raise self.source.error(
                    f"a line passes the limit of {len(lines[-1]):,} characters."
                )
            quotes += lines[-1].count('"')
        return "".join(lines)

    @cached_property
    def _content(self) -> bytes | None:
        if self._given is not None:
            return self._given
        is_small = self.source.file.size <= _SMALL_FILE_BYTES
        return storage.read_bytes(self.source.file.url) if is_small else None

    def open_stored(self, block: int = storage.REMOTE_BLOCK_BYTES) -> IO[bytes]:
        """The bytes as they are stored, in a stream that can seek."""
        if self._content is not None:
            return io.BytesIO(self._content)
        return storage.open_file(self.source.file.url, self.source.file.size, block)

    @contextmanager
    def open_bytes(self) -> Iterator[IO[bytes]]:
        """The bytes, decompressed. Damage met inside the block is an error that names the file."""
        openers = (
            opener for magic, opener in _DECOMPRESSORS.items() if re.match(magic, self.magic)
        )
        try:
            with self.open_stored() as stored, next(openers, lambda file: file)(stored) as data:
                yield data
        except UnicodeError as error:
            raise self.source.error(
                f"it is corrupt, or not {getattr(error, 'encoding', 'such')} text. "
                "Name its encoding with --encoding."
            ) from None
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            if isinstance(error, OSError) and error.errno:
                raise storage.failure("read", self.source.file.url, error) from None
            raise self.source.error(f"truncated or corrupt ({error}).") from None

    @cached_property
    def _encoding(self) -> str:
        with self.open_bytes() as data:
            start = data.read(200)
        for pattern, encoding in _WIDE_ENCODINGS.items():
            if re.match(pattern, start):
                return encoding
        if start.startswith(codecs.BOM_UTF8) or self.source.options.encoding is None:
            is_utf8 = self._is_utf8()
            if is_utf8 or start.startswith(codecs.BOM_UTF8):
                return "utf-8"
            return _declared_encoding(start) or self._legacy_encoding(is_mixed=is_utf8 is None)
        return self.source.options.encoding

    def _legacy_encoding(self, is_mixed: bool) -> str:
        if is_mixed:
            raise self.source.error(
                "some of it is UTF-8 and some is not. If it is whole, name its --encoding."
            )
        self.source.notice("not UTF-8, so read as Windows-1252 (--encoding names another)")
        return "cp1252"

    def _is_utf8(self) -> bool | None:
        """None if only part of it is. Reads all of the file, since one late byte decides."""
        decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
        has_valid = has_invalid = False
        with self.open_bytes() as data:
            while True:
                chunk = data.read(BLOCK_CHARACTERS)
                if has_controls(chunk, self.source):
                    raise self._not_text()
                text = decoder.decode(chunk, final=not chunk)
                if not text.isascii():
                    valid = text.encode(errors="ignore")
                    has_valid |= not valid.isascii()
                    has_invalid |= len(valid) < len(text.encode(errors="replace"))
                if not chunk:
                    return None if has_valid and has_invalid else not has_invalid

    def _not_text(self) -> InputError:
        return self.source.error("it is neither Parquet nor text, or it is corrupt.")


def has_controls(data: bytes, source: Source) -> bool:
    """Whether it holds bytes that no text does. The separator may be any."""
    controls = _CONTROLS.translate(None, (source.options.separator_character or "").encode())
    return len(data.translate(None, controls)) < len(data)


def _declared_encoding(start: bytes) -> str | None:
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", start)
    return declared[1].decode() if declared and is_text_encoding(declared[1].decode()) else None
