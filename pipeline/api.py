"""The two calls behind `stabcore run` and `stabcore audit`. They import their work late."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from pipeline.clusters.options import ClusterOptions
from pipeline.errors import PipelineError
from pipeline.summaries import AuditSummary, RunSummary
from pipeline.text import say
from stabcore.catalog import TAKE_EXACT, problems_named
from stabcore.options import EXACT_SECONDS, SolveOptions, out_of_range

if TYPE_CHECKING:
    from distributed import Client

Location = str | os.PathLike[str]


def run(
    inputs: Location | Iterable[Location],
    output: Location,
    *,
    solve: str | Iterable[str] = (),
    exact: bool = False,
    exact_seconds: float = EXACT_SECONDS,
    engine: str = "compiled",
    timeout: float | None = None,
    retry_failed: bool = False,
    overwrite: bool = False,
    part_edges: int | None = None,
    vertices: Location | Iterable[Location] | None = None,
    capacity: int | None = None,
    client: Client | None = None,
    **options: Any,
) -> RunSummary:
    """Solve every graph of `inputs` into the folder `output`. The same call again resumes.

    Each graph gets the paper's Algorithms 1 and 2, and whatever `solve` adds.
    The arguments are the flags of `stabcore run`; `options` are its input and cluster flags, such
    as `weight_col="price"` or `workers=4`. A `client` of your own is used and left open.
    A graph that fails makes the summary's `ok` false. `PipelineError` means that the job cannot
    run.

    >>> import pipeline
    >>> pipeline.run("datasets/market", "out", workers=1).answers.stable
    72
    """
    from pipeline.output.folder import RunFolder
    from pipeline.running.driver import Run
    from pipeline.sources.options import InputOptions

    flags = {field.name for field in fields(ClusterOptions)}
    cluster = ClusterOptions(**{name: options.pop(name) for name in flags & set(options)})
    input_options = InputOptions(**options)
    solve = solve if isinstance(solve, str) else ",".join(solve)
    problems = _problems(solve)
    if fault := out_of_range(engine, exact_seconds, capacity):
        raise PipelineError(fault)
    if exact and set(TAKE_EXACT).isdisjoint(problems):
        say(f"--exact changes nothing here: it is for --solve {', '.join(TAKE_EXACT)}.")
    limits = {"--timeout": timeout, "--part-edges": part_edges}
    for flag, limit in limits.items():
        if limit is not None and not 0 < limit < math.inf:
            raise PipelineError(f"{flag} must be a number above 0, and not {limit}.")
    if not os.fspath(output):
        raise PipelineError("The output has no name. Give -o a folder.")
    return Run(
        inputs=_locations(inputs),
        folder=RunFolder(output),
        options=SolveOptions(problems, engine, exact, exact_seconds, input_options.duplicates),
        input_options=input_options,
        cluster=cluster,
        client=client,
        part_edges=part_edges and math.ceil(part_edges),
        timeout=timeout,
        retry_failed=retry_failed,
        overwrite=overwrite,
        solve=solve,
        vertices=_locations(() if vertices is None else vertices),
        capacity=None if capacity is None else int(capacity),
    ).carry_out()


def audit(
    output: Location,
    *,
    input: Location | Iterable[Location] | None = None,
    vertices: Location | Iterable[Location] | None = None,
    report: Location | None = None,
    scratch: Location | None = None,
    client: Client | None = None,
    **options: Any,
) -> AuditSummary:
    """Check every answer in `output` against the original input, without solving.

    The arguments are the flags of `stabcore audit`; `options` are its cluster flags. The
    summary's `ok` is true only if every graph of the input has a proved answer.

    >>> import pipeline
    >>> _ = pipeline.run("datasets/market", "out", workers=1)
    >>> pipeline.audit("out", workers=1).ok
    True
    """
    from pipeline.auditing.driver import Audit
    from pipeline.output.folder import RunFolder

    return Audit(
        folder=RunFolder(output),
        inputs=None if input is None else _locations(input),
        vertices=None if vertices is None else _locations(vertices),
        report=None if report is None else os.fspath(report),
        scratch=None if scratch is None else os.fspath(scratch),
        cluster=ClusterOptions(**options),
        client=client,
    ).carry_out()


def _locations(given: Location | Iterable[Location]) -> list[str]:
    from pipeline import storage
    from stabcore.tables.frames import is_frame

    if is_frame(given):
        raise PipelineError(
            "The input must be files, and this is a table in memory. Solve it where it is with "
            "stabcore.solve(table), or write it with to_parquet and give that file's path."
        )
    locations = [given] if isinstance(given, str | os.PathLike) else list(given)
    if not all(map(os.fspath, locations)):
        raise PipelineError("An input has no name. Name a file, folder, glob or URL.")
    return [storage.absolute(location) for location in locations]


def _problems(solve: str) -> tuple[str, ...]:
    try:
        return problems_named(solve)
    except ValueError as unknown:
        raise PipelineError(str(unknown)) from None
