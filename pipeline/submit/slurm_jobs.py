"""Slurm's own commands, and worker jobs that are known by their ids and replaced within bounds."""

import os
import re
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress

from pipeline.errors import PipelineError
from pipeline.submit.job import call
from pipeline.text import say
from stabcore.totals.words import counted

# So many times each worker job may end in a row without connecting, and so many times at all.
STARTS = 3
MOST_STARTS = 20
FIRST_REFUSAL_SECONDS = 10.0

# Exported, these would hide jobs, multiply them, or keep sbatch from returning.
_MISLEADING = re.compile(r"(SQUEUE|SCANCEL)_.*|SBATCH_(ARRAY_INX|WAIT)")
_ENDED = re.compile(r".*FAIL.*|CANCELLED|COMPLETED|DEADLINE|OUT_OF_MEMORY|PREEMPTED|TIMEOUT")


def slurm(command: Sequence[str], given: str = "") -> str:
    environment = {
        key: value for key, value in os.environ.items() if not _MISLEADING.fullmatch(key)
    }
    return call(command, given, environment)


def sbatch(options: Sequence[str], script: str) -> str:
    """The job's id. Exported SBATCH_* variables beat a script's lines, but not `options`."""
    answer = slurm(["sbatch", "--parsable", *options], script)
    if number := re.search(r"^(\d+)(;.*)?$", answer, re.MULTILINE):  # a site may add a banner
        return number[1]
    raise PipelineError(f"sbatch gave no job id: {answer.strip()}")


def _queued(ids: Collection[str]) -> set[str]:
    """Those that wait or run, even in a hidden partition."""
    command = ["squeue", "--all", "--noheader", "--format=%i %T", f"--jobs={','.join(ids)}"]
    try:
        rows = [line.split() for line in slurm(command).splitlines()]
    except PipelineError as error:
        if "Invalid job id" in str(error):  # Slurm has forgotten them all
            return set()
        raise
    return {row[0] for row in rows if row and not _ENDED.fullmatch(row[-1])}


class WorkerJobs:
    """Keeps `wanted` jobs in the queue and never more, as long as `tend` is called now and then."""

    def __init__(self, wanted: int, options: Sequence[str], script: str) -> None:
        self._wanted, self._options, self._script = wanted, options, script
        self._has_connected: dict[str, bool] = {}  # by the id of each job that has not ended
        self._started = self._ended_in_vain = self._refusals = 0
        self._not_before = time.monotonic()
        self._told: set[str] = set()

    def tend(self, connected: Collection[str], is_needed: Callable[[], bool]) -> None:
        """`connected` are the jobs whose workers the scheduler has. Raises once hope is lost."""
        ended = self._drop_ended(connected)
        if reason := self._why_give_up():
            if not self._has_connected:
                raise PipelineError(reason)
            self._tell(f"{reason} Going on with those that are left.")
            return
        if ended:
            say(f"Replacing {counted(ended, 'worker job')} that ended.")
            self._refusals, self._not_before = 0, time.monotonic()  # a quota has room again
        while self._may_submit() and is_needed():
            self._submit()

    def cancel(self) -> None:
        _cancel(self._has_connected)

    def _drop_ended(self, connected: Collection[str]) -> int:
        jobs = self._has_connected
        for job in jobs.keys() & connected:
            if not jobs[job]:
                jobs[job], self._ended_in_vain = True, 0
        silent = jobs.keys() - connected
        try:
            ended = silent - _queued(sorted(silent)) if silent else set()
        except PipelineError as error:  # a busy controller may not answer
            self._tell(f"Cannot see the worker jobs: {error}")
            return 0
        _cancel(ended)  # in case squeue only hides them
        self._ended_in_vain += sum(not jobs.pop(job) for job in ended)
        return len(ended)

    def _why_give_up(self) -> str | None:
        if self._ended_in_vain >= STARTS * self._wanted:
            return "The worker jobs end before they connect. Their logs say why."
        if self._started >= MOST_STARTS * self._wanted:
            return f"After {counted(self._started, 'worker job')}, no more are replaced."
        return None

    def _may_submit(self) -> bool:
        is_short = len(self._has_connected) < self._wanted
        return is_short and not self._why_give_up() and time.monotonic() >= self._not_before

    def _submit(self) -> None:
        try:
            self._has_connected[sbatch(self._options, self._script)] = False
        except PipelineError as error:
            # An sbatch that timed out may have queued its job, so tries must grow rare.
            self._not_before = time.monotonic() + FIRST_REFUSAL_SECONDS * 2**self._refusals
            self._refusals += 1
            if self._refusals >= STARTS and not self._has_connected:
                raise PipelineError(f"Slurm takes no worker job. {error}") from None
            self._tell(f"A worker job must wait, since {error}")
        else:
            self._started, self._refusals = self._started + 1, 0

    def _tell(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            say(message)


def _cancel(ids: Collection[str]) -> None:
    if ids:
        with suppress(PipelineError):
            slurm(["scancel", *sorted(ids)])
