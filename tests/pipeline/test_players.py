"""A table of players, or node attributes, through run, audit, show, convert and a resume."""

import gzip
import json
import random
import shutil
import zipfile

import igraph
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

import pipeline
from pipeline import PipelineError
from pipeline.cli import cli
from pipeline.convert import convert
from pipeline.discovery import discover
from pipeline.discovery.players import discover_players
from pipeline.planning import routing
from pipeline.planning.plan import make_plan
from pipeline.planning.reading import read_players_by_graph
from pipeline.show.account import account_of
from pipeline.show.wording import tell
from pipeline.sources.options import InputOptions
from pipeline.sources.players import PlayerInput
from stabcore.catalog import PROBLEMS, problems_named
from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from stabcore.tables.players import Roster
from tests.pipeline import runs
from tests.pipeline.runs import GRAPHS, PART_EDGES, PROJECT, collection, written

TRIANGLE = "source,target,weight\nann,bo,1\nbo,cy,1\nann,cy,1\n"


def players():
    """A row for most players of `collection`, in no order."""
    edges, rng = collection().to_pylist(), random.Random(3)
    present = sorted({(e["graph_id"], e[end]) for e in edges for end in ("source", "target")})
    listed = rng.sample(present, len(present) * 3 // 4)
    return pa.Table.from_pylist(
        [{"graph_id": graph, "vertex": v, "capacity": rng.randint(0, 3)} for graph, v in listed]
    )


def planned(edges, table, tmp_path, client=None, **options):
    """The plan, and the players that its parts get."""
    if isinstance(edges, str):
        (tmp_path / "edges.csv").write_text(edges)
        edges = tmp_path / "edges.csv"
    if isinstance(table, str):
        (tmp_path / "players.csv").write_text(table)
        table = tmp_path / "players.csv"
    given = PlayerInput([str(table)], discover_players([table], []))
    scratch = str(tmp_path / "scratch")
    plan = make_plan(discover([edges]), InputOptions(**options), client, scratch, PART_EDGES, given)
    tables = [rows for part in plan.parts for rows in read_players_by_graph(part)]
    return plan, [tuple(row.values()) for rows in tables for row in rows.to_pylist()]


@pytest.mark.parametrize("on_cluster", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("by_graph", [True, False])
def test_each_part_gets_its_rows_through_many_buckets(
    by_graph, on_cluster, tmp_path, monkeypatch, request
):
    monkeypatch.setattr(routing, "BUCKET_ROWS", 100 if by_graph else 20)
    strangers = pa.table({"graph_id": [5, 999, None], "vertex": [77, 78, 79], "capacity": [1] * 3})
    table = players() if by_graph else pa.table({"vertex": range(6), "capacity": range(6)})
    path = written(pa.concat_tables([table, strangers.select(table.column_names)]), tmp_path / "p")
    client = request.getfixturevalue("client") if on_cluster else None
    plan, found = planned(written(collection(), tmp_path / "e.parquet"), path, tmp_path, client)

    capacity = {(row.get("graph_id"), row["vertex"]): row["capacity"] for row in table.to_pylist()}
    ends = {
        (e["graph_id"], e[end]) for e in collection().to_pylist() for end in ("source", "target")
    }
    keys = {(graph, v): (graph if by_graph else None, v) for graph, v in ends}
    wanted = [
        (*end, None, None, str(capacity[key])) for end, key in keys.items() if key in capacity
    ]
    assert (len(plan.parts) > 5, sorted(found)) == (True, sorted(wanted))
    [warning] = plan.warnings
    assert warning.startswith("3 listed players are in no graph: '77'")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("vertex,cost,protected\nann,1234.5,yes\n", {}),
        ("Our players\nPlayer;Costs;Protected\nann;1.234,5;yes\n", {}),
        ("# a note\nprotected\tcost\tvertex\tage\nyes\t1 234.5\tann\t3\n", {}),
        ("market,vertex,cost,protected\nm,ann,1234.5,yes\n", {"graph_col": "market"}),
    ],
)
def test_text_is_read_as_edges_are(text, options, tmp_path):
    edges = "market,source,target\nm,ann,bo\n" if options else TRIANGLE
    plan, [row] = planned(edges, text, tmp_path, **options)
    assert (row[1:], plan.warnings) == (("ann", "1234.5", "yes", None), [])
    assert plan.player_columns == ("cost", "protected")


