"""A text table is read as the file settles it. Otherwise the advice leads to the right graph."""

import json
import re
import shlex
from fractions import Fraction as F

import pytest

import pipeline
from pipeline.errors import PipelineError
from pipeline.sources.options import InputOptions
from tests.pipeline.sources.helpers import planned, read, read_one, refusal, save, warnings

TRIANGLE = [(1, 2, 5), (2, 3, 4), (1, 3, 3)]
NAMED = [("ann", "bo", 5), ("bo", "cy", 4), ("ann", "cy", 3)]
STAR = [(1, 2), (1, 3), (1, 4), (1, 5)]
KITE = [(1, 2), (1, 3), (1, 4), (2, 3), (3, 4), (4, 5), (2, 5)]


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def unit(edges):
    return [(u, v, 1) for u, v, *_ in edges]


def options_in(advice):
    words, options = shlex.split(advice), {}
    for flag, value in zip(words, [*words[1:], "--"], strict=True):
        if flag.startswith("--"):
            name = flag.removeprefix("--").removeprefix("no-").replace("-", "_")
            options[name] = not flag.startswith("--no-") if value.startswith("--") else value
    return options


@pytest.fixture
def file(tmp_path):
    return lambda content, name="edges.txt": save(tmp_path / name, content)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (lines(TRIANGLE), TRIANGLE),
        ("1 2 3\n2 3 4\n3 4 5\n", [(1, 2, 3), (2, 3, 4), (3, 4, 5)]),
        ("0 1\n1 0\n", [(0, 1, 1), (1, 0, 1)]),
        ("0,1\n1,2\n0,2\n", [(0, 1, 1), (1, 2, 1), (0, 2, 1)]),
        ("0 1 2\n0 2 3\n1 2 1\n", [(0, 1, 2), (0, 2, 3), (1, 2, 1)]),
        (lines((*edge, 1400000000) for edge in TRIANGLE), TRIANGLE),
        (
            "1.1 1.2 5\n1.2 2.1 4\n1.1 2.1 3\n",
            [("1.1", "1.2", 5), ("1.2", "2.1", 4), ("1.1", "2.1", 3)],
        ),
        ("p1,p2\np3,p4\n", [("p1", "p2", 1), ("p3", "p4", 1)]),
        ("user1,user2\nuser7,user9\n", [("user1", "user2", 1), ("user7", "user9", 1)]),
        # lines of sizes
        ("5 7\n" + lines(KITE), unit(KITE)),
        ("5 7\n" + lines(KITE, ","), unit(KITE)),
        ("5\n7\n" + lines(KITE), unit(KITE)),
        ("5\n" + lines(KITE), unit(KITE)),
        ("5 14\n" + lines(KITE), unit(KITE)),
        ("# sizes\n3 3\n" + lines(NAMED), NAMED),
        ("4 1\n1 2\n2 3\n3 4\n", [(4, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1)]),
        # pandas and R
        ("0,1,2\n" + lines(NAMED, ","), NAMED),
        (",0,1,2\n" + lines(((k, *edge) for k, edge in enumerate(TRIANGLE)), ","), TRIANGLE),
        (" u v w\n" + lines((k, *edge) for k, edge in enumerate(NAMED)), NAMED),
        # tuples
        ("(0, 0) (0, 1) 4\n(0, 1) 7 3\n", [("(0, 0)", "(0, 1)", 4), ("(0, 1)", "7", 3)]),
        ("('a', (1, 2)),('b', 2),3\n", [("('a', (1, 2))", "('b', 2)", 3)]),
        ("(0, 0) (0, 1) {'weight': 4}\n", [("(0, 0)", "(0, 1)", 4)]),
        ("Al (Jr),Bo (Sr),2\n", [("Al (Jr)", "Bo (Sr)", 2)]),
        # weights
        ("a b 0x1.8p+1\nb c -0X1.999999999999AP-4\n", [("a", "b", 3), ("b", "c", F("-0.1"))]),
        ("a b 2\nb c 0x1p+9999\n", [("a", "b", 2), ("b", "c", "0x1p+9999")]),
        (
            "u;v;w\na;b;1.200\nb;c;2.500\nc;d;950,5\n",
            [("a", "b", 1200), ("b", "c", 2500), ("c", "d", F("950.5"))],
        ),
        # rows without any end
        ("name,u,v,w\nann,,,\n,1,2,5\n", TRIANGLE[:1]),
        ("u,v,w\n1,2,5\n,,5\n", [(1, 2, 5), (None, None, 5)]),
        ("_id,_labels,from,to,w\n1,:P,,,80\n,,1,2,5\n", TRIANGLE[:1]),
    ],
)
def test_the_file_settles_it(file, content, edges):
    assert (read_one(file(content)), warnings(file(content))) == (edges, "")


INDEXED = [(k, 100 + u, 100 + v, 2 * k + 1) for k, (u, v) in enumerate(KITE)]
TREE = [(1, 0, 2), (2, 0, 7), (3, 2, 3), (4, 2, 3), (5, 2, 7)]
MEETINGS = [(v, u, 1 + k % 4) for k, (u, v) in enumerate(KITE * 2)]


