"""The report of real runs, opened in a real browser."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from stabcore.totals.words import escaped
from tests.public_data import graphs_path, needs_public_data

MARKET = Path(__file__).parents[3] / "datasets" / "market"
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
HOSTILE = ["<script>alert(1)</script>", "[bold]x", "$x^$", "\x1b[31mred", '"><img src=x>', "{{1}}"]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.system,
    pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH"),
]


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", *QUIET])


@pytest.fixture
def visit(browser):
    """Opens a report, and fails the test if the page logs, asks or loads anything."""
    context, events = browser.new_context(offline=True), []

    def open_report(path, width=1200):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda detail: events.append(detail))
        page.on("request", lambda sent: sent.url == path.as_uri() or events.append(sent))
        page.goto(path.as_uri())
        return page

    yield open_report
    context.close()
    assert events == []


def audited(source, folder, client, **options):
    pipeline.run(source, folder / "out", client=client, **options)
    pipeline.audit(folder / "out", report=folder / "report.html", client=client)
    return folder / "report.html"


@pytest.fixture(scope="module", params=["market", pytest.param("movies", marks=needs_public_data)])
def report(request, tmp_path_factory, client):
    source = MARKET if request.param == "market" else graphs_path(request.param)
    folder = tmp_path_factory.mktemp("report")
    return audited(source, folder, client, solve="matching,edge", part_edges=2000)


def rows(page, selector):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f"{selector} tbody tr", cells)


def within(values, label):
    """Which values a label such as 3, 8–11 or 96+ takes in."""
    low, _, high = label.replace(",", "").partition("–")
    return (
        values >= int(low[:-1]) if low.endswith("+") else values.between(int(low), int(high or low))
    )


def test_the_numbers_are_those_of_the_results(report, visit):
    page, results = visit(report), pd.read_parquet(report.parent / "out" / "results")
    unstable = results[~results.stable]
    kept, gap = unstable.nu_stabilized / unstable.nu_f, 1 - unstable.nu / unstable.nu_f
    assert page.inner_text("h1") == "The audit passed"
    for name, expected in {
        "count-proved": f"{len(results):,}",
        "solved": f"{len(results):,}",
        "unstable": f"{len(unstable):,} graphs",
        "unstable-share": f"{len(unstable) / len(results):.1%}",
        "removed": f"{results.gamma.sum():,}",
        "vertices": f"of {results.n_vertices.sum():,}",
        "mean-kept": f"{kept.mean():.1%}",
    }.items():
        assert page.inner_text(f"#{name}") == expected

    sizes = unstable.edge_stabilizer.map(len)
    for chart, values in {
        "gamma": results.gamma,
        "edge": sizes - unstable.edge_lower_bound,
    }.items():
        bars = rows(page, f"#chart-{chart}")
        assert bars == [[label, str(within(values, label).sum())] for label, _ in bars]
        assert sum(int(count) for _, count in bars) == len(values)
    for label, share in rows(page, "#chart-size"):
        of_size = results[within(results.n_vertices, label)]
        assert share == f"{(~of_size.stable).sum()} of {len(of_size)}"
    for chart, values, borders in [
        ("kept", kept, [n / 30 for n in range(20, 31)]),
        ("gap", gap, [0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 1]),
    ]:
        counts = pd.cut(values, borders, right=False).value_counts(sort=False)
        assert [int(count) for _, count in rows(page, f"#chart-{chart}")] == list(counts)
    assert f"{kept.min():.1%} at worst" in page.inner_text("#chart-kept")
    assert f"{gap.mean():.2%} short" in page.inner_text("#chart-gap")
    assert (
        f"{sizes.sum():,} edges in all. They are proved least on {unstable.edge_optimal.sum()} of "
        f"{len(unstable)} graphs. The least total is proved to lie between "
        f"{unstable.edge_lower_bound.sum():,} and {sizes.sum():,}."
    ) in page.inner_text("#chart-edge")


def test_the_worst_graphs_are_listed_and_drawn(report, visit):
    page, results = visit(report), pd.read_parquet(report.parent / "out" / "results")
    results["kept"] = results.nu_stabilized / results.nu_f
    by_gamma = results.sort_values(["gamma", "kept", "graph_id"], ascending=[False, True, True])
    by_kept = results.sort_values(["kept", "gamma", "graph_id"], ascending=[True, False, True])
    worst = by_gamma[by_gamma.index.isin([*by_gamma.index[:10], *by_kept.index[:10]])]
    assert [row[:5] for row in rows(page, ".worst")] == [
        [g.graph_id, str(g.gamma), f"{g.kept:.1%}", str(g.n_vertices), str(g.n_edges)]
        for g in worst.itertuples()
    ]
    drawings = page.locator(".drawing").all()
    assert len(drawings) == 4
    for drawing in drawings:
        answer = results.set_index("graph_id").loc[drawing.locator("h3").text_content()]
        assert set(drawing.locator(".removed").all_text_contents()) == set(answer.vertex_stabilizer)
        assert drawing.locator("polygon").count() == answer.gamma


def test_the_table_sorts_by_number_and_by_name(report, visit):
    page = visit(report)
    before = rows(page, ".worst")
    for descending in (False, True):
        page.get_by_role("button", name="Edges").click()
        edges = [int(row[4]) for row in rows(page, ".worst")]
        assert edges == sorted(edges, reverse=descending)
    assert page.locator(".worst [aria-sort]").all_text_contents() == ["Edges"]
    page.get_by_role("button", name="Graph").press("Enter")
    numbered = sorted(before, key=lambda row: int(row[0].split(":")[0][6:].lstrip("-")))
    assert rows(page, ".worst") == numbered


def test_it_fits_a_phone(report, visit):
    page = visit(report, width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.eval_on_selector("#worst .scroll", "box => box.scrollWidth <= box.clientWidth")


def test_ids_stay_text_and_failures_give_their_reasons(tmp_path, client, visit):
    def triangle(graph, weight=1.0):
        return [(graph, HOSTILE[i], HOSTILE[(i + 1) % 3], weight) for i in range(3)]

    def write(first_weight):
        edges = triangle(HOSTILE[0], first_weight) + triangle("<b>" + "long" * 99, float("nan"))
        edges += [edge for name in HOSTILE[1:] for edge in triangle(name)]
        frame = pd.DataFrame(edges, columns=["graph_id", "source", "target", "weight"])
        frame.to_parquet(tmp_path / "in.parquet")

    write(1.0)
    pipeline.run(tmp_path / "in.parquet", tmp_path / "<i>out", client=client)
    write(2.0)
    summary = pipeline.audit(tmp_path / "<i>out", report=tmp_path / "report.html", client=client)
    page = visit(tmp_path / "report.html", width=360)
    assert page.inner_text("h1") == "The audit did not pass"
    assert [page.inner_text(f"#count-{kind}") for kind in ("rejected", "failed")] == ["1", "1"]
    assert rows(page, ".findings") == [list(row.values()) for row in summary.findings]
    assert {row[0] for row in rows(page, ".worst")} == set(map(escaped, HOSTILE[1:]))
    names = set(page.locator(".drawing text").all_text_contents())
    assert names == {"<script>alert(…script>", "[bold]x", "$x^$"}
    assert [page.locator(tag).count() for tag in ("script", "img", "i")] == [1, 0, 0]
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize(("weight", "charts"), [(1.0, 2), (float("nan"), 0)])
def test_a_collection_with_nothing_unstable_or_nothing_solved(
    tmp_path, client, visit, weight, charts
):
    pd.DataFrame({"source": [1], "target": [2], "weight": [weight]}).to_parquet(tmp_path / "in")
    page = visit(audited(tmp_path / "in", tmp_path, client))
    assert (page.locator(".chart").count(), page.locator("#worst").count()) == (charts, 0)
