"""Makes the solver misbehave on chosen graphs, in every process that has this folder on its path.

FAULTS names a folder. A file in it called `GRAPH_ID.KIND` is a fault, for as long as it is there.
A process that meets one leaves `GRAPH_ID.met`.

A fault may put the guard's clock forward, so that no timeout depends on a machine's speed.
"""

import os
import signal
import sys
import time
from importlib.machinery import PathFinder
from pathlib import Path
from types import SimpleNamespace

HOUR = 3600
guards = []  # in a guard's child: its channel


def let_pass(seconds):
    """The guard hears of it in turn with the child's own messages, and gets time to react."""
    for guard in guards:
        guard.send("time passed", seconds)
    time.sleep(0.1)


def crash(fault):
    os.kill(os.getpid(), signal.SIGSEGV)


def crash_once(fault):
    fault.unlink()
    os.kill(os.getpid(), signal.SIGKILL)


def hang(fault):
    import ctypes

    let_pass(100 * HOUR)
    ctypes.PyDLL(None).sleep(3600)  # with the GIL held


def wait(fault):
    while fault.exists():
        time.sleep(0.01)


def swell(fault):
    held = []
    while len(held) < 80:
        held.append(b"x" * (32 << 20))
    time.sleep(3600)


def throw(fault):
    raise ZeroDivisionError("injected")


def dawdle(fault):
    let_pass(HOUR)


def compile_slowly(fault):
    from stabcore.jit import compile_listeners

    for listener in compile_listeners:
        listener(True)
    let_pass(100 * HOUR)
    for listener in compile_listeners:
        listener(False)
    let_pass(0)


def _wrap_solving(solving):
    solve_table, folder = solving.solve_table, Path(os.environ["FAULTS"])

    def faulty(edges, *rest, **named):
        ids = set(map(str, edges["graph_id"].to_pylist()))
        with open(folder / "solved.log", "a") as log:
            log.write("".join(f"{graph}\n" for graph in ids))
        for fault in sorted(folder.iterdir()):
            if fault.stem in ids and (kind := globals().get(fault.suffix[1:])):
                (folder / f"{fault.stem}.met").touch()
                kind(fault)
        return solve_table(edges, *rest, **named)

    solving.solve_table = faulty


def _wrap_child(child):
    serve = child.serve
    child.serve = lambda guard: (guards.append(guard), serve(guard))


def _wrap_guard(guard):
    skipped = []

    class Channel(guard.Channel):
        def receive(self, seconds=None):
            kind, value = super().receive(seconds)
            if kind == "time passed":
                skipped.append(value)
            return kind, value

    guard.Channel = Channel
    guard.time = SimpleNamespace(monotonic=lambda: time.monotonic() + sum(skipped))


_WRAPPERS = {
    "stabcore.solving": _wrap_solving,
    "pipeline.running.child": _wrap_child,
    "pipeline.running.guard": _wrap_guard,
}


class _Finder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name not in _WRAPPERS:
            return None
        spec = PathFinder.find_spec(name, path)
        load = spec.loader.exec_module
        spec.loader.exec_module = lambda module: (load(module), _WRAPPERS[name](module))
        return spec


if "FAULTS" in os.environ:
    sys.meta_path.insert(0, _Finder)
