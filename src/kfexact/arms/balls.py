"""The border between exact numbers and FLINT's balls, and the maps on balls."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from flint import arb, ctx, fmpq
from gmpy2 import mpq, mpz

from kfexact.algebra.enclosures import Interval, interval
from kfexact.algebra.matrices import Matrix
from kfexact.algebra.numbers import Extended, Number
from kfexact.algebra.surds import Surd
from kfexact.claims import limits
from kfexact.errors import Undecided
from kfexact.locks import process_lock

_PRECISION_LOCK = process_lock()
_TINY, _HUGE = arb(2) ** -(2**20), arb(2) ** limits.NUMBER_BITS
Ball = Any
OnBalls = Callable[[Ball], Ball]
ARITHMETIC: dict[str, Callable[..., Ball]] = {
    "add": operator.add,
    "sub": operator.sub,
    "neg": operator.neg,
    "mul": operator.mul,
    "div": operator.truediv,
}


class precision:  # a class, as a generator would cost more than a small case does
    """Balls are made only in here: FLINT has one precision for all threads."""

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        _PRECISION_LOCK.acquire()
        self._outer, ctx.prec = ctx.prec, self._bits

    def __exit__(self, *error: object) -> None:
        ctx.prec = self._outer
        _PRECISION_LOCK.release()


def ball(value: Number) -> Ball:
    """A ball around the value, at the working precision."""
    if isinstance(value, Surd) and not isinstance(value.d, Extended):
        return ball(value.a) + ball(value.b) * ball(value.d).sqrt()
    if isinstance(value, Extended):
        low, high = interval(value, ctx.prec + value.bits())
        return ball(low).union(ball(high))
    if value.denominator == 1:
        return arb(int(value.numerator))
    return arb(to_fmpq(value))


def to_fmpq(value: Number) -> Any:
    return fmpq(int(value.numerator), int(value.denominator))


def ends(value: Ball) -> Interval:
    """Rationals at the ends of a finite ball, or just beyond them.

    A ball's exponents have no limit, whereas GMP aborts the process on a number that is too long.
    """
    if not value.is_exact() and value.rad() < _TINY:
        value = arb(value.mid(), _TINY)
    if abs(value.mid()) < _TINY and not value.mid().is_zero():
        value = arb(0, value.rad() + _TINY)
    if not abs(value) < _HUGE:
        raise Undecided("a value is too large to write down: it has over three million digits")

    def exact(point: Ball) -> Number:
        mantissa, exponent = map(int, point.man_exp())
        return mpq(mpz(mantissa) << max(exponent, 0), mpz(1) << max(-exponent, 0))

    middle, radius = exact(value.mid()), exact(value.rad())
    return middle - radius, middle + radius


def moebius(matrix: Matrix) -> OnBalls:
    """The map, written so that x occurs once: then the radius shrinks as the map contracts."""
    return _moebius(*matrix.entries, ctx.prec)


@lru_cache(maxsize=256)
def _moebius(e: Number, f: Number, g: Number, h: Number, _bits: int) -> OnBalls:
    if g == 0:
        slope, shift = ball(mpq(e, h)), ball(mpq(f, h))
        return lambda x: slope * x + shift
    limit, pull, pole = ball(mpq(e, g)), ball(mpq(e * h - f * g, g * g)), ball(mpq(h, g))
    return lambda x: limit - pull / (x + pole)


def moebius_slope(matrix: Matrix) -> OnBalls:
    """The derivative of the map."""
    g, h, determinant = map(ball, (*matrix.entries[2:], matrix.det()))
    return lambda x: determinant / (denominator := g * x + h) / denominator
