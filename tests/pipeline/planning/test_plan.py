import random

import numpy as np
import psutil
import pyarrow as pa
import pytest

from pipeline.planning import parts as sizes_of_parts
from pipeline.planning import plan, scan, shuffle
from pipeline.planning.parts import cut_spacing, part_rows, parts_between
from pipeline.planning.reading import read_graph_sizes, read_part
from pipeline.sources.parquet import EdgeFile, Layout
from stabcore.catalog import FORMAT_VERSION
from stabcore.tables import edges
from stabcore.tables.edges import EdgeTypes
from stabcore.tables.roles import Columns
from tests.pipeline.sources.helpers import (
    expected_paths,
    graphs_of,
    paths_of,
    planned,
    refusal,
    save,
)


@pytest.fixture(autouse=True)
def small_units(monkeypatch):
    """So that a few rows cross every kind of boundary."""
    monkeypatch.setattr(scan, "PIECE_ROWS", 20)
    monkeypatch.setattr(shuffle, "BUCKET_ROWS", 50)
    monkeypatch.setattr(edges, "TABLE_ROWS", 8)


def save_split(folder, ids, rng):
    table = pa.table(paths_of(ids))
    cuts = [0, *sorted(rng.choices(range(len(ids)), k=3)), len(ids)]
    for at in range(4):
        save(
            folder / f"{at}.parquet",
            table[cuts[at] : cuts[at + 1]],
            row_group_size=rng.randint(1, 30),
        )


def is_in_place(found, folder):
    return all(span.file.url.startswith(str(folder)) for part in found.parts for span in part.spans)


@pytest.mark.parametrize("seed", range(40))
def test_parts_hold_whole_graphs_however_the_rows_lie(tmp_path, seed):
    rng = random.Random(seed)
    names = rng.sample(range(-50, 50), rng.randint(2, 25))
    names = names if seed % 2 else [f"g{name}" for name in names]
    ids = [name for name in names for _ in range(rng.choice([1, 2, 5, 40]))]
    is_grouped = seed % 4 < 2
    if not is_grouped:  # one stray row is the hardest to notice
        ids.append(rng.choice(names[:-1]))
    save_split(tmp_path, ids, rng)
    target = rng.choice([1, 10, 32])
    with planned(tmp_path, part_edges=target) as found:
        assert graphs_of(found) == expected_paths(ids)
        assert is_in_place(found, tmp_path) == is_grouped
        for part in found.parts:
            part_ids, sizes = read_graph_sizes(part)
            assert part.rows <= target * 9 / 8 or len(part_ids) == 1
            rows = [
                row["graph_id"] for t in read_part(part, int(sizes[0])) for row in t.to_pylist()
            ]
            assert rows == np.repeat(part_ids.to_pylist(), sizes)[sizes[0] :].tolist()


@pytest.mark.parametrize(
    ("names", "most_hashes", "is_proved"),
    [
        (list(range(60)), 0, True),
        (list(range(60, 0, -1)), 0, True),
        ([f"g{k}" for k in range(120)], 0, True),
        ([k * 37 % 61 for k in range(60)], 0, False),
        ([k * 37 % 61 for k in range(60)], 100, True),
    ],
)
def test_past_the_hashes_only_ranges_prove_grouping(
    tmp_path, monkeypatch, names, most_hashes, is_proved
):
    monkeypatch.setattr(plan, "_FEW_HASHES", 0)
    monkeypatch.setattr(plan, "_MOST_HASHES", most_hashes)
    ids = [name for name in names for _ in range(3)]
    with planned(save(tmp_path / "g", paths_of(ids), row_group_size=10)) as found:
        assert graphs_of(found) == expected_paths(ids)
        assert is_in_place(found, tmp_path) == is_proved


def test_parts_grow_with_a_huge_input_except_in_a_run_of_the_first_format():
    assert part_rows(10**9, None, FORMAT_VERSION) == part_rows(10**9, None, 1) == 1 << 20
    assert part_rows(90 * 10**9, None, 1) == 1 << 20
    assert part_rows(90 * 10**9, None, FORMAT_VERSION) == 90 * 10**9 // 1152
    assert part_rows(90 * 10**9, 5, FORMAT_VERSION) == 5


