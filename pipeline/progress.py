"""Progress on standard error: a bar on a terminal, and a plain line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from pipeline.text import say
from stabcore.totals.words import duration

LOG_SECONDS = 30.0

# Called with the edges just finished, or with 0 to show that time has passed.
Advance = Callable[[int], None]


@dataclass
class _Pace:
    """`before` edges were done by an earlier run, and do not count towards the rate."""

    total: int
    before: int
    since: int = 0
    started: float = field(default_factory=time.monotonic)

    @property
    def done(self) -> int:
        return self.before + self.since

    def __str__(self) -> str:
        share = f"{100 * self.done // max(self.total, 1)}% of {self.total:,} edges"
        if not self.since:
            return share
        rate = self.since / max(time.monotonic() - self.started, 1e-3)
        return f"{share}, {rate:,.0f}/s, {duration(max(self.total - self.done, 0) / rate)} left"


@contextmanager
def progress(label: str, total: int, done: int = 0) -> Iterator[Advance]:
    show = _bar if sys.stderr.isatty() else _lines
    with show(label, _Pace(total, done)) as advance:
        yield advance


@contextmanager
def _lines(label: str, pace: _Pace) -> Iterator[Advance]:
    last = time.monotonic()

    def advance(edges: int) -> None:
        nonlocal last
        pace.since += edges
        if time.monotonic() - last >= LOG_SECONDS:
            last = time.monotonic()
            say(f"{label}: {pace}")

    yield advance


@contextmanager
def _bar(label: str, pace: _Pace) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn

    columns = (SpinnerColumn(), label, BarColumn(bar_width=20), "{task.description}")
    console = Console(stderr=True, soft_wrap=True)
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, refresh_per_second=5
    ) as bar:
        task = bar.add_task(str(pace), total=pace.total, completed=pace.done)

        def advance(edges: int) -> None:
            pace.since += edges
            bar.update(task, completed=pace.done, description=str(pace))

        yield advance
