import re
import subprocess
import sys
import urllib.request

import psutil
import pytest

from pipeline import PipelineError
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from tests.pipeline.runs import environment, listening_hosts, stabcore


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"memory_limit": "lots"}, "not a size"),
        ({"memory_limit": "2"}, "too little"),
        ({"workers": 0}, "at least 1"),
        ({"workers": 2, "scheduler_file": "file"}, "size a local cluster"),
        ({"scheduler": "tcp://127.0.0.1:1", "scheduler_file": "file"}, "not both"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(PipelineError, match=message), connect(ClusterOptions(**options)):
        pass


@pytest.mark.slow
@pytest.mark.system
def test_the_dashboard_is_served_on_loopback(capsys):
    pytest.importorskip("bokeh")
    with connect(ClusterOptions(workers=1, dashboard=True)) as client:
        address = re.search(r"Dashboard: (http://127\.0\.0\.1:\S+)", capsys.readouterr().err)[1]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(address) as page:
            assert b"Dask" in page.read()
        (nanny,) = client.cluster.workers.values()
        assert listening_hosts([psutil.Process(), psutil.Process(nanny.pid)]) == {"127.0.0.1"}


SCRIPT = """
import sys
import pipeline
from pipeline.clusters.options import ClusterOptions
from pipeline.clusters.connection import connect

def loaded():
    return sorted({"numba", "igraph", "pandas"} & set(sys.modules))

with connect(ClusterOptions(workers=1)) as client:
    for graphs in sys.argv[2:]:
        assert pipeline.run(graphs, sys.argv[1], overwrite=True, client=client).ok
        assert pipeline.audit(sys.argv[1], client=client).ok
    print(loaded(), *client.run(loaded).values())
"""


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_nothing_needless_is_imported(graphs, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    named = tmp_path / "named.csv"
    named.write_text("source,target,weight\nann,bo,9\nann,Zoë,8.5\nbo,Zoë,7\n", encoding="utf-8")
    command = [sys.executable, tmp_path / "script.py", tmp_path / "out", graphs, named]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert done.stdout == "[] ['numba']\n", done.stderr


@pytest.mark.system
def test_a_temporary_folder_too_long_for_a_socket(graphs, tmp_path):
    (long := tmp_path / ("x" * 120)).mkdir()
    arguments = ["run", graphs, "-o", tmp_path / "out", "--workers=1", "--timeout=600"]
    done = stabcore(*arguments, env=environment(TMPDIR=str(long)))
    assert done.returncode == 0, done.stderr


IN_A_POOL = """
import multiprocessing, sys
import pipeline

def solve(output):
    return pipeline.run(sys.argv[1], output, workers=1).ok, multiprocessing.current_process().daemon

if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(*pool.map(solve, sys.argv[2:]))
"""


@pytest.mark.system
def test_a_run_inside_a_pool_of_processes(graphs, tmp_path):
    (tmp_path / "script.py").write_text(IN_A_POOL)
    command = [sys.executable, tmp_path / "script.py", graphs, tmp_path / "out"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert done.stdout == "(True, True)\n", done.stderr
