import pyarrow as pa
import pytest

from pipeline.auditing import checks
from pipeline.output.stored import Answered
from stabcore.tables.players import Roster


@pytest.mark.parametrize(
    ("roster", "sizes"), [(None, [8, 2, 30, 4]), (Roster(capacity=2), [4, 4, 2, 30, 1, 3])]
)
def test_small_tables_are_checked_together(monkeypatch, roster, sizes):
    monkeypatch.setattr(checks, "_CHECKED_BYTES", 80)
    rows, stream = pa.table({"graph_id": range(44)}), []
    for start, stop in [(0, 4), (4, 8), (8, 10), (10, 40), (40, 41), (41, 44)]:
        own = rows[start:stop]
        stream.append(Answered(edges=own, roster=roster, results=own, certificates=own))
    joined = list(checks._joined(stream))
    assert [len(answered.edges) for answered in joined] == sizes
    assert pa.concat_tables(answered.edges for answered in joined) == rows
    assert all(answered.edges == answered.results == answered.certificates for answered in joined)
