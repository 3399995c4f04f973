"""Vertices named by tuples, as NetworkX writes a grid's: `(0, 0) (0, 1) 4`."""

import re
from collections.abc import Iterator

from pipeline.formats.common.text import Block, TextFile

_PLAIN = r"[^()\n]"
_TUPLE = rf"\((?=[^\n]*?,)(?:{_PLAIN}|\((?:{_PLAIN}|\({_PLAIN}*+\))*+\))*+\)"
_WORD = r"[^\s(),#%]++"
# A tuple and a number alone may as well be an edge and its weight.
_ROW = re.compile(
    rf"^(?:{_TUPLE}([ ,]) *{_TUPLE}|{_TUPLE}([ ,]){_WORD}\2\S|{_WORD}([ ,]){_TUPLE})(?:[ ,].*)?$",
    re.MULTILINE,
)
_LOOKED_AT = 1 << 12


def with_tabs_between(text: str, separator: str) -> str:
    """`text` with a tab for each separator that is outside the tuples."""
    between = r"(?<=\S) +(?=\S)" if separator == " " else re.escape(separator)
    return re.sub(rf"({_TUPLE})|{between}", lambda match: match[1] or "\t", text)


class TabbedTuples(TextFile):
    """A table whose separator is also inside its tuples, seen as if tabs separated its cells."""

    def __init__(self, file: TextFile, separator: str) -> None:
        super().__init__(file.source)
        self._file, self._separator = file, separator

    @classmethod
    def of(cls, file: TextFile) -> "TabbedTuples | None":
        start = file.head[:_LOOKED_AT]
        is_set_apart = any(mark in start for mark in '"\t;|')
        row = None if is_set_apart or "(" not in start else _ROW.search(start)
        if row is None or not re.search(r"\([^)]*[, ]", row[0]):
            return None
        separator = next(filter(None, row.groups()))
        is_overruled = file.source.options.separator_character not in (None, separator)
        return None if is_overruled else cls(file, separator)

    def blocks(self) -> Iterator[Block]:
        for block in self._file.blocks():
            yield block._replace(text=with_tabs_between(block.text, self._separator))
