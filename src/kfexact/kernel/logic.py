"""Statements about words and the signs of polynomials, and what sums and products do to signs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from kfexact.kernel.polynomials import ZERO, Poly, Rational, spend
from kfexact.kernel.words import Word, is_literal, length

Signs = frozenset[int]
ANY: Signs = frozenset({-1, 0, 1})
RELATIONS: dict[str, Signs] = {
    "<": frozenset({-1}), "<=": frozenset({-1, 0}), "==": frozenset({0}),
    "!=": frozenset({-1, 1}), ">=": frozenset({0, 1}), ">": frozenset({1}),
}  # fmt: skip


@dataclass(frozen=True)
class Atom:
    """`poly` has one of the `signs`. For a divisor, `reciprocal` is the symbol for 1/poly."""

    poly: Poly
    signs: Signs
    reciprocal: Poly | None = None


@dataclass(frozen=True)
class Equation:
    """The two words are equal if `holds`, and otherwise they differ."""

    left: Word
    right: Word
    holds: bool = True


@dataclass(frozen=True)
class Junction:
    """All of the parts are true if `every`, and otherwise at least one."""

    every: bool
    parts: tuple[Formula, ...]


Formula = Atom | Equation | Junction
TRUE, FALSE = Junction(True, ()), Atom(ZERO, RELATIONS[">"])


def sign_of(value: Rational) -> Signs:
    return frozenset({(value > 0) - (value < 0)})


def atom(poly: Poly, signs: Signs) -> Formula:
    value = poly.constant()
    return Atom(poly, signs) if value is None else TRUE if sign_of(value) <= signs else FALSE


def equation(left: Word, right: Word) -> Formula:
    if left == right or not left or not right:
        return atom(length(left) - length(right), RELATIONS["=="])
    return FALSE if is_literal(left + right) else Equation(left, right)


def junction(every: bool, parts: Iterable[Formula]) -> Formula:
    neutral, decisive = (TRUE, FALSE) if every else (FALSE, TRUE)
    flat: list[Formula] = []
    for part in parts:
        flat += part.parts if isinstance(part, Junction) and part.every == every else [part]
    spend(len(flat))
    kept = [part for part in dict.fromkeys(flat) if part != neutral]
    if decisive in kept or not kept:
        return decisive if kept else neutral
    return Junction(every, tuple(kept)) if kept[1:] else kept[0]


def negation(formula: Formula) -> Formula:
    if isinstance(formula, Atom):
        return atom(formula.poly, ANY - formula.signs)
    if isinstance(formula, Equation):
        return Equation(formula.left, formula.right, not formula.holds)
    return junction(not formula.every, map(negation, formula.parts))


def product_signs(factors: Iterable[tuple[Signs, int]]) -> Signs:
    """The signs that a product of powers can have, given those of the bases."""
    signs = frozenset({1})
    for base, exponent in factors:
        signs = frozenset(sign * other**exponent for sign in signs for other in base)
    return signs


def sum_signs(terms: Iterable[Signs]) -> Signs:
    """The signs that a sum can have, given those of its terms."""
    signs = frozenset({0})
    for term in terms:
        opposed = any(sign * other < 0 for sign in signs for other in term)
        signs = ANY if opposed else frozenset(sign or other for sign in signs for other in term)
    return signs
