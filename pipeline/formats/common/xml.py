"""XML, streamed through expat. Entities are never expanded."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from xml.parsers import expat

from pipeline.formats.common.text import TextFile
from pipeline.sources.source import InputError


@dataclass
class Element:
    tag: str  # without its namespace's prefix
    attributes: dict[str, str]
    values: dict[str, str] = field(default_factory=dict)  # what its children say of it


class XmlReader(ABC):
    """`above` holds the elements around the one that opens or closes, the root first."""

    def __init__(self, file: TextFile) -> None:
        self.file = file
        self.above: list[Element] = []
        self._text: list[str] = []
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text.append
        self._parser.EntityDeclHandler = self._parser.SkippedEntityHandler = self._entity

    @abstractmethod
    def opened(self, element: Element) -> None: ...

    @abstractmethod
    def closed(self, element: Element) -> None: ...

    def parse(self) -> None:
        try:
            for number, block in enumerate(self.file.blocks()):
                self._parser.Parse(block.text if number else block.text.lstrip())
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            problem = f"truncated or corrupt XML ({expat.ErrorString(error.code)})."
            raise self.file.error(error.lineno, problem) from None

    @property
    def text(self) -> str:
        """The characters since an element last opened."""
        return "".join(self._text)

    def error(self, problem: str) -> InputError:
        return self.file.error(self._parser.CurrentLineNumber, problem)

    def required(self, element: Element, name: str) -> str:
        if name not in element.attributes:
            raise self.error(f"<{element.tag}> has no {name}.")
        return element.attributes[name]

    def _entity(self, *_: object) -> None:
        raise self.error("XML entities are not expanded. Save the file without them.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        element = Element(name.rpartition(":")[2], attributes)
        self.opened(element)
        self._text.clear()
        self.above.append(element)

    def _end(self, _: str) -> None:
        self.closed(self.above.pop())
