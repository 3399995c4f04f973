import asyncio
import json
import re
import shlex
import stat
import subprocess

import pytest
from click.testing import CliRunner
from distributed import Security, rpc

from pipeline.cli import cli
from tests.pipeline.faults import Faults
from tests.pipeline.runs import (
    GRAPHS,
    PART_EDGES,
    PROJECT,
    answers,
    environment,
    stabcore,
    wait_until,
)
from tests.pipeline.submit.slurm_node import IS_INSTALLED, slurm_node

ODD_NAME = "it's $(touch injected) `touch injected`; %j\n#SBATCH --mem=1"
# Left in a user's shell, these would move, rename, multiply and hide the jobs.
EXPORTED = {
    "SBATCH_PARTITION": "debug",
    "SBATCH_ACCOUNT": "other",
    "SBATCH_TIMELIMIT": "999",
    "SBATCH_JOB_NAME": "other",
    "SBATCH_ARRAY_INX": "1-2",
    "SQUEUE_PARTITION": "debug",
    "SCANCEL_PARTITION": "debug",
}
IMPATIENT = """
from pipeline.submit import slurm_cluster, slurm_jobs
slurm_cluster.POLL_SECONDS = slurm_jobs.FIRST_REFUSAL_SECONDS = 0.05
"""


def submit(*arguments):
    return CliRunner().invoke(cli, ["submit", "slurm", *arguments])


def test_users_text_stays_text_in_the_script(tmp_path):
    inner = ["run", ODD_NAME, "-o", '"out" \\ *']
    script = submit("--dry-run", "--time", "1-01:30:00", "--queue", "long", "--", *inner).stdout
    header, _, command = script.partition("\nexec ")
    assert {"#SBATCH --time=25:30:00", "#SBATCH --partition=long"} <= set(header.splitlines())
    echo = subprocess.run(["sh", "-c", f"printf '%s\\0' {command}"], cwd=tmp_path, stdout=-1)
    assert echo.stdout.decode().split("\0")[-len(inner) - 2 : -1] == ["--", *inner]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--queue 'a\n#SBATCH -x' -- run in -o out", "is not a name"),
        ("--account 'a b' -- run in -o out", "is not a name"),
        ("--interface 'lo;x' -- run in -o out", "is not a name"),
        ("--time soon -- run in -o out", "is not a time"),
        ("--memory 4 -- run in -o out", "too little memory"),
        ("-- status out", "run ...` or `audit"),
        ("-- run in", "--output"),
        ("-- run in -o out --workers 2", "Leave --workers out"),
        ("-- run s3://me:hunter2@bucket/in -o out", "credentials"),
        ("-- audit out --input https://127.0.0.1/in.csv?signature=hunter2", "credentials"),
    ],
)
def test_a_bad_job_is_refused_before_it_is_queued(arguments, message):
    result = submit("--dry-run", *shlex.split(arguments))
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert "hunter2" not in result.stderr


def test_the_example_makes_a_job():
    example = (PROJECT / "deploy" / "slurm.sh").read_text().replace("\\\n", "")
    (line,) = [line for line in example.splitlines() if line.startswith("stabcore submit slurm")]
    assert submit("--dry-run", *shlex.split(line)[3:]).stdout.startswith("#!/bin/sh\n#SBATCH")


def test_a_query_that_names_a_file_and_an_azure_container_are_no_credentials():
    inner = ["run", "https://127.0.0.1/get?id=1", "-o", "abfs://box@me.dfs.core.windows.net/out"]
    assert submit("--dry-run", "--", *inner).exit_code == 0


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    if not IS_INSTALLED:
        pytest.skip("needs Debian's slurmctld, slurmd and munge")
    for module in ("dask_jobqueue", "cryptography"):
        pytest.importorskip(module)
    with slurm_node(tmp_path_factory.mktemp("slurm")) as node:
        yield node


