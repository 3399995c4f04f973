"""`stabcore status`: how far a run has come, from its folder alone."""

import os

from pipeline import storage
from pipeline.output.folder import MANIFEST, SCRATCH, DoneParts, RunFolder
from pipeline.output.manifest import Manifest, PlanFacts
from pipeline.summaries import Status


def read_status(output: str | os.PathLike[str]) -> Status:
    folder = RunFolder(output)
    if storage.exists(folder.path(SCRATCH)) and not storage.exists(folder.path(MANIFEST)):
        unplanned = PlanFacts("", 0, 0, 0, 0, {}, ["The run has not yet planned its input."])
        return _status(folder, (), unplanned, DoneParts(), complete=False)
    # Asked first: the mark vouches only for parts that were there before it.
    is_marked = folder.is_marked_complete()
    return status_of(folder, folder.manifest, folder.done_parts(folder.manifest), is_marked)


def status_of(folder: RunFolder, manifest: Manifest, done: DoneParts, is_marked: bool) -> Status:
    complete = is_marked and len(done.indices) == manifest.plan.parts
    return _status(folder, manifest.options.problems, manifest.plan, done, complete)


def _status(
    folder: RunFolder, problems: tuple[str, ...], plan: PlanFacts, done: DoneParts, complete: bool
) -> Status:
    tally = done.tally
    failed = tally.failed
    return Status(
        ok=not any(failed.values()) and not plan.null_id_rows,
        output=folder.name,
        problems=list(problems),
        graphs=plan.graphs,
        answers=tally.answers(),
        null_id_rows=plan.null_id_rows,
        notices=plan.notices + tally.notices(),
        warnings=plan.warnings,
        complete=complete,
        parts=plan.parts,
        parts_done=len(done.indices),
        graphs_done=tally.counts["ok"] + sum(failed.values()),
        failed=failed,
        failures=list(tally.failures),
    )
