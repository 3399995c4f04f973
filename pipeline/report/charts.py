"""The report's column charts, as numbers and words. The template gives them their shape."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from pipeline.report.statistics import (
    COUNT_BINS,
    GAP_BINS,
    KEPT_BINS,
    ROOM_BINS,
    SIZE_BINS,
    Statistics,
)
from pipeline.report.words import percent
from stabcore.totals.words import counted

MOST_BARS = 8  # as many as carry their numbers on a phone


class Bar(NamedTuple):
    """`height` is a share of the chart's. `tick` is the lines under the bar."""

    label: str
    tick: tuple[str, ...]
    height: float
    top: str
    value: str
    quiet: bool = False


@dataclass(frozen=True)
class Chart:
    """`borders` label the lines between bars, by the number of bars to their left."""

    name: str
    title: str
    summary: str
    axis: str
    measure: str
    bars: list[Bar]
    borders: tuple[tuple[int, str], ...] = ()
    guarantee: str = ""
    of_whole: bool = False


def charts(statistics: Statistics) -> list[Chart]:
    """Each chart for which there is something to show."""
    builders = {
        "gamma": _gamma,
        "size": _by_size,
        "kept": _kept,
        "gap": _gap,
        "edge excess": _edge_excess,
        "reductions": _reductions,
        "room": _room,
        "cheapest": _cheapest,
    }
    return [build(statistics) for name, build in builders.items() if statistics.histogram(name)]


def _gamma(statistics: Statistics) -> Chart:
    unstable, removed = statistics.counts["unstable"], statistics.counts["removed"]
    summary = "Every graph is stable as it is."
    if unstable:
        most = max(graph.gamma for graph in statistics.worst)
        summary = (
            f"An unstable graph needs {removed / unstable:.2f} on average, and {most:,} at worst."
        )
    bars = _count_bars(statistics.histogram("gamma"))
    return Chart("gamma", "Vertices to remove", summary, "γ (0 is stable)", "Graphs", bars)


def _by_size(statistics: Statistics) -> Chart:
    graphs, unstable = statistics.histogram("size"), statistics.histogram("unstable size")
    bars = []
    for span in _spans(graphs, SIZE_BINS, start=min(graphs)):
        some, every = span.total(unstable), span.total(graphs)
        share, top = (some / every, percent(some / every, 0)) if every else (0, "")
        bars.append(Bar("".join(span.tick), span.tick, share, top, f"{some:,} of {every:,}"))
    mean = statistics.counts["vertices"] / statistics.counts["solved"]
    summary = f"The share that is unstable at each size. The mean size is {mean:,.1f}."
    title = "Unstable graphs by size"
    return Chart("size", title, summary, "Vertices", "Unstable graphs", bars, of_whole=True)


def _kept(statistics: Statistics) -> Chart:
    least = min(graph.kept_or_all for graph in statistics.worst)
    return Chart(
        "kept",
        "Value kept",
        f"Once stabilized, an unstable graph keeps {percent(statistics.mean('kept'))} of ν_f on "
        f"average, and {percent(least)} at worst.",
        "ν(G∖S) / ν_f",
        "Unstable graphs",
        _share_bars(statistics.histogram("kept"), (*KEPT_BINS, 1)),
        borders=((1, "70%"), (4, "80%"), (7, "90%"), (10, "100%")),
        guarantee="⅔ is guaranteed",
    )


def _gap(statistics: Statistics) -> Chart:
    borders = (*GAP_BINS, 1 / 3)
    return Chart(
        "gap",
        "The gap between ν and ν_f",
        f"The best matching of an unstable graph falls {percent(statistics.mean('gap'), 2)} short "
        "of ν_f on average. The gap cannot pass ⅓.",
        "(ν_f − ν) / ν_f in percent",
        "Unstable graphs",
        _share_bars(statistics.histogram("gap"), borders),
        borders=tuple((place, f"{100 * border:.2g}") for place, border in enumerate(borders)),
    )


def _edge_excess(statistics: Statistics) -> Chart:
    counts = statistics.counts
    removed, proved = counts["edges removed"], counts["edge excess", 0]
    verdict = f"They are proved least on {proved:,} of {counted(counts['unstable'], 'graph')}."
    if proved < counts["unstable"]:
        verdict += (
            f" The least total is proved to lie between {counts['edge bound']:,} and {removed:,}."
        )
    return Chart(
        "edge",
        "Edge-stabilizers against their bounds",
        f"They remove {counted(removed, 'edge')} in all. {verdict}",
        "Edges above the lower bound",
        "Unstable graphs",
        _count_bars(statistics.histogram("edge excess")),
    )


