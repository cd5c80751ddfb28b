"""Writes a polynomial as constant multiples of the facts in hand and of their short products."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import islice, product
from typing import Any, NamedTuple

from kfexact.prover import simplex
from kfexact.prover.cone import Combination, Fact, rows_of
from kfexact.prover.ring import Clock, Polynomial, Ring, fraction, rational

_MOST_FACTORS = 3
_MOST_PRODUCTS = 300
_MOST_PAIRED_TERMS = 9


def _packed(exponents: Iterable[int]) -> int:
    """Exponents side by side in one integer, so that one addition multiplies two monomials."""
    return int.from_bytes(array("I", exponents), sys.byteorder)


class _Shape(NamedTuple):
    """A fact, with its degrees and its monomials packed."""

    fact: Fact
    degrees: int
    monomials: tuple[int, ...]


def _shape(fact: Fact) -> _Shape:
    polynomial = fact.polynomial
    degrees = _packed(polynomial.degrees()) if polynomial else 0
    return _Shape(fact, degrees, tuple(map(_packed, polynomial.monoms())))


def _meets(one: _Shape, other: _Shape, monomials: set[int]) -> bool:
    """Whether two short facts give one of the monomials. Their first and last terms may cancel."""
    if len(one.monomials) * len(other.monomials) > _MOST_PAIRED_TERMS:
        return False
    return any(m + n in monomials for m in one.monomials for n in other.monomials)


class Products:
    def __init__(self, ring: Ring, facts: Sequence[Fact], clock: Clock) -> None:
        self._ring, self._clock = ring, clock
        self._guards = _packed([1 << 31] * len(ring.names))
        self._singles = [_shape(fact) for fact in (*facts, Fact(ring.one, strict=True))]
        self._factors = [s for s in self._singles if not s.fact.polynomial.is_constant()]

    def represent(self, goal: Polynomial, relation: str) -> Combination | None:
        self._clock.left()
        own = _shape(Fact(goal))
        for shapes in (self._snug, self._loose):
            chosen = [
                one
                for one in islice(shapes(own), _MOST_PRODUCTS)
                if relation != "==" or any(shape.fact.equation for shape in one)
            ]
            if (found := self._solve(own, relation, chosen)) is not None:
                return found
        return None

    def _snug(self, goal: _Shape) -> Iterator[tuple[_Shape, ...]]:
        """The products that bring in no monomial but those of the goal and of facts akin to it."""
        wanted = set(goal.monomials) - {0}
        akin = [goal, *(s for s in self._factors if not wanted.isdisjoint(s.monomials))]
        pool = {monomial for shape in akin for monomial in shape.monomials}
        degrees = zip(*(shape.fact.polynomial.degrees() for shape in akin), strict=True)
        for shapes in self._touching(pool, _packed(max(0, *column) for column in degrees)):
            if all(sum(m) in pool for m in product(*(shape.monomials for shape in shapes))):
                yield shapes

    def _loose(self, goal: _Shape) -> Iterator[tuple[_Shape, ...]]:
        return self._touching(set(goal.monomials), goal.degrees)

    def _touching(self, monomials: set[int], degrees: int) -> Iterator[tuple[_Shape, ...]]:
        """The products that fit in the degrees, and whose first or last term is among these."""
        guards = self._guards
        level: list[Any] = [((), guards + degrees, 0, 0, self._factors)]
        for size in range(1, _MOST_FACTORS + 1):
            longer = []
            for chosen, room, first, last, shapes in level:
                fitting = [shape for shape in shapes if (room - shape.degrees) & guards == guards]
                for i, shape in enumerate(fitting):
                    head, tail = first + shape.monomials[0], last + shape.monomials[-1]
                    ends = size > 1 and (head in monomials or tail in monomials)
                    if ends or (size == 2 and _meets(chosen[0], shape, monomials)):
                        yield (*chosen, shape)
                    if size < _MOST_FACTORS:
                        left = room - shape.degrees
                        longer.append(((*chosen, shape), left, head, tail, fitting[i:]))
            level = longer

    def _solve(
        self, goal: _Shape, relation: str, products: list[tuple[_Shape, ...]]
    ) -> Combination | None:
        shapes = [shape for shape in self._singles if shape.fact.equation or relation != "=="]
        shapes += [_shape(reduce(Fact.times, (s.fact for s in one))) for one in products]
        if not set(goal.monomials) <= {m for shape in shapes for m in shape.monomials}:
            return None
        rows = rows_of(_table(goal), [*map(_table, shapes)])
        system: list[simplex.Row] = [(row, "=", bound) for row, bound in rows.values()]
        columns = [shape.fact for shape in shapes]
        if relation == ">":
            strict = {j: Fraction(-1) for j, column in enumerate(columns) if column.strict}
            system.append((strict, "<", Fraction(0)))
        found = simplex.solve(system, [column.equation for column in columns], self._clock.left())
        if found is None:
            return None
        pairs = zip(found, columns, strict=True)
        return [(self._ring.one * rational(x * c.sign), c.names) for x, c in pairs if x]


def _table(shape: _Shape) -> dict[int, Fraction]:
    return dict(zip(shape.monomials, map(fraction, shape.fact.polynomial.coeffs()), strict=True))
