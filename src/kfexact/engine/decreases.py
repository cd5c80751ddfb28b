"""Looks for parameters, a discount and two points at which a family's index falls.

Floats only propose the two points. Exact enclosures decide.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice
from math import inf

from gmpy2 import mpq

from kfexact.algebra import numbers
from kfexact.algebra.enclosures import interval
from kfexact.algebra.numbers import INFINITY, ONE, Number, to_fraction
from kfexact.bandit.direct import Maps, enclose_index, whole_maps
from kfexact.claims.model import Family, Point
from kfexact.coverage.points import simple_points
from kfexact.coverage.samples import point_complexity
from kfexact.errors import KfexactError, Undefined
from kfexact.evaluation.plain import Model
from kfexact.progress import tracked

DISCOUNTS = (mpq(1, 2), mpq(9, 10), mpq(99, 100), mpq(1, 10))
_POINTS = 120
_GRID = 24
_NUDGE = mpq(1, 64)
_MOST_STEPS = 1_500
_NOISE = 1e-7
_PLACES = 15


@dataclass(frozen=True)
class Decrease:
    """x < y, and the enclosure of the index at x lies wholly above that at y."""

    at: Point
    beta: Fraction
    x: Fraction
    y: Fraction
    index_x: tuple[Fraction, Fraction]
    index_y: tuple[Fraction, Fraction]


def seek_decrease(family: Family, suspects: Iterable[Point] = ()) -> Decrease | None:
    """The admissible `suspects` are tried first. Finding nothing proves nothing."""
    for point in tracked("seeking a fall of the index", _points(family, suspects)):
        try:
            model = Model.at(family, point)
            if maps := whole_maps(model.F, model.G):
                for beta, x, y in _proposals(maps):
                    high, low = (_decimal_enclosure(maps, beta, z) for z in (x, y))
                    if high and low and low[1] < high[0]:
                        pair = to_fraction(x), to_fraction(y)
                        return Decrease(point, to_fraction(beta), *pair, high, low)
        except (KfexactError, OverflowError):
            continue  # The matrices have no value at this point, or none that a float can hold.
    return None


def _points(family: Family, suspects: Iterable[Point]) -> list[Point]:
    """The simplest points, and as many spread over the others."""
    simple = simple_points(family)
    spread = islice(simple, _POINTS // 2, None, 1 + 2 * len(simple) // _POINTS)
    more = (
        {name: to_fraction(value) for name, value in values.items()}
        for values in chain(simple[: _POINTS // 2], spread)
    )
    return [*{tuple(p.values()): p for p in chain(suspects, family.points, more)}.values()]


def _decimal_enclosure(maps: Maps, beta: Number, x: Number) -> tuple[Fraction, Fraction] | None:
    if not (ends := enclose_index(maps, beta, x)):
        return None
    unit = 10**_PLACES
    low, high = numbers.floor(ends[0] * unit), -numbers.floor(-ends[1] * unit)
    return to_fraction(low / unit), to_fraction(high / unit)


def _thresholds(maps: Maps) -> list[Number]:
    """A grid between the maps' fixed points and a wider one, each point with a near neighbour."""
    rest, observe = (matrix * ONE for matrix in maps)
    marks = []
    for matrix in (observe, rest, observe @ rest.power(4)):
        try:
            if (fixed := matrix.fixed_point()) is not INFINITY:
                marks.append(interval(fixed, 64)[0])
        except Undefined:
            continue
    top, found = max(marks, default=0) or ONE, set()
    for low, high in ((min(marks, default=0), top), (0, 2 * top)):
        if low < high:
            width = mpq(high - low) / _GRID
            step = mpq(2) ** (width.numerator.bit_length() - width.denominator.bit_length())
            grid = range(int(max(low, 0) / step), int(high / step) + 1)
            found |= {(k + nudge) * step for k in grid for nudge in (0, _NUDGE)}
    return sorted(found)


def _proposals(maps: Maps) -> Iterator[tuple[Number, Number, Number]]:
    """For each discount, the simplest two thresholds between which the index seems to fall far."""
    floats = [[float(mpq(entry, max(matrix))) for entry in matrix] for matrix in maps]
    orbits = [(x, [_orbit(floats, float(x), first) for first in (0, 1)]) for x in _thresholds(maps)]
    for beta in DISCOUNTS:
        falls, peak = [], (-inf, orbits[0][0])
        for x, (resting, observing) in orbits:
            totals = _sums(*resting, float(beta)) - _sums(*observing, float(beta))
            if -totals.imag > _NOISE:
                value = totals.real / -totals.imag
                if peak[0] - value > _NOISE * abs(value):
                    falls.append((peak[0] - value, peak[1], x))
                peak = max(peak, (value, x))
        if falls:
            steep = (pair for fall, *pair in falls if 2 * fall >= max(falls)[0])
            yield beta, *min(steep, key=point_complexity)


def _orbit(maps: Sequence[Sequence[float]], x: float, first: int) -> tuple[list[complex], int]:
    """Each point plus i times its action, until a point repeats; and where the cycle starts."""
    z, steps, seen = x, list[complex](), dict[float, int]()
    while z not in seen and len(steps) < _MOST_STEPS:
        action = first if z == x else int(z > x)
        seen[z] = len(steps)
        steps.append(complex(z, action))
        e, f, g, h = maps[action]
        z = (e * z + f) / ((g * z + h) or inf)
    return steps, seen.get(z, len(steps) - 1)


def _sums(steps: list[complex], cycle: int, beta: float) -> complex:
    total = 0j
    for step in reversed(steps[cycle:]):
        total = total * beta + step
    total /= 1 - beta ** (len(steps) - cycle)
    for step in reversed(steps[:cycle]):
        total = total * beta + step
    return total
