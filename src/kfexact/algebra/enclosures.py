"""Real numbers known only through ever narrower rational intervals, such as infinite sums."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import Any

from kfexact.algebra import numbers
from kfexact.algebra.numbers import Extended, Number, Signs
from kfexact.algebra.surds import bracket
from kfexact.claims.text import decimal_text
from kfexact.errors import Undecided

Interval = tuple[Number, Number]
PRECISIONS = (64, 256, 1024)


class Enclosure(Extended):
    """`narrow(bits)` gives rationals that certainly bound the number, closer as `bits` grows.

    A comparison is decided only when the whole interval agrees, so two equal enclosures stay
    undecided: agreement to many digits is not equality.
    """

    rank = 3

    def __init__(self, narrow: Callable[[int], Interval]) -> None:
        self.narrow = cache(narrow)

    def __reduce__(self) -> tuple[Any, ...]:
        """A function cannot go to another process, so the intervals that decide go instead."""
        return Enclosure, (partial(_kept, {bits: self.narrow(bits) for bits in PRECISIONS}),)

    def _combine(self, other: Number, ends: Callable[[Interval, Interval], list[Number]]) -> Number:
        def narrow(precision: int) -> Interval:
            found = ends(self.narrow(precision), interval(other, precision))
            return min(found), max(found)

        return Enclosure(narrow)

    def plus(self, other: Number) -> Number:
        return self._combine(other, lambda x, y: [x[0] + y[0], x[1] + y[1]])

    def times(self, other: Number) -> Number:
        return self._combine(other, lambda x, y: [p * q for p in x for q in y])

    def __abs__(self) -> Number:
        return self._combine(
            numbers.ZERO, lambda x, _: [max(x[0], -x[1], numbers.ZERO), max(-x[0], x[1])]
        )

    def reciprocal(self) -> Number:
        def narrow(precision: int) -> Interval:
            for finer in (precision, *(p for p in PRECISIONS if p > precision)):
                low, high = self.narrow(finer)
                if low > 0 or high < 0:
                    return numbers.ONE / high, numbers.ONE / low
            raise Undecided("a divisor cannot be told apart from zero")

        return Enclosure(narrow)

    def has_sign(self, signs: Signs) -> bool:
        for precision in PRECISIONS:
            low, high = map(numbers.sign, self.narrow(precision))
            possible = set(range(low, high + 1))
            if possible <= signs or not possible & signs:
                return possible <= signs
        raise Undecided(f"two enclosures overlap at {PRECISIONS[-1]} bits, which is not equality")

    def floor(self) -> Number:
        for precision in PRECISIONS:
            low, high = map(numbers.floor, self.narrow(precision))
            if low == high:
                return low
        raise Undecided("an enclosure cannot be told apart from a whole number")

    def bits(self) -> int:
        return max(map(numbers.bits, self.narrow(PRECISIONS[0])))

    def to_sympy(self) -> Any:
        import sympy

        return sympy.Interval(*map(numbers.to_sympy, self.narrow(PRECISIONS[1])))

    def __str__(self) -> str:
        low, high = map(numbers.to_fraction, self.narrow(PRECISIONS[1]))
        return f"[{decimal_text(low, 30)}, {decimal_text(high + Fraction(1, 10**30), 30)}]"


def _kept(intervals: dict[int, Interval], precision: int) -> Interval:
    return intervals.get(precision) or intervals[PRECISIONS[-1]]


def interval(value: Number, precision: int) -> Interval:
    return value.narrow(precision) if isinstance(value, Enclosure) else bracket(value, precision)
