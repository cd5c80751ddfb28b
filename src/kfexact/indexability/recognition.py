"""Proves that the theorem covers a family and a cost, for all the family's parameters.

`fitting` proposes a change of variable and a model. The kernel then proves the model's conditions,
and that the user's maps are the model's. A model may break down where a parameter is 0, as when a
noise of 0 makes an observation exact. Those parameter values are then a case with its own model.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from kfexact.algebra.matrices import Matrix
from kfexact.algebra.numbers import ONE, ZERO, Number, is_zero
from kfexact.algebra.polynomials import FormalField, PointField, Quotient, show_in_factors
from kfexact.arms.costs import Cost, X, has_value_at
from kfexact.claims.model import Family
from kfexact.claims.show import show
from kfexact.claims.terms import Term
from kfexact.engine.results import Result
from kfexact.errors import KfexactError, Undefined
from kfexact.evaluation import evaluator as plain
from kfexact.indexability import fitting
from kfexact.indexability.conditions import Conditions, state_name, unused_name
from kfexact.indexability.costs import CoveredCost
from kfexact.indexability.fitting import Change
from kfexact.indexability.models import (
    Affine,
    Exact,
    Inequality,
    Kalman,
    Lossy,
    Model,
    NotCovered,
    Requirements,
)


@dataclass(frozen=True)
class HalfLine:
    """The states whose new variable u is at least the origin, or above it if they are `strict`."""

    change: Change = Change()  # noqa: RUF009
    origin: Number = ZERO
    strict: bool = False

    def in_new_variable(self, u: str) -> str:
        return f"{u} {'>' if self.strict else '>='} {self.origin}"

    def contains(self, x: str) -> str:
        """The condition on x. It has no division, so it is false, not undefined, at a pole."""
        change, below = self.change, "<" if self.strict else "<="
        if change == Change():
            return self.in_new_variable(x)
        if change.pole is None:
            return f"{x} {below} {show_in_factors(-self.origin)}"
        beside = f"{x} {'>' if change.reverses else '<'} {change.pole}"
        if is_zero(self.origin):
            return beside
        factors = map(fitting.bracketed, (str(self.origin), change.distance(x)))
        return f"{beside} and {'*'.join(factors).removeprefix('1*')} {below} 1"


@dataclass(frozen=True)
class Region:
    """The admissible parameters for which these are 0, and those are not."""

    zero: tuple[str, ...] = ()
    nonzero: tuple[str, ...] = ()

    @property
    def constraints(self) -> list[str]:
        return [f"{name} == 0" for name in self.zero] + [f"{name} != 0" for name in self.nonzero]


@dataclass(frozen=True)
class ModelCase:
    """The model in one region, with the proofs of its conditions and of each map's identity."""

    region: Region
    model: Model
    inequalities: tuple[Result, ...]
    identities: tuple[tuple[Result, ...], ...]
    """For each action, the equations that together make its map the model's."""
    average: tuple[Result, ...] = ()
    """The proofs of the further conditions for the long-run average cost."""


@dataclass(frozen=True)
class Proof:
    """What the kernel proved, to show that the family is indexable on `states`."""

    states: HalfLine
    values: Result | None
    """The proof that the origin has a value, without which the other claims could be vacuous; or,
    if there are no cases, that the maps as written have values."""
    reach: Result
    whole: bool
    """Whether `reach` shows that the half-line holds all the family's states. Otherwise it shows
    that one step leads from each of them into it."""
    cases: tuple[ModelCase, ...] = ()
    """Their regions hold all the parameters. A proof by the hypotheses H1 to H5 has none."""
    cost: CoveredCost | None = None
    """The cost in the new variable, if there are cases."""
    why_no_average: str = "The proof needs one of the three models."
    """It is empty if the theorem on the long-run average cost applies too."""

    @property
    def results(self) -> list[Result]:
        found = [self.values]
        for case in self.cases:
            found += chain(case.inequalities, *case.identities, case.average)
        found.append(self.reach)
        return list({result.id: result for result in filter(None, found)}.values())

    def variable(self, model: Model, family: Family) -> str:
        """The variable of one of the models, as a formula in the state."""
        moved = fitting.shifted(self.states.change.new(state_name(family)), model.origin)
        unit = str(model.unit)
        return moved if unit == "1" else f"{fitting.bracketed(moved)}/{fitting.bracketed(unit)}"


