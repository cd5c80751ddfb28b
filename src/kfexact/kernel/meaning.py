"""What a term means when its words are generic: polynomials in symbols, and statements on them.

Each symbol stands for one real number, once the variables have values:

    a, x, n              a parameter or a variable
    M(w)21, S(w)21       an entry; the word may be rev(w), or a power such as [1.0.p]*n
    zeros(w), ones(w)    a count of letters
    recip(y)             1/y, or 0 if y is 0; a long y is named by a digest
    power(A,n)21         an entry of A**n, with A named by a digest

Nothing is assumed of these numbers, except that counts are natural.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from kfexact.claims.model import Family
from kfexact.claims.terms import Kind, Term
from kfexact.kernel.logic import (
    ANY,
    FALSE,
    RELATIONS,
    TRUE,
    Atom,
    Formula,
    atom,
    junction,
    negation,
)
from kfexact.kernel.polynomials import ONE, ZERO, Poly, Rejected, number, spend, symbol

Array = tuple[Poly, ...]
"""The entries of a matrix or a vector in reading order, or a number alone."""
IDENTITY: Array = (ONE, ZERO, ZERO, ONE)
_MOST_PIECES = 200


@dataclass(frozen=True)
class Unknown:
    """A word variable, or its reverse."""

    name: str
    palindrome: bool = False
    backwards: bool = False

    def __str__(self) -> str:
        return f"rev({self.name})" if self.backwards else self.name


@dataclass(frozen=True)
class Power:
    base: Word
    exponent: str

    def __str__(self) -> str:
        return f"[{'.'.join(map(str, self.base))}]*{self.exponent}"


Word = tuple[str | Unknown | Power, ...]
"""Single letters, variables and powers in a row."""


def reverse(word: Word) -> Word:
    def one(piece: str | Unknown | Power) -> str | Unknown | Power:
        if isinstance(piece, Unknown) and not piece.palindrome:
            return Unknown(piece.name, False, not piece.backwards)
        return Power(reverse(piece.base), piece.exponent) if isinstance(piece, Power) else piece

    return tuple(map(one, word[::-1]))


def occurrences(word: Word, letter: str) -> Poly:
    total = ZERO
    for piece in word:
        if isinstance(piece, Power):
            total += symbol(piece.exponent) * occurrences(piece.base, letter)
        elif isinstance(piece, Unknown):
            total += symbol(f"{'ones' if letter == '1' else 'zeros'}({piece.name})")
        elif piece == letter:
            total += ONE
    return total


def length(word: Word) -> Poly:
    return occurrences(word, "0") + occurrences(word, "1")


def plus(left: Array, right: Array) -> Array:
    return tuple(x + y for x, y in zip(left, right, strict=True))


def scaled(array: Array, factor: Poly) -> Array:
    return tuple(entry * factor for entry in array)


def matmul(left: Array, right: Array) -> Array:
    width = len(right) // 2
    places = [(i, j) for i in (0, 2) for j in range(width)]
    return tuple(left[i] * right[j] + left[i + 1] * right[width + j] for i, j in places)


def _generic(name: str) -> Array:
    return tuple(symbol(name + place) for place in ("11", "12", "21", "22"))


class World:
    """The symbols of one proof. `defined` says that F, G and K have values."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self.naturals: list[str] = []
        self._digests: dict[str, str] = {}
        self.products: dict[Word, Array] = {(): IDENTITY}
        meaning = Meaning(self, {})
        self.matrices = {name: meaning.value(getattr(family, name)) for name in "FGK"}
        self.defined = junction(True, (meaning.defined(getattr(family, name)) for name in "FGK"))

    def name(self, array: Array) -> str:
        text = "; ".join(map(str, array))
        name = text if text.isidentifier() else "#" + hashlib.sha256(text.encode()).hexdigest()[:6]
        if self._digests.setdefault(name, text) != text:
            raise Rejected("two expressions have the same digest")
        return name

    def summands(self, count: Poly) -> list[str]:
        """A count as a sum of natural symbols, and then of ones, each written as ""."""
        found: list[str] = []
        for monomial, times in sorted(count.terms.items(), reverse=True):
            natural = len(monomial) <= 1 and set(monomial) <= set(self.naturals)
            if not natural or times.denominator != 1 or not 0 <= times <= _MOST_PIECES:
                raise Rejected(f"the count {str(count)[:60]} is not a short sum of naturals")
            found += ["".join(monomial)] * int(times)
        return found

    def M(self, word: Word) -> Array:
        if word not in self.products:
            last = word[-1]
            letter = self.matrices["G" if last == "1" else "F"]
            factor = letter if isinstance(last, str) else _generic(f"M({last})")
            self.products[word] = matmul(factor, self.M(word[:-1]))
        return self.products[word]

    def S(self, word: Word) -> Array:
        total: Array = (ZERO,) * 4
        for position, piece in enumerate(word):
            own = self.M((piece,)) if isinstance(piece, str) else _generic(f"S({piece})")
            total = plus(total, matmul(own, self.M(word[:position])))
        return total

    def power(self, matrix: Array, count: Poly) -> Array:
        result = IDENTITY
        for part in self.summands(count):
            factor = _generic(f"power({self.name(matrix)},{part})") if part else matrix
            result = matmul(factor, result)
        return result


