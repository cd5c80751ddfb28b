"""Asks z3 for rational points. Nothing trusts its answers: callers evaluate each point again."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import z3
from gmpy2 import mpq, mpz

from kfexact.algebra.numbers import RELATIONS, Number
from kfexact.algebra.polynomials import terms
from kfexact.coverage.region import Condition, Region
from kfexact.errors import Undecided

SECONDS = 3
# The step limit normally ends a search first, so that the outcome is the same on every run.
_STEPS = 300_000
_MOST_TERMS = 1_500
_TESTS = {
    RELATIONS["<"]: lambda x: x < 0,
    RELATIONS["<="]: lambda x: x <= 0,
    RELATIONS["=="]: lambda x: x == 0,
    RELATIONS["!="]: lambda x: x != 0,
    RELATIONS[">="]: lambda x: x >= 0,
    RELATIONS[">"]: lambda x: x > 0,
}


def new_context() -> Any:
    """Python's collector may free a context's objects from any thread, and z3 must be told."""
    context = z3.Context()
    z3.Z3_enable_concurrent_dec_ref(context.ref())
    return context


def find_point(region: Region, conditions: Sequence[Condition]) -> dict[str, Number] | None:
    """Values of the generators that meet the conditions, or None if z3 says there are none.

    An irrational solution comes back rounded. Raises Undecided if z3 runs out of time.
    """
    if sum(len(polynomial) for polynomial, _ in conditions) > _MOST_TERMS:
        raise Undecided("the residual is too large for z3")
    context = new_context()
    unknowns = {name: z3.Real(name, context) for name in region.names}
    solver = z3.Tactic("qfnra-nlsat", context).solver()
    solver.set(timeout=SECONDS * 1000, rlimit=_STEPS, ctrl_c=False)
    for name, signs in region.ranges.items():
        if signs in _TESTS:
            solver.add(_TESTS[signs](unknowns[name]))
    for first, second in region.pairs:
        solver.add(unknowns[first] + unknowns[second] == 1)
    for polynomial, signs in conditions:
        solver.add(_TESTS[signs](_expression(terms(polynomial), list(unknowns.values()), context)))
    answer = solver.check()
    if answer == z3.unknown:
        raise Undecided("z3 reached its limit")
    if answer == z3.unsat:
        return None
    model = solver.model()
    return {name: _rational(model.eval(unknown, True)) for name, unknown in unknowns.items()}


def _expression(
    monomials: Iterable[tuple[tuple[int, ...], int]], unknowns: list[Any], context: Any
) -> Any:
    products = []
    for powers, coefficient in monomials:
        factors = [x if k == 1 else x**k for x, k in zip(unknowns, powers, strict=False) if k]
        products.append(z3.Product(z3.RealVal(str(mpz(coefficient)), context), *factors))
    return z3.Sum(products)


def _rational(value: Any) -> Number:
    near = value.approx(40) if z3.is_algebraic_value(value) else value
    return mpq(mpz(near.numerator().as_string()), mpz(near.denominator().as_string()))
