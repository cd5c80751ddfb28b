"""Polynomials with rational coefficients in named symbols, and their text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextvars import ContextVar
from fractions import Fraction
from itertools import groupby
from typing import Any

from kfexact.errors import KfexactError

Monomial = tuple[str, ...]
"""Symbols in sorted order, each as often as its exponent."""
Rational = Fraction | int

FUEL: ContextVar[list[int]] = ContextVar("fuel")
"""How many more products of terms the present check may spend."""
_MOST_DEGREE = 400
_MOST_BITS = 2_000


class Rejected(KfexactError):
    """The certificate does not prove the claim. This says nothing about the claim."""


def expect(value: Any, kind: type, role: str) -> Any:
    """A piece of a certificate, if it has the right JSON type."""
    if type(value) is not kind:
        names = {str: "text", list: "a list", dict: "an object", int: "a whole number"}
        raise Rejected(f"{role} must be {names[kind]}")
    return value


def spend(amount: int) -> None:
    fuel = FUEL.get()
    fuel[0] -= amount
    if fuel[0] < 0:
        raise Rejected("checking passes the limit on work")


class Poly:
    """A polynomial that never changes. No coefficient in `terms` is zero."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Monomial, Rational]] = ()) -> None:
        summed: dict[Monomial, Rational] = {}
        for monomial, coefficient in terms:
            summed[monomial] = total = summed.get(monomial, 0) + coefficient
            if total.numerator.bit_length() + total.denominator.bit_length() > _MOST_BITS:
                raise Rejected("a number passes the limit on digits")
        self.terms = {monomial: c for monomial, c in summed.items() if c}

    def __add__(self, other: Poly) -> Poly:
        spend(len(self.terms) + len(other.terms))
        return Poly((*self.terms.items(), *other.terms.items()))

    def __neg__(self) -> Poly:
        return Poly((monomial, -c) for monomial, c in self.terms.items())

    def __sub__(self, other: Poly) -> Poly:
        return self + -other

    def __mul__(self, other: Poly) -> Poly:
        mine, theirs = self.terms.items(), other.terms.items()
        degree = max(map(len, self.terms), default=0) + max(map(len, other.terms), default=0)
        if degree > _MOST_DEGREE:
            raise Rejected("a polynomial passes the limit on degree")
        spend((len(mine) + 1) * (len(theirs) + 1) * (1 + degree // 32))
        return Poly((tuple(sorted(m + n)), c * d) for m, c in mine for n, d in theirs)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms))

    def constant(self) -> Rational | None:
        return None if any(self.terms) else self.terms.get((), 0)

    def __str__(self) -> str:
        """Terms joined by " + ", each a coefficient and then powers: -2 a^2 b + 1/3."""
        parts = []
        for monomial in sorted(self.terms):
            powers = ((name, len(list(run))) for name, run in groupby(monomial))
            factors = [name if k == 1 else f"{name}^{k}" for name, k in powers]
            plain = factors and self.terms[monomial] == 1
            parts.append(" ".join(factors if plain else [str(self.terms[monomial]), *factors]))
        return " + ".join(parts) or "0"


def number(value: Rational) -> Poly:
    return Poly([((), value.numerator if value.denominator == 1 else value)])


def symbol(name: str) -> Poly:
    return Poly([((name,), 1)])


ZERO, ONE = number(0), number(1)


def read_poly(text: Any) -> Poly:
    """The inverse of `str`."""
    terms = []
    for term in expect(text, str, "a polynomial").split(" + "):
        tokens, coefficient = term.split(" "), Fraction(1)
        if re.fullmatch("-?[0-9]{1,500}(/[1-9][0-9]{0,500})?", tokens[0]):
            coefficient = Fraction(tokens.pop(0))
        monomial: list[str] = []
        for token in tokens:
            power = re.fullmatch(r"([^\W\d_][^\s^]*)(?:\^([1-9][0-9]?))?", token)
            if not power or len(monomial) > _MOST_DEGREE:
                raise Rejected(f"cannot read the term {term[:60]!r} of a polynomial")
            monomial += [power[1]] * int(power[2] or 1)
        terms.append((tuple(sorted(monomial)), number(coefficient).constant() or 0))
    spend(len(terms) * len(terms) // 64)
    return Poly(terms)
