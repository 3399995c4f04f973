"""Public graphs with reference answers. Their licences differ, so they live outside the project."""

import csv
import os
from pathlib import Path

import pytest

_BESIDE_PROJECT = Path(__file__).resolve().parents[2] / "shared" / "data"
PUBLIC_DATA = Path(os.environ.get("STABCORE_PUBLIC_DATA", _BESIDE_PROJECT))
COLLECTIONS = sorted(path.stem for path in PUBLIC_DATA.glob("graphs/*.parquet"))

needs_public_data = pytest.mark.public  # `conftest.py` skips these where the data is absent


def graphs_path(name):
    return PUBLIC_DATA / "graphs" / f"{name}.parquet"


def reference_answers(name):
    """The rows of one answer file, by graph id, as text."""
    with open(PUBLIC_DATA / "answers" / f"{name}.csv", newline="", encoding="utf-8") as file:
        return {row["graph_id"]: row for row in csv.DictReader(file)}
