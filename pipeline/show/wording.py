"""An account in plain words."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from pipeline.report.words import percent
from pipeline.show.account import Account, Row
from stabcore.catalog import CATALOG
from stabcore.drawing.scene import rounded
from stabcore.notation import fraction_text
from stabcore.totals.words import counted, escaped

MOST_ITEMS = 20
MOST_CYCLES = 8
LONGEST_NUMBER = 14
MARGIN = 12
_GLUE = "\0"  # a space that is no place to break a line; `escaped` lets no name hold one

Section = tuple[str, list[str]]


def tell(account: Account, width: int) -> str:
    blocks = []
    for label, paragraphs in _sections(account):
        margin = " " * MARGIN if label else ""
        wrapper = textwrap.TextWrapper(
            width, margin, margin, break_long_words=False, break_on_hyphens=False
        )
        block = "\n".join(map(wrapper.fill, paragraphs))
        blocks.append(label + block[len(label) :])
    return "\n\n".join(blocks).replace(_GLUE, " ")


def _sections(account: Account) -> Iterator[Section]:
    result = account.result
    name = _name(result["graph_id"])
    if result["status"] != "ok":
        yield "", [f"{name} has no answer."]
        yield escaped(result["status"])[: MARGIN - 1], _failure(result)
    elif account.fault:
        yield "", [f"The stored answer for {name} does not hold: {escaped(account.fault)}."]
        yield "", ["The input or the output has changed. `stabcore audit` checks the whole run."]
    else:
        size = f"{result['n_vertices']:,} vertices and {counted(result['n_edges'], 'edge')}"
        proved = "could not be checked" if account.graph is None else "was checked on the input"
        verdict = "stable" if result["stable"] else "unstable"
        yield "", [f"{name} is {verdict}.", f"It has {size}. This answer {proved}."]
        yield from _stable(account) if result["stable"] else _unstable(account)
        yield from _further(result)


def _failure(result: Row) -> list[str]:
    remedy = {
        "invalid": "Mend the input or the option named, and run again with --overwrite.",
        "timeout": "Run again with --retry-failed and a higher --timeout.",
        "crashed": "Run again with --retry-failed, and a higher --memory-limit if memory ran out.",
    }
    return [escaped(result["error"]), remedy.get(result["status"], "")]


def _stable(account: Account) -> Iterator[Section]:
    value = _number(account.exact_values()["nu"])
    outcome = "which can be shared so that no two players would rather deal with each other"
    yield "Value", [f"The best matching is worth {value}, {outcome}."]
    yield "Deals", [_edges(account.proof["matching"])]
    yield "Shares", [_shares(account.proof["cover"])]


def _unstable(account: Account) -> Iterator[Section]:
    values, removed = account.exact_values(), account.result["vertex_stabilizer"]
    nu_f, left, nu = values["nu_f"], values["nu_stabilized"], values.get("nu")
    best = "less" if nu is None else f"{_number(nu)}, which is {_number(nu_f - nu)} less"
    value = (
        f"It would take {_number(nu_f)} (ν_f) to pay the players so that no two would rather "
        f"deal with each other, but the best matching earns {best}."
    )
    yield "Value", [value]
    cycles = account.proof["odd_cycles"]
    listed = [_listed([*map(_name, [*cycle, cycle[0]])], " - ") for cycle in cycles[:MOST_CYCLES]]
    yield "Odd cycles", listed + _more(len(cycles) - MOST_CYCLES)
    reason = "One vertex from each cycle makes the graph stable, and no fewer will do."
    if "cheapest_feasible" in account.result:
        reason += " Only Cheapest, below, heeds costs and protection."
    yield "Remove", [_vertices(removed), reason]
    kept = f"The graph that is left is worth {_number(left)}, or {percent(left / nu_f)} of ν_f."
    if nu is not None:
        kept += f" The best matching loses {_number(nu - left) if nu > left else 'nothing'}."
    yield "Cost", [kept]
    if account.explanation:
        yield from _why(account)


def _why(account: Account) -> Iterator[Section]:
    why = account.explanation
    assert why is not None
    has_path = len(why.path) > 1
    change = "Taking half of every edge on " + ("both cycles" if why.cycles[1:] else "the cycle")
    change += ", and swapping the deals along the path," if has_path else ""
    story = (
        f"A best matching has this augmenting {why.kind}, in which == marks its deals. {change} "
        f"would gain {_number(why.gain)}. But a deal cannot be halved."
    )
    walks = [("cycle", [*cycle, cycle[0]]) for cycle in why.cycles]
    walks[1:1] = [("path", list(why.path))] * has_path
    yield "Why", [story, *(_walk(kind, account.steps(walk)) for kind, walk in walks)]


def _walk(kind: str, steps: list[Row]) -> str:
    moves = [f"{_step(s['weight'], s['matched'])}{_GLUE}{_name(s['target'])}" for s in steps]
    return f"{kind + ':':6} {_listed([_name(steps[0]['source']), *moves], ' ')}"


def _step(weight: Fraction, is_deal: bool) -> str:
    line = "==" if is_deal else "--"
    return f"{line}{_number(weight)}{line}"


def _bounded(result: Row, problem: str) -> str:
    size, bound = len(result[f"{problem}_stabilizer"]), result[f"{problem}_lower_bound"]
    if size == bound:
        return "This is proved least."
    searched = " A finished search found no fewer, without a proof."
    proved = f"The least is proved to lie between {bound:,} and {size:,}."
    return proved + (searched if result[f"{problem}_optimal"] else "")


def _edge(result: Row) -> str:
    if not (edges := result["edge_stabilizer"]):
        return "No edge needs to be removed."
    return f"Or remove {counted(len(edges), 'edge')}: {_edges(edges)}. {_bounded(result, 'edge')}"


def _forcing(result: Row) -> str:
    if not result["forcing_feasible"]:
        return "No removal of vertices makes the chosen matching stable."
    if not (removed := result["forcing_stabilizer"]):
        return "The chosen matching is stable as it is."
    bound = _bounded(result, "forcing")
    return f"To make the chosen matching stable, remove {_vertices(removed)}. {bound}"


def _reweight(result: Row) -> str:
    if not (changes := result["reweight_l1_changes"]):
        return "No weight needs to change for the chosen matching to be stable."
    total, most = _double(result["reweight_l1"]), _double(result["reweight_linf"])
    new_weights = _listed([f"{_pair(change)} to {_double(change['weight'])}" for change in changes])
    return (
        f"To make the chosen matching stable, change weights by {total} in all: "
        f"{new_weights}. Or spread the change, and move no weight by more than {most}."
    )


def _once_removed(result: Row) -> str:
    removed = result["vertex_stabilizer"]
    return f" without {_vertices(removed)}" if removed else ""


def _balanced(result: Row) -> str:
    return f"Fair shares{_once_removed(result)}, by the nucleolus: {_shares(result['payoffs'])}."


def _core(result: Row) -> str:
    def told(entry: Row) -> str:
        low, high = entry["low"], entry["high"]
        amount = f"{low:.15g}" if low == high else f"{low:.15g} to {high:.15g}"
        return f"{_name(entry['vertex'])} {amount}".replace(" ", _GLUE)

    ranges = _listed([told(entry) for entry in result["core_ranges"]])
    return f"What each player can get in a stable outcome{_once_removed(result)}: {ranges}."


def _preserving(result: Row) -> str:
    if result["preserving_exists"] is None:
        return "The search for a stabilizer that keeps ν ran out of time."
    if not result["preserving_exists"]:
        return "No vertex-stabilizer keeps ν."
    removed = _vertices(result["preserving_stabilizer"])
    return f"To make the graph stable and keep ν, remove {removed}."


def _cheapest(result: Row) -> str:
    if result["cheapest_feasible"] is False:
        return "No removal of unprotected players makes the graph stable."
    bound = f"{result['cheapest_lower_bound']:.15g}"
    if result["cheapest_feasible"] is None:
        return (
            "No stabilizer was found that spares the protected players, nor a proof that there is "
            f"none. One would cost at least {bound}. --exact searches further."
        )
    if not (removed := result["cheapest_stabilizer"]):
        return "No player needs to be removed."
    least = "None costs less." if result["cheapest_optimal"] else f"None costs less than {bound}."
    cost = f"{result['cheapest_cost']:.15g}"
    return f"Removing {_vertices(removed)} is a stabilizer that costs {cost}. {least}"


def _capacity(result: Row) -> str:
    deals = f"The best deals are {_edges(result['capacity_deals'])}."
    if result["capacity_stable"]:
        worth = f"{result['capacity_nu_f']:.15g}"
        return f"At the players' capacities the market is stable, and worth {worth}. {deals}"
    return (
        "At the players' capacities the market is unstable. Each of these must give up one deal, "
        f"and no fewer will do: {_vertices(result['capacity_stabilizer'])}. {deals}"
    )


# By problem: a label, and its sentences.
_FURTHER: dict[str, tuple[str, Callable[[Row], str]]] = {
    "matching": ("Matching", lambda row: f"Worth {row['nu']:.15g}: {_edges(row['max_matching'])}."),
    "edge": ("Edges", _edge),
    "forcing": ("Forcing", _forcing),
    "reweight": ("Reweight", _reweight),
    "balanced": ("Balanced", _balanced),
    "core": ("Core", _core),
    "preserving": ("Preserving", _preserving),
    "capacity": ("Capacity", _capacity),
    "cheapest": ("Cheapest", _cheapest),
}


def _further(result: Row) -> Iterator[Section]:
    """A problem without sentences of its own gets its bare columns."""
    for name, problem in CATALOG.items():
        if name == "vertex" or result.keys().isdisjoint(problem.results):
            continue
        if name in _FURTHER:
            label, say = _FURTHER[name]
            yield label, [say(result)]
        else:
            cells = (f"{column} is {escaped(result[column])}." for column in problem.results)
            yield name.capitalize()[: MARGIN - 1], list(cells)


def _name(value: Any) -> str:
    """In quotes where it could be taken for two names, or for none."""
    text = escaped(value)
    is_clear = text and text == text.strip() and "," not in text and " - " not in text
    return (text if is_clear else f'"{text}"').replace(" ", _GLUE)


def _number(value: Fraction) -> str:
    text = fraction_text(value)
    return text if len(text) <= LONGEST_NUMBER else f"~{rounded(value, 6)}"


def _double(value: float) -> str:
    """In full if that is short, and else to the cent or to six digits, whichever says more."""
    if len(text := f"{value:.15g}") <= LONGEST_NUMBER:
        return text
    return f"{value:.2f}" if 1e4 <= abs(value) < 1e12 else f"{value:g}"


def _vertices(vertices: Sequence[Any]) -> str:
    return _listed([_name(vertex) for vertex in vertices])


def _edges(edges: Sequence[Row]) -> str:
    return _listed([_pair(edge) for edge in edges])


def _pair(edge: Row) -> str:
    return f"{_name(edge['source'])}{_GLUE}-{_GLUE}{_name(edge['target'])}"


def _shares(shares: Sequence[Row]) -> str:
    """A value is exact text, or a double."""

    def amount(value: str | float) -> str:
        return _number(Fraction(value)) if isinstance(value, str) else _double(value)

    return _listed([f"{_name(s['vertex'])}{_GLUE}{amount(s['value'])}" for s in shares])


def _listed(items: list[str], separator: str = ", ") -> str:
    return " ".join([separator.join(items[:MOST_ITEMS]) or "none", *_more(len(items) - MOST_ITEMS)])


def _more(count: int) -> list[str]:
    return [f"and {count:,} more (see --json)"] if count > 0 else []
