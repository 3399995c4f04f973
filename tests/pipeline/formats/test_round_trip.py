"""Seeded properties of every reader."""

import random
from fractions import Fraction

import pytest

from pipeline.errors import PipelineError
from tests.pipeline.formats.writers import NAMED, NUMBERED
from tests.pipeline.sources.helpers import paths_of, read, read_one, save

WRITERS = NAMED | NUMBERED
NAMES = [
    "01",
    "1",
    "NA",
    "nan",
    "Zoë",
    "Snow, Jon",
    'say "hi"',
    "a;b",
    "x y",
    "<&>",
    "李",
    "u",
    "5%",
]


def random_edges(rng, names):
    def weight():
        digits = str(rng.randrange(10 ** rng.choice([1, 5, 30])))
        return rng.choice(
            [digits, f"-{digits}", f"0.{digits}", f"1.{digits}e-{rng.randrange(400)}"]
        )

    return [(*rng.sample(names, 2), weight()) for _ in range(rng.randint(1, 12))]


@pytest.mark.parametrize("suffix", WRITERS)
def test_any_graph_reads_back_the_same(tmp_path, suffix):
    rng = random.Random(suffix)
    for trial in range(30):
        is_named = suffix in NAMED and trial % 3
        edges = random_edges(rng, NAMES if is_named else [1, 2, 3, 40, 900_000_000])
        path = save(tmp_path / f"g.{suffix}", WRITERS[suffix](edges))
        assert read_one(path) == [(u, v, Fraction(w)) for u, v, w in edges], edges


def damaged(rng, data):
    at = rng.randrange(len(data))
    junk = rng.randbytes(rng.choice([1, 1, 8]))
    syntax = bytes([rng.choice(b'"\n []<>*%#,0')])
    rests = [b"", junk + data[at + len(junk) :], data[at + 9 :], syntax + data[at:]]
    return data[:at] + rng.choice(rests)


@pytest.mark.parametrize("suffix", [*WRITERS, "parquet", "lists.parquet"])
def test_damage_is_read_or_refused_by_name(tmp_path, suffix):
    rng = random.Random(suffix)
    path = tmp_path / f"damaged.{suffix}"
    if suffix == "parquet":
        save(path, paths_of(["a"] * 9 + ["b"] * 9))
    elif suffix == "lists.parquet":
        save(path, {"edge_index": [[[0, 1, 2], [1, 2, 0]]] * 3, "edge_attr": [[[1.5]] * 3] * 3})
    else:
        save(path, WRITERS[suffix](random_edges(rng, NAMES if suffix in NAMED else [1, 2, 3, 4])))
    whole = path.read_bytes()
    messages = []
    for _ in range(120):
        path.write_bytes(damaged(rng, whole))
        try:
            read(path)
        except PipelineError as error:
            messages.append(str(error))
    assert len(messages) > 10
    assert all(path.name in message for message in messages)


@pytest.mark.parametrize("suffix", ["csv.gz", "graphml", "gexf", "json", "gml", "mtx", "dimacs"])
def test_formats_that_know_their_end_refuse_every_truncation(tmp_path, suffix):
    edges = [(1, 2, "3"), (2, 3, "4"), (3, 1, "5")]
    whole = save(tmp_path / f"g.{suffix}", WRITERS[suffix](edges)).read_bytes()
    for size in range(1, len(whole) - 1):
        with pytest.raises(PipelineError, match=rf"g\.{suffix}"):
            read(save(tmp_path / f"g.{suffix}", whole[:size]))