@pytest.mark.parametrize("suffix", ["jsonl", "json", "xlsx", "csv.gz", "zip"])
def test_any_table_format_serves(suffix, tmp_path):
    rows = [{"vertex": "ann", "cost": 1.125}, {"vertex": "bo", "protected": True, "capacity": 2}]
    path, text = (
        tmp_path / f"p.{suffix}",
        "vertex,cost,protected,capacity\nann,1.125,,\nbo,,true,2\n",
    )
    if suffix == "xlsx":
        book = pytest.importorskip("openpyxl").Workbook()
        book.active.append(["source", "target", "cost"])
        sheet = book.create_sheet("Players")
        for row in (text.split()[0].split(","), ["ann", 1.125], ["bo", None, True, 2]):
            sheet.append(row)
        book.save(path)
    elif suffix == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("players.csv", text)
    elif suffix == "csv.gz":
        path.write_bytes(gzip.compress(text.encode()))
    else:
        path.write_text(json.dumps(rows) if suffix == "json" else "\n".join(map(json.dumps, rows)))
    ann, bo = sorted(planned(TRIANGLE, path, tmp_path)[1], key=lambda row: row[1])
    assert (ann[1:], bo[3].lower(), bo[4]) == (("ann", "1.125", None, None), "true", "2")


def test_ids_are_compared_as_the_edges_spell_them(tmp_path):
    edges = "graph,u,v\n1,7,8\n2,7,9\n"
    table = pa.table({"graph_id": [1.0, 2.0], "vertex": ["7.0", "09"], "cost": [0.1, 2]})
    plan, found = planned(edges, written(table, tmp_path / "p.parquet"), tmp_path)
    assert found == [(1, 7, "0.1", None, None)]
    assert plan.warnings[0].startswith("1 listed player is in no graph: '09' of '2'.")


@pytest.mark.parametrize("ids", ["vertex,cost\nzoë ,3\n", "graph,vertex,cost\nA,zoë,3\nb,ZOË,3\n"])
def test_folded_ids_are_folded_in_the_table_too(ids, tmp_path):
    plan, found = planned("graph,u,v\na,Zoë,bo\nB,ZOË,bo\n", ids, tmp_path, fold_ids=True)
    assert (sorted(row[:3] for row in found), plan.warnings) == (
        [("B", "ZOË", "3"), ("a", "Zoë", "3")],
        [],
    )


def test_bytes_that_are_no_text_name_nobody(tmp_path):
    table = pa.table({"vertex": [b"\xfe", b"ann"], "cost": [1, 2]})
    plan, found = planned(TRIANGLE, written(table, tmp_path / "p.parquet"), tmp_path)
    assert ([row[1] for row in found], len(plan.warnings)) == (["ann"], 1)


def test_a_misspelt_column_gets_a_warning(tmp_path):
    plan, _ = planned(TRIANGLE, "vertex,cost,protectd\nann,1,yes\n", tmp_path)
    assert "'protectd' is not read" in plan.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ann,3\nbo,4\n", "needs a header with the column vertex"),
        ("Name\nAnn Lee\nBo Ek\n", "add a column protected"),
        ("vertex,age\nann,3\n", "any of cost, protected and capacity"),
        ("vertex,cost,Cost\nann,3,4\n", "could each be the cost"),
        ("vertex,cost\n#ann,3\n", "may start a comment or be a name"),
        ('vertex,cost\nann,"1,000"\n', "the value '1,000' may be a fraction"),
        ("graph [ node [ id 1 ] ]", "holds a graph"),
    ],
)
def test_a_table_that_cannot_be_read_is_refused(text, message, tmp_path):
    with pytest.raises(PipelineError, match=message):
        planned(TRIANGLE, text, tmp_path)


def test_a_folder_s_table_of_players_is_no_input_but_edges_of_that_name_are(tmp_path):
    (tmp_path / "players.csv").write_text("vertex,cost\nann,3\n")
    (tmp_path / "tennis-players.csv").write_text("id,source,target,cost\n1,ann,bo,3\n")
    assert [file.name for file in discover([tmp_path])] == ["tennis-players.csv"]