@pytest.mark.parametrize(
    ("tell", "content", "advice", "edges"),
    [
        (
            refusal,
            lines(INDEXED),
            "--source-col 2 --target-col 3 --weight-col 4",
            [r[1:] for r in INDEXED],
        ),
        (refusal, lines(INDEXED), "--source-col 1 --target-col 2", [r[:3] for r in INDEXED]),
        (
            refusal,
            lines(r[:3] for r in INDEXED),
            "--source-col 2 --target-col 3 --unweighted",
            unit(r[1:] for r in INDEXED),
        ),
        (
            refusal,
            "0,ann,bo\n1,bo,cy\n2,ann,cy\n",
            "--source-col 2 --target-col 3 --unweighted",
            unit(NAMED),
        ),
        (
            refusal,
            "ann pp bo\nbo pd cy\nann pp cy\n",
            "--source-col 1 --target-col 3 --unweighted",
            unit(NAMED),
        ),
        (
            refusal,
            "1 -> 2 5\n2 -> 3 4\n1 -> 3 3\n",
            "--source-col 1 --target-col 3 --weight-col 4",
            TRIANGLE,
        ),
        (
            refusal,
            "ann,bo,x,5\nbo,cy,y,4\nann,cy,x,3\n",
            "--source-col 1 --target-col 2 --weight-col 4",
            NAMED,
        ),
        (refusal, "0,1,2\n1,2,5.0\n2,3,4.0\n1,3,3.0\n", "--header", TRIANGLE),
        (warnings, "3 2\n1 2\n1 3\n", "--header", [(1, 2, 1), (1, 3, 1)]),
        (refusal, "5 4\n" + lines(STAR), "--header", unit(STAR)),
        (refusal, "5 4\n" + lines(STAR), "--no-header", unit([(5, 4), *STAR])),
        (refusal, lines(("g", *edge) for edge in NAMED), "--graph-col 1", NAMED),
        (refusal, "5 7 1\n" + lines(unit(KITE)), "--header", unit(KITE)),
        (refusal, "0 5\n5 0\n", "--format matrix", [(0, 1, 5)]),
        (refusal, "0 5\n5 0\n", "--format edges", [(0, 5, 1), (5, 0, 1)]),
        (
            refusal,
            "a\tb\t3.875\nb\tc\t4.125\nc\td\t1,5\n",
            "--decimal ,",
            [("a", "b", 3875), ("b", "c", 4125), ("c", "d", F("1.5"))],
        ),
        (
            refusal,
            "a;b;3,875\nb;c;4,125\nc;d;1.5\n",
            "--decimal .",
            [("a", "b", 3875), ("b", "c", 4125), ("c", "d", F("1.5"))],
        ),
        (
            warnings,
            "a;b;3.875\nb;c;4,25\nc;d;1,5\n",
            "--decimal ,",
            [("a", "b", 3875), ("b", "c", F("4.25")), ("c", "d", F("1.5"))],
        ),
        (warnings, "Lender,Borrower\nann,bo\nbo,cy\nann,cy\n", "--header", unit(NAMED)),
        (
            warnings,
            "Lender,Borrower\nann,bo\n",
            "--no-header",
            [("Lender", "Borrower", 1), ("ann", "bo", 1)],
        ),
        (warnings, "Host,Guest\nHose,bo\n", "--header", [("Hose", "bo", 1)]),
        (warnings, "level_0,level_1,0\n" + lines(NAMED, ","), "--header", NAMED),
        (warnings, "source,target,0\n" + lines(NAMED, ","), "--header", NAMED),
        (warnings, "0,1,2\n" + lines(TRIANGLE, ","), "--header", TRIANGLE),
        (warnings, "5 4\n0 1\n1 2\n2 3\n3 4\n", "--header", [(k, k + 1, 1) for k in range(4)]),
        (warnings, "5 9\n" + lines(KITE), "--header", unit(KITE)),
        (warnings, lines((*edge, 1999) for edge in TREE), "--source-col 1 --target-col 2", TREE),
        (
            warnings,
            lines((*edge, 1 + k % 5) for k, edge in enumerate(MEETINGS)),
            "--format edges",
            MEETINGS,
        ),
        (
            warnings,
            lines((31220 + 20 * (k // 2), *edge) for k, edge in enumerate(KITE)),
            "--source-col 2 --target-col 3 --unweighted",
            unit(KITE),
        ),
    ],
)
def test_the_advice_leads_to_the_right_graph(file, tell, content, advice, edges):
    path, options = file(content), options_in(advice)
    assert advice in tell(path)
    assert (read_one(path, **options), warnings(path, **options)) == (edges, "")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0f\nsize 12\n", "git lfs pull"),
        ("/annex/objects/MD5E-s9--0f.csv\n", "git annex get"),
        ("404: Not Found", "error message"),
        ("Entry not found", "error message"),
    ],
)
@pytest.mark.parametrize("name", ["g.csv", "g.parquet", "g.npy", "g.gml", "g.csv.gz"])
def test_a_placeholder_is_named_under_any_suffix(file, content, cause, name):
    assert cause in refusal(file(content, name))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("(1, 2)\n(2, 3)\n", "in brackets"),
        ("[[1 2 5]\n [2 3 4]]\n", "in brackets"),
        ("(1, 2) 5\n(2, 3) 4\n", "in brackets"),
        ("nodes: 7\nedges: 9\n", "`key:`"),
        (f"{'0f' * 16}  a.csv\n{'1e' * 16}  b.csv\n", "checksums"),
        ("Jon Snow Ned Stark 4\nNed Stark Al Bee 2\n", "names hold spaces"),
        ("ann,0.5\nbo,0.25\ncy,0.125\n", "describes vertices"),
        ("#x.py\n# GMT Mon Jan  1 00:00:00 2024\n# \na 1\nb {}\nb 0\n", "adjacency list"),
        ("Character1,Character2\nann,Character Actor\n", "'Character1', 'Character2'"),
        ('"V1" "V2" "V3"\n"1" 7 8 0.5\n"2" 8 9 2\n', "'V1', 'V2', 'V3'"),
        ("V1 V2\n1 7 8\n2 8 9\n", "'V1', 'V2'"),
    ],
)
def test_what_holds_no_plain_edges_is_refused_without_false_advice(file, content, cause):
    message = refusal(file(content))
    assert cause in message
    assert "--unweighted" not in message


