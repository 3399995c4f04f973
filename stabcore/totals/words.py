"""Numbers and users' text for a terminal. An id may hold anything."""

from collections.abc import Sequence

SHOWN = 10

Line = tuple[str, str]  # a label, and its text


def aligned(lines: Sequence[Line]) -> str:
    width = max(len(label) for label, _ in lines)
    return "\n".join(f"{label:{width}}  {escaped(text)}" for label, text in lines)


def escaped(text: object) -> str:
    """`text` on one line, with control and other unprintable characters written as escapes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    hours, rest = divmod(round(seconds), 3600)
    minutes, rest = divmod(rest, 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min {rest} s"


def share(part: int, whole: int) -> str:
    if not whole:
        return f"{part:,}"
    # Only all is 100%, and only none is 0%.
    share = part / whole if part in (0, whole) else min(max(part / whole, 0.001), 0.999)
    return f"{part:,} of {whole:,} ({share:.1%})"


def some_of(named: list[str], total: int) -> list[Line]:
    shown = [("", f"  {text}") for text in named[:SHOWN]]
    return shown + [("", f"  and {total - len(shown):,} more")] * (0 < len(shown) < total)
