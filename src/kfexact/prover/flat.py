"""Writes a polynomial as constant multiples of the facts in hand and of their short products."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import islice
from typing import Any

from kfexact.prover import simplex
from kfexact.prover.cone import Combination, Fact, rows_of
from kfexact.prover.ring import Clock, Polynomial, Ring, rational, terms

_MOST_FACTORS = 3
_MOST_PRODUCTS = 300
_LANE = 12


def _packed(exponents: Iterable[int]) -> int:
    """Exponents side by side in one integer, so that one addition multiplies two monomials."""
    return sum(max(int(k), 0) << _LANE * i for i, k in enumerate(exponents))


class Products:
    def __init__(self, ring: Ring, facts: Sequence[Fact], clock: Clock) -> None:
        self._ring, self._clock = ring, clock
        self._facts = [*facts, Fact(ring.one, strict=True)]
        self._covered = {tuple(map(int, m)) for f in self._facts for m in f.polynomial.monoms()}
        self._guards = _packed([1 << _LANE - 1] * len(ring.names))
        self._shapes = [
            (fact, *map(_packed, (p.degrees(), p.monomial(0), p.monomial(len(p) - 1))))
            for fact in facts
            if not (p := fact.polynomial).is_constant()
        ]

    def _likely(self, goal: Polynomial) -> Iterator[tuple[Fact, ...]]:
        """The products whose degrees fit in the goal's, and whose first or last term it has."""
        guards, monomials = self._guards, set(map(_packed, goal.monoms()))
        level: list[Any] = [((), guards + _packed(goal.degrees()), 0, 0, self._shapes)]
        for size in range(1, _MOST_FACTORS + 1):
            longer = []
            for chosen, room, first, last, shapes in level:
                fitting = [shape for shape in shapes if (room - shape[1]) & guards == guards]
                for i, (fact, degrees, head, tail) in enumerate(fitting):
                    if size > 1 and (first + head in monomials or last + tail in monomials):
                        yield (*chosen, fact)
                    if size < _MOST_FACTORS:
                        longer.append(
                            (
                                (*chosen, fact),
                                room - degrees,
                                first + head,
                                last + tail,
                                fitting[i:],
                            )
                        )
            level = longer

    def represent(self, goal: Polynomial, relation: str) -> Combination | None:
        self._clock.left()
        target, likely = terms(goal), self._likely(goal)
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