def family_states(family: Family, cost: Cost) -> str:
    """The family's own states, as a formula."""
    if family.states:
        return show(family.states.condition)  # No parameter of such a family is named x.
    return HalfLine(strict=not has_value_at(cost, 0)).contains(state_name(family))


def closure(conditions: Conditions) -> Result | None:
    """The proof that both maps keep the family's `states`, if it gives some and they do."""
    if not (states := conditions.family.states):
        return None
    after = (conditions.at(states.condition, _matrix_map(action, "x"), "x") for action in (0, 1))
    title, inside = "both maps keep the states", show(states.condition)
    result = conditions.attempt(title, " and ".join(after), [inside], ["x"])
    return result if result.verdict == "proved" else None


def as_written(conditions: Conditions) -> Proof:
    """Carry a result on the matrices' maps for x >= 0 over to the family. May raise NotCovered."""
    values, states, x = None, HalfLine(), conditions.state
    if conditions.family.maps:
        equations = (f"{_written_map(conditions, k, x, x)} == {_matrix_map(k, x)}" for k in (0, 1))
        title = f"the maps as written have values for {states.contains(x)}"
        values = conditions.require(title, " and ".join(equations), [states.contains(x)], [x])
    return Proof(states, values, *_reach(states, X, conditions))


def recognise(cost: Cost, conditions: Conditions, success: Term | None = None) -> Proof:
    """Raises NotCovered, with what stopped the model that came nearest."""
    furthest, obstacle = -1, fitting.no_model(lossy=bool(success))
    try:
        maps = _FamilyMaps(conditions.family, success)
    except KfexactError:  # A matrix has no value at the point that settles its formula's branches.
        raise obstacle from None
    for states, model in _candidates(maps):
        attempt = _Attempt(maps, states, cost, conditions)
        try:
            return attempt.proof(model)
        except NotCovered as error:
            if attempt.progress > furthest:
                furthest = attempt.progress
                obstacle = fitting.obstacle(states.change, model, error, conditions.state)
            if conditions.gave_up:
                break
    raise obstacle


def _candidates(maps: _FamilyMaps) -> Iterator[tuple[HalfLine, Model]]:
    for change in maps.changes():
        for origin in maps.origins(change):
            for model in maps.fits(change, origin):
                for strict in (False, True) if isinstance(model, Kalman) else (False,):
                    yield HalfLine(change, origin, strict), model


