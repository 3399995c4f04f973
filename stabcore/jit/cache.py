"""Compile each kernel once a machine, and keep it on disk.

A cache that is damaged, full, read-only or without locks may cost time, and nothing else.
"""

import hashlib
import os
import pickle
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from stabcore.jit.digest import kernel_digest

# After so long, the process that holds a kernel's lock may be stopped or gone.
LOCK_SECONDS = 300.0
_CHECKSUM_BYTES = hashlib.sha256().digest_size

# Each gets True before this process compiles, or waits for one that does, and False after.
compile_listeners: list[Callable[[bool], None]] = []
_in_use: list[Any] = []  # an entry point does not keep its machine code alive


class CompileError(RuntimeError):
    """numba cannot compile a kernel. This is never a graph's fault."""


def compiled(function: Callable[..., Any], argument_types: tuple[Any, ...], **options: Any) -> Any:
    """The machine code of `function`, from the cache where it is there."""
    try:
        code = _loaded_or_compiled(function, argument_types, options)
    except MemoryError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:300]
        raise CompileError(
            f"numba {numba.__version__} cannot compile {function.__module__}.{function.__name__} "
            f"({type(error).__name__}: {cause}). Install stabcore again, so that pip picks a numba "
            "that it is tested with. NUMBA_DISABLE_JIT=1 runs without compiling, but slowly."
        ) from error
    _in_use.append(code)
    return code.entry_point


def _loaded_or_compiled(
    function: Callable[..., Any], argument_types: tuple[Any, ...], options: dict[str, Any]
) -> Any:
    def compile_here() -> Any:
        dispatcher = numba.njit(**options)(function)
        _in_use.append(dispatcher)
        dispatcher.compile(argument_types)
        return dispatcher.overloads[argument_types]

    digest = kernel_digest(function, argument_types, options)
    for folder in _cache_folders() if digest else ():
        file = folder / f"{function.__name__}-{digest}.kernel"
        if code := _load(file):
            return code
        if _is_writable(folder):
            with _announced(), _locked(file.with_suffix(".lock")):
                # Whoever waited for the lock finds the kernel in the cache.
                if not (code := _load(file)):
                    _store(file, code := compile_here())
                return code
    with _announced():
        return compile_here()


def _load(file: Path) -> Any:
    """None if the file is absent or unusable. Damaged machine code must never reach LLVM."""
    with suppress(Exception):
        content = file.read_bytes()
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() == checksum:
            # numba's own way would first set up its whole compiler, half a second in each worker.
            with global_compiler_lock:
                return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(payload))
    return None


def _store(file: Path, code: Any) -> None:
    unfinished = file.with_name(f".{uuid.uuid4().hex}.tmp")
    with suppress(Exception), global_compiler_lock:
        if not code.library.has_dynamic_globals:  # addresses within this process
            payload = numba.core.serialize.dumps(code._reduce())
            unfinished.write_bytes(hashlib.sha256(payload).digest() + payload)
            unfinished.replace(file)
    with suppress(OSError):
        unfinished.unlink()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Wait for another process that compiles the same kernel, where there are locks."""
    with ExitStack() as held:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                file = held.enter_context(path.open("ab"))
                deadline = time.monotonic() + LOCK_SECONDS
                while time.monotonic() < deadline:
                    with suppress(BlockingIOError):
                        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    time.sleep(0.05)
        yield


@contextmanager
def _announced() -> Iterator[None]:
    for listener in compile_listeners:
        listener(True)
    try:
        yield
    finally:
        for listener in compile_listeners:
            listener(False)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _cache_folders() -> Iterator[Path]:
    if chosen := os.environ.get("STABCORE_CACHE"):
        yield Path(chosen)
    with suppress(OSError, RuntimeError):  # a user without a home
        yield platformdirs.user_cache_path("stabcore")
    # The cache holds code, so a folder in a shared place counts only if it is this user's alone.
    with suppress(OSError, AttributeError):
        private = Path(tempfile.gettempdir()) / f"stabcore-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private
