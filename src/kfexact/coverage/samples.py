"""Chooses the samples that stand for a real variable in the exact mode, and ranks numbers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, cmp_to_key, lru_cache
from itertools import combinations, count, islice, pairwise
from math import gcd

from gmpy2 import mpq

from kfexact.algebra import numbers
from kfexact.algebra.numbers import INFINITY, Extended, Number, related
from kfexact.algebra.surds import Surd, bracket
from kfexact.claims.comparisons import Boundary, boundary
from kfexact.claims.terms import BINDERS, Kind, Term
from kfexact.errors import Undefined
from kfexact.evaluation.evaluator import Scope

_UNBOUNDED = tuple(mpq(*ratio) for ratio in ((0, 1), (1, 1), (-1, 1), (2, 7), (-7, 3), (11, 1)))
_MOST_CROSSINGS = 15
_OUTSIDE = (mpq(2, 7), mpq(11))


@dataclass(frozen=True)
class Sampler:
    """Samples of one real: each boundary, two points in each gap, and two beyond each open end."""

    forced: tuple[Boundary, ...]
    named: tuple[Term, ...]

    @classmethod
    @lru_cache(maxsize=1024)
    def of(cls, name: str, later: tuple[str, ...], hypothesis: Term, *others: Term) -> Sampler:
        """Find the boundaries of `name` in all comparisons. Only the hypothesis confines it."""
        forced = [b for atom in hypothesis.conjuncts() if (b := boundary(atom, name, later))]
        atoms = [atom for term in (hypothesis, *others) for atom in term.walk()]
        bound = {atom.value for atom in atoms if atom.op in BINDERS}
        # Where two boundaries of a later real cross, this one has a boundary too.
        for position, other in reversed(list(enumerate(later))):
            beyond = {*later[position + 1 :], *bound}
            ends = dict.fromkeys(b.value for atom in atoms if (b := boundary(atom, other, beyond)))
            crossings = (Term("compare", Kind.TRUTH, pair, "==") for pair in combinations(ends, 2))
            atoms += islice(crossings, _MOST_CROSSINGS)
        named = [b.value for atom in atoms if (b := boundary(atom, name, {*later, *bound}))]
        return cls(tuple(forced), tuple(dict.fromkeys(named)))

    @cached_property
    def free(self) -> frozenset[str]:
        terms = (*self.named, *(side.value for side in self.forced))
        return frozenset().union(*(term.free for term in terms))

    def samples(self, scope: Scope) -> list[Number]:
        """They are kept in the scope, as many claims confine a real to the same interval."""
        memo = scope.home(self.free).memo
        if (found := memo.get(self)) is None:
            found = memo[self] = self._choose(scope)
        return list(found)

    def _choose(self, scope: Scope) -> list[Number]:
        marks = _sorted_distinct(
            v for term in self.named if (v := _finite(scope, term)) is not None
        )
        if not marks:
            return list(_UNBOUNDED)
        found = list(marks)
        for low, high in pairwise(marks):
            found += [middle := between(low, high), between(middle, high)]
        found += [_outer(marks[-1], 1) + step for step in _OUTSIDE]
        found += [_outer(marks[0], 0) - step for step in _OUTSIDE]
        return self.confine(scope, found)

    def confine(self, scope: Scope, values: list[Number]) -> list[Number]:
        """Drop the values that a conjunct of the hypothesis plainly rules out."""
        for side in self.forced:
            if (side.lower or side.upper) and (mark := _finite(scope, side.value)) is not None:
                order = (">" if side.lower else "<") + ("" if side.strict else "=")
                relation = "==" if side.lower and side.upper else order
                values = [x for x in values if related(x, relation, mark)]
        return values


def _finite(scope: Scope, term: Term) -> Number | None:
    try:
        value = scope.evaluate(term)
    except Undefined:
        return None
    exact = isinstance(value, Surd) or not isinstance(value, Extended)
    return value if exact and value is not INFINITY else None


def _sorted_distinct(values: Iterable[Number]) -> list[Number]:
    def order(x: Number, y: Number) -> int:
        return -1 if related(x, "<", y) else 0  # Sorting asks only whether one is the smaller.

    ordered = sorted(values, key=cmp_to_key(order))
    return [x for i, x in enumerate(ordered) if i == 0 or related(ordered[i - 1], "<", x)]


def _outer(mark: Number, side: int) -> Number:
    return numbers.floor(mark) + side if isinstance(mark, Surd) else mark


def between(low: Number, high: Number) -> Number:
    """The simplest rational strictly between two different rationals or surds."""
    for precision in (32 << k for k in count()):
        left, right = bracket(low, precision)[1], bracket(high, precision)[0]
        if left < right:
            break
    if left < 0 < right:
        return numbers.ZERO
    if right <= 0:
        return -between(-right, -left)
    quotients = []
    while (whole := numbers.floor(left)) + 1 >= right:
        quotients.append(whole)
        # Past a whole lower end the next interval has no upper end, so any wide one serves.
        low_end = 1 / (right - whole)
        left, right = low_end, 1 / (left - whole) if left != whole else low_end + 2
    result = whole + 1
    for quotient in reversed(quotients):
        result = quotient + 1 / result
    return result


def complexity(value: Number) -> tuple[int, int, bool, str]:
    """The order of simplicity: 0, 1, −1, 2, −2, 1/2, −1/2, 3, …, and then the irrationals."""
    if isinstance(value, Extended):
        return 1 << 4096, len(str(value)), False, str(value)
    return int(abs(value.numerator) + value.denominator), int(value.denominator), value < 0, ""


def simplest_rationals(height: int) -> Iterator[Number]:
    """The rationals whose numerator and denominator add up to at most `height`, simplest first."""
    yield numbers.ZERO
    for total in range(2, height + 1):
        for bottom in range(1, total):
            if gcd(total, bottom) == 1:
                yield from (mpq(total - bottom, bottom), mpq(bottom - total, bottom))


def point_complexity(values: Iterable[Number]) -> tuple[int, list[tuple[int, int, bool, str]]]:
    keys = [complexity(value) for value in values]
    return sum(key[0] for key in keys), keys
