"""Tries a few seeded cases beyond the bounds of a run, with long words and large numbers.

They serve two ends. A claim that holds within the bounds may fail further out. And a proof from
hypotheses that nothing meets is no pass, so its verdict waits for a case that meets them.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, product
from typing import Any

from gmpy2 import mpq

from kfexact import words
from kfexact.algebra.numbers import bits, whole
from kfexact.claims.model import Claim, Point
from kfexact.claims.operation_table import Trait, consists_of, having
from kfexact.claims.terms import Kind, Term
from kfexact.coverage.cases import FAILURES, UNMET, Case, outcome
from kfexact.coverage.plans import Bounds, Extent, Plan
from kfexact.coverage.points import as_point, candidates, satisfies
from kfexact.engine.case_checkers import Tally
from kfexact.engine.shards import Work
from kfexact.engine.work import Budget, CountingScope, charge
from kfexact.errors import Undecided
from kfexact.evaluation.evaluator import Model, Scope

# The longest word and the largest natural, in each round of draws.
_ROUNDS = ((4, 4), (8, 8), (12, 16), (20, 32), (32, 64), (48, 128), (48, 256))
_DRAWS = 600
_MORE_POINTS = 8

_SIZES = tuple(2**k for k in (3, 5, 7, 9, 11, 13, 15, 17, 20, 24, 30, 40, 64))
"""How large the words and numbers are, in each round of the search for a failure."""
_MOST_LETTERS = 512
_MOST_FOR_ORBITS = 128
"""An index or a threshold word takes long at a large number, and that work is not counted."""
_DENSITIES = (0, 1, 0.618)
"""Chance seldom gives a long run of one letter, or a balanced word. So these are always tried."""
_RANDOM_CASES = 8
_WORK = 40_000
"""The work for one claim, in steps. A round may cost 8 times the last."""


def _word(generator: random.Random, letters: int) -> str:
    weight = generator.choice((0, 0.1, 0.5, 0.5, 0.9, 1))
    size = generator.randint(0, letters)
    return "".join(generator.choices("01", (weight, 1 - weight), k=size))


def _palindrome(generator: random.Random, letters: int) -> str:
    half = _word(generator, letters // 2)
    return half + half[::-1][generator.randrange(2) :]


def _christoffel(generator: random.Random, letters: int) -> str:
    slope = mpq(*(generator.randint(1, letters // 2) for _ in range(2)))
    return words.christoffel(int(slope.numerator), int(slope.denominator))


_WORDS: dict[str, Callable[[random.Random, int], str]] = {
    "words": _word,
    "palindromes": _palindrome,
    "christoffel": _christoffel,
    "central": lambda generator, letters: _christoffel(generator, letters)[1:-1],
}


def _try(
    plan: Plan,
    scope: Scope,
    values: Callable[[Extent, Scope], Sequence[Any]],
    generator: random.Random,
) -> tuple[str, Case | None]:
    """Choose each variable from its `values`. A case that cannot be decided counts as UNMET."""
    with suppress(Undecided):
        for extent in plan.extents:
            if not (choices := values(extent, scope)):
                return UNMET, None
            scope = scope.bind(extent.name, generator.choice(choices))
        return outcome(plan.claim, scope), Case.of(plan.claim, scope)
    return UNMET, None


def seek_admissible_case(claim: Claim, points: Sequence[Point]) -> tuple[Work, Tally]:
    """Draw seeded random cases, ever larger, until one meets the hypotheses."""
    plan, generator = Plan.of(claim, Bounds(0, 0, 0, 0, 0)), random.Random(0)
    more = islice(candidates(claim.family, _on_parameters(claim)), _MORE_POINTS)
    points = (*points, *map(as_point, more))
    models = [Model.at(claim.family, p) for p in points]
    for letters, most in (sizes for sizes in _ROUNDS for _ in range(_DRAWS)):
        position = generator.randrange(len(points))
        values = partial(draw, generator=generator, letters=letters, most=most)
        found, case = _try(plan, Scope(models[position]), values, generator)
        if found != UNMET:
            failure = case if found in FAILURES else None
            return Work(plan, points), Tally(1, True, {position}, failure=failure)
    return Work(plan, points), Tally()


def _on_parameters(claim: Claim) -> Term:
    """The hypotheses that speak of the parameters alone."""
    traits = Trait.RATIONAL | Trait.LOGICAL
    kept = (part for part in claim.assume.conjuncts() if consists_of(part, traits))
    return Term("and", Kind.TRUTH, tuple(kept))


def draw(
    extent: Extent, scope: Scope, generator: random.Random, letters: int, most: int
) -> Sequence[Any]:
    """Return values to choose from: one random word or natural, or else the whole domain."""
    if extent.words:
        return [_WORDS[extent.domain](generator, letters)]
    if extent.domain == "naturals":
        return [mpq(generator.randint(0, most))]
    return list(extent.values(scope))


def seek_failure(
    plan: Plan, points: Sequence[Point], fixed: Collection[str], far_reals: bool
) -> Case | None:
    """A failing case among ever larger ones, which are tried for as long as they are cheap.

    A variable stays within the plan if one of its bounds is `fixed`. If `far_reals`, the real
    variables take large and small values too, and so do the parameters unless they are `fixed`.
    """
    claim = plan.claim
    free = {v.name for v in claim.variables if v.record.bounds}
    free -= {v.name for v in claim.variables if any(bound in fixed for bound in v.record.bounds)}
    far_points = far_reals and bool(claim.parameters) and "at" not in fixed
    free.update(plan.reals if far_reals else ())
    if not free and not far_points:
        return None
    only_words = not far_points and all(e.words for e in plan.extents if e.name in free)
    most = _MOST_LETTERS if only_words else _SIZES[-1]
    most = _MOST_FOR_ORBITS if having(Trait.NEEDS_POINT, *claim.terms) else most
    usual = [Model.at(claim.family, point) for point in points]
    generator, budget = random.Random(0), Budget(_WORK)
    for size in (size for size in _SIZES if size <= most):
        models = usual + (_far_points(claim, usual[-1], size) if far_points else [])
        trials: list[tuple[Model, float | None]] = [*product(models, _DENSITIES)]
        trials += [(generator.choice(models), None) for _ in range(_RANDOM_CASES)]
        before = budget.spent
        for model, density in trials:
            values = partial(_far_values, free, generator, size, density)
            found, case = _try(plan, _LimitedScope(model, budget), values, generator)
            if found in FAILURES:
                return case
        if 8 * (budget.spent - before) > _WORK:
            break
    return None


def _far_points(claim: Claim, model: Model, size: int) -> list[Model]:
    """The admissible points at which one parameter, or each, is far larger or smaller."""
    point = dict(model.parameters)
    groups = dict.fromkeys([*((name,) for name in claim.parameters[:3]), claim.parameters])
    scaled = (
        point | {name: point[name] * factor for name in group}
        for group, factor in product(groups, (mpq(size), mpq(1, size)))
    )
    return [Model(claim.family, values) for values in scaled if satisfies(claim.family, values)]


def _far_values(
    free: Collection[str],
    generator: random.Random,
    size: int,
    density: float | None,
    extent: Extent,
    scope: Scope,
) -> Sequence[Any]:
    """Values of about this size, if the variable is `free`. A word has this share of ones."""
    letters = min(size, _MOST_LETTERS)
    if extent.name not in free:
        return list(extent.values(scope))
    if extent.sampler:
        near = extent.sampler.samples(scope)
        steps = (size, -size, mpq(1, size), mpq(-1, size))
        return extent.sampler.confine(scope, [x + step for x in near for step in steps]) or near
    if density is None:
        return draw(extent, scope, generator, letters, size)
    if not extent.words:
        return [mpq(size), mpq(size + 1)]
    # The length is a power of 2, so an odd number of ones is coprime to it.
    ones = min(round(density * letters), letters - 1) | 1
    word = words.christoffel(ones, letters - ones)
    return [word if extent.domain == "christoffel" else word[1:-1]]


class _LimitedScope(CountingScope):
    """Raises Undecided once the budget is spent, even in the middle of a case."""

    def __init__(self, model: Model, budget: Budget, *binding: Any) -> None:
        super().__init__(model, *binding)
        self._budget = budget

    def bind(self, name: str, value: Any) -> Scope:
        return _LimitedScope(self.model, self._budget, self, name, value)

    def _spend(self, steps: float) -> None:
        charge(steps)
        if self._budget.left < 0:
            raise Undecided("the work for cases beyond the bounds is used up")

    def members(self, domain: Term) -> Iterator[Any]:
        for member in super().members(domain):
            self._spend(1)
            yield member

    def _compute(self, term: Term) -> Any:
        # One power can cost more than the whole budget, so it is paid for in advance.
        exponent = whole(self.evaluate(term.args[1])) if term.op in ("pow", "matpow") else 0
        self._spend(abs(exponent) // 16)
        value = super()._compute(term)
        if term.kind is Kind.NUMBER:  # To reduce a long fraction takes quadratic time.
            self._spend((bits(value) / 256) ** 2)
        return value
