"""What all results share: how they print, and the containers for their fields."""

import html
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from itertools import islice
from typing import Any, Generic, TypeVar

from stabcore.checker.graph import ExactGraph
from stabcore.errors import CertificateError
from stabcore.notation import fraction_text

_SHOWN = 12
_T = TypeVar("_T")


class Values(Mapping[Any, _T]):
    """An immutable mapping by vertex."""

    def __init__(self, values: Mapping[Any, _T]) -> None:
        self._values: dict[Any, _T] = dict(values)

    def __getitem__(self, key: Hashable) -> _T:
        return self._values[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


class Deferred(Generic[_T]):
    """A dataclass field that may be given as a function, which is called on first use."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, result: object, value: _T | Callable[[], _T]) -> None:
        vars(result)[self._name] = value

    def __get__(self, result: object, owner: type | None = None) -> _T:
        if result is None:
            raise AttributeError(self._name)  # tells dataclasses that there is no default
        stored = vars(result)
        if callable(stored[self._name]):
            stored[self._name] = stored[self._name]()
        value: _T = stored[self._name]
        return value


@dataclass(frozen=True, repr=False)
class Result:
    def _check(self, graph: ExactGraph) -> None:
        """Raise `CertificateError` unless the fields prove their claim about the graph."""
        raise TypeError(f"a {type(self).__name__} carries no certificate")

    def _expect(self, name: str, proved: object) -> None:
        if (claimed := getattr(self, name)) != proved:
            raise CertificateError(f"{name} is {claimed}, but should be {proved}")

    def _shown_fields(self) -> dict[str, str]:
        return {f.name: _brief(getattr(self, f.name)) for f in fields(self) if f.repr}

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={text}" for name, text in self._shown_fields().items())
        return f"{type(self).__name__}({listed})"

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th>{name}</th><td style="text-align: left">{html.escape(text)}</td></tr>'
            for name, text in self._shown_fields().items()
        )
        return f"<table><caption>{type(self).__name__}</caption>{rows}</table>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))


def _brief(value: Any) -> str:
    """Like `repr`, with plain numbers, and with long collections cut short."""
    if isinstance(value, Fraction):
        return fraction_text(value)
    if isinstance(value, Result):
        return f"{type(value).__name__}(…)"
    if not isinstance(value, tuple | Mapping):
        return repr(value)
    rest = [f"… {len(value) - _SHOWN} more"] if len(value) > _SHOWN else []
    if isinstance(value, Mapping):
        entries = (f"{key!r}: {_brief(item)}" for key, item in islice(value.items(), _SHOWN))
        return "{" + ", ".join([*entries, *rest]) + "}"
    return "(" + ", ".join([*map(_brief, value[:_SHOWN]), *rest]) + "," * (len(value) == 1) + ")"
