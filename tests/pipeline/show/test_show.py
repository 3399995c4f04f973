import json
import shutil
import sys
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

import pipeline
from pipeline.cli import cli
from stabcore.schema import failed_rows
from stabcore.totals.words import escaped

pytestmark = pytest.mark.slow

DATASETS = Path(__file__).parents[3] / "datasets"
ODD_IDS = ["<script>alert(1)</script>", "[bold]x", "$x^$", "\x1b[31mred", "-alpha", "007", "7", ""]


def show(*words):
    return CliRunner().invoke(cli, ["show", *map(str, words)], catch_exceptions=False)


def told(*words):
    """The text, whatever its line breaks."""
    return " ".join(show(*words).stdout.split())


def write_triangles(path, graphs, names="abc"):
    """`graphs` maps each id to the weight of its edges."""
    rows = [(g, names[i - 1], names[i], weight) for g, weight in graphs.items() for i in range(3)]
    columns = list(zip(*rows, strict=True))
    pq.write_table(pa.table(columns, ["graph_id", "source", "target", "weight"]), path)
    return path


@pytest.fixture(scope="module")
def solved(tmp_path_factory, client):
    def solve(source, **options):
        output = tmp_path_factory.mktemp("show") / "out"
        pipeline.run(source, output, client=client, **options)
        return output

    return solve


@pytest.fixture(scope="module")
def paper(solved):
    return solved(DATASETS / "paper", solve="matching,edge,forcing")


@pytest.fixture(scope="module")
def market(solved):
    return solved(DATASETS / "market", part_edges=1000)


@pytest.fixture(scope="module")
def odd(solved, tmp_path_factory):
    graphs = dict.fromkeys([*ODD_IDS, "--json"], "1") | {"bad": "heavy", "huge": "1.7e308"}
    return solved(write_triangles(tmp_path_factory.mktemp("odd") / "in", graphs, ODD_IDS[1:4]))


def test_an_unstable_graph_in_words(paper):
    text = told(paper, "preserve_edge")
    for phrase in [
        "preserve_edge is unstable. It has 5 vertices and 7 edges.",
        "It would take 9 (ν_f)",
        "the best matching earns 8, which is 1 less.",
        "Remove p ",
        "is worth 8, or 88.9% of ν_f. The best matching loses nothing.",
        "augmenting flower",
        "would gain 1.",
        "Matching Worth 8: q - r, s - t.",
        "Or remove 1 edge: q - r. This is proved least.",
        "To make the chosen matching stable, remove p. This is proved least.",
    ]:
        assert phrase in text


def test_a_bicycle_is_walked_through(paper):
    text = told(paper, "bound_edge")
    assert "augmenting bi-cycle" in text
    assert "p ==1== s --0.5-- t ==1== u" in text or "u ==1== t --0.5-- s ==1== p" in text
    assert text.count("cycle: ") == 2


def test_json_has_the_stored_answer_and_an_explanation_that_adds_up(market):
    results = pd.read_parquet(market / "results")
    for row in results[~results.stable].head(25).itertuples():
        facts = json.loads(show(market, row.graph_id, "--json").stdout)
        assert (facts["proved"], facts["vertex_stabilizer"]) == (True, list(row.vertex_stabilizer))
        assert len(facts["odd_cycles"]) == row.gamma
        exact = {name: Fraction(value) for name, value in facts["exact"].items()}
        assert (exact["nu_f"], exact["nu_stabilized"]) == (row.nu_f, row.nu_stabilized)

        def gain(steps):
            return sum(Fraction(s["weight"]) * (-1 if s["matched"] else 1) for s in steps)

        why = facts["explanation"]
        total = gain(why["path"]) + sum(map(gain, why["cycles"])) / 2
        assert 0 < total == Fraction(why["gain"]) <= exact["nu_f"] - exact["nu"]


def test_a_stable_graph_shows_its_deals_and_shares(solved, tmp_path):
    (tmp_path / "g.csv").write_text('source,target,weight\nann,"Lee, Bo",3\n"Lee, Bo",cy,3\n')
    text = told(solved(tmp_path / "g.csv"), "g.csv")
    assert "g.csv is stable." in text
    assert 'Deals "Lee, Bo" - ' in text
    assert text.endswith('Shares "Lee, Bo" 3')


@pytest.mark.parametrize("graph_id", ODD_IDS)
def test_ids_stay_plain_text_in_the_terminal_and_the_plot(odd, tmp_path, graph_id):
    shown = show(odd, graph_id, "--plot", tmp_path / "plot.svg")
    heading = (escaped(graph_id) or '""') + " is unstable"
    assert (shown.exit_code, shown.stdout.startswith(heading)) == (0, True)
    assert "\x1b" not in show(odd, graph_id).stdout_bytes.decode()
    drawn = {text.text for text in ElementTree.parse(tmp_path / "plot.svg").findall(".//{*}text")}
    assert {
        f"{escaped(graph_id)} is unstable: remove 1 vertex",
        *map(escaped, ODD_IDS[1:4]),
    } <= drawn
    assert all(escaped(name) in shown.stdout for name in ODD_IDS[1:4])
    assert json.loads(show(odd, escaped(graph_id), "--json").stdout)["graph_id"] == graph_id


