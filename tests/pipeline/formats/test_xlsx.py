import sys
from decimal import Decimal as D

import openpyxl
import pandas as pd
import pytest

from tests.pipeline.sources.helpers import notices, read, read_one, refusal, save, warnings

HEADER = ["Source", "Target", "Weight"]
EDGES = [HEADER, ["a, b", 7, 1.234], [7.0, "NA", 2]]
MEANT = [("a, b", "7", D("1.234")), ("7", "NA", 2)]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "rows", [EDGES, [[None, "Trade in May"], [], *([None, *row] for row in EDGES), [None]]]
)
def test_a_sheet_is_read_as_it_shows(tmp_path, rows):
    assert read(workbook(tmp_path / "download", Edges=rows)) == {"download": MEANT}


def test_a_frame_and_a_matrix_by_pandas(tmp_path):
    pd.DataFrame({"gid": [1, 2], "u": 1, "v": 2, "w": [0.1, 3]}).to_excel(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx") == {1: [(1, 2, D("0.1"))], 2: [(1, 2, 3)]}
    cells = [[0, 4, 0], [4, 0, 5], [0, 5, 0]]
    pd.DataFrame(cells, index=list("abc"), columns=list("abc")).to_excel(tmp_path / "b.xlsx")
    assert {("a", "b", 4), ("b", "c", 5)} <= set(read_one(tmp_path / "b.xlsx"))


def test_each_sheet_of_edges_is_a_graph(tmp_path):
    nodes = [["Id", "Label"], [7, "seven"]]
    path = workbook(tmp_path / "b.xlsx", Nodes=nodes, May=EDGES, June=EDGES)
    assert read(path) == {"b.xlsx:May": MEANT, "b.xlsx:June": MEANT}
    assert "'Nodes' is left out" in notices(path)
    assert not warnings(path)
    assert read(path, single_graph=True) == {"graph": MEANT * 2}
    assert read(path, sheet="june") == {"b.xlsx": MEANT}
    assert "'May', 'June'" in refusal(path, sheet="July")


def test_a_sheet_that_may_be_a_graph_is_not_left_out_in_silence(tmp_path):
    path = workbook(tmp_path / "b.xlsx", May=EDGES, June=EDGES[1:])
    assert "'June' is left out" in warnings(path)


def test_number_cells_do_not_settle_the_decimal_mark_of_text(tmp_path):
    path = workbook(tmp_path / "b.xlsx", May=[HEADER, [1, 2, 0.5], [2, 3, "1,234"]])
    assert "--decimal" in refusal(path)
    assert read_one(path, decimal=",") == [(1, 2, D("0.5")), (2, 3, D("1.234"))]


def test_refusals(tmp_path, monkeypatch):
    path = workbook(tmp_path / "b.xlsx", May=[HEADER, ["a", "b", "=1+1"]])
    assert "cell C2 of sheet 'May' is a formula" in refusal(path)
    assert "corrupt" in refusal(save(tmp_path / "cut.xlsx", path.read_bytes()[:-100]))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert ".[xlsx]" in refusal(path)