class Meaning:
    """Terms, given a Word or a Poly for each variable."""

    def __init__(self, world: World, bound: Mapping[str, Any]) -> None:
        self.world, self.bound = world, bound
        self._values: dict[Term, Array] = {}
        self._divisors: dict[Term, Formula] = {}

    def word(self, term: Term) -> Word:
        word: Word
        match term.op:
            case "word":
                word = tuple(term.value)
            case "var":
                word = self.bound[term.value]
            case "cat":
                word = self.word(term.args[0]) + self.word(term.args[1])
            case "rev":
                word = reverse(self.word(term.args[0]))
            case "repeat" if self.defined(term.args[1]) == TRUE:
                base = self.word(term.args[0])
                parts = self.world.summands(*self.value(term.args[1]))
                word = sum(((Power(base, part),) if part else base for part in parts), ())
            case _:
                raise Rejected(f"the kernel has no rule for {term.op}")
        size = sum(len(str(piece)) for piece in word)
        spend(size)
        if len(word) > _MOST_PIECES or size > 10 * _MOST_PIECES:
            raise Rejected("a word is too long to unfold")
        return word

    def value(self, term: Term) -> Array:
        """The value of the term, wherever `defined(term)` is true."""
        if term not in self._values:
            self._values[term] = self._compute(term)
        return self._values[term]

    def defined(self, term: Term) -> Formula:
        """Exactly when the term has a value: when none of its divisors is zero."""
        self.value(term)
        parts = reversed(list(term.walk()))
        return junction(True, [self._divisors[part] for part in parts if part in self._divisors])

    def _over(self, term: Term, top: Array, divisor: Poly) -> Array:
        if (value := divisor.constant()) is not None:
            self._divisors[term] = TRUE if value else FALSE
            return scaled(top, number(value.denominator / Fraction(value.numerator or 1)))
        reciprocal = symbol(f"recip({self.world.name((divisor,))})")
        self._divisors[term] = Atom(divisor, RELATIONS["!="], reciprocal)
        return scaled(top, reciprocal)

    def _compute(self, term: Term) -> Array:
        world, op, args = self.world, term.op, term.args
        match op:
            case "const":
                return (number(term.value),)
            case "param" | "var":
                return (symbol(term.value) if op == "param" else self.bound[term.value],)
            case "F" | "G" | "K" | "I":
                return IDENTITY if op == "I" else world.matrices[op]
            case "M" | "S":
                return (world.M if op == "M" else world.S)(self.word(args[0]))
            case "len":
                return (length(self.word(args[0])),)
            case "count" if args[1].op == "word" and len(args[1].value) == 1:
                return (occurrences(self.word(args[0]), args[1].value),)
            case "phi":
                top, bottom = matmul(world.M(self.word(args[0])), (*self.value(args[1]), ONE))
                return self._over(term, (top,), bottom)
        if any(arg.kind in (Kind.WORD, Kind.TRUTH, Kind.DOMAIN) for arg in args):
            raise Rejected(f"the kernel has no rule for {op}")
        return self._combine(term, *map(self.value, args))

    def _combine(self, term: Term, x: Array = (), y: Array = (), *more: Array) -> Array:
        match term.op:
            case "add" | "sub":
                return plus(x, y if term.op == "add" else scaled(y, -ONE))
            case "neg":
                return scaled(x, -ONE)
            case "mul" | "scale":
                return scaled(y, x[0])
            case "div":
                return self._over(term, x, y[0])
            case "matmul":
                return matmul(x, y)
            case "mat" | "vec":
                return sum(more, x + y)
            case "entry":
                return (x[term.value[-1] - 1 + (2 if term.value[:-1] == (2,) else 0)],)
            case "tr":
                return (x[0] + x[3],)
            case "det":
                return (x[0] * x[3] - x[1] * x[2],)
            case "inv":
                return self._over(term, (x[3], -x[1], -x[2], x[0]), x[0] * x[3] - x[1] * x[2])
            case "matpow":
                return self.world.power(x, y[0])
            case "pow":
                if (y[0].constant() or 0) < 0:
                    x, y = self._over(term, (ONE,), x[0]), (-y[0],)
                return self.world.power((x[0], ZERO, ZERO, x[0]), y[0])[:1]
        raise Rejected(f"the kernel has no rule for {term.op}")

    def says(self, term: Term, truth: bool = True) -> Formula:
        """Exactly when the statement has a value, and that value is `truth`."""
        spend(10)
        args = term.args
        match term.op:
            case "truth":
                return TRUE if term.value == truth else FALSE
            case "not":
                return self.says(args[0], not truth)
            case "and" | "or" if truth == (term.op == "and"):
                return junction(True, [self.says(arg, truth) for arg in args])
            case "and" | "or":
                # Either a part decides, or it has the other value and a later part decides.
                later: Formula = FALSE
                for arg in reversed(args):
                    decides, passes = self.says(arg, truth), self.says(arg, not truth)
                    if passes != negation(decides):
                        later = junction(True, [passes, later])
                    later = junction(False, [decides, later])
                return later
            case "compare":
                return self._compare(term, truth)
        raise Rejected(f"the kernel has no rule for {term.op}")

    def _compare(self, term: Term, truth: bool) -> Formula:
        signs = RELATIONS[term.value] if truth else ANY - RELATIONS[term.value]
        if term.args[0].kind is Kind.WORD:
            u, v = map(self.word, term.args)
            if u and v and u != v:
                raise Rejected("the kernel compares a word only with itself or with the empty word")
            return atom(length(u) - length(v), signs)
        left, right = map(self.value, term.args)
        entries = [atom(x - y, signs) for x, y in zip(left, right, strict=True)]
        found = junction(truth == (term.value != "!="), entries)
        return junction(True, [*map(self.defined, term.args), found])