def test_options_and_ids_that_look_like_them(odd):
    assert told(odd, "--", "--json").startswith("--json is unstable.")
    assert told("-h").startswith("Usage:")


def test_integer_ids_and_their_nearest(solved, tmp_path):
    ids = [-5, 3, 98, 103, 2**53, 2**53 + 1, 2**60]
    output = solved(write_triangles(tmp_path / "in", dict.fromkeys(ids, 1)))
    for number in ids:
        assert json.loads(show(output, number, "--json").stdout)["graph_id"] == number
    for typed, nearest in {"100": ["98", "103"], "03": ["3", "-5"], "9" * 30: [str(2**60)]}.items():
        unknown = show(output, typed)
        assert unknown.exit_code == 2
        assert unknown.stderr.split("ids are:")[1].split()[: len(nearest)] == nearest


@pytest.mark.parametrize("typed", ["137", "Market_137", "mraket-137"])
def test_an_unknown_id_gets_the_nearest(market, typed):
    unknown = show(market, typed)
    assert (unknown.exit_code, unknown.stdout) == (2, "")
    assert unknown.stderr.splitlines()[1:3] == ["The nearest ids are:", "  market-137"]


def test_of_other_parts_only_the_footers_are_read(market, tmp_path):
    output = shutil.copytree(market, tmp_path / "out")
    *others, last = sorted((output / "results").iterdir())
    assert others
    for path in others:
        data = path.read_bytes()
        footer = 8 + int.from_bytes(data[-8:-4], "little")
        path.write_bytes(bytes(len(data) - footer) + data[-footer:])
        (output / "certificates" / path.name).write_bytes(b"")
    wanted = pq.read_table(last)["graph_id"][0].as_py()
    assert show(output, wanted).stdout == show(market, wanted).stdout
    damaged = show(output, "market-000")
    assert (damaged.exit_code, f"{others[0].name} is damaged" in damaged.stderr) == (2, True)


def test_a_value_beyond_doubles_stays_exact(odd):
    facts = json.loads(show(odd, "huge", "--json").stdout)
    assert (facts["nu_f"], Fraction(facts["exact"]["nu_f"])) == (None, Fraction("2.55e308"))
    assert "It would take ~2.55e+308" in told(odd, "huge")


def test_an_invalid_graph_gives_its_cause_and_no_plot(odd, tmp_path):
    shown = show(odd, "bad", "--plot", tmp_path / "plot.png")
    assert (shown.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert shown.stdout.startswith("bad has no answer.")
    assert "heavy" in shown.stdout
    assert json.loads(show(odd, "bad", "--json").stdout)["status"] == "invalid"


def test_a_timeout_says_how_to_go_on(paper, tmp_path):
    output = shutil.copytree(paper, tmp_path / "out")
    [part] = (output / "results").iterdir()
    pq.write_table(failed_rows(pq.read_schema(part), pa.array(["x"]), "timeout", ["2 s"]), part)
    assert "timeout 2 s Run again with --retry-failed" in told(output, "x")


def test_an_input_that_moved_and_then_changed(solved, tmp_path):
    output = solved(write_triangles(tmp_path / "in", {"g": 2}))
    before = show(output, "g").stdout
    moved = (tmp_path / "in").rename(tmp_path / "moved")
    without = show(output, "g")
    assert (without.exit_code, "--input" in without.stderr) == (0, True)
    assert "could not be checked" in without.stdout
    assert "Remove" in without.stdout
    assert json.loads(show(output, "g", "--json").stdout)["proved"] is None
    assert show(output, "g", "--plot", tmp_path / "plot.png").exit_code == 2
    assert show(output, "g", "--input", tmp_path / "nowhere").exit_code == 2
    assert show(output, "g", "--input", moved).stdout == before

    changed = show(output, "g", "--input", write_triangles(moved, {"g": 3}))
    assert (changed.exit_code, "does not hold" in changed.stdout) == (1, True)


@pytest.mark.parametrize("table", ["results", "certificates"])
def test_a_part_without_its_columns_is_named(paper, tmp_path, table):
    output = shutil.copytree(paper, tmp_path / "out")
    [part] = (output / table).iterdir()
    pq.write_table(pq.read_table(part, columns=["graph_id"]), part)
    refused = show(output, "flower")
    assert (refused.exit_code, f"{table}/{part.name} is damaged" in refused.stderr) == (2, True)


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("new/a.PDF", b"%PDF")])
def test_plot_formats(paper, tmp_path, name, start):
    assert show(paper, "flower", "--plot", tmp_path / name).exit_code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_plot_that_cannot_be_made_is_refused_first(paper, monkeypatch):
    refused = show(paper, "flower", "--plot", "a.jpg")
    assert (refused.exit_code, refused.stdout, ".png, .svg or .pdf" in refused.stderr) == (
        2,
        "",
        True,
    )
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert 'pip install ".[plot]"' in show(paper, "flower", "--plot", "a.png").stderr
    assert show(paper, "flower").exit_code == 0
