"""The cache of machine code may cost time, but never an answer."""

import errno
import fcntl
import importlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numba
import pytest

from stabcore.jit import INTERPRETED, cache, digest

pytestmark = pytest.mark.skipif(INTERPRETED, reason="these are about compiled code")

KERNEL = """
from stabcore.jit import compile_listeners, kernel
{statement}

@kernel
def entry(value):
    return {call}(value)

def main():
    compile_listeners.append(lambda starts: starts and print("compiling"))
    print(entry(0))
"""
CALLEE = "from stabcore.jit import step\n\n@step\ndef add(value):\n    return value + {}\n"
IMPORTS = {
    "from sample.inner.callee import add": "add",
    "from sample.inner import callee": "callee.add",
    "from sample.inner import (\n    callee as other,  # (a remark)\n)": "other.add",
    "import sample.inner.callee": "sample.inner.callee.add",
    "import os, sample.inner.callee as other": "other.add",
    "from .inner import callee": "callee.add",
    "from .inner.callee import *": "add",
    "if True:\n    from .inner.callee import add": "add",
    '"""Prose may\nimport all sorts."""\nfrom sample.inner.callee import add': "add",
}


def write_sample(folder, added=1, statement="from sample.inner import callee"):
    (folder / "sample/inner").mkdir(parents=True, exist_ok=True)
    files = {
        "__init__.py": "",
        "main.py": KERNEL.format(statement=statement, call=IMPORTS[statement]),
        "inner/callee.py": CALLEE.format(added),
    }
    for name, text in files.items():
        (folder / "sample" / name).write_text(text)
        os.utime(folder / "sample" / name, (0, 0))  # the clock must not be what gives an edit away


@pytest.fixture
def import_sample(tmp_path, monkeypatch):
    """Imports the sample's kernel as a new process would."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("STABCORE_CACHE", str(tmp_path / "cache"))

    def forget():
        digest._source_digest.cache_clear()
        for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
            del sys.modules[name]

    def afresh():
        forget()
        importlib.invalidate_caches()
        return importlib.import_module("sample.main").entry

    yield afresh
    forget()


@pytest.fixture
def compilations(monkeypatch):
    seen = []
    monkeypatch.setattr(cache, "compile_listeners", [lambda starts: starts and seen.append(1)])
    return seen


@pytest.mark.parametrize("statement", IMPORTS)
def test_an_edited_callee_never_runs_stale_machine_code(
    tmp_path, import_sample, compilations, statement
):
    for added in (1, 2):
        write_sample(tmp_path, added, statement)
        assert [import_sample()(0), import_sample()(0)] == [added, added]
        assert len(compilations) == added


def test_code_from_before_an_edit_is_not_kept_under_the_edited_source(tmp_path, import_sample):
    write_sample(tmp_path)
    entry = import_sample()
    (tmp_path / "sample/inner/callee.py").write_text(CALLEE.format(2))
    assert entry(0) == 1
    write_sample(tmp_path, added=2)
    assert import_sample()(0) == 2


def flipped(content):
    middle = len(content) // 3
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-100], flipped])
def test_a_damaged_file_is_replaced(tmp_path, import_sample, compilations, damage):
    write_sample(tmp_path)
    import_sample()(0)
    (file,) = (tmp_path / "cache").glob("*.kernel")
    file.write_bytes(damage(file.read_bytes()))
    assert [import_sample()(0), import_sample()(0)] == [1, 1]
    assert len(compilations) == 2


def failing(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


def test_a_full_disk_costs_only_time(tmp_path, import_sample, monkeypatch):
    write_sample(tmp_path)
    monkeypatch.setattr(Path, "write_bytes", lambda path, _: failing(errno.ENOSPC)(path.touch()))
    assert import_sample()(0) == 1
    assert [file.suffix for file in (tmp_path / "cache").iterdir()] == [".lock"]


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EAGAIN])
def test_a_lock_that_cannot_be_had_is_done_without(
    tmp_path, import_sample, compilations, monkeypatch, code
):
    write_sample(tmp_path)
    monkeypatch.setattr(fcntl, "flock", failing(code))
    monkeypatch.setattr(cache, "LOCK_SECONDS", 0.1)
    assert [import_sample()(0), import_sample()(0)] == [1, 1]
    assert len(compilations) == 1


def test_a_failure_to_compile_names_numba_and_the_cause(tmp_path, import_sample, monkeypatch):
    write_sample(tmp_path)
    monkeypatch.delattr(numba.core.compiler, "compile_extra")
    with pytest.raises(cache.CompileError, match=f"numba {numba.__version__} .*compile_extra"):
        import_sample()(0)


def command(folder, **environment):
    """Starts the sample, as one who must heed permissions."""
    paths = os.pathsep.join([str(folder), *sys.path])
    chosen = {"STABCORE_CACHE": str(folder / "cache"), "PYTHONPATH": paths, **environment}
    humbly = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    words = [*humbly, sys.executable, "-B", "-c", "from sample.main import main; main()"]
    return subprocess.Popen(words, env=os.environ | chosen, stdout=subprocess.PIPE, text=True)


def printed(folder, **environment):
    return command(folder, **environment).communicate()[0].split()


@pytest.mark.system
def test_a_cache_is_used_when_moved_with_its_source_and_made_read_only(tmp_path):
    write_sample(tmp_path / "built")
    assert printed(tmp_path / "built") == ["compiling", "1"]
    moved = shutil.copytree(tmp_path / "built", tmp_path / "moved", copy_function=shutil.copy)
    (moved / "cache").chmod(0o555)
    assert printed(moved, XDG_CACHE_HOME=str(tmp_path / "home")) == ["1"]

    write_sample(moved, added=2)  # what it lacks goes to the next folder
    assert printed(moved, XDG_CACHE_HOME=str(tmp_path / "home")) == ["compiling", "2"]
    assert len(list((tmp_path / "home").rglob("*.kernel"))) == 1


@pytest.mark.slow
def test_one_who_waits_for_the_lock_takes_what_its_holder_compiled(tmp_path, import_sample):
    write_sample(tmp_path)
    import_sample()(0)
    (file,) = (tmp_path / "cache").glob("*.kernel")
    aside = file.rename(tmp_path / "aside")
    with file.with_suffix(".lock").open("ab") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        waiter = command(tmp_path, PYTHONUNBUFFERED="1")
        assert waiter.stdout.readline() == "compiling\n"
        time.sleep(0.2)
        stored = aside.rename(file).stat().st_ino
    assert waiter.communicate()[0] == "1\n"
    assert file.stat().st_ino == stored


@pytest.mark.slow
def test_a_kernel_runs_where_no_cache_can_be_written(tmp_path):
    write_sample(tmp_path)
    (tmp_path / "file").touch()
    (tmp_path / f"stabcore-{os.getuid()}").mkdir()
    (tmp_path / f"stabcore-{os.getuid()}").chmod(0o777)  # others could plant code here
    blocked = dict.fromkeys(["STABCORE_CACHE", "XDG_CACHE_HOME", "HOME"], str(tmp_path / "file"))
    assert printed(tmp_path, TMPDIR=str(tmp_path), **blocked) == ["compiling", "1"]
    assert not list(tmp_path.rglob("*.kernel"))
