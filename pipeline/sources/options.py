"""How to read the input. The command's help reads this, so it imports nothing heavy."""

import codecs
from dataclasses import asdict, dataclass

from pipeline.errors import PipelineError
from stabcore.options import TableOptions

DECIMAL_MARKS = (".", ",")
NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclass(frozen=True)
class InputOptions(TableOptions):
    """Each field is the flag of the same name. None leaves the matter to the file."""

    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    header: bool | None = None
    comments: bool | None = None
    format: str | None = None
    name_col: str | None = None
    sheet: str | None = None
    fold_ids: bool | None = None

    def __post_init__(self) -> None:
        if conflict := self.conflict():
            raise PipelineError(conflict)
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise PipelineError("--decimal is '.' or ','.")
        mark = self.separator_character
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
            raise PipelineError("--separator is one ASCII character, 'tab' or 'space'.")
        if self.encoding is not None and not is_text_encoding(self.encoding):
            raise PipelineError(f"--encoding {self.encoding} is unknown. Try utf-8 or cp1252.")

    @property
    def separator_character(self) -> str | None:
        return NAMED_SEPARATORS.get(self.separator or "", self.separator)

    def accepted(self) -> "AcceptedOptions":
        return AcceptedOptions(**asdict(self))


class AcceptedOptions(InputOptions):
    """Those of a run that has begun. An earlier release may have made it, and asked less, so a
    doubt about its input is a warning: the run can still be resumed, audited and shown."""


def is_text_encoding(name: str) -> bool:
    try:
        "a".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        return False
    return True
