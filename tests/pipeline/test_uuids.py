from uuid import UUID

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pipeline
from pipeline.convert import convert
from pipeline.discovery import discover
from pipeline.planning.plan import make_plan
from pipeline.show.account import account_of
from pipeline.sources.options import InputOptions
from stabcore.tables.uuids import with_uuids, without_uuids
from tests.pipeline.sources.helpers import graphs_of, read, save

ANN, BO, CY, FAIR, SHOW = (UUID(int=0xF1E2D3C4 << 96 | number) for number in range(5))


def uuids(*values):
    return pa.array([value and value.bytes for value in values], pa.binary(16)).cast(pa.uuid())


@pytest.fixture
def table(tmp_path):
    columns = {"graph_id": uuids(FAIR, SHOW, FAIR, FAIR), "weight": [4, 1, 5, 3]}
    columns |= {"source": uuids(ANN, ANN, BO, ANN), "target": uuids(BO, None, CY, CY)}
    return save(tmp_path / "in/edges.parquet", columns)


def test_uuids_survive_the_trip_through_text_at_any_depth():
    text = pa.table({"pairs": [[{"u": str(ANN)}], None, [], [{"u": None}, None, {"u": str(BO)}]]})
    stored = with_uuids(text[1:], pa.schema({"pairs": pa.list_(pa.struct({"u": pa.uuid()}))}))
    assert stored["pairs"].to_pylist() == [None, [], [{"u": None}, None, {"u": BO}]]
    assert without_uuids(stored[1:]).equals(text[2:])
    assert without_uuids(stored[:2]).equals(text[1:3])


def test_a_uuid_and_its_text_are_one_id(table):
    save(table.with_name("more.csv"), f"graph_id,source,target\n{FAIR},{ANN},di\n")
    assert len(read(table.parent)[str(FAIR)]) == 4


def test_a_run_of_the_first_format_keeps_its_bytes(table, tmp_path):
    rows = pq.read_table(table).take([0, 2, 3, 1])
    as_bytes = {
        name: [getattr(v, "bytes", v) for v in cells] for name, cells in rows.to_pydict().items()
    }
    plans = [
        make_plan(discover([path]), InputOptions(), None, str(tmp_path), format_version=1)
        for path in (save(table, rows), save(tmp_path / "bytes.parquet", as_bytes))
    ]
    assert (ANN.bytes, BO.bytes, 4) in graphs_of(plans[0])[FAIR.bytes]
    assert plans[0].digest == plans[1].digest


def as_lists(items):
    return pa.ListArray.from_arrays([0, 2, 2], items)


ENDS = {"source": uuids(ANN, BO), "target": uuids(BO, CY)}
PAIRS = pa.StructArray.from_arrays(list(ENDS.values()), list(ENDS))


@pytest.mark.parametrize(
    "columns",
    [
        {"graph_id": uuids(FAIR, FAIR), "weight": [True, True]} | ENDS,
        {"graph_id": uuids(FAIR, SHOW)} | {end: as_lists(ids) for end, ids in ENDS.items()},
        {"graph_id": uuids(FAIR, SHOW), "edges": as_lists(PAIRS)},
    ],
    ids=["mended", "lists", "structs"],
)
def test_staged_uuids_are_kept_as_those_read_in_place(tmp_path, columns):
    files, scratch = discover([save(tmp_path / "g.parquet", columns)]), str(tmp_path)
    first = make_plan(files, InputOptions(), None, scratch, format_version=1)
    assert graphs_of(first)[FAIR.bytes] == [(ANN.bytes, BO.bytes, 1), (BO.bytes, CY.bytes, 1)]
    plan = make_plan(files, InputOptions(), None, scratch)
    assert plan.parts[0].types.stored == (pa.uuid(), pa.uuid())
    assert graphs_of(plan)[str(FAIR)][0] == (str(ANN), str(BO), 1)


@pytest.mark.slow
def test_uuids_stay_uuids(table, tmp_path, client):
    out = tmp_path / "out"
    summary = pipeline.run(table, out, solve=["edge"], client=client)
    assert str(SHOW) in str(summary)
    rows = pq.read_table(out / "results").to_pylist()
    assert {row["graph_id"]: row["vertex_stabilizer"] for row in rows} == {FAIR: [ANN], SHOW: None}
    assert pipeline.audit(out, client=client).proved == 1
    shown = account_of(str(out), str(FAIR)).to_json()
    assert (shown["proved"], shown["vertex_stabilizer"]) == (True, [str(ANN)])
    assert account_of(str(out), str(SHOW)).result["status"] == "invalid"
    convert([table], tmp_path / "table", client=client)
    assert pq.read_table(tmp_path / "table")["source"].type == pa.uuid()
