import shutil

import pytest

import pipeline
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from stabcore.jit import family
from tests.pipeline.runs import PART_EDGES, answers, collection, written
from tests.public_data import COLLECTIONS


def pytest_runtest_setup(item):
    if item.get_closest_marker("public") and not COLLECTIONS:
        pytest.skip("the public graphs are absent; STABCORE_PUBLIC_DATA names their folder")


@pytest.fixture(autouse=True, scope="session")
def _two_widths():
    """Each width takes seconds to compile for each problem, so tests interpret all but two."""
    with pytest.MonkeyPatch.context() as patch:
        in_use = family._IN_USE
        patch.setattr(family, "_IN_USE", in_use[:2])
        yield in_use


@pytest.fixture
def every_width(_two_widths, monkeypatch):
    """Compile as a run does. A test that needs this is marked `system`."""
    monkeypatch.setattr(family, "_IN_USE", _two_widths)


@pytest.fixture(scope="session")
def client():
    """Two real worker processes, shared by every test that need not own its cluster."""
    with connect(ClusterOptions(workers=2)) as client:
        yield client


@pytest.fixture(scope="session")
def finished_run(client, tmp_path_factory):
    """An undisturbed run of `runs.collection`, which no test may change: (input, output)."""
    folder = tmp_path_factory.mktemp("finished")
    graphs = written(collection(), folder / "graphs.parquet")
    pipeline.run(graphs, folder / "out", part_edges=PART_EDGES, client=client)
    return graphs, folder / "out"


@pytest.fixture
def graphs(finished_run):
    return finished_run[0]


@pytest.fixture
def undisturbed(finished_run):
    return answers(finished_run[1])


@pytest.fixture
def run_copy(finished_run, tmp_path):
    """The output of `finished_run`, for a test to change."""
    return shutil.copytree(finished_run[1], tmp_path / "out")
