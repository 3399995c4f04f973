"""Imports point one way, and the checker and the solvers stand apart from each other."""

import ast
import graphlib
import subprocess
import sys
from collections import defaultdict
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# From the top down. A layer imports only from the rows below its own.
LAYERS = {
    "pipeline": [
        "__main__",
        "cli",
        "__init__",
        "api convert show export",
        "running auditing generate submit",
        "report lookup",
        "output",
        "planning",
        "discovery",
        "formats",
        "sources clusters",
        "storage summaries progress",
        "text causes",
        "errors",
    ],
    "stabcore": [
        "__init__",
        "precompile collection",
        "solving drawing gadgets walks",
        "problems",
        "toolkit",
        "reference results",
        "kernels checker",
        "graphs",
        "tables schema totals",
        "buffers options jit",
        "catalog errors notation version",
    ],
}
# What the checker may share with the solvers: the meaning of the input, and the columns' names.
TRUSTED = (
    *("graphs", "tables", "buffers", "jit"),
    *("errors", "notation", "options", "schema", "catalog"),
)
SOLVERS = ("solving", "walks", "problems", "toolkit", "reference", "kernels")


def module_name(path, root):
    return ".".join(path.relative_to(root).with_suffix("").parts)


@cache
def nodes_of(path):
    kinds = (ast.Import, ast.ImportFrom, ast.Call, ast.ClassDef)
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, kinds)]


def imports_of(package, root=ROOT):
    """(importer, imported) for every import, in functions too, and for those by name."""
    folder = root / package.replace(".", "/")
    for path in folder.rglob("*.py") if folder.is_dir() else [folder.with_suffix(".py")]:
        importer = module_name(path, root)
        for node in nodes_of(path):
            yield from ((importer, name) for name in imported_by(node, importer))


def imported_by(node, importer):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        base = resolve_name("." * node.level + (node.module or ""), importer.rpartition(".")[0])
        return [f"{base}.{alias.name}" for alias in node.names]
    if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__")):
        name = node.args[0] if node.args else None
        start = name.values[0] if isinstance(name, ast.JoinedStr) else name
        return [str(start.value).rstrip(".")] if isinstance(start, ast.Constant) else []
    return []


def is_within(module, packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def in_stabcore(*names):
    return [f"stabcore.{name}" for name in names]


def layer_of(module, package):
    """Its name and its row. What a package itself exports belongs to `__init__`."""
    rows = {name: row for row, names in enumerate(LAYERS[package]) for name in names.split()}
    holders = [name for name in rows if is_within(module, [f"{package}.{name}"])]
    name = max(holders, key=len, default="__init__")
    return name, rows[name]


def upward_imports(package, root=ROOT):
    found = []
    for importer, imported in imports_of(package, root):
        if is_within(imported, [package]):
            (own, own_row), (other, row) = (layer_of(m, package) for m in (importer, imported))
            if own != other and row <= own_row:
                found.append((importer, imported))
    return found


def beyond_the_checkers_reach(root=ROOT):
    allowed = in_stabcore("checker", *TRUSTED)
    pairs = imports_of("stabcore.checker", root)
    return [p for p in pairs if is_within(p[1], ["stabcore"]) and not is_within(p[1], allowed)]


def uses_of_click(root=ROOT):
    pairs = imports_of("pipeline", root)
    return [
        p for p in pairs if is_within(p[1], ["click"]) and not is_within(p[0], ["pipeline.cli"])
    ]


@pytest.mark.parametrize("package", LAYERS)
def test_every_module_has_a_layer(package):
    names = {path.relative_to(ROOT / package).parts[0] for path in (ROOT / package).rglob("*.py")}
    assert {name.removesuffix(".py") for name in names} <= set(" ".join(LAYERS[package]).split())


@pytest.mark.parametrize("package", LAYERS)
def test_each_layer_imports_only_those_below(package):
    assert upward_imports(package) == []


def test_the_problems_form_no_cycle():
    needs = defaultdict(set)
    for importer, imported in imports_of("stabcore.problems"):
        if is_within(imported, ["stabcore.problems"]):
            own, other = importer.split(".")[2], imported.split(".")[2]
            needs[own] |= {other} - {own}
    assert "matching" in graphlib.TopologicalSorter(needs).static_order()


def test_the_checker_imports_no_solver():
    assert beyond_the_checkers_reach() == []
    from_results = [name for _, name in imports_of("stabcore.results")]
    assert [name for name in from_results if is_within(name, in_stabcore(*SOLVERS))] == []


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_solver_borrows_from_the_checker(solver):
    pairs = imports_of(f"stabcore.{solver}")
    assert [pair for pair in pairs if is_within(pair[1], ["stabcore.checker"])] == []


def test_the_mathematics_knows_nothing_of_files_clusters_or_the_command():
    banned = ("pipeline", "dask", "distributed", "click", "fsspec", "pyarrow.parquet")
    assert [pair for pair in imports_of("stabcore") if is_within(pair[1], banned)] == []


def test_only_the_command_imports_click():
    assert uses_of_click() == []


@pytest.mark.parametrize(
    ("path", "source", "rule"),
    [
        ("stabcore/checker/a.py", "def f(): from ..kernels import heap", beyond_the_checkers_reach),
        ("stabcore/checker/a.py", "from stabcore import reweight", beyond_the_checkers_reach),
        ("stabcore/checker/a.py", "import_module(f'stabcore.{a}')", beyond_the_checkers_reach),
        ("pipeline/convert.py", "import click", uses_of_click),
        (
            "pipeline/sources/a.py",
            "from .. import formats",
            lambda r: upward_imports("pipeline", r),
        ),
    ],
)
def test_the_rules_catch_a_breach(tmp_path, path, source, rule):
    (tmp_path / path).parent.mkdir(parents=True)
    (tmp_path / path).write_text(source)
    assert len(rule(tmp_path)) == 1


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in (path for package in LAYERS for path in (ROOT / package).rglob("*.py")):
        for node in nodes_of(path):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(module_name(path, ROOT))
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def modules_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    ran = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    return ran.stdout.split()


def test_checking_loads_no_solver():
    checkers = (module_name(path, ROOT) for path in ROOT.glob("stabcore/checker/**/[a-z]*.py"))
    loaded = modules_after(f"import {', '.join(checkers)}\nstabcore.verify")
    own = {name.split(".")[1] for name in loaded if name.startswith("stabcore.")}
    assert own <= {*TRUSTED, "checker", "results", "version"}
    assert "highspy" not in loaded


def test_the_library_loads_neither_dask_nor_click():
    assert {"dask", "distributed", "click"}.isdisjoint(modules_after("from stabcore import *"))