def test_the_sample_markets_have_their_players(tmp_path):
    data = PROJECT / "datasets"
    plan, found = planned(data / "market", data / "market-players.csv", tmp_path)
    assert (plan.warnings, plan.player_columns) == ([], ("cost", "protected", "capacity"))
    assert len({row[0] for row in found}) == plan.graphs
    assert not any("players" in file.name for file in discover([data]))


def test_all_means_on_a_resume_what_was_recorded():
    assert problems_named("all", ["capacity"], recorded=PROBLEMS[:7]) == PROBLEMS[:7]
    assert problems_named("all", recorded=["vertex", "edge"]) == problems_named("all")
    assert "capacity" in problems_named("all,capacity", recorded=PROBLEMS[:7])


def test_a_submitted_job_takes_the_players_along():
    job = "submit slurm --dry-run -- run e.csv -o out --vertices p.csv --capacity 2"
    assert "--vertices p.csv --capacity 2" in CliRunner().invoke(cli, job.split()).output


@pytest.fixture(scope="module")
def market_run(client, tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    written(collection(), folder / "edges.parquet")
    pyarrow.csv.write_csv(players(), folder / "players.csv")
    assert run_in(folder, client).ok
    return folder


@pytest.fixture
def market(market_run, tmp_path):
    """A copy of that run's output. Its input stays where it was."""
    shutil.copytree(market_run / "out", tmp_path / "out")
    return tmp_path


def run_in(folder, client, output=None, **options):
    usual = {"solve": "capacity", "vertices": folder / "players.csv", "capacity": 2}
    return pipeline.run(
        folder / "edges.parquet",
        output or folder / "out",
        part_edges=PART_EDGES,
        client=client,
        **usual | options,
    )


@pytest.mark.slow
def test_a_run_gives_the_answers_of_the_library_also_under_a_guard(market_run, client, tmp_path):
    solved = solve_table(collection(), SolveOptions(("vertex", "capacity")), Roster(players(), 2))
    assert runs.rows(market_run / "out") == solved.results.to_pylist()
    run_in(market_run, client, tmp_path, timeout=60)
    assert runs.answers(tmp_path) == runs.answers(market_run / "out")


@pytest.mark.slow
@pytest.mark.parametrize("is_regrouped", [False, True])
def test_an_audit_checks_against_the_table_as_it_is_now(is_regrouped, market, client):
    out = market / "out"
    if is_regrouped:
        results = pq.read_table(out / "results").sort_by([("graph_id", "descending")])
        shutil.rmtree(out / "results")
        written(results, out / "results/all.parquet")
    assert pipeline.audit(out, report=market / "r.html", client=client).proved == GRAPHS
    assert "reductions of capacity" in (market / "r.html").read_text()
    assert pipeline.audit(out, vertices=written(players(), market / "moved"), client=client).ok
    other = pipeline.audit(out, vertices=written(players()[9:], market / "other"), client=client)
    assert 0 < other.rejected <= 9
    assert any("table of players" in notice for notice in other.notices)


@pytest.mark.slow
def test_a_resume_needs_the_same_players(market_run, market, client):
    out = market / "out"
    runs.parts(out)[2].unlink()
    (market / "players.csv").write_text("vertex,capacity\n1,1\n")
    refusals = {
        "table of players players.csv has changed": {"vertices": market / "players.csv"},
        "table of players players.csv is no longer part of it": {"vertices": None},
        "--capacity was 2 and is now 3": {"capacity": 3},
    }
    for message, options in refusals.items():
        with pytest.raises(PipelineError, match=message):
            run_in(market_run, client, out, **options)
    moved = shutil.copy2(market_run / "players.csv", market / "players.csv")
    assert run_in(market_run, client, out, vertices=moved).parts_solved == 1
    assert runs.answers(out) == runs.answers(market_run / "out")
    assert json.loads((out / "_manifest.json").read_text())["players"]["vertices"] == [str(moved)]


@pytest.mark.slow
def test_show_checks_against_the_players_and_tells_the_answer(market_run, tmp_path):
    out = str(market_run / "out")
    row = next(row for row in runs.rows(out) if row["capacity_stabilizer"])
    account = account_of(out, str(row["graph_id"]))
    assert account.graph is not None
    assert "must give up one deal" in " ".join(tell(account, 80).split())
    (tmp_path / "p.csv").write_text("vertex,capacity\n" + "".join(f"{v},9\n" for v in range(7)))
    assert account_of(out, str(row["graph_id"]), vertices=[str(tmp_path / "p.csv")]).fault


@pytest.mark.slow
def test_a_conversion_keeps_the_players(market_run, client, tmp_path):
    for _ in range(2):
        convert(
            [market_run / "edges.parquet"],
            tmp_path / "table",
            vertices=[market_run / "players.csv"],
            overwrite=True,
            client=client,
        )
    pipeline.run(tmp_path / "table", tmp_path / "out", solve="capacity", capacity=2, client=client)
    assert runs.answers(tmp_path / "out") == runs.answers(market_run / "out")
    assert pipeline.audit(tmp_path / "out", client=client).ok


@pytest.mark.slow
@pytest.mark.parametrize("is_converted", [False, True])
@pytest.mark.parametrize("suffix", ["graphml", "gml"])
def test_node_attributes_serve_only_their_problem(suffix, is_converted, client, tmp_path):
    g = igraph.Graph(n=4, edges=[(0, 1), (1, 2), (0, 2)])
    g.vs["capacity"], g.vs["cost"] = [2, 2, 2, 5], ["dear"] * 4
    g.write(str(path := tmp_path / f"g.{suffix}"))
    if is_converted:
        convert([path], path := tmp_path / "table", client=client)
    summary = pipeline.run(path, tmp_path / "out", solve="capacity", client=client)
    [row] = runs.rows(tmp_path / "out")
    assert (summary.warnings, row["stable"], row["capacity_nu_f"]) == ([], False, 3)
    assert pipeline.audit(tmp_path / "out", client=client).ok
    assert account_of(str(tmp_path / "out"), row["graph_id"]).graph is not None
    assert not pipeline.run(path, tmp_path / "dear", solve="cheapest", client=client).ok


@pytest.mark.slow
def test_all_takes_the_problems_whose_data_is_given(client, tmp_path):
    (tmp_path / "e.csv").write_text(TRIANGLE)
    (tmp_path / "p.csv").write_text("vertex,cost\nann,2\nanne,3\n")
    given = {"solve": "all", "vertices": tmp_path / "p.csv", "client": client}
    for _ in range(2):
        summary = pipeline.run(tmp_path / "e.csv", tmp_path / "out", **given)
        assert {"cheapest", "capacity"} & set(summary.problems) == {"cheapest"}
        assert "in no graph: 'anne'" in str(summary)
    summary = pipeline.run(tmp_path / "e.csv", tmp_path / "both", capacity=2, **given)
    assert summary.problems == list(PROBLEMS)


@pytest.mark.slow
def test_an_audit_says_which_graphs_its_total_leaves_out(client, tmp_path):
    (tmp_path / "e.csv").write_text(TRIANGLE)
    (tmp_path / "p.csv").write_text("vertex,protected\nann,yes\nbo,yes\ncy,yes\n")
    given = {"vertices": tmp_path / "p.csv", "client": client}
    pipeline.run(tmp_path / "e.csv", tmp_path / "out", solve="cheapest", **given)
    assert "no removal of unprotected players" in str(pipeline.audit(tmp_path / "out", **given))


@pytest.mark.slow
def test_show_says_what_protection_changes(client, tmp_path):
    rows = [f"{graph},{pair},1" for graph in ("free", "stuck") for pair in ("a,b", "b,c", "a,c")]
    (tmp_path / "g.csv").write_text("\n".join(["graph,source,target,weight", *rows]))
    kept = ["free,a,yes", "stuck,a,yes", "stuck,b,yes", "stuck,c,yes"]
    (tmp_path / "p.csv").write_text("\n".join(["graph,vertex,protected", *kept]))
    out, options = str(tmp_path / "out"), {"vertices": tmp_path / "p.csv", "client": client}
    pipeline.run(tmp_path / "g.csv", out, solve="cheapest,balanced", **options)
    assert "makes these stable: stuck." in CliRunner().invoke(cli, ["show", out]).stdout
    words = tell(account_of(out, "free"), 400)
    assert "Only Cheapest, below, heeds costs and protection" in words
    assert "Fair shares without a," in words
