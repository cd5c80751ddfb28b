"""The index from its definition alone, for any two maps that keep the variance non-negative.

`whittle` is faster and finer, but needs maps that increase and contract. This asks neither, so it
can show that the index falls in a family for which the theorem's hypotheses fail.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from gmpy2 import lcm, mpq, mpz

from kfexact.algebra.enclosures import Interval
from kfexact.algebra.matrices import Matrix, Vector
from kfexact.algebra.numbers import ONE, ZERO, Number

Maps = tuple[Matrix, Matrix]
"""The maps of resting and of observing, with whole entries, none negative, and h > 0."""

_BITS = 64
_MOST_STEPS = 50_000


def whole_maps(F: Matrix, G: Matrix) -> Maps | None:
    """None unless both maps send each x ≥ 0 to a number that is not negative."""
    found = []
    for matrix in (F, G):
        corner = matrix.entry(2, 2)
        scale = lcm(*(entry.denominator for entry in matrix)) * (1 if corner > 0 else -1)
        found.append(Matrix(*((entry * scale).numerator for entry in matrix)))
        if corner == 0 or min(found[-1]) < 0:
            return None
    return found[0], found[1]


def enclose_index(maps: Maps, beta: Number, x: Number) -> Interval | None:
    """Rationals on both sides of the index at x, or None if it is not shown to exist.

    >>> maps = whole_maps(Matrix(*map(mpq, (1, 1, 0, 1))), Matrix(*map(mpq, (1, 1, 1, 2))))
    >>> [round(float(end), 9) for end in enclose_index(maps, mpq(1, 2), mpq(0))]
    [0.267963011, 0.267963011]
    """
    slope, rise = _growth(maps, x)
    if (ratio := beta * slope) >= 1 or (steps := int(_BITS / (1 - ratio))) > _MOST_STEPS:
        return None
    saved = spent = ZERO
    resting, observing = ([*islice(_orbit(maps, x, first), steps)] for first in (0, 1))
    for (rest_action, rest_point), (action, point) in zip(
        resting[::-1], observing[::-1], strict=True
    ):
        saved = saved * beta + mpq(rest_point - point, mpz(1) << _BITS)
        spent = spent * beta + action - rest_action
    # The t-th point of each orbit lies between 0 and slope^t (x + t rise).
    tail = ratio**steps * (x + rise * (steps + 1 / (1 - ratio))) / (1 - ratio)
    saved_error = tail + mpq(1, mpz(1) << _BITS) / (1 - beta)
    spent_error = beta**steps / (1 - beta)
    if spent <= spent_error:
        return None
    ratios = [
        (saved + i * saved_error) / (spent + j * spent_error) for i in (-1, 1) for j in (-1, 1)
    ]
    return min(ratios), max(ratios)


def _growth(maps: Maps, x: Number) -> tuple[Number, Number]:
    """A slope of at least 1 and a rise, such that the policy moves z to slope·z + rise at most."""
    rest, (e, f, g, h) = maps[0] * ONE, maps[1]
    rise = max(rest.apply(ZERO), rest.apply(x), mpq(f, h))
    return (ONE, max(rise, mpq(e, g))) if g else (max(ONE, mpq(e, h)), rise)


def _orbit(maps: Maps, x: Number, first: int) -> Iterator[tuple[int, mpz]]:
    """Each action, decided exactly, with the point before it, rounded down to 2^−_BITS."""
    point = Vector(x.numerator, x.denominator)
    while True:
        top, bottom = point
        above = top * x.denominator - x.numerator * bottom
        action = first if above == 0 else int(above > 0)
        yield action, (top << _BITS) // bottom
        point = maps[action] @ point