def _room(statistics: Statistics) -> Chart:
    some, every = (statistics.counts[name] for name in ("core players with room", "core players"))
    return Chart(
        "core",
        "Room to bargain",
        f"The payoff differs between stable outcomes for {some:,} of {counted(every, 'player')}. "
        f"Their least payoffs leave {percent(statistics.mean('room'))} of a graph's value open, on "
        "average.",
        "Share of ν(G∖S) that nobody is sure of",
        "Graphs",
        _share_bars(statistics.histogram("room"), (*ROOM_BINS, 1)),
        borders=((0, "0%"), (5, "50%"), (10, "100%")),
    )


def _cheapest(statistics: Statistics) -> Chart:
    graphs = statistics.histogram("cheapest")
    summary = (
        f"Known to cost the least: {graphs.get('Proved', 0):,} of {sum(graphs.values()):,}. "
        "An infeasible graph has no stabilizer that spares its protected players."
    )
    if statistics.histogram("cheapest bound"):
        reached = percent(statistics.mean("cheapest bound"))
        summary += f" Where a cost is not proved, its bound reaches {reached} of it on average."
    bars = [
        _bar(verdict, (verdict,), graphs.get(verdict, 0), max(graphs.values()))
        for verdict in ("Proved", "Not proved", "Infeasible", "Unknown")
    ]
    return Chart("cheapest", "Cheapest stabilizers", summary, "Verdict", "Unstable graphs", bars)


def _reductions(statistics: Statistics) -> Chart:
    histogram, total = statistics.histogram("reductions"), statistics.counts["reductions"]
    summary = (
        f"At the players' capacities, {histogram.get(0, 0):,} of {statistics.counts['solved']:,} "
        f"are stable. The others need {counted(total, 'reduction')} in all."
    )
    axis = "Players who give up one deal (0 is stable)"
    return Chart("capacity", "Capacities to lower", summary, axis, "Graphs", _count_bars(histogram))


class _Span(NamedTuple):
    """The whole numbers from `start` up to, but without, `stop`. A final one is open-ended."""

    start: int
    stop: int
    final: bool = False

    @property
    def tick(self) -> tuple[str, ...]:
        first, last = self.start, self.stop - 1
        if first == last:
            return (str(first),)
        if self.final:
            return (f"{_short(first)}+",)
        return (f"{first}–{last}",) if last < 100 else (_short(first), f"–{_short(last)}")

    def total(self, histogram: dict[int, int]) -> int:
        return sum(n for least, n in histogram.items() if self.start <= least < self.stop)


def _spans(histogram: dict[int, int], bins: tuple[int, ...], start: int) -> list[_Span]:
    """The bins in use, with the emptiest neighbours joined until they fit. 0 stays apart."""
    spans = [_Span(*ends) for ends in pairwise(bins) if start <= ends[0] <= max(histogram)]
    while len(spans) > MOST_BARS:
        joined = {i: _Span(a.start, b.stop) for i, (a, b) in enumerate(pairwise(spans)) if a.start}
        place = min(reversed(joined), key=lambda i: joined[i].total(histogram))
        spans[place : place + 2] = [joined[place]]
    return [*spans[:-1], spans[-1]._replace(final=True)]


def _count_bars(histogram: dict[int, int]) -> list[Bar]:
    # A few empty bins keep a lone bar from filling the chart.
    spans = _spans({4: 0} | histogram, COUNT_BINS, start=0)
    tallest = max(span.total(histogram) for span in spans)
    return [
        _bar("".join(span.tick), span.tick, span.total(histogram), tallest, quiet=not span.start)
        for span in spans
    ]


def _share_bars(histogram: dict[float, int], borders: tuple[float, ...]) -> list[Bar]:
    tallest = max(histogram.values())
    return [
        _bar(f"{percent(low)} to {percent(high)}", (), histogram.get(low, 0), tallest)
        for low, high in pairwise(borders)
    ]


def _bar(label: str, tick: tuple[str, ...], count: int, tallest: int, quiet: bool = False) -> Bar:
    return Bar(label, tick, count / tallest, _short(count) if count else "", f"{count:,}", quiet)


def _short(number: int) -> str:
    """At most five characters."""
    for unit, suffix in ((10**12, "T"), (10**9, "B"), (10**6, "M")):
        if number >= unit * 0.9995:
            return f"{number / unit:.3g}{suffix}"
    return f"{number / 1000:.0f}k" if number >= 10_000 else f"{number:,}"
