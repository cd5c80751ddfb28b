"""Admissible points of a family: checking given ones, and choosing where none are given."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from gmpy2 import mpq

from kfexact.algebra.numbers import to_fraction
from kfexact.claims.boundaries import solving_order
from kfexact.claims.files import point_text
from kfexact.claims.frozen import frozen
from kfexact.claims.model import Family, Point
from kfexact.claims.show import show
from kfexact.claims.terms import NUMERIC, Kind, Term
from kfexact.coverage.samples import Sampler, point_complexity, simplest_rationals
from kfexact.errors import InputError, Undecided
from kfexact.evaluation.plain import Model, Scope, Values

_CANDIDATES = 3_000
_IRREGULAR = (mpq(2, 7), mpq(5, 11), mpq(8, 13), mpq(7, 17), mpq(13, 19))


def satisfies(family: Family, values: Values, condition: Term | None = None) -> bool:
    scope = Scope(Model(family, values))
    return scope.meets(family.assume) and (condition is None or scope.meets(condition))


def require_admissible(family: Family, point: Point, place: str) -> None:
    scope = Scope(Model.at(family, point))
    for constraint in family.assume.conjuncts():
        if not scope.meets(constraint):
            cause = f"{point_text(point)} lies outside the family {family.name}"
            raise InputError(f"{cause}, which needs {show(constraint)}", place)


@lru_cache(maxsize=32)
def simple_points(family: Family) -> tuple[Values, ...]:
    """Admissible points with small numbers, or on and near the boundaries, simplest first."""
    order = solving_order(family.assume.conjuncts(), family.parameters)
    small = list(simplest_rationals(6 if len(order) <= 2 else 4 if len(order) == 3 else 2))
    samplers = [Sampler.of(name, order[i + 1 :], family.assume) for i, name in enumerate(order)]

    def extend(values: Values) -> Iterator[Values]:
        if len(values) == len(order):
            yield {name: values[name] for name in family.parameters}
            return
        sampler, scope = samplers[len(values)], Scope(Model(family, values))
        for value in dict.fromkeys(sampler.samples(scope) + sampler.confine(scope, small)):
            yield from extend({**values, order[len(values)]: value})

    found = [values for values in islice(extend({}), _CANDIDATES) if satisfies(family, values)]
    return tuple(sorted(map(frozen, found), key=lambda values: point_complexity(values.values())))


def choose_points(family: Family, place: str) -> tuple[Point, ...]:
    """A simple point, one inside, one on each closed boundary, and one with no structure."""
    atoms = [a for a in family.assume.walk() if a.op == "compare" and a.args[0].kind in NUMERIC]
    closed = [atom for atom in atoms if atom.value in ("<=", ">=")]
    inside = Term("and", Kind.TRUTH, tuple(replace(atom, value="!=") for atom in closed))
    try:
        first = _find(family, None)
    except Undecided as error:
        cause = f"found no rational point that satisfies the constraints ({error})"
        raise InputError(f"{cause}: list one under points", place) from None
    if first is None:
        raise InputError("nothing satisfies these constraints", place)
    chosen = [first]
    for condition in (inside, *(replace(atom, value="==") for atom in closed)):
        if not any(satisfies(family, values, condition) for values in chosen):
            try:
                chosen += filter(None, [_find(family, condition)])
            except Undecided:
                continue
    centre = next((values for values in chosen if satisfies(family, values, inside)), first)
    for step in (mpq(sign, 10**k) for k in range(12) for sign in (1, -1)):
        shifts = (step * _IRREGULAR[i % 5] / (1 + i // 5) for i in range(len(centre)))
        moved = {name: x + shift for (name, x), shift in zip(centre.items(), shifts, strict=True)}
        if satisfies(family, moved, inside) and moved not in chosen:
            chosen.append(moved)
            break
    return tuple(frozen({name: to_fraction(x) for name, x in values.items()}) for values in chosen)


def _find(family: Family, condition: Term | None) -> Values | None:
    """An admissible point that meets the condition, or None if z3 says there is none."""
    for values in simple_points(family):
        if satisfies(family, values, condition):
            return values
    from kfexact.coverage.region import Axis, Chart, Region
    from kfexact.coverage.solver import find_point

    region = Region(Chart(tuple(Axis(name, None, None) for name in family.parameters), ()))
    generators: Values = dict(region.generators)
    irrational = False
    for met, conditions in region.branches(lambda: satisfies(family, generators, condition)):
        if met and (found := find_point(region, conditions)) is not None:
            if satisfies(family, found, condition):
                return found
            irrational = True
    if irrational:
        raise Undecided("z3 found only irrational ones")
    return None