@dataclass
class _Attempt:
    """An attempt to prove the family indexable on one half-line."""

    maps: _FamilyMaps
    states: HalfLine
    cost: Cost
    conditions: Conditions
    progress: int = 0
    """How many stages it has passed."""

    def proof(self, model: Model) -> Proof:
        origin = self.states.origin
        value = self.conditions.require(f"{origin} has a value", f"{origin} == {origin}")
        cases = tuple(self._cases(model, Region()))
        self.progress += 1
        reach = _reach(self.states, self.cost, self.conditions)
        try:
            cases, why_no_average = tuple(map(self._with_average, cases)), ""
        except NotCovered as error:
            why_no_average = str(error)
        return Proof(self.states, value, *reach, cases, self._covered(), why_no_average)

    def _with_average(self, case: ModelCase) -> ModelCase:
        needed = fitting.average_requirements(case.model, self._covered())
        needed |= _finite_totals(case.model, self._covered(), "<")
        return replace(case, average=self.conditions.require_all(needed, case.region.constraints))

    def _covered(self) -> CoveredCost:
        return fitting.covered_cost(self.states.change, self.cost)

    def _cases(self, model: Model, region: Region) -> Iterator[ModelCase]:
        """Cases that make up the region. The first has this model."""
        split = [name for name in self.maps.nonzero(model) if self._may_vanish(name, region)]
        yield self._case(model, Region(region.zero, (*region.nonzero, *split)))
        for k, name in enumerate(split):
            yield from self._boundary(Region((*region.zero, name), (*region.nonzero, *split[:k])))

    def _may_vanish(self, name: str, region: Region) -> bool:
        if name in region.zero:
            return False  # The identity will fail, and the search must not split for ever.
        formula = f"{name} != 0"
        return self.conditions.attempt(formula, formula, region.constraints).verdict != "proved"

    def _boundary(self, region: Region) -> list[ModelCase]:
        obstacle = NotCovered("No model fits there.")
        for model in self.maps.fits(self.states.change, self.states.origin, region.zero):
            try:
                return list(self._cases(model, region))
            except NotCovered as error:
                obstacle = error
        where = " and ".join(f"{name} = 0" for name in region.zero)
        raise NotCovered(f"That form breaks down where {where}. {obstacle}")

    def _case(self, model: Model, region: Region) -> ModelCase:
        self.conditions.require_all(model.conditions(polynomial_cost=True), region.constraints)
        self.progress = max(self.progress, 1)
        change, strict = self.states.change, self.states.strict
        needed = fitting.requirements(change, model, self._covered(), strict)
        needed |= _finite_totals(model, self._covered(), "<=")
        inequalities = self.conditions.require_all(needed, region.constraints)
        self.progress = max(self.progress, 2)
        identities = tuple(self._identity(model, action, region) for action in (0, 1))
        self.progress = max(self.progress, 3)
        return ModelCase(region, model, inequalities, identities)

    def _identity(self, model: Model, action: int, region: Region) -> tuple[Result, ...]:
        """The proofs that a map as written has values on the half-line, and is the model's."""
        conditions, change = self.conditions, self.states.change
        u = conditions.state if change == Change() else unused_name("u", conditions.family)
        x, step = change.old(u), _steps(model, u)[action]
        where = self.states.contains(conditions.state)
        title = f"phi{action} as written has values, and is the model's map, for {where}"
        assumed = [*region.constraints, self.states.in_new_variable(u), *step.facts]
        written = change.new(_written_map(conditions, action, x, u))
        equations = [f"{written} == {step.value}"]
        if conditions.attempt(title, equations[0], assumed, [u]).verdict != "proved":
            # The prover may miss an identity of nested fractions, but find it in two steps.
            by_matrix = change.new(_matrix_map(action, x))
            equations = [f"{written} == {by_matrix}", f"{by_matrix} == {step.value}"]
        return tuple(conditions.require(title, equation, assumed, [u]) for equation in equations)


def _finite_totals(model: Model, cost: CoveredCost, relation: str) -> Requirements:
    """What keeps the cost of a run of losses finite: for every discount below 1, or with < at 1.

    For one arm the discount is known, and the sums themselves show whether they converge.
    """
    if not isinstance(model, Lossy):
        return {}
    growth = Inequality("<=" if cost.polynomial else "<", model.s, ONE)
    enough = [Inequality(">", model.a, ZERO), growth]
    if fitting.is_linear(cost):
        enough.append(Inequality(relation, (1 - model.success) * model.s, ONE))
    return {
        f"a run of losses has a finite cost, as it has if {' or '.join(map(str, enough))}": enough
    }


def _reach(states: HalfLine, cost: Cost, conditions: Conditions) -> tuple[Result, bool]:
    """Prove that the half-line is fit to stand for the family's states, or raise NotCovered."""
    x, own = conditions.state, family_states(conditions.family, cost)
    inside = states.contains(x)
    whole = conditions.attempt(f"every state has {inside}", inside, [own], [x])
    if whole.verdict == "proved":
        return whole, True
    after = " and ".join(states.contains(_matrix_map(action, x)) for action in (0, 1))
    title = f"one step leads from every state to {inside}"
    return conditions.require(title, after, [own, f"not ({inside})"], [x]), False


def _written_map(conditions: Conditions, action: int, state: str, variable: str) -> str:
    """The map for resting (0) or observing (1), as the user wrote it."""
    maps = conditions.family.maps
    return conditions.at(maps[action], state, variable) if maps else _matrix_map(action, state)


def _matrix_map(action: int, state: str) -> str:
    """The map of F or G. It agrees with the written map wherever that has a value."""
    return f'phi("{action}", {state})'


