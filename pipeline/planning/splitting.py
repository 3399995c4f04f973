"""Survey the input, with each large text table split among the workers where that is safe."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from pipeline import formats, storage
from pipeline.clusters.tasks import results_in_bundles, results_in_order
from pipeline.formats.slices import Slice
from pipeline.planning.survey import Stage, Survey, batches_of, survey_batch, survey_content
from pipeline.sources.files import InputFile
from pipeline.sources.options import InputOptions
from pipeline.sources.source import InputError, Source

if TYPE_CHECKING:
    from distributed import Client

FEWEST_SLICE_BYTES = 1 << 22
_MOST_SLICE_BYTES = 1 << 26
_SLICES_WANTED = 16
# Each task costs the driver time. Parsing text keeps a thousand workers busy, and footers do not.
_MOST_FOOTER_TASKS, _MOST_PARSING_TASKS = 1 << 7, 1 << 10

# What a slice holds, and the marks that were met in its weights.
_Sliced = tuple[Survey, set[str]]


def survey_input(
    files: Sequence[InputFile],
    options: InputOptions,
    client: "Client | None",
    folder: str,
    may_split: bool,
    attributes: Sequence[str] = (),
) -> Survey:
    split = dict(_split_files(files, options, client, folder)) if may_split else {}
    batches: list[list[InputFile]] = []
    for is_split, run in groupby(files, key=lambda file: file.name in split):
        adjacent = list(run)
        batches += [[file] for file in adjacent] if is_split else batches_of(adjacent)
    unread = [each for each in enumerate(batches) if each[1][0].name not in split]
    is_parquet = all(file.name.endswith(".parquet") for file in files)
    most_tasks = _MOST_FOOTER_TASKS if is_parquet else _MOST_PARSING_TASKS
    task = partial(survey_batch, options, folder, attributes=attributes)
    survey = Survey()
    with closing(results_in_bundles(client, task, unread, most_tasks, is_light=is_parquet)) as read:
        for first, *_ in batches:
            survey.merge(split[first.name] if first.name in split else next(read))
    return survey


def _split_files(
    files: Sequence[InputFile], options: InputOptions, client: "Client | None", folder: str
) -> Iterator[tuple[str, Survey]]:
    """The name and the survey of each file whose slices could all be read."""
    share = sum(file.size for file in files) // _SLICES_WANTED
    size = min(max(share, FEWEST_SLICE_BYTES), _MOST_SLICE_BYTES)
    large = [file for file in files if file.size >= 2 * size and formats.may_be_table(file)]
    cut = results_in_order(client, partial(_slices, options, size), large)
    slices = [each for of_one_file in cut for each in of_one_file]
    task = partial(_survey_slice, folder)
    with closing(
        results_in_bundles(client, task, [*enumerate(slices)], _MOST_PARSING_TASKS)
    ) as results:
        pairs = zip(slices, results, strict=True)
        for name, of_one_file in groupby(pairs, key=lambda pair: pair[0].decided.name):
            if survey := _joined([result for _, result in of_one_file]):
                yield name, survey


def _slices(options: InputOptions, size: int, file: InputFile) -> list[Slice]:
    try:
        return formats.open_slices(Source(file, options), size)
    except InputError:
        return []


def _survey_slice(folder: str, numbered: tuple[int, Slice]) -> _Sliced | None:
    number, slice_ = numbered
    stage = Stage(storage.join(folder, f"slice-{number}"))
    try:
        source, tables = slice_.open()
        survey = survey_content(source, tables, stage, looks_at_start=slice_.start == 0)
    except InputError:
        return None
    survey.layouts += stage.finish()
    lacks_the_header = slice_.start == 0 and not survey.layouts
    return None if lacks_the_header else (survey, source.weight_marks)


def _joined(results: Sequence[_Sliced | None]) -> Survey | None:
    sliced = [result for result in results if result is not None]
    # Between points and commas, only the whole file can decide.
    marks = set().union(*(marks for _, marks in sliced))
    if len(sliced) < len(results) or len(marks) > 1:
        return None
    survey, *rest = (survey for survey, _ in sliced)
    for each in rest:
        survey.extend(each)
    return survey