@pytest.mark.system
def test_a_refused_worker_job_ends_the_driver_with_slurms_message(slurm, graphs, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(IMPATIENT)
    env = slurm.environment | {
        "SLURM_JOB_ID": "1",
        "PYTHONPATH": environment(tmp_path)["PYTHONPATH"],
    }
    driver = ["submit", "slurm", "--as-driver", "--queue=absent", "--interface=lo"]
    done = stabcore(*driver, "--", "run", graphs, "-o", "out", env=env, cwd=tmp_path)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert re.search(r"Error: Slurm takes no worker job.*invalid partition", done.stderr)


@pytest.mark.system
def test_a_run_and_an_audit_on_a_real_slurm(slurm, graphs, undisturbed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("work") / "a b's $x"
    folder.mkdir()
    faults = Faults(folder / "faults")

    def submitted(*arguments, cores=1):
        shape = ["--workers=1", f"--cores={cores}", "--memory=2GB", "--interface=lo"]
        env = slurm.environment | {k: faults.environment[k] for k in ("PYTHONPATH", "FAULTS")}
        if arguments[0] == "run":
            shape += ["--time=10m", "--queue=hidden", "--account=ours"]
            env |= EXPORTED
        return stabcore("submit", "slurm", *shape, "--", *arguments, env=env, cwd=folder)

    def log_of(job):
        wait_until(lambda: not slurm.jobs())
        log = (folder / f"stabcore-{job}.log").read_text()
        assert "ExitCode=0:0" in slurm("scontrol", "show", "job", job), log
        return log

    faults.add(30, "wait")
    done = submitted("run", graphs, "-o", ODD_NAME, "--part-edges", PART_EDGES, cores=2)
    job = re.search(r"\d+", done.stdout)[0]
    faults.wait_for_one()
    assert sorted(slurm("squeue", "--all", "--noheader", "--format=%j %P %a %l").splitlines()) == [
        "stabcore hidden ours 10:00",
        f"stabcore-{job}-worker hidden ours 10:00",
    ]
    keys = folder / f"stabcore-{job}" / "keys"
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (keys, *keys.iterdir())]
    assert modes == [0o700, 0o600, 0o600]
    log = (folder / f"stabcore-{job}.log").read_text()
    assert_only_the_jobs_keys_open(re.search(r"tls://127\.0\.0\.1:\d+", log)[0], keys)

    slurm("scancel", f"--name=stabcore-{job}-worker")  # as a pre-emption would
    wait_until(lambda: not slurm.jobs(f"--name=stabcore-{job}-worker"))
    faults.lift(30)
    assert log_of(job).count("Replacing 1 worker job") == 1
    assert answers(folder / ODD_NAME) == undisturbed
    assert not keys.exists()

    log = log_of(re.search(r"\d+", submitted("audit", ODD_NAME, "--json").stdout)[0])
    assert json.JSONDecoder().raw_decode(log, log.index("{\n"))[0]["proved"] == GRAPHS
    assert not (folder / "injected").exists()

    too_large = submitted("audit", ODD_NAME, cores=5)
    assert (too_large.returncode, slurm.jobs()) == (2, [])
    assert "sbatch refused" in too_large.stderr


def assert_only_the_jobs_keys_open(address, keys):
    async def identity(where, security):
        arguments = security.get_connection_args("client")
        async with rpc(where, connection_args=arguments, timeout=2) as scheduler:
            return await scheduler.identity()

    trusted = {"tls_ca_file": str(keys / "certificate.pem")}
    own = {"tls_client_cert": trusted["tls_ca_file"], "tls_client_key": str(keys / "key.pem")}
    workers = asyncio.run(identity(address, Security(**trusted, **own)))["workers"]
    assert re.fullmatch(r"\d+-[01]", next(iter(workers.values()))["name"])  # its job's id
    other = Security.temporary()
    foreign = {"tls_client_cert": other.tls_client_cert, "tls_client_key": other.tls_client_key}
    for where, security in (
        (address, Security(**trusted, **foreign)),
        (address.replace("tls:", "tcp:"), Security()),
    ):
        with pytest.raises(OSError, match="remote method 'identity'"):
            asyncio.run(identity(where, security))
