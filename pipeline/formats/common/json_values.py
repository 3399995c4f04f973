"""JSON with every number kept as the text that it was written as."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from pipeline.formats.common.text import Block, TextFile

# An object, or a list of them.
PATTERN = re.compile(r'\s*(\[\s*)?\{\s*"')

_WRAPPERS = ("data", "attributes", "attrs", "attr", "metadata", "properties", "props")
_SPACE = re.compile(r"[\s\x1e]*")
_NEXT_OBJECT = re.compile(r"\s*[\[,]?\s*(?=\{)")
_INFINITIES = {"Infinity": "inf", "-Infinity": "-inf"}  # and NaN becomes null
_EXACT = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=_INFINITIES.get)


def json_values(file: TextFile, decoder: json.JSONDecoder = _EXACT) -> Iterator[Any]:
    """The file's values one after another, and of a list its items. JSON Lines is streamed."""
    blocks: Iterable[Block] = file.blocks()
    if not _has_a_value_a_line(file):
        blocks = [Block(1, "".join(block.text for block in blocks))]
    for first_line, text, _ in blocks:
        try:
            for value in _decoded(text, decoder):
                yield from value if isinstance(value, list) else [value]
        except (ValueError, RecursionError) as error:
            line = first_line + getattr(error, "lineno", 1) - 1
            cause = getattr(error, "msg", "a value is too large or too deep")
            raise file.error(line, f"truncated or corrupt JSON ({cause}).") from None


def first_objects(file: TextFile, most: int) -> list[dict[str, Any]]:
    """Those that the file, or its list, starts with. What follows them may be damaged."""
    objects: list[dict[str, Any]] = []
    position = 0
    with suppress(ValueError, RecursionError):
        while len(objects) < most and (start := _NEXT_OBJECT.match(file.head, position)):
            found, position = _EXACT.raw_decode(file.head, start.end())
            objects.append(found)
    return objects


def _has_a_value_a_line(file: TextFile) -> bool:
    first, _, rest = file.head.lstrip().partition("\n")
    return first.rstrip().endswith("}") and rest.lstrip().startswith("{")


def _decoded(text: str, decoder: json.JSONDecoder) -> Iterator[Any]:
    position = 0
    while (gap := _SPACE.match(text, position)) and gap.end() < len(text):
        value, position = decoder.raw_decode(text, gap.end())
        yield value


def fields_of(item: Any) -> dict[str, Any]:
    """A node's or an edge's fields, with those that its program keeps one level down."""
    if not isinstance(item, dict):
        return {"id": item}
    if item.keys().isdisjoint(_WRAPPERS):  # the usual case, and much the quicker
        return item.copy()
    inner = [item[key] for key in _WRAPPERS if isinstance(item.get(key), dict)]
    return {key: value for fields in (*inner, item) for key, value in fields.items()}


def spelled(value: Any) -> str:
    """A value as text. A list, which is how a tuple that names a node is saved, is `[0, 1]`."""
    if isinstance(value, str):
        # JSON can spell half of a surrogate pair, which is no text.
        return value if value.isascii() else value.encode(errors="backslashreplace").decode()
    if isinstance(value, list):
        return f"[{', '.join(map(spelled, value))}]"
    return json.dumps(value)


def spelled_fields(record: Mapping[str, Any]) -> dict[str, str]:
    return {key: spelled(value) for key, value in record.items() if value is not None}
