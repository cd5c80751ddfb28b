"""Rational functions with integer coefficients, on FLINT, whose signs a `Field` decides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq_mpoly_ctx, fmpz_mpoly_ctx
from gmpy2 import mpq

from kfexact.algebra import numbers
from kfexact.algebra.matrices import Array
from kfexact.algebra.numbers import ANY_SIGN, RELATIONS, Extended, Number, Signs, TooLarge

Polynomial = Any
MOST_DEGREE = 5_000
MOST_TERM_PRODUCTS = 2 * 10**9


class Field(ABC):
    """Rational functions in named generators, with some knowledge of where the generators lie."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        escaped = tuple(name.encode("unicode_escape").decode() for name in self.names)
        self.context = fmpz_mpoly_ctx.get(escaped or ("unused",), "lex")  # FLINT takes ASCII only
        self.one = self.context.constant(1)

    @abstractmethod
    def possible_signs(self, polynomial: Polynomial) -> Signs:
        """A set that certainly holds every sign that the polynomial takes."""

    @abstractmethod
    def decide(self, polynomial: Polynomial, signs: Signs) -> bool: ...

    def certain(self, value: Any, signs: Signs) -> bool:
        """Whether an integer or a polynomial has one of these signs everywhere."""
        return self.possible_signs(self.one * value) <= signs

    def divisor_sign(self, polynomial: Polynomial) -> int:
        """The sign of a polynomial that is known not to be zero."""
        return 1 if self.decide(polynomial, RELATIONS[">"]) else -1

    def generator(self, name: str) -> Quotient:
        return Quotient(self, self.context.gens()[self.names.index(name)], self.one)

    def quotient(self, top: Polynomial, bottom: Polynomial) -> Number:
        """top / bottom for a positive bottom; a plain rational where that is possible."""
        top, bottom = self.one * top, self.one * bottom
        if top.is_zero():
            return numbers.ZERO
        if top.is_constant() and bottom.is_constant():
            return mpq(int(top.leading_coefficient()), int(bottom.leading_coefficient()))
        return Quotient(self, top, bottom)

    def split(self, value: Number) -> tuple[Polynomial, Polynomial]:
        if isinstance(value, Quotient):
            return value.top, value.bottom
        return self.one * int(value.numerator), self.one * int(value.denominator)

    def common_factor(self, first: Polynomial, second: Polynomial) -> Polynomial:
        """A positive common factor of two polynomials, the second of which is positive."""
        factor = first.gcd(second)
        return factor if self.possible_signs(factor) <= RELATIONS[">="] else self.one


class Quotient(Extended):
    """top / bottom, where bottom is positive wherever the evaluation that made it is valid."""

    rank = 1
    in_factors = False
    """Whether the text of this one function is its factored form."""

    def __init__(self, field: Field, top: Polynomial, bottom: Polynomial) -> None:
        self.field, self.top, self.bottom = field, top, bottom

    def has_sign(self, signs: Signs) -> bool:
        return self.field.decide(self.top, signs)

    def plus(self, other: Number) -> Number:
        top, bottom = self.field.split(other)
        if bottom == self.bottom:
            return self.field.quotient(self.top + top, bottom)
        factor = self.field.common_factor(bottom, self.bottom)
        mine, theirs = self.bottom / factor, bottom / factor
        return self.field.quotient(product(self.top, theirs) + product(top, mine), mine * bottom)

    def times(self, other: Number) -> Number:
        top, bottom = self.field.split(other)
        return self.field.quotient(product(self.top, top), product(self.bottom, bottom))

    def reciprocal(self) -> Number:
        flip = self.field.divisor_sign(self.top)
        return self.field.quotient(self.bottom * flip, self.top * flip)

    def bits(self) -> int:
        # Scaled so that MOST_DEGREE, or 100,000 terms, meets the limit on bits.
        degree = int(max(self.top.total_degree(), self.bottom.total_degree()))
        return max(2_000 * degree, 100 * len(self.top))

    def reduced(self) -> tuple[Polynomial, Polynomial]:
        factor = self.top.gcd(self.bottom)
        if (self.bottom / factor).leading_coefficient() < 0:
            factor = -factor
        return self.top / factor, self.bottom / factor

    def __reduce__(self) -> tuple[Any, ...]:
        """FLINT's polynomials cannot be pickled. What comes back can be shown, and no more."""
        parts = terms(self.top), terms(self.bottom)
        return _unpickled, (self.field.names, *parts, self.in_factors)

    def to_sympy(self) -> Any:
        import sympy

        symbols = [sympy.Symbol(name) for name in self.field.names]
        top, bottom = (
            sympy.Poly.from_dict(dict(terms(part)), *symbols).as_expr() for part in self.reduced()
        )
        return top / bottom

    def factored(self) -> str:
        """The function as a product of irreducible factors, in the formula language."""
        top, bottom = (_factors(part) for part in self.reduced())
        text = "-" + "*".join(top[1:]) if top[0] == "-1" and top[1:] else "*".join(top)
        if bottom == ["1"]:
            return (
                text[1:-1] if not top[1:] and text.startswith("(") and text.endswith(")") else text
            )
        return f"{text}/({'*'.join(bottom)})" if bottom[1:] else f"{text}/{bottom[0]}"

    def __str__(self) -> str:
        if self.in_factors:
            return self.factored()
        top, bottom = self.reduced()
        return _text(top) if bottom == 1 else f"{_grouped(top)}/{_grouped(bottom, '*')}"

    __repr__ = __str__


