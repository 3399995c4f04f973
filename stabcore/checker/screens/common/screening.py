"""Running each problem's screen until it holds for all the graphs that are left."""

from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pyarrow as pa

from stabcore.catalog import FORMAT_VERSION, with_prerequisites
from stabcore.checker.screens.common.claims import Claims
from stabcore.checker.screens.common.entries import PassedOn, TooWide
from stabcore.graphs.batch import Batch
from stabcore.jit import WIDTH_DIGITS, Array

# Graphs are checked together at the widest width that one needs, so long numbers wait their turn.
_DIGITS_BY_ROUND = WIDTH_DIGITS[2:]


def screen_batch(
    batch: Batch,
    results: pa.Table,
    certificates: pa.Table,
    problems: Sequence[str],
    version: int = FORMAT_VERSION,
) -> dict[str, Array]:
    """For each problem, which graphs its screen accepts. Row i of each table is graph i's."""
    columns = {
        name: column
        for table in (certificates, results)
        for name, column in zip(table.column_names, table.columns, strict=True)
    }
    claims = Claims(batch, columns, np.arange(len(batch)), version, _DIGITS_BY_ROUND[0])
    accepted = {}
    for problem in with_prerequisites(problems):
        accepted[problem] = np.zeros(len(batch), bool)
        if find_spec(module := f"stabcore.checker.screens.{problem}"):
            _accept(import_module(module).screen, claims, accepted[problem])
    return accepted


def _accept(screen: Callable[[Claims], None], claims: Claims, accepted: Array) -> None:
    """Start again without the graphs that fail a condition, so that a screen can rely on each."""
    is_waiting = np.ones(len(accepted), bool)
    for digits in _DIGITS_BY_ROUND:
        is_left, is_waiting = is_waiting, np.zeros(len(accepted), bool)
        while is_left.any():
            try:
                screen(claims.select(is_left, most_digits=digits))
            except PassedOn as failed:
                is_left[failed.rows] = False
                is_waiting[failed.rows] = isinstance(failed, TooWide)
            else:
                accepted |= is_left
                break
