"""Writes a polynomial as constant multiples of the facts in hand and of their short products."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import islice
from operator import add, le

from kfexact.prover import simplex
from kfexact.prover.cone import Combination, Fact, rows_of
from kfexact.prover.ring import Clock, Exponents, Polynomial, Ring, rational, terms

_MOST_FACTORS = 3
_MOST_PRODUCTS = 300

Shape = tuple[Exponents, ...]
"""The degrees, the first monomial and the last. Each adds up when polynomials are multiplied."""


def _shape(polynomial: Polynomial) -> Shape:
    ends = polynomial.monomial(0), polynomial.monomial(len(polynomial) - 1)
    return tuple(tuple(map(int, part)) for part in (polynomial.degrees(), *ends))


class Products:
    def __init__(self, ring: Ring, facts: Sequence[Fact], clock: Clock) -> None:
        self._ring, self._clock = ring, clock
        self._facts = [*facts, Fact(ring.one, strict=True)]
        self._shapes = [(f, _shape(f.polynomial)) for f in facts if not f.polynomial.is_constant()]
        self._covered = {tuple(map(int, m)) for f in self._facts for m in f.polynomial.monoms()}

    def _fitting(
        self, room: Exponents, shape: Shape, chosen: list[Fact], first: int
    ) -> Iterator[tuple[Shape, list[Fact]]]:
        """The products whose degrees fit in `room`."""
        for i, (fact, own) in enumerate(self._shapes[first:], first):
            if all(map(le, map(add, shape[0], own[0]), room)):
                total = tuple(tuple(map(add, x, y)) for x, y in zip(shape, own, strict=True))
                if chosen:
                    yield total, [*chosen, fact]
                if len(chosen) + 1 < _MOST_FACTORS:
                    yield from self._fitting(room, total, [*chosen, fact], i)

    def represent(self, goal: Polynomial, relation: str) -> Combination | None:
        self._clock.left()
        target, nothing = terms(goal), (0,) * len(self._ring.names)
        fitting = self._fitting(tuple(map(int, goal.degrees())), (nothing,) * 3, [], 0)
        likely = (facts for shape, facts in fitting if shape[1] in target or shape[2] in target)
        products = [reduce(Fact.times, facts) for facts in islice(likely, _MOST_PRODUCTS)]
        reached = {tuple(map(int, m)) for product in products for m in product.polynomial.monoms()}
        if any(m not in reached and m not in self._covered for m in target):
            return None
        columns = [f for f in (*self._facts, *products) if f.equation or relation != "=="]
        rows = rows_of(target, [terms(column.polynomial) for column in columns])
        system: list[simplex.Row] = [(row, "=", bound) for row, bound in rows.values()]
        if relation == ">":
            strict = {j: Fraction(-1) for j, column in enumerate(columns) if column.strict}
            system.append((strict, "<", Fraction(0)))
        found = simplex.solve(system, [column.equation for column in columns], self._clock.left())
        if found is None:
            return None
        pairs = zip(found, columns, strict=True)
        return [(self._ring.one * rational(x * c.sign), c.names) for x, c in pairs if x]