@pytest.mark.parametrize("names", [range(200), [k * 37 % 211 for k in range(200)]])
def test_grown_parts_and_bundled_scans_give_every_graph_once(tmp_path, monkeypatch, names):
    for name, size in {"_FEWEST_ROWS": 4, "USUAL_ROWS": 8, "_MOST_PARTS_WANTED": 5}.items():
        monkeypatch.setattr(sizes_of_parts, name, size)
    monkeypatch.setattr(plan, "USUAL_ROWS", 8)
    ids, digests = [name for name in names for _ in range(3)], set()
    for most_scans in (2, 1000):
        monkeypatch.setattr(plan, "_MOST_SCANS", most_scans)
        with planned(save(tmp_path / "g", paths_of(ids), row_group_size=10)) as found:
            assert graphs_of(found) == expected_paths(ids)
            assert (is_in_place(found, tmp_path), len(found.parts)) == (True, 5)
            digests.add(found.digest)
    assert len(digests) == 1


def test_parts_end_where_row_groups_do(tmp_path):
    path = save(tmp_path / "g", paths_of([k // 3 for k in range(400)]), row_group_size=100)
    with planned(path, part_edges=128) as found:
        assert [part.spans[0].start for part in found.parts] == [0, 102, 201, 300]


def test_the_digest_follows_the_graphs_in_each_part(tmp_path):
    def digest(ids, part_edges=2, **options):
        with planned(
            save(tmp_path / "g", paths_of(ids), **options), part_edges=part_edges
        ) as found:
            return found.digest

    same = digest([1, 1, 2, 3])
    assert same == digest([1, 1, 2, 3], row_group_size=2) == digest([1, 1, 3, 2])
    assert same not in (digest([2, 3, 1, 1]), digest([1, 1, 2, 4]), digest([1, 1, 2, 3], 4))


def test_rows_without_an_id_are_counted(tmp_path):
    with planned(save(tmp_path / "g", paths_of(["a", None, "a", None]))) as found:
        assert (graphs_of(found), found.null_id_rows) == ({"a": [(0, 1, 0), (2, 3, 2)]}, 2)
    with planned(save(tmp_path / "g", paths_of([None]))) as found:
        assert (found.parts, found.null_id_rows) == ([], 1)


def test_a_graph_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "MAX_GRAPH_EDGES", 5)
    message = refusal(save(tmp_path / "g", paths_of([1] * 6)), part_edges=2)
    assert "has 6 edges; the limit is 5" in message


@pytest.mark.slow
def test_a_billion_graphs_are_planned_in_bounded_memory(monkeypatch):
    """The driver's share of planning, on the summaries that 10,000 files would send it."""
    monkeypatch.undo()
    group_graphs, groups, files, graph_rows = 10_000, 10, 10_000, 90
    columns = Columns({role: role for role in edges.ID_ROLES}, {})
    row_groups = (group_graphs * graph_rows,) * groups
    layouts = [
        Layout(EdgeFile(f"s3://b/{k}.parquet", 1, columns), row_groups) for k in range(files)
    ]
    target = part_rows(files * sum(row_groups), None, FORMAT_VERSION)
    first = next(scan.pieces_of(layouts))
    count = first.rows // graph_rows
    sizes = np.full(count, graph_rows)
    one = scan.summarize(pa.array(range(count)), sizes, [0], cut_spacing(target))

    def scans(with_hashes):
        for number, piece in enumerate(scan.pieces_of(layouts)):
            assert piece.rows == first.rows
            low, high = number * count, (number + 1) * count - 1
            yield one._replace(first=low, last=high, ranges=((low + 1, high),))
        memory.append(psutil.Process().memory_info().rss)

    memory = [psutil.Process().memory_info().rss]
    ends, graphs = plan.find_grouping(scans, target, hashes=0)
    parts = list(parts_between(ends, layouts, EdgeTypes(pa.int64(), pa.int64())))
    memory.append(psutil.Process().memory_info().rss)
    assert (graphs, sum(part.rows for part in parts)) == (10**9, 90 * 10**9)
    assert 1000 <= len(parts) <= 1200
    assert max(memory) - memory[0] < 100e6