class PointField(Field):
    """Signs are those at one point, so a formula follows the branches that it takes there."""

    def __init__(self, point: Mapping[str, Number]) -> None:
        super().__init__(list(point))
        self._values = list(point.values())

    def possible_signs(self, polynomial: Polynomial) -> Signs:
        return frozenset({numbers.sign(value_at(polynomial, self._values))})

    def decide(self, polynomial: Polynomial, signs: Signs) -> bool:
        return self.possible_signs(polynomial) <= signs


class FormalField(Field):
    """No function is 0 but the zero function, no sign is known, and quotients are reduced."""

    def possible_signs(self, polynomial: Polynomial) -> Signs:
        return ANY_SIGN

    def decide(self, polynomial: Polynomial, signs: Signs) -> bool:
        return 0 not in signs

    def common_factor(self, first: Polynomial, second: Polynomial) -> Polynomial:
        return first.gcd(second)

    def quotient(self, top: Polynomial, bottom: Polynomial) -> Number:
        factor = self.common_factor(self.one * top, self.one * bottom)
        return super().quotient(top / factor, bottom / factor)


def _unpickled(names: Sequence[str], top: Any, bottom: Any, in_factors: bool) -> Quotient:
    field = PointField(dict.fromkeys(names))
    value = Quotient(field, *(field.context.from_dict(dict(part)) for part in (top, bottom)))
    value.in_factors = in_factors
    return value


def show_in_factors(value: Any) -> Any:
    """The same number or array, whose text from now on is factored."""
    for entry in value if isinstance(value, Array) else [value]:
        if isinstance(entry, Quotient):
            entry.in_factors = True
    return value


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    too_high = left.total_degree() + right.total_degree() > MOST_DEGREE
    if too_high or len(left) * len(right) > MOST_TERM_PRODUCTS:
        raise TooLarge("a polynomial grows too large to expand")
    return left * right


def factorise(polynomial: Polynomial) -> tuple[int, list[tuple[Polynomial, int]]]:
    """Over the rationals, since python-flint overflows as it sorts factors over the integers."""
    whole = polynomial.context()
    rational = fmpq_mpoly_ctx.get(whole.names(), "lex").from_dict(polynomial.to_dict())
    content, factors = rational.factor()
    return int(content), [
        (whole.from_dict({powers: c.p for powers, c in factor.terms()}), int(exponent))
        for factor, exponent in factors
    ]


def terms(polynomial: Polynomial) -> list[tuple[tuple[int, ...], int]]:
    return [(tuple(map(int, powers)), int(c)) for powers, c in polynomial.terms()]


def value_at(polynomial: Polynomial, values: Sequence[Number]) -> Number:
    total = numbers.ZERO
    for powers, coefficient in terms(polynomial):
        term = mpq(coefficient)
        for value, exponent in zip(values, powers, strict=False):
            term = term * numbers.power(value, exponent) if exponent else term
        total = total + term
    return total


def _text(polynomial: Polynomial) -> str:
    return str(polynomial).encode().decode("unicode_escape").replace("^", "**")


def _grouped(polynomial: Polynomial, marks: str = "") -> str:
    text = _text(polynomial)
    return f"({text})" if any(mark in text for mark in " " + marks) else text


def _factors(polynomial: Polynomial) -> list[str]:
    content, factors = factorise(polynomial)
    parts = []
    for factor, exponent in sorted(factors, key=lambda pair: (len(pair[0]), str(pair[0]))):
        parts.append(_grouped(factor) + (f"**{exponent}" if exponent > 1 else ""))
    return parts if content == 1 and parts else [str(content), *parts]
