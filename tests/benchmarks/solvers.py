"""The solvers on one core, from a built graph to numbers in memory."""

import random
import time
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

import stabcore
from stabcore.graphs.table import read_table
from stabcore.options import SolveOptions
from stabcore.problems.edge.local import new_local_search
from stabcore.problems.forcing.solve import force
from stabcore.problems.matching.kernel import weigh
from stabcore.problems.matching.solve import maximum_matching
from stabcore.toolkit.alarm import never_late
from stabcore.toolkit.columns import doubles, totals
from stabcore.toolkit.instances import stabilized
from stabcore.toolkit.scaled import by_width
from tests.benchmarks import peers, workloads
from tests.benchmarks.table import at_least, at_most, heading, row
from tests.stabcore.exhaustive import as_igraph

REPEATS = 3


def least_seconds(call, repeats=REPEATS):
    """The best of a few calls, after one that loads the kernels."""
    seconds = []
    for _ in range(repeats + 1):
        start = time.process_time()
        call()
        seconds.append(time.process_time() - start)
    return min(seconds[1:])


def _vertex(scaled, engine="compiled"):
    instances = stabilized(scaled, SolveOptions(), engine)
    return totals(instances, instances.fractional.cover)


def _local_search(instances):
    new_local_search(instances).run(0, len(instances.batch), never_late())


def _matching(scaled):
    solutions, _ = maximum_matching(stabilized(scaled, SolveOptions(), "compiled"))
    value = np.empty(len(scaled.batch), scaled.width)
    weigh(scaled.graphs, solutions.partner, value)
    return value


def ours(batch, solve, repeats=REPEATS):
    groups, values = list(by_width(batch)), np.empty(len(batch))
    for chosen, scaled in groups:
        values[chosen] = doubles(scaled, solve(scaled)).to_numpy()
    return least_seconds(lambda: [solve(scaled) for _, scaled in groups], repeats), values


def require_agreement(batch, values, theirs):
    """Exactly where the weights are whole. Otherwise the peer has rounded, and we have not."""
    is_whole = batch.weights.exponent.min() >= 0
    np.testing.assert_allclose(theirs, values, rtol=0 if is_whole else 1e-9)


def _against_lemon(title, tables, targets):
    heading(
        title,
        "Workload",
        "ν_f: LEMON, s",
        "stabcore, s",
        "Ratio",
        "ν: LEMON, s",
        "stabcore, s",
        "Ratio",
    )
    for name, table in tables.items():
        batch, cells = read_table(table(), None).batch, []
        for solve, target in zip((_vertex, _matching), targets, strict=True):
            seconds, values = ours(batch, solve)
            runs = [peers.lemon(batch, integral=solve is _matching)]
            while len(runs) < REPEATS and runs[0][0] < 3:
                runs.append(peers.lemon(batch, integral=solve is _matching))
            require_agreement(batch, values, runs[0][1])
            theirs = min(run[0] for run in runs)
            cells += [theirs, seconds, at_least(theirs / seconds, target)]
        row(name, *cells)


def standard():
    _against_lemon("Against LEMON", workloads.STANDARD, (4, 3))


def public():
    tables = workloads.public("asnr", "kidney_preflib", "mouse_connectomes", "eat")
    _against_lemon("Public collections", tables, (4, 1))


def hard():
    _against_lemon("Hard inputs", workloads.HARD, (1, 1))


def others():
    """Slower programs, on the first graphs of the workloads that they finish."""
    names = "SciPy ν_f", "igraph engine", "rustworkx ν", "NetworkX ν"
    heading("Other programs, as multiples of stabcore's time", "Workload", "Graphs", *names)
    for name, graphs in {"small": 1000, "mid": 2, "dense": 1}.items():
        batch = read_table(workloads.STANDARD[name](), None).batch.select(np.arange(graphs))
        fractional, integral = ours(batch, _vertex), ours(batch, _matching)
        runs = [
            (fractional, peers.scipy_fractional(batch)),
            (fractional, ours(batch, lambda scaled: _vertex(scaled, "igraph"), repeats=1)),
            (integral, peers.rustworkx_integral(batch)),
            (integral, peers.networkx_integral(batch)),
        ]
        for (_, values), (_, theirs) in runs:
            require_agreement(batch, values, theirs)
        row(name, graphs, *(f"{theirs / seconds:,.0f}" for (seconds, _), (theirs, _) in runs))


