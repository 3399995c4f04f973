"""The Slurm script of a job's driver, which in turn submits the workers (`slurm_cluster`)."""

import shlex
import sys
from importlib.util import find_spec

from pipeline.errors import PipelineError
from pipeline.submit.job import Job, require_name
from pipeline.submit.slurm_jobs import sbatch, slurm

DRIVER_MEMORY = "4G"


def script(job: Job, interface: str | None) -> str:
    require_name("--interface", interface)
    limit = time_limit(job)
    flags = {
        "workers": job.workers,
        "cores": job.cores,
        "memory": f"{job.mebibytes}MiB",
        "time": limit,
        "queue": job.queue,
        "account": job.account,
        "interface": interface,
    }
    # With -P, a pipeline.py in the working folder is not taken for this package.
    driver = [sys.executable, "-P", "-m", "pipeline", "submit", "slurm", "--as-driver"]
    driver += [f"--{flag}={value}" for flag, value in flags.items() if value]
    header = "".join(f"#SBATCH {option}\n" for option in _driver_options(job))
    return f"#!/bin/sh\n{header}\nexec {shlex.join(driver)} \\\n  -- {shlex.join(job.arguments)}\n"


def submit(job: Job, interface: str | None) -> str:
    """Queue the driver, and return its job id."""
    if not (find_spec("dask_jobqueue") and find_spec("cryptography")):
        raise PipelineError('Slurm jobs need an extra. In the clone: pip install ".[slurm]"')
    text = script(job, interface)
    # A worker that no node can hold is refused now, and not hours later in a log.
    slurm(["sbatch", "--test-only", *worker_options(job), "--wrap=true"])
    return sbatch(_driver_options(job), text)


def _driver_options(job: Job) -> list[str]:
    log = ["--job-name=stabcore", "--output=stabcore-%j.log", "--open-mode=append"]
    return [*log, "--ntasks=1", "--cpus-per-task=1", f"--mem={DRIVER_MEMORY}", *_placement(job)]


def worker_options(job: Job) -> list[str]:
    return [f"--cpus-per-task={job.cores}", f"--mem={job.mebibytes}M", *_placement(job)]


def time_limit(job: Job) -> str:
    """As Slurm writes it; empty for the partition's own limit."""
    if job.seconds is None:
        return ""
    minutes, seconds = divmod(job.seconds, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _placement(job: Job) -> list[str]:
    chosen = {"time": time_limit(job), "partition": job.queue, "account": job.account}
    return [f"--{option}={value}" for option, value in chosen.items() if value]
