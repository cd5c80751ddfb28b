"""Admissible points, which are values of the parameters that meet the constraints of a family.

They are chosen here for a family whose file lists none, and for a claim whose hypotheses rule out
all those of its family.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import islice

from gmpy2 import mpq

from kfexact.algebra.numbers import Number, to_fraction
from kfexact.claims.comparisons import names_in, solving_order
from kfexact.claims.files import point_text
from kfexact.claims.model import Claim, Family, Point
from kfexact.claims.operation_table import Trait, depends_on_parameters, having, matrices_read
from kfexact.claims.show import show
from kfexact.claims.tables import FrozenDict, frozen
from kfexact.claims.terms import NUMERIC, TRUE, Kind, Term, constant, parameter, substituted
from kfexact.claims.typing_rules import binary, compare
from kfexact.coverage.samples import Sampler, complexity, point_complexity, simplest_rationals
from kfexact.errors import InputError, Undecided, Undefined
from kfexact.evaluation.evaluator import Model, Scope, Values

_CANDIDATES = 3_000
_STEPS = 600
_HEIGHT_ON_A_CURVE = 18


def satisfies(family: Family, values: Values, condition: Term | None = None) -> bool:
    scope = Scope(Model(family, values))
    return scope.meets(family.assume) and (condition is None or scope.meets(condition))


def as_point(values: Values) -> Point:
    return FrozenDict({name: to_fraction(value) for name, value in values.items()})


def require_admissible(family: Family, point: Point, place: str) -> None:
    scope = Scope(Model.at(family, point))
    for constraint in family.assume.conjuncts():
        if not scope.meets(constraint):
            cause = f"{point_text(point)} lies outside the family {family.name}"
            raise InputError(f"{cause}, which needs {show(constraint)}", place)


def _samplers(order: Sequence[str], conjuncts: Sequence[Term]) -> list[Sampler]:
    """A sampler for each parameter. Most are tied to no other, and need only their own bounds."""
    found = []
    for position, name in enumerate(order):
        own = tuple(part for part in conjuncts if name in names_in(part))
        alone = all(len(names_in(part)) == 1 for part in own)
        later, parts = ((), own) if alone else (tuple(order[position + 1 :]), tuple(conjuncts))
        found.append(Sampler.of(name, later, Term("and", Kind.TRUTH, parts)))
    return found


@lru_cache(maxsize=32)
def simple_points(family: Family) -> tuple[Values, ...]:
    """Admissible points with small numbers, or on and near the boundaries, simplest first."""
    order = solving_order(family.assume.conjuncts(), family.parameters)
    small = list(simplest_rationals(6 if len(order) <= 2 else 4 if len(order) == 3 else 2))
    samplers = _samplers(order, family.assume.conjuncts())

    def extend(values: Values) -> Iterator[Values]:
        if len(values) == len(order):
            yield {name: values[name] for name in family.parameters}
            return
        sampler, scope = samplers[len(values)], Scope(Model(family, values))
        for value in dict.fromkeys(sampler.samples(scope) + sampler.confine(scope, small)):
            yield from extend({**values, order[len(values)]: value})

    most = min(_CANDIDATES, 8 * _CANDIDATES // max(len(order), 1))
    found = [values for values in islice(extend({}), most) if satisfies(family, values)]
    return tuple(sorted(map(frozen, found), key=lambda values: point_complexity(values.values())))


def candidates(family: Family, condition: Term, steps: int = _STEPS) -> Iterator[Values]:
    """Admissible points that meet the condition, from a search of so many steps."""
    conjuncts = condition.conjuncts() + family.assume.conjuncts()
    named = names_in(conjuncts[0]) if conjuncts else set()
    order = solving_order(conjuncts, sorted(family.parameters, key=lambda name: name not in named))
    samplers, left = _samplers(order, conjuncts), iter(range(max(steps, 3 * len(order))))
    due: list[list[Term]] = [[] for _ in range(len(order) + 1)]
    for part in conjuncts:
        needed = order if matrices_read([part]) else names_in(part)
        due[max((order.index(name) + 1 for name in needed), default=0)].append(part)
    curved = any(part.op == "compare" and part.value == "==" for part in conjuncts)
    small = list(simplest_rationals(_HEIGHT_ON_A_CURVE if curved else 4))

    def extend(values: Values) -> Iterator[Values]:
        level, scope = len(values), Scope(Model(family, values))
        if not all(map(scope.meets, due[level])):
            return
        if level == len(order):
            yield {name: values[name] for name in family.parameters}
            return
        tries = _roots(family, values, order[level], due[level + 1])
        if tries is None:
            tries = samplers[level].samples(scope) + samplers[level].confine(scope, small)
        for value, _ in zip(sorted(set(tries), key=complexity), left, strict=False):
            yield from extend({**values, order[level]: value})

    return extend({})


def _roots(family: Family, values: Values, name: str, atoms: list[Term]) -> list[Number] | None:
    """The rational values of `name` that solve an equation among the atoms; None if none binds."""
    for atom in atoms:
        if atom.op == "compare" and atom.value == "==" and atom.args[0].kind in NUMERIC:
            from kfexact.algebra.polynomials import PointField, factorise

            field = PointField({name: mpq(2**61 - 1, 10**18)})
            scope = Scope(Model(family, {**values, name: field.generator(name)}))
            try:
                top, _ = field.split(scope.evaluate(atom.args[0]) - scope.evaluate(atom.args[1]))
            except Undefined:
                return []
            if top:
                lines = (line for line, _ in factorise(top)[1] if line.total_degree() == 1)
                return [mpq(-int(line(0)), int(line.leading_coefficient())) for line in lines]
    return None


_SPECIAL_POINTS = (
    "No general rational point was found, so the samples are special: list others as points."
)
_IRREGULAR = (mpq(2, 7), mpq(5, 11), mpq(8, 13), mpq(7, 17), mpq(13, 19))
_NEAR = Fraction(1, 100)
_BANDS = ((0, 1), (1, None), (1 / _NEAR, None), (-1, 0), (None, -1), (None, -1 / _NEAR))
_BRIEF_SEARCH = 30
_MOST_SPREAD = 8
"""How many parameters are taken to their extremes. Each may have two open ends."""
_MOST_REALS = 3
_OPPOSITES = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}


def with_points(family: Family, place: str) -> Family:
    """Return the family with points that cover its constraints.

    They are the simplest point; one inside; one on each closed boundary alone; some that lie on
    both sides of 1, far out and near each open end; and last, one with no structure.
    """
    atoms = list(_atoms(family.assume))
    closed = [atom for atom in atoms if atom.value in ("<=", ">=")]
    inside = _all(*(replace(atom, value="!=") for atom in closed))
    chosen = [_first(family, place)]
    _include(family, chosen, inside)
    for atom in closed:
        others = (replace(other, value="!=") for other in closed if other != atom)
        if not _include(family, chosen, _all(on := replace(atom, value="=="), *others)):
            _include(family, chosen, on)
    centre = next((values for values in chosen if satisfies(family, values, inside)), chosen[0])
    irregular = _irregular(family, centre, inside)
    special = not irregular and not _include_general(family, chosen)
    chosen += _spread(family, [*chosen, *irregular], inside, _far_and_near(family, atoms))
    for near in _near_open_ends(atoms):  # z3 reaches the ends that are not linear
        if not any(satisfies(family, values, near) for values in irregular):
            _include(family, chosen, near)
    distinct = {tuple(values.items()): values for values in (*chosen, *irregular)}.values()
    points = tuple(map(as_point, distinct))
    notes = (*family.notes, _SPECIAL_POINTS) if special else family.notes
    return replace(family, points=points, notes=notes, special_points=special)


def _atoms(term: Term, denied: bool = False) -> Iterator[Term]:
    """The comparisons of numbers, each turned round if it stands under a `not`."""
    if term.op == "compare" and term.args[0].kind in NUMERIC:
        yield replace(term, value=_OPPOSITES[term.value]) if denied else term
    for arg in term.args:
        yield from _atoms(arg, denied != (term.op == "not"))


def _all(*conditions: Term) -> Term:
    return Term("and", Kind.TRUTH, conditions)


def _between(low: Fraction | int | None, term: Term, high: Fraction | int | None) -> Term:
    ends = ((">", low), ("<", high))
    return _all(*(compare(side, term, constant(end)) for side, end in ends if end is not None))


def _first(family: Family, place: str) -> Values:
    try:
        simple = simple_points(family)
        first = simple[0] if simple else _find(family, TRUE)
    except Undecided as error:
        cause = f"found no rational point that satisfies the constraints ({error})"
        raise InputError(f"{cause}: list one under points", place) from None
    if first is None:
        raise InputError("nothing satisfies these constraints", place)
    return first


def _include(family: Family, chosen: list[Values], condition: Term) -> bool:
    """Add a point that meets the condition, unless one does. Return False if none is found."""
    if any(satisfies(family, values, condition) for values in chosen):
        return True
    with suppress(Undecided):
        if (found := _find(family, condition)) is not None:
            chosen.append(found)
            return True
    return False


def _irregular(family: Family, centre: Values, inside: Term) -> list[Values]:
    for step in (mpq(sign, 10**k) for k in range(12) for sign in (1, -1)):
        shifts = (step * _IRREGULAR[i % 5] / (1 + i // 5) for i in range(len(centre)))
        moved = {name: x + shift for (name, x), shift in zip(centre.items(), shifts, strict=True)}
        if satisfies(family, moved, inside):
            return [moved]
    return []


def _include_general(family: Family, chosen: list[Values]) -> bool:
    """Add a point, on a curve or a surface, at which no parameter is 0 or ±1 unless it must be."""
    wanted, found = TRUE, None
    for name in family.parameters:
        general = (compare("!=", parameter(name), constant(value)) for value in (0, 1, -1))
        try:
            if (point := _find(family, both := _all(wanted, *general))) is not None:
                wanted, found = both, point
        except Undecided:
            return False
    chosen += filter(None, [found])
    return True


def _near_open_ends(atoms: Sequence[Term]) -> Iterator[Term]:
    open_ends = [atom for atom in atoms if atom.value in ("<", ">", "!=")]
    for atom in open_ends[: 2 * _MOST_SPREAD]:
        yield _between(-_NEAR, binary("-", *atom.args), _NEAR)


def _far_and_near(family: Family, atoms: Sequence[Term]) -> Iterator[Term]:
    yield from _near_open_ends(atoms)
    spread = family.parameters[:_MOST_SPREAD]
    for low, high in _BANDS:
        yield from (_between(low, parameter(name), high) for name in spread)


def _spread(
    family: Family, known: list[Values], inside: Term, wishes: Iterator[Term]
) -> list[Values]:
    """Few points that meet all the wishes that can be met, since each point costs a whole run."""
    groups: list[tuple[Term, Values]] = []
    for wish in wishes:
        if any(satisfies(family, values, wish) for values in known):
            continue
        base = inside if any(satisfies(family, values, inside) for values in known) else TRUE
        if (alone := next(candidates(family, _all(wish, base)), None)) is None:
            continue
        for position, (earlier, values) in enumerate(groups):
            both = _all(earlier, wish)
            joint = values if satisfies(family, values, wish) else None
            if joint := joint or next(candidates(family, both, _BRIEF_SEARCH), None):
                groups[position] = both, joint
                break
        else:
            groups.append((_all(wish, base), alone))
    return [values for _, values in groups]


def _find(family: Family, condition: Term) -> Values | None:
    """An admissible point that meets the condition, or None if z3 says there is none."""
    if (found := next(candidates(family, condition), None)) is not None:
        return found
    from kfexact.coverage.region import Axis, Chart, Region
    from kfexact.coverage.z3_points import find_point, rounded

    region = Region(Chart(tuple(Axis(name, None, None) for name in family.parameters), ()))
    generators: Values = dict(region.generators)
    irrational = False
    for met, conditions in region.branches(lambda: satisfies(family, generators, condition)):
        if met and (found := find_point(region, conditions)) is not None:
            if satisfies(family, found := rounded(found), condition):
                return found
            irrational = True
    if irrational:
        raise Undecided("z3 found only irrational ones")
    return None


def points_of(claim: Claim) -> tuple[Point, ...]:
    """The family's points; or, if none can meet the hypotheses, points that can.

    Those are chosen as for a family with the hypotheses among its constraints.
    """
    family, (condition, reals) = claim.family, _on_numbers(claim)
    if not rules_out(claim, family.points):
        return family.points
    on_parameters = substituted(condition, {name: parameter(name) for name in reals})
    constraints = Term("and", Kind.TRUTH, (family.assume, on_parameters))
    narrowed = replace(family, parameters=(*family.parameters, *reals), assume=constraints)
    with suppress(InputError, Undecided):
        found = with_points(narrowed, claim.place).points
        distinct = dict.fromkeys(tuple(p[name] for name in family.parameters) for p in found)
        points = (FrozenDict(zip(family.parameters, values, strict=True)) for values in distinct)
        return tuple(p for p in points if not rules_out(claim, [p])) or family.points
    return family.points


def rules_out(claim: Claim, points: Sequence[Point]) -> bool:
    """Whether the hypotheses on the parameters fail at each point, whatever the words are."""
    condition, reals = _on_numbers(claim)
    if not depends_on_parameters(condition):
        return False
    with suppress(Undecided):
        return not any(
            _can_meet(Scope(Model.at(claim.family, p)), condition, reals) for p in points
        )
    return False


def _on_numbers(claim: Claim) -> tuple[Term, list[str]]:
    """The hypotheses that speak only of the parameters and of a few reals; and those reals."""
    reals = [variable.name for variable in claim.variables if variable.domain.value == "reals"]
    allowed = set(reals) if len(reals) <= _MOST_REALS else set()
    parts = (part for part in claim.assume.conjuncts() if part.free <= allowed)
    condition = Term("and", Kind.TRUTH, tuple(p for p in parts if not having(Trait.NEEDS_POINT, p)))
    return condition, [name for name in reals if name in condition.free]


def _can_meet(scope: Scope, condition: Term, reals: Sequence[str]) -> bool:
    if not reals:
        return scope.meets(condition)
    name, *later = reals
    samples = Sampler.of(name, tuple(later), condition).samples(scope)
    return any(_can_meet(scope.bind(name, value), condition, later) for value in samples)
