"""What a kernel's machine code depends on. numba itself watches only the kernel's own file."""

import ast
import hashlib
import pickle
import re
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import numba
from numba.core.registry import cpu_target

_IMPORTED_AT = time.time()
# Parsing only these statements is far quicker than parsing whole files.
_IMPORT = re.compile(
    r"^[ \t]*((?:from[ \t]+[\w.]+[ \t]+)?import\b[ \t]*(?:\((?:#.*|[^)#])*\)|(?:\\\n|.)+))", re.M
)


def kernel_digest(
    function: Callable[..., Any], argument_types: tuple[Any, ...], options: dict[str, Any]
) -> str | None:
    """A name for this machine code, wherever its source lies. None if no name would be safe."""
    if (sources := _source_digest(function.__module__)) is None:
        return None
    kernel = function.__module__, function.__qualname__, function.__code__.co_firstlineno
    captured = pickle.dumps([cell.cell_contents for cell in function.__closure__ or ()])
    tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    settings = options, numba.config.BOUNDSCHECK, numba.config.OPT
    processor = cpu_target.target_context.codegen().magic_tuple()
    arguments = [_layout(argument) for argument in argument_types]
    facts = sources, kernel, captured, arguments, tools, settings, processor
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


def _layout(argument: Any) -> Any:
    """numba's name for a named tuple leaves out its fields, whose order the code relies on."""
    if isinstance(argument, numba.types.BaseTuple):
        return str(argument), getattr(argument, "fields", ()), [_layout(part) for part in argument]
    return str(argument)


@cache
def _source_digest(module: str) -> str | None:
    """Of all the source that a kernel of `module` can reach, in stabcore and in its own package."""
    packages = {"stabcore", module.partition(".")[0]}
    digest = hashlib.sha256()
    reached = [module]
    for name in reached:
        if (source := _running_source(sys.modules.get(name))) is None:
            return None
        digest.update(f"{name} {len(source)} {source}".encode())
        for other in _imported(sys.modules[name], source):
            has_source = getattr(sys.modules.get(other), "__file__", None) is not None
            if has_source and other.partition(".")[0] in packages and other not in reached:
                reached.append(other)
    return digest.hexdigest()


def _running_source(module: ModuleType | None) -> str | None:
    """None if there is no file, or if it was edited while this process ran."""
    try:
        path = Path(getattr(module, "__file__", None) or "")
        source = path.read_text(encoding="utf-8", errors="replace")
        return None if _IMPORTED_AT < path.stat().st_mtime <= time.time() else source
    except OSError:
        return None


def _imported(module: ModuleType, source: str) -> Iterator[str]:
    """What may name a module from which `module` has globals, which are all that a kernel sees."""
    for statement in _import_statements(source):
        for alias in statement.names:
            bound = alias.asname or alias.name.partition(".")[0]
            if bound != "*" and bound not in vars(module):
                continue  # within a function, or only for the type checker
            if isinstance(statement, ast.Import):
                steps = alias.name.split(".")
                yield from (".".join(steps[: last + 1]) for last in range(len(steps)))
            else:
                relative = "." * statement.level + (statement.module or "")
                origin = resolve_name(relative, module.__package__)
                yield from (origin, f"{origin}.{alias.name}")


def _import_statements(source: str) -> Iterator[ast.Import | ast.ImportFrom]:
    try:
        tree = ast.parse("\n".join(_IMPORT.findall(source)))
    except SyntaxError:  # a line of prose begins with the word
        tree = ast.parse(source)
    return (node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom))