def _given(instances, share):
    """The instances with M as a share of a maximum matching of G∖S."""
    batch, rng = instances.batch, random.Random(0)
    partner = instances.fractional.partner
    matched = (partner[batch.source] == batch.target) & (partner[batch.target] == batch.source)
    index = {
        pair: e
        for e, pair in enumerate(zip(batch.source.tolist(), batch.target.tolist(), strict=True))
    }
    for removed in np.flatnonzero(instances.marks.in_stabilizer).tolist():
        u = int(partner[removed])
        while u != removed:
            v = int(partner[u])
            matched[index[min(u, v), max(u, v)]], u = True, int(partner[v])
    matched &= np.array([rng.random() < share for _ in matched])
    return replace(instances, batch=replace(batch, matched=matched))


def further_problems():
    columns = "Default, s", "`edge`", "`forcing`, M maximum in G∖S", "`forcing`, half of M"
    heading("Further problems, as multiples of the default solve", "Graph", "γ", *columns)
    tables = {"large": workloads.STANDARD["large"], **workloads.public("geom", "netscience")}
    for name, table in tables.items():
        [(_, scaled)] = by_width(read_table(table(), None).batch)
        instances = stabilized(scaled, SolveOptions(), "compiled")
        default = least_seconds(lambda s=scaled: _vertex(s))
        extra = [least_seconds(partial(_local_search, instances), 1)]
        for share in (1, 0.5):
            given = _given(instances, share)
            assert force(replace(given, _shared={})).is_feasible.all()
            extra.append(least_seconds(lambda i=given: force(replace(i, _shared={})), 1))
        limits = (20, 5, np.inf) if name == "large" else (np.inf,) * 3
        ratios = (
            at_most(1 + seconds / default, limit)
            for seconds, limit in zip(extra, limits, strict=True)
        )
        row(name, int(instances.marks.in_stabilizer.sum()), default, *ratios)


def growth():
    """Each deal halves what the one before leaves, so the payoffs are n/2 bits long."""
    heading("`balanced_outcome` on a path with weights 1, 2, 3…, in s", "300", "3,000", "Ratio")
    paths = (as_igraph([(v, v + 1, v + 1) for v in range(n - 1)]) for n in (300, 3000))
    short, long = (least_seconds(partial(stabcore.balanced_outcome, g)) for g in paths)
    row(short, long, at_most(long / short, 25))


def overrun():
    """A search may take twice its limit. This is processor time, with the kernels compiled."""
    heading("`edge_stabilizer` on K₆₁ with `exact_seconds=2`", "Weights", "Seconds", "÷ limit")
    rng, pairs = random.Random(0), list(combinations(range(61), 2))
    for name, weights in {
        "1, and one of 1e-60": [1e-60] + [1] * (len(pairs) - 1),
        "near-equal, and one of 1e-60": [1e-60] + [rng.randint(990, 999) for _ in pairs[1:]],
    }.items():
        search = partial(stabcore.edge_stabilizer, pairs, weights, exact=True, exact_seconds=2)
        seconds = least_seconds(search, 1)
        row(name, seconds, at_most(seconds / 2, 2))


def library_call():
    """Each graph in turn, so that the processor cannot learn one search by heart."""
    batch = read_table(workloads.STANDARD["mid"](), None).batch
    graphs = [as_igraph(batch.edges_of(index)) for index in range(50)]
    scaled = [next(by_width(batch.select(np.array([index]))))[1] for index in range(50)]

    def milliseconds(call, arguments):
        return least_seconds(lambda: [call(one) and None for one in arguments], 10) * 1000 / 50

    call = milliseconds(stabcore.vertex_stabilizer, graphs)
    kernel = milliseconds(lambda one: stabilized(one, SolveOptions(), "compiled"), scaled)
    reading = milliseconds(lambda g: (np.array(g.get_edgelist()), np.array(g.es["weight"])), graphs)
    columns = "Reading it into NumPy arrays", "Kernel", "Call"
    heading("`vertex_stabilizer` on one graph of `mid`, in ms", *columns)
    row(reading, kernel, call)