class _FamilyMaps:
    """A family's two maps, as formulas in its parameters, from which models are only proposed.

    Making them raises KfexactError if a matrix has no value.
    """

    def __init__(self, family: Family, success: Term | None) -> None:
        # One point settles the branches of formulas such as abs(a).
        field = PointField(plain.Model.at(family, family.points[-1]).parameters)
        model = plain.Model(family, {name: field.generator(name) for name in field.names})
        self._field = FormalField(field.names)
        self._matrices = [self._matrix(matrix) for matrix in (model.F, model.G)]
        self._success = model.value(success) if success else ONE
        self._ends: list[Number | None] = [ZERO, None]
        if states := family.states:
            ends = states.lower, states.upper
            self._ends = [self._value(model.value(end.value)) if end else None for end in ends]

    def changes(self) -> Iterator[Change]:
        """A change has no parameters, so 0 stands in for an end that has some."""
        return fitting.changes(*(ZERO if isinstance(end, Quotient) else end for end in self._ends))

    def origins(self, change: Change) -> list[Number]:
        F, G = map(change.conjugate, self._matrices)
        end = self._ends[change.reverses]
        lowest = None if end is None or end == change.pole else change.matrix.apply(end)
        return [*map(self._value, fitting.origins(F, G, lowest))]

    def fits(self, change: Change, origin: Number, zero: Sequence[str] = ()) -> Iterator[Model]:
        """The models that have these maps from this origin, where the parameters `zero` are 0."""
        try:
            F, G = (change.conjugate(self._matrix(matrix, zero)) for matrix in self._matrices)
            lowest, success = (self._value(value, zero) for value in (origin, self._success))
            models = list(fitting.fits(F, G, lowest, success))
        except Undefined:
            return
        for model in models:
            values = {name: self._value(value) for name, value in vars(model).items()}
            yield replace(model, **values | {"origin": origin})

    def nonzero(self, model: Model) -> list[str]:
        """The parameters that must not be 0 for the model to make sense."""
        divisors = [self._field.split(value)[1] for value in vars(model).values()]
        divisors.append(self._field.split(model.unit)[0])
        return [
            name
            for place, name in enumerate(self._field.names)
            if any(divisor.subs({place: 0}).is_zero() for divisor in divisors)
        ]

    def _matrix(self, matrix: Matrix, zero: Sequence[str] = ()) -> Matrix:
        return Matrix(*(self._value(entry, zero) for entry in matrix))

    def _value(self, value: Number, zero: Sequence[str] = ()) -> Any:
        """The value in lowest terms, where the parameters `zero` are 0."""
        if not isinstance(value, Quotient):
            return value
        vanishing = {self._field.names.index(name): 0 for name in zero}
        top, bottom = (part.subs(vanishing) for part in value.reduced())
        if bottom.is_zero():
            raise Undefined("division by zero")
        return show_in_factors(self._field.quotient(top, bottom))


@dataclass(frozen=True)
class _Step:
    """One of a model's maps at a state."""

    value: str
    facts: tuple[str, ...] = ()
    """They follow from the model's conditions, and give the prover the denominator's sign."""


def _steps(model: Model, x: str) -> tuple[_Step, _Step]:
    """The model's maps at x, in the form that Models.v has."""
    origin = f"({model.origin})"

    def noisy(s: Number, q: Number, precision: Number) -> _Step:
        predicted = f"(({s})*({x} - {origin}) + ({q}))"
        denominator = f"(({precision})*{predicted} + ({q}))"
        facts = f"({s}) >= 0", f"({q}) > 0", f"{predicted} > 0", f"{denominator} > 0"
        return _Step(f"{origin} + ({q})*{predicted}/{denominator}", facts)

    def affine(slope: Number, intercept: Number) -> _Step:
        return _Step(f"{origin} + (({slope})*({x} - {origin}) + ({intercept}))")

    match model:
        case Kalman(_, s, q, a, b):
            return noisy(s, q, a), noisy(s, q, b)
        case Exact(_, s, q, a):
            return noisy(s, q, a), _Step(origin)
        case Affine(_, s0, s1, c0, c1):
            return affine(s0, c0), affine(s1, c1)
