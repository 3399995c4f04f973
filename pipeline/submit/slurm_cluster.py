"""Inside the driver's Slurm job: a scheduler, and worker jobs that reach it over TLS."""

import logging
import os
import shlex
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import dask.config
from distributed import Security

from pipeline.clusters.local import SILENT
from pipeline.clusters.settings import SCHEDULER_CONFIG, WORKER_CONFIG, as_environment
from pipeline.errors import PipelineError
from pipeline.submit.job import Job
from pipeline.submit.slurm import time_limit, worker_options
from pipeline.submit.slurm_jobs import WorkerJobs
from pipeline.text import say
from stabcore.totals.words import counted

POLL_SECONDS = 10


@contextmanager
def slurm_cluster(job: Job, interface: str | None) -> Iterator[str]:
    """Yields the scheduler's address. Meanwhile Dask's configuration holds the keys."""
    name = f"stabcore-{os.environ.get('SLURM_JOB_ID', '')}"
    if name == "stabcore-":
        raise PipelineError("--as-driver is for the script that `stabcore submit slurm` writes.")
    # Relative, so that nothing of the user's paths lands in the unquoted lines of a script.
    folder = Path(name)
    with ExitStack() as stack:
        tls = stack.enter_context(_keys(folder / "keys"))
        stack.enter_context(dask.config.set(SCHEDULER_CONFIG | tls))
        try:
            cluster = stack.enter_context(_cluster(job, interface, folder, WORKER_CONFIG | tls))
        except (OSError, ValueError, RuntimeError) as error:
            raise PipelineError(f"Cannot start the scheduler: {error}") from error
        say(f"Scheduler at {cluster.scheduler_address}; the workers' logs are in {folder}/.")
        say(f"Asking Slurm for {counted(job.workers, 'worker job')}.")
        stack.enter_context(_staffed(cluster, job, folder))
        yield cluster.scheduler_address


@contextmanager
def _keys(folder: Path) -> Iterator[dict[str, Any]]:
    """Keys for this job alone, which only its owner can read, as Dask's configuration."""
    made = Security.temporary()
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    shutil.rmtree(folder, ignore_errors=True)  # a requeued job finds its old ones
    try:
        try:
            folder.mkdir(mode=0o700, parents=True)
            for path, text in ((certificate, made.tls_ca_file), (key, made.tls_client_key)):
                path.touch(mode=0o600)
                path.write_text(str(text))
        except OSError as error:
            raise PipelineError(
                f"Cannot write the job's keys: {error}. Submit from a folder that all nodes share."
            ) from error
        config: dict[str, Any] = {
            "distributed.comm.require-encryption": True,
            "distributed.comm.tls.ca-file": str(certificate),
        }
        for role in ("scheduler", "worker", "client"):
            config[f"distributed.comm.tls.{role}.cert"] = str(certificate)
            config[f"distributed.comm.tls.{role}.key"] = str(key)
        yield config
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _cluster(job: Job, interface: str | None, folder: Path, config: dict[str, Any]) -> Any:
    """The scheduler, and the workers' script. dask-jobqueue would hide what becomes of a job."""
    on_interrupt = signal.getsignal(signal.SIGINT)
    from dask_jobqueue import SLURMCluster

    signal.signal(signal.SIGINT, on_interrupt)  # importing it installs a handler of its own
    # Dask's web pages have no TLS and no password, so they stay on each node's loopback.
    loopback = "127.0.0.1:0"
    return SLURMCluster(
        cores=job.cores,
        processes=job.cores,
        memory=job.process_memory * job.cores,
        job_mem=f"{job.mebibytes}M",
        queue=job.queue,
        account=job.account,
        walltime=time_limit(job),
        job_directives_skip=[] if job.seconds else ["#SBATCH -t "],
        job_name=f"{folder.name}-worker",
        log_directory=str(folder),
        python=shlex.join([sys.executable, "-P"]),
        job_script_prologue=[
            *dask.config.get("jobqueue.slurm.job-script-prologue", []),
            *(f"export {key}={shlex.quote(value)}" for key, value in as_environment(config)),
        ],
        protocol="tls://",
        interface=interface,
        worker_extra_args=[
            "--name",
            "$SLURM_JOB_ID",
            "--no-dashboard",
            "--dashboard-address",
            loopback,
        ],
        scheduler_options={"dashboard_address": loopback},
        silence_logs=logging.INFO if "--verbose" in job.arguments else SILENT,
    )


@contextmanager
def _staffed(cluster: Any, job: Job, folder: Path) -> Iterator[None]:
    """Worker jobs for the length of the block, which is stopped if none can be had."""
    name = f"{folder.name}-worker"
    log = [f"--job-name={name}", f"--output={folder}/{name}-%J.out"]
    jobs = WorkerJobs(job.workers, [*log, *worker_options(job)], cluster.job_script())
    done = threading.Event()
    failures: list[Exception] = []

    def connected() -> set[str]:
        """A worker is named after its job, as ID or ID-PROCESS."""
        workers = list(cluster.scheduler.workers.values())
        return {str(worker.name).partition("-")[0] for worker in workers}

    def tend() -> None:
        try:
            while not done.is_set():
                jobs.tend(connected(), is_needed=lambda: not done.is_set())
                done.wait(POLL_SECONDS)
        except Exception as error:
            if not done.is_set():
                failures.append(error)
                os.kill(os.getpid(), signal.SIGTERM)

    thread = threading.Thread(target=tend, daemon=True)
    try:
        thread.start()
        yield
    finally:
        done.set()
        thread.join()
        jobs.cancel()
        if failures:
            raise failures[0]
