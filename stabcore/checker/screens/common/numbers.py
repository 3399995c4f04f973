"""Arrays of integers that cannot overflow.

Each array carries a bound on its numbers. An operation works out the bound of its result first,
and then runs at a width that holds it.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from stabcore.checker.screens.common.lookup import Ends
from stabcore.jit import Array, at_width, kernel, to_width, width_for
from stabcore.jit.family import is_wide

Operand: TypeAlias = "Numbers | Array | int"  # a single number applies to every entry

_ADD, _SUBTRACT, _MULTIPLY = range(3)
_DOUBLE_BITS, _LEAST_NORMAL_EXPONENT = 53, -1022


@dataclass(frozen=True, eq=False)
class Numbers:
    """Operators work entry by entry, as NumPy's do, with the `Numbers` on the left."""

    values: Array  # contiguous
    bound: int  # no value is further from 0

    @staticmethod
    def of(operand: Operand) -> "Numbers":
        """From integers or flags."""
        if isinstance(operand, Numbers):
            return operand
        if isinstance(operand, int):
            return Numbers(to_width([operand], width_for(abs(operand))), abs(operand))
        values = operand.astype(np.int64, order="C", casting="safe", copy=False)
        return Numbers(values, max(int(values.max(initial=0)), -int(values.min(initial=0))))

    def with_room_for(self, largest: int) -> Array:
        """The values, at a width that also holds numbers up to `largest`: for use in a kernel."""
        return at_width(self.values, width_for(max(largest, self.bound)))

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, chosen: Array) -> "Numbers":
        is_mask = chosen.dtype == bool
        return Numbers(self.values[chosen] if is_mask else self.values.take(chosen), self.bound)

    def placed(self, at: Array, among: "Numbers | int") -> "Numbers":
        """A copy of other numbers, or so many zeros, with these at distinct indices."""
        if isinstance(among, int):
            among = Numbers(np.zeros(among, self.values.dtype), 0)
        bound = max(self.bound, among.bound)
        values = among.with_room_for(bound).copy()
        values[at] = self.with_room_for(bound)
        return Numbers(values, bound)

    def followed_by(self, others: "Numbers") -> "Numbers":
        bound = max(self.bound, others.bound)
        return Numbers(np.append(self.with_room_for(bound), others.with_room_for(bound)), bound)

    def order(self) -> Array:
        """The indices by rising value. No value may be negative."""
        if not is_wide(self.values.dtype):
            return np.argsort(self.values)
        words = self.values.view("<u8").reshape(len(self), self.values.itemsize // 8)
        return np.lexsort(words.T)

    def __add__(self, other: Operand) -> "Numbers":
        return self._combined(_ADD, Numbers.of(other))

    def __sub__(self, other: Operand) -> "Numbers":
        return self._combined(_SUBTRACT, Numbers.of(other))

    def __mul__(self, other: Operand) -> "Numbers":
        return self._combined(_MULTIPLY, Numbers.of(other))

    def __eq__(self, other: Operand) -> Array:  # type: ignore[override]
        return np.equal(self.compare(other), 0)

    def __ne__(self, other: Operand) -> Array:  # type: ignore[override]
        return np.not_equal(self.compare(other), 0)

    def __lt__(self, other: Operand) -> Array:
        return self.compare(other) < 0

    def __le__(self, other: Operand) -> Array:
        return self.compare(other) <= 0

    def __gt__(self, other: Operand) -> Array:
        return self.compare(other) > 0

    def __ge__(self, other: Operand) -> Array:
        return self.compare(other) >= 0

    def __abs__(self) -> "Numbers":
        return self * self.compare(0)

    def compare(self, other: Operand) -> Array:
        """By entry: -1, 0 or 1, where this is less than the other, equal to it or greater."""
        other, signs = Numbers.of(other), np.empty(len(self), np.int8)
        assert len(other) in (1, len(self))
        _compare(self.with_room_for(other.bound), other.with_room_for(self.bound), signs)
        return signs

    def sums(self, start: Array) -> "Numbers":
        """The sum of each run, such as the entries of each graph."""
        assert start[-1] == len(self)
        bound = self.bound * int(np.diff(start).max(initial=1))
        values = self.with_room_for(bound)
        sums = np.empty(len(start) - 1, values.dtype)
        _sum_runs(values, start.astype(np.int32, copy=False), sums)
        return Numbers(sums, bound)

    def sums_at(self, group: Array, groups: int) -> "Numbers":
        """The sum of each group, such as the edges at each vertex."""
        most = int(np.bincount(group).max(initial=1))
        return self._gathered(group, groups, self.bound * most, is_sum=True)

    def greatest_at(self, group: Array, groups: int) -> "Numbers":
        """The greatest of each group, and at least 0."""
        return self._gathered(group, groups, self.bound, is_sum=False)

    def slack(self, ends: Ends, weights: "Numbers") -> "Numbers":
        """By edge: y_u + y_v − w, for these y by vertex."""
        assert (len(self), len(weights)) == (len(ends.first_edge) - 1, len(ends.source))
        bound = 2 * self.bound + weights.bound
        slack = np.empty(len(weights), width_for(bound))
        _slack(self.with_room_for(bound), ends, weights.with_room_for(bound), slack)
        return Numbers(slack, bound)

    def nearest_doubles(self, denominators: "Numbers") -> Array:
        """The quotients by positive numbers, correctly rounded."""
        assert len(denominators) == len(self)
        bound = max(self.bound, denominators.bound)
        if bound <= 2**_DOUBLE_BITS:  # both are exact as doubles, whose division rounds correctly
            return np.divide(self.with_room_for(bound), denominators.with_room_for(bound))
        significand, exponent = np.empty((2, len(self)), np.int64)
        _divide(
            self.with_room_for(4 * bound),
            denominators.with_room_for(4 * bound),
            significand,
            exponent,
        )
        with np.errstate(over="ignore", under="ignore"):
            return np.ldexp(significand.astype(np.float64), exponent.astype(np.int32))

    def _combined(self, operation: int, other: "Numbers") -> "Numbers":
        assert len(other) in (1, len(self))
        bound = self.bound + other.bound
        if operation == _MULTIPLY:
            bound = max(self.bound, 1) * max(other.bound, 1)
        result = np.empty(len(self), width_for(bound))
        _combine(operation, self.with_room_for(bound), other.with_room_for(bound), result)
        return Numbers(result, bound)

    def _gathered(self, group: Array, groups: int, bound: int, is_sum: bool) -> "Numbers":
        assert len(group) == len(self)
        assert np.all((group >= 0) & (group < groups))
        result = np.zeros(groups, width_for(bound))
        _gather(self.with_room_for(bound), group.astype(np.int64), is_sum, result)
        return Numbers(result, bound)


@kernel
def _combine(operation: int, left: Array, right: Array, result: Array) -> None:
    stride = 0 if len(right) == 1 else 1
    for at in range(len(result)):
        a, b = left[at], right[at * stride]
        result[at] = a + b if operation == _ADD else a - b if operation == _SUBTRACT else a * b


@kernel
def _compare(left: Array, right: Array, signs: Array) -> None:
    stride = 0 if len(right) == 1 else 1
    for at in range(len(signs)):
        a, b = left[at], right[at * stride]
        signs[at] = (1 if a > b else 0) - (1 if a < b else 0)


@kernel
def _sum_runs(values: Array, start: Array, sums: Array) -> None:
    for run in range(len(sums)):
        sums[run] = 0
        for at in range(start[run], start[run + 1]):
            sums[run] += values[at]


@kernel
def _gather(values: Array, group: Array, is_sum: int, result: Array) -> None:
    for at in range(len(values)):
        so_far = result[group[at]]
        result[group[at]] = so_far + values[at] if is_sum else max(so_far, values[at])


@kernel
def _slack(y: Array, ends: Ends, weights: Array, slack: Array) -> None:
    for edge in range(len(slack)):
        slack[edge] = y[ends.source[edge]] + y[ends.target[edge]] - weights[edge]


@kernel
def _divide(numerators: Array, denominators: Array, significand: Array, exponent: Array) -> None:
    """Long division in binary, to a double's last bit. A tie goes to the even significand."""
    for at in range(len(numerators)):
        rest, divisor, power, bits = abs(numerators[at]), denominators[at], 0, 0
        while rest >> 32 >= divisor:  # long strides first
            divisor, power = divisor << 32, power + 32
        while 0 < rest < divisor >> 32 and power - 32 >= _LEAST_NORMAL_EXPONENT:
            rest, power = rest << 32, power - 32
        while rest >= divisor + divisor:
            divisor, power = divisor + divisor, power + 1
        while 0 < rest < divisor and power > _LEAST_NORMAL_EXPONENT:
            rest, power = rest + rest, power - 1
        for _ in range(_DOUBLE_BITS):
            bit = 1 if rest >= divisor else 0
            bits, rest = 2 * bits + bit, (rest - (divisor & -bit)) << 1
        if rest > divisor or (rest == divisor and bits & 1):
            bits += 1
        significand[at] = -bits if numerators[at] < 0 else bits
        exponent[at] = power - (_DOUBLE_BITS - 1)
