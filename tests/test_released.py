"""Programs written against a release keep working, and so do their pickles."""

import dataclasses
import json
import pickle

import igraph
import pytest

import pipeline
import stabcore
from tests import surface
from tests.pipeline.runs import PROJECT

RELEASES = sorted(PROJECT.glob("tests/samples/release-*"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def released(release, section):
    return json.loads((release / "surface.json").read_bytes())[section]


def assert_takes_the_same_calls(name, old, new):
    now = {parameter["name"]: parameter for parameter in new}
    for position, before in enumerate(old):
        after = now.pop(before["name"])
        assert after["kind"] == before["kind"], name
        assert before["default"] in (None, after["default"]), name
        assert before["kind"] not in POSITIONAL or new[position] == after, name
    assert all(added["default"] is not None for added in now.values()), name


@each_release
def test_public_names_keep_their_signatures_and_members(release):
    now = surface.names()
    for name, before in released(release, "names").items():
        after = now[name]
        for key in ("bases", "members"):
            assert set(before.get(key, [])) <= set(after.get(key, [])), name
        assert_takes_the_same_calls(name, before.get("parameters", []), after.get("parameters", []))


@each_release
def test_commands_keep_their_flags(release):
    now = json.loads(json.dumps(surface.flags()))
    for flag, before in released(release, "flags").items():
        after = now.pop(flag)
        for key in ("is_flag", "repeats", "default"):
            assert after[key] == before[key], flag
        assert before["required"] or not after["required"], flag
        assert set(before["choices"]) <= set(after["choices"]), flag
    commands = {flag.rpartition(" ")[0] for flag in released(release, "flags")}
    added = [flag for flag in now if flag.rpartition(" ")[0] in commands]
    assert [flag for flag in added if now[flag]["required"]] == []


def public_classes(release, package):
    """Those that can be pickled: all but the errors."""
    names = released(release, "names").items()
    return {name.split(".")[1] for name, kept in names if "members" in kept and package in name}


@each_release
def test_pickled_results_load_and_verify(release):
    stored = pickle.loads((release / "results.pickle").read_bytes())
    assert {type(result).__name__ for _, result in stored} == public_classes(release, "stabcore")
    for edges, result in stored:
        if isinstance(result, stabcore.SolvedCollection):
            result.verify()
            assert f"graphs {len(result.results)} " in " ".join(repr(result).split())
            continue
        stabcore.verify(igraph.Graph.TupleList(edges, weights=True), result)
        assert repr(result).startswith(type(result).__name__)
        assert pickle.loads(pickle.dumps(result)) == result


@each_release
def test_pickled_summaries_load_and_print(release):
    stored = pickle.loads((release / "summaries.pickle").read_bytes())
    assert {type(summary).__name__ for summary, _ in stored} == public_classes(release, "pipeline")
    for summary, printed in stored:
        assert isinstance(summary, pipeline.RunSummary | pipeline.AuditSummary)
        assert summary.ok
        assert printed.items() <= summary.to_json().items()
        assert "72 of 200" in str(summary)
        assert dataclasses.replace(summary) == summary
