import pyarrow as pa
import pytest

from pipeline.discovery import discover
from pipeline.errors import PipelineError
from pipeline.lookup.edges import read_graph
from pipeline.sources.options import InputOptions
from tests.pipeline.sources.helpers import exact, graphs_of, paths_of, planned, save


def test_each_graph_is_found_as_a_run_reads_it(tmp_path):
    save(tmp_path / "a.parquet", paths_of([10, 10, 9, 10, 11]), row_group_size=2)
    save(tmp_path / "b.csv", "gid,u,v,w\n9,x,y,0.5\nc.gml.old,x,y,1\n")
    save(tmp_path / "c.gml", "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]")
    save(tmp_path / "d.parquet", {"u": [[1], [2]], "v": [[3], [4]]})
    save(tmp_path / "graph=007/e.parquet", {"u": [1], "v": [2]})
    with planned(tmp_path) as plan:
        graphs = graphs_of(plan)
    assert len(graphs) == 8
    for graph_id, edges in graphs.items():
        table = read_graph(discover([tmp_path]), InputOptions(), graph_id, pa.string(), pa.string())
        rows = [(r["source"], r["target"], exact(r.get("weight", 1))) for r in table.to_pylist()]
        assert sorted(rows) == sorted(edges)


def test_row_groups_that_cannot_hold_the_graph_are_not_read(tmp_path):
    path = save(tmp_path / "g.parquet", paths_of([1, 1, 2, 2]), row_group_size=2)
    path.write_bytes(b"PAR1" + b"\xff" * 20 + path.read_bytes()[24:])
    files, types = discover([path]), (pa.int64(), pa.int64())
    assert read_graph(files, InputOptions(), 2, *types)["source"].to_pylist() == [2, 3]
    with pytest.raises(PipelineError, match="corrupt"):
        read_graph(files, InputOptions(), 1, *types)
    with pytest.raises(PipelineError, match="no longer holds the graph '3'"):
        read_graph(files, InputOptions(), 3, *types)
