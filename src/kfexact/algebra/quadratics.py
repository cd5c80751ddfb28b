"""Maps and orbits of a quadratic irrational, on integers over one root. Nothing is divided."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import lcm, mpq, mpz

from kfexact.algebra import numbers
from kfexact.algebra.numbers import Extended, Number
from kfexact.algebra.surds import Surd

Whole = Any


class Quadratic(NamedTuple):
    """(p + q·√d) / r with r > 0. A rational has q = d = 0; otherwise d is no square."""

    p: Whole
    q: Whole
    r: Whole
    d: Whole


def quadratic(value: Number) -> Quadratic | None:
    """None for a number of any other kind."""
    if not isinstance(value, Extended):
        return Quadratic(value.numerator, mpz(0), value.denominator, mpz(0))
    if not isinstance(value, Surd) or not value.is_simple:
        return None
    r = lcm(value.a.denominator, value.b.denominator)
    return Quadratic((value.a * r).numerator, (value.b * r).numerator, r, value.d.numerator)


def image(entries: Sequence[Whole], x: Quadratic) -> Number | None:
    """The map of a whole matrix at x; None at its pole."""
    (e, f, g, h), (p, q, r, d) = entries, x
    top, bottom = e * p + f * r, g * p + h * r
    if not q:
        return mpq(top, bottom) if bottom else None
    top_root, bottom_root = e * q, g * q
    if not (norm := bottom * bottom - bottom_root * bottom_root * d):
        return None
    a = mpq(top * bottom - top_root * bottom_root * d, norm)
    b = mpq(top_root * bottom - top * bottom_root, norm)
    return Surd(a, b, mpq(d)) if b else a


def actions(
    letters: Mapping[str, Sequence[Whole]], state: Quadratic, threshold: Quadratic, steps: int
) -> str | None:
    """The threshold policy's first actions; None if two roots differ, or the orbit meets a pole.

    The state is (x + y·√d) / (z + w·√d), where each letter's matrix acts on (x, z) and on (y, w).
    """
    (p, q, r, d), found = threshold, []
    if d and state.d and d != state.d:
        return None
    x, y, z, w, d = state.p, state.q, state.r, mpz(0), d or state.d
    for step in range(steps):
        if not (below := sign(z, w, d)):
            return None
        if step % 64 == 63:
            numbers.require_room(max(part.bit_length() for part in (x, y, z, w)))
        above = sign(r * x - p * z - q * w * d, r * y - p * w - q * z, d)
        found.append("1" if above * below >= 0 else "0")
        e, f, g, h = letters[found[-1]]
        x, y, z, w = e * x + f * z, e * y + f * w, g * x + h * z, g * y + h * w
    return "".join(found)


def sign(p: Whole, q: Whole, d: Whole) -> int:
    """Of p + q·√d, where d is positive unless q is 0."""
    larger = p + q if (p >= 0) == (q >= 0) or not q else p * abs(p) + q * abs(q) * d
    return int(larger > 0) - int(larger < 0)