@pytest.mark.parametrize("name", ["edges", "matrix"])
def test_a_format_for_tables_spares_the_other_files_of_a_folder(file, tmp_path, name):
    file("%%MatrixMarket matrix coordinate real general\n3 3 3\n" + lines(TRIANGLE), "a.mtx")
    file("0 5\n5 0\n")
    assert read(tmp_path, format=name)["a.mtx"] == TRIANGLE


def test_a_row_index_is_not_taken_for_the_weights(file):
    assert "column 1 counts the rows" in refusal(
        file(lines(INDEXED)), source_col="2", target_col="3"
    )


def test_a_first_row_is_an_edge_if_an_end_comes_again_much_later(file):
    rows = "Lender,Borrower\n" + "".join(f"a{k},b{k}\n" for k in range(300))
    assert "--header" in warnings(file(rows))
    assert warnings(file(rows + "b7,Lender\n")) == ""


def test_numbers_on_neo4js_edges_are_noticed_below_many_nodes(file):
    path = file("_id,_labels,_start,_end,cost\n" + "1,:P,,,\n" * 300 + ",,1,2,5\n")
    ends = {"source_col": "_start", "target_col": "_end"}
    assert "numbers in 'cost'." in refusal(path, **ends)
    assert read_one(path, weight_col="cost", **ends) == TRIANGLE[:1]


def test_the_first_edges_are_shown_as_they_were_understood(file):
    with planned(file("graph;u;v;w\n7;ann;bo;0,5\n7;bo;;\n8;a;b;1\n8;b;c;1\n")) as plan:
        assert plan.first_edges == [
            "'ann' -- 'bo', weight 0.5, in graph 7",
            "'bo' -- (missing), no weight, in graph 7",
            "'a' -- 'b', weight 1, in graph 8",
        ]


@pytest.mark.slow
def test_a_warning_reaches_every_summary_and_the_report(file, tmp_path, client, capsys):
    out, page = tmp_path / "out", tmp_path / "report.html"
    run = pipeline.run(file("<Lender>,Borrower\nann,bo\n"), out, client=client)
    assert re.search(r"First edges:\n  '<Lender>' -- 'Borrower'", capsys.readouterr().err)
    audit = pipeline.audit(out, report=page, client=client)
    (warning,) = run.to_json()["warnings"]
    assert audit.to_json()["warnings"] == [warning]
    assert json.loads((out / "_manifest.json").read_text())["plan"]["warnings"] == [warning]
    assert all(re.search("WARNING +edges.txt: ", str(summary)) for summary in (run, audit))
    assert 'class="warning"' in page.read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_run_that_was_never_asked_is_resumed_and_audited(file, tmp_path, client, monkeypatch):
    """As the first release made it: it asked fewer questions."""
    path, out = file(lines(INDEXED)), tmp_path / "out"
    with pytest.raises(PipelineError, match="more than one way"):
        pipeline.run(path, out, client=client)
    with monkeypatch.context() as patch:
        patch.setattr("pipeline.sources.options.InputOptions", type(InputOptions().accepted()))
        first = pipeline.run(path, out, client=client)
    next((out / "results").iterdir()).unlink()
    resumed = pipeline.run(path, out, client=client)
    assert (resumed.parts_solved, resumed.answers) == (1, first.answers)
    audit = pipeline.audit(out, client=client)
    assert audit.ok
    assert "as when the run began" in audit.warnings[0]


def test_amounts_of_money_are_never_offered_as_unweighted(file):
    said = refusal(file("Lead,Partner,Price\nann,bo,€5\nbo,cy,€4\nann,cy,€3\n"))
    assert "Remove the currency signs" in said
    assert "--unweighted" not in said
