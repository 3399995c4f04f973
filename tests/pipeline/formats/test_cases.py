"""Small files in the forms that real tools write. Their index gives the totals that each means."""

import csv
import shlex
from collections import Counter

import click
import pytest

from pipeline.cli.input_options import input_options
from pipeline.errors import PipelineError
from pipeline.planning.reading import read_part
from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from tests.pipeline.sources.helpers import planned
from tests.public_data import PUBLIC_DATA, needs_public_data

pytestmark = needs_public_data

CASES = PUBLIC_DATA / "cases"
TOTALS = {"vertices": "n_vertices", "edges": "n_edges", "nu_f": "nu_f", "gamma": "gamma"}
CAUSES = {"stray-comma.tsv": "'1,5'", "lfs-pointer.csv": "Git LFS"}


def index():
    if not CASES.exists():
        return []
    with open(CASES / "index.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@click.command()
@input_options
def parse(input_options):
    return vars(input_options)


def outcome(case, flags=""):
    """The totals, or else why there are none; and the warnings."""
    options = parse.main(shlex.split(flags), standalone_mode=False)
    try:
        with planned(CASES / case["case"], **options) as plan:
            solving = SolveOptions(duplicates=options["duplicates"])
            tables = (table for part in plan.parts for table in read_part(part))
            rows = [
                row for table in tables for row in solve_table(table, solving).results.to_pylist()
            ]
    except PipelineError as error:
        return str(error), []
    if errors := [row["error"] for row in rows if row["status"] != "ok"]:
        return errors[0], plan.warnings
    totals = Counter(graphs=len(rows))
    for row in rows:
        totals.update({name: row[column] for name, column in TOTALS.items()})
    return dict(totals), plan.warnings


@pytest.mark.parametrize("case", index(), ids=lambda case: case["case"])
def test_a_case_is_read_rightly_or_says_why_not(case):
    found, warnings = outcome(case)
    if case["default"] == "refuse":
        assert CAUSES.get(case["case"], case["case"]) in found
        return
    totals = pytest.approx({name: float(case[name]) for name in ("graphs", *TOTALS)}, rel=1e-12)
    if case["default"] == "warn":
        assert isinstance(found, dict)
        assert warnings
    elif case["default"] == "ask" and isinstance(found, str):
        assert case["options"].split()[0] in found
    else:
        assert (found, warnings) == (totals, [])
    assert outcome(case, case["options"]) == (totals, [])
