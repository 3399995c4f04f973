"""The examples in the docstrings and the manual run as written, and its references hold."""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import pytest

import pipeline
import stabcore
from stabcore.catalog import CATALOG
from tests.pipeline import runs
from tests.pipeline.runs import PROJECT

PAGES = [
    page for place in (".", "datasets", "docs") for page in sorted(PROJECT.glob(f"{place}/*.md"))
]
PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (stabcore, stabcore.gadgets, pipeline)
    for name in package.__all__
}
CALLS = [name for name, value in PUBLIC.items() if callable(value) and not isinstance(value, type)]


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    (tmp_path / "datasets").symlink_to(PROJECT / "datasets")
    monkeypatch.chdir(tmp_path)


def run_examples(source, name, names):
    examples = doctest.DocTestParser().get_doctest(source, names, name, name, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.slow] if "pipeline" in n else []) for n in CALLS],
)
def test_each_public_call_has_an_example_that_runs(name, clone):
    call = PUBLIC[name]
    run_examples(call.__doc__, name, dict(call.__globals__))


def run_session(session):
    """`cat` shows a file that the reader is asked to save, so here it makes that file."""
    for step in re.split(r"(?m)^\$ ", session)[1:]:
        command, _, shown = step.partition("\n")
        program, *arguments = shlex.split(command)
        if program == "cat":
            Path(*arguments).write_text(shown, encoding="utf-8")
            continue
        assert program == "stabcore"
        ran = runs.stabcore(*arguments)
        assert ran.returncode == 0, ran.stderr
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        wanted = re.sub(r"(?m)^time .*", "time ...", shown)
        assert doctest.OutputChecker().check_output(wanted, ran.stdout, flags), ran.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(console|pycon)", text(page))],
    ids=lambda page: page.name,
)
def test_examples_print_what_the_page_shows(page, clone):
    for session in re.findall(r"(?ms)^```console\n(.*?)^```", text(page)):
        run_session(session)
    if "```pycon" in text(page):
        run_examples(text(page), page.name, {})


def written_signature(name):
    """As the manual has it: without types, and with `...` for a default read from the graph."""
    signature = inspect.signature(PUBLIC[name])
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    written = str(signature.replace(parameters=bare, return_annotation=signature.empty))
    return name.split(".")[-1] + re.sub(r"<.*?>", "...", written)


@pytest.mark.parametrize("name", [name for name in CALLS if "gadgets" not in name])
def test_the_manual_gives_each_signature(name):
    assert written_signature(name) in " ".join(text(PROJECT / "docs/library.md").split())


@pytest.mark.parametrize("name", CATALOG)
def test_each_problem_has_its_section_with_its_columns(name):
    section = text(PROJECT / "docs/problems.md").split(f"## `{name}`")[1].split("\n## ")[0]
    assert [column for column in CATALOG[name].results if f"`{column}`" not in section] == []


def test_the_citation_is_of_this_version():
    assert f"\nversion: {stabcore.__version__}\n" in text(PROJECT / "CITATION.cff")


def test_one_page_names_the_whole_public_surface():
    page = text(PROJECT / "docs/library.md")
    assert [name for name in PUBLIC if not re.search(rf"[`.]{name.split('.')[-1]}\b", page)] == []


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", text(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"(?:\]\(|src=\")(?!http)([^#)\"]*)#?([^)\"]*)", text(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_architecture_names_files_that_exist():
    paths = re.findall(r"`([a-z_]+/[a-z_/0-9-]+(?:\.py)?)`", text(PROJECT / "docs/architecture.md"))
    roots = [PROJECT / root for root in ("", "stabcore", "tests/stabcore")]
    assert paths
    assert [p for p in paths if not any(Path(root, p).exists() for root in roots)] == []


def test_the_architecture_shows_every_package():
    page = text(PROJECT / "docs/architecture.md")
    tops = (PROJECT / "stabcore", PROJECT / "pipeline")
    packages = [f"{top.name}/{p.parent.name}" for top in tops for p in top.glob("*/__init__.py")]
    assert packages
    assert [package for package in packages if f"`{package}`" not in page] == []
