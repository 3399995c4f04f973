from collections import Counter

from pipeline.summaries import FINDINGS, AuditSummary
from stabcore.totals.tally import Tally


def test_an_audit_says_which_claims_rest_on_a_search():
    tally = Tally(Counter(ok=10_000, stable=9_999, vertices=30), Counter(vertex_stabilizer=0))
    summary = AuditSummary(
        ok=True,
        output="my out",
        problems=["vertex", "edge"],
        graphs=10_000,
        answers=tally.answers(),
        null_id_rows=0,
        notices=[],
        proved=10_000,
        **dict.fromkeys(FINDINGS, 0),
        searched={"edge_optimal": 2},
        findings=[],
        report=None,
        seconds=3725,
    )
    assert str(summary).splitlines() == [
        "audit             passed: every graph has a proved answer",
        "proved            10,000 of 10,000 (100.0%)",
        "not proved        2 claims in edge_optimal, on the word of a finished search",
        "stable            9,999 of 10,000 (99.9%)",
        "vertices removed  0 of 30 (0.0%)",
        "time              1 h 2 min",
        "next              stabcore audit 'my out' --report report.html",
    ]
