"""Worker jobs on a scripted Slurm, whose faults a real one cannot be made to show at will."""

from types import SimpleNamespace

import pytest

from pipeline import PipelineError
from pipeline.submit import slurm_jobs

WANTED = 4


class ScriptedSlurm:
    def __init__(self):
        self.alive, self.submitted, self.sbatch_calls, self.most_alive = set(), 0, 0, 0
        self.room, self.squeue, self.now = 1000, "truthful", 0
        self.jobs = None

    def call(self, command, given, environment):
        program, *arguments = command
        if program == "scancel":
            self.alive -= set(arguments)
        elif program == "sbatch":
            self.sbatch_calls += 1
            if len(self.alive) >= self.room:
                raise PipelineError("sbatch refused: QOSMaxSubmitJobPerUserLimit")
            self.submitted += 1
            self.alive.add(str(self.submitted))
            self.most_alive = max(self.most_alive, len(self.alive))
            return f"Welcome to the cluster\n{self.submitted};main\n"
        elif self.squeue == "down":
            raise PipelineError("squeue refused: Socket timed out")
        elif self.squeue == "truthful":
            asked = set(arguments[-1].removeprefix("--jobs=").split(","))
            if len(asked) == 1 and not asked & self.alive:
                raise PipelineError("squeue refused: slurm_load_jobs error: Invalid job id")
            return "".join(f"{n} {'PENDING' if n in self.alive else 'FAILED'}\n" for n in asked)
        return ""

    def poll(self, times=1, *, connect=False):
        for _ in range(times):
            self.jobs.tend(set(self.alive) if connect else set(), lambda: True)
            self.now += 10


@pytest.fixture
def slurm(monkeypatch):
    slurm = ScriptedSlurm()
    monkeypatch.setattr(slurm_jobs, "call", slurm.call)
    monkeypatch.setattr(slurm_jobs, "time", SimpleNamespace(monotonic=lambda: slurm.now))
    slurm.jobs = slurm_jobs.WorkerJobs(WANTED, [], "")
    return slurm


@pytest.mark.parametrize(
    ("squeue", "connect"), [("truthful", False), ("down", False), ("blind", True)]
)
def test_jobs_that_wait_or_work_are_not_replaced(slurm, squeue, connect):
    slurm.squeue = squeue
    slurm.poll(100, connect=connect)
    assert slurm.submitted == WANTED
    slurm.jobs.cancel()
    assert not slurm.alive


def test_jobs_that_squeue_never_lists_cannot_flood_the_queue(slurm):
    slurm.squeue = "blind"
    with pytest.raises(PipelineError, match="end before they connect"):
        slurm.poll(100)
    assert (slurm.most_alive, slurm.submitted, slurm.alive) == (WANTED, 3 * WANTED, set())


def test_jobs_that_are_pre_empted_are_replaced_but_not_for_ever(slurm):
    def pre_empt_again_and_again():
        for _ in range(100):
            slurm.poll(2, connect=True)
            slurm.alive.clear()

    with pytest.raises(PipelineError, match="no more are replaced"):
        pre_empt_again_and_again()
    assert slurm.submitted == 20 * WANTED


def test_a_refusal_is_told_once_and_ended_jobs_are_still_replaced(slurm, capsys):
    slurm.room = 2
    slurm.poll(100, connect=True)
    assert capsys.readouterr().err.count("QOSMaxSubmitJobPerUserLimit") == 1
    assert slurm.sbatch_calls < 12
    slurm.alive.remove("1")
    slurm.poll(connect=True)
    assert slurm.alive == {"2", "3"}


def test_a_slurm_that_takes_no_job_ends_the_run(slurm):
    slurm.room = 0
    with pytest.raises(PipelineError, match=r"takes no worker job.*QOSMaxSubmitJobPerUserLimit"):
        slurm.poll(100)
