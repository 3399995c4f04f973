"""Seeded changes to real answers, for any problem of the catalog, and both checkers' verdicts."""

import math
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction
from importlib import import_module

import pyarrow as pa

from stabcore.catalog import CATALOG, Scalar
from stabcore.checker.graph import ExactGraph
from stabcore.checker.row import Row
from stabcore.checker.screens.common.screening import screen_batch
from stabcore.errors import CertificateError
from stabcore.graphs.table import read_table
from stabcore.notation import fraction_text, read_fraction
from stabcore.schema import certificates_schema, results_schema
from tests.stabcore.exhaustive import as_table

VERTICES = 8
_MISSPELT = ["", "-", ".5", "1.", "1e0", "+1", " 1", "1/0", "1/03", "1.0/3", "1/-3", "--1", "1:"]


def shapes_of(problem):
    return {**CATALOG[problem].results, **CATALOG[problem].certificates}


def forged(rng, problem, row, twin):
    """One change to the problem's columns. `twin` answers the same graph under other weights."""
    shapes = shapes_of(problem)
    filled = [column for column in shapes if isinstance(row[column], list) and row[column]]
    column = rng.choice(filled if filled and rng.random() < 0.7 else list(shapes))
    if rng.random() < 0.15:
        return row | {name: twin[name] for name in shapes if name == column or rng.random() < 0.3}
    return row | {column: _changed(rng, shapes[column], deepcopy(row[column]))}


def _changed(rng, shape, value):
    if value is None or rng.random() < 0.02:
        return _drawn(rng, shape) if value is None else None
    if isinstance(shape, list):
        return _changed_list(rng, shape[0], value)
    if isinstance(shape, dict):
        field = rng.choice(list(shape))
        return value | {field: _changed(rng, shape[field], value[field])}
    if shape is Scalar.EXACT:
        return rng.choice(_MISSPELT) if rng.random() < 0.1 else _shifted(value, _amount(rng))
    if shape is Scalar.DOUBLE:
        return rng.choice([math.nextafter(value, 0), math.nextafter(value, math.inf), value + 1])
    if shape is Scalar.COUNT:
        return value + rng.choice([-1, 1])
    return not value if shape is Scalar.FLAG else _drawn(rng, shape)


def _changed_list(rng, shape, items):
    move = rng.choice(["add", "drop", "repeat", "reverse", "change", "change", "pass", "pass"])
    if move == "add" or not items:
        items.insert(rng.randint(0, len(items)), _drawn(rng, shape))
        return items
    at = rng.randrange(len(items))
    exact = [name for name in shape if shape[name] is Scalar.EXACT] if type(shape) is dict else []
    if move == "drop":
        del items[at : at + rng.choice([1, 1, 2])]
    elif move == "repeat":
        items[at : at + rng.randint(0, 1)] = [deepcopy(rng.choice(items))]
    elif move == "reverse":
        items.reverse()
    elif move == "pass" and exact and None not in items:  # the sum stays as it is
        field, amount = rng.choice(exact), _amount(rng)
        if rng.random() < 0.3:
            items.append(_drawn(rng, shape) | {field: "0"})
        for item, gain in ((items[at], amount), (items[-1], -amount)):
            item[field] = _shifted(item[field], gain)
    else:
        items[at] = _changed(rng, shape, items[at])
    return items


def _drawn(rng, shape):
    if isinstance(shape, list):
        return [_drawn(rng, shape[0]) for _ in range(rng.choice([0, 1, 2, 3, 3]))]
    if isinstance(shape, dict):
        return {field: _drawn(rng, shape[field]) for field in shape}
    if shape is Scalar.VERTEX:
        return rng.randint(0, VERTICES)  # the last is in no graph
    if shape is Scalar.EXACT:
        return fraction_text(rng.choice([0, _amount(rng)]))
    return {Scalar.FLAG: bool, Scalar.COUNT: int, Scalar.DOUBLE: float}[shape](rng.randint(0, 1))


def _amount(rng):
    return rng.choice([-1, 1]) * Fraction(1, rng.choice([1, 1, 2, 2, 3, 100, 10**20]))


def _shifted(text, amount):
    return fraction_text((read_fraction(text or "") or 0) + amount)


class _Obliging(Row):
    def expect(self, column, proved):
        self.cells[column] = proved


def made_consistent(problem, graph, row):
    """The row with the totals and flags that its lists imply, as a careful forger would write."""
    obliging = _Obliging(dict(row))
    with suppress(CertificateError, TypeError):
        import_module(f"stabcore.checker.{problem}").check_row(graph, obliging)
    return obliging.cells


def fault_in(problem, graph, row):
    """What the plain checker objects to, or None."""
    checked = Row(row)
    try:
        import_module(f"stabcore.checker.{problem}").check_row(graph, checked)
    except (CertificateError, TypeError, KeyError) as fault:
        return str(fault)
    return f"{checked.searched} must be reported as searched" if checked.searched else None


def screened(problem, batch, rows):
    """Which of the rows the problem's screen accepts."""
    shape = [problem], pa.int64(), pa.int64()
    schemas = results_schema(*shape), certificates_schema(*shape)
    tables = (pa.Table.from_pylist(rows, schema) for schema in schemas)
    return screen_batch(batch, *tables, [problem])[problem]


def verdicts(problem, edges, row):
    """Whether the screen accepts one graph's row, and whether the plain checker does."""
    [accepted] = screened(problem, read_table(as_table([edges]), None).batch, [row])
    return accepted, fault_in(problem, ExactGraph(edges), row) is None
