"""Derives the matrices that a family's file leaves out: F and G from its maps, and K from those."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import isqrt

from kfexact.algebra.numbers import RELATIONS, Extended, Number, divide, rational
from kfexact.algebra.polynomials import FormalField, PointField, Quotient, factorise, terms
from kfexact.claims.formula import Reader
from kfexact.claims.maps import NOT_LINEAR_FRACTIONAL
from kfexact.claims.model import Family
from kfexact.claims.terms import Kind, Term
from kfexact.coverage.region import Region, chart_for
from kfexact.errors import KfexactError, Undefined
from kfexact.evaluation.evaluator import STRICT, Model, Scope

COMMUTE = "F and G commute, so GF − FG is zero and gives no K."


def matrix_of(formula: Term, parameters: Sequence[str]) -> str:
    """The matrix (α β; γ δ) of the formula in lowest terms, as text. An affine map has δ = 1.

    Wherever the formula has a value, the matrix's map has the same one, since its denominator
    divides the product of the formula's divisors. Raises Undefined if there is no such matrix.
    """
    field = FormalField(["x", *parameters])
    try:
        top, bottom = field.split(_value(formula, field))
    except Undefined:
        raise Undefined("has no value anywhere, since it divides by zero") from None
    if (degree := max(top.degrees()[0], bottom.degrees()[0])) > 1:
        raise Undefined(f"{NOT_LINEAR_FRACTIONAL}, but in lowest terms it has degree {degree} in x")
    entries = [entry for part in (top, bottom) for entry in (part.derivative(0), part.subs({0: 0}))]
    gamma, delta = entries[2:]
    # The denominator's lowest term is made positive, as in 1 - k*x.
    divisor = delta if gamma.is_zero() else field.one * (1 if terms(bottom)[-1][1] > 0 else -1)
    quotients = (field.quotient(entry, divisor) for entry in entries)
    texts = (q.factored() if isinstance(q, Quotient) else str(q) for q in quotients)
    return f"mat({', '.join(texts)})"


def _value(term: Term, field: FormalField) -> Number:
    if term.op == "const":
        return rational(term.value)
    if term.op in ("var", "param"):
        return field.generator(term.value)
    return STRICT[term.op](*(_value(arg, field) for arg in term.args))


def examine_commutator(family: Family) -> Family:
    """Note whether F and G commute, and derive K if the family's file gives none.

    K is (GF − FG) / s if that makes K² = I for a rational function s whose coefficients show it
    to be positive. Otherwise K is GF − FG itself.
    """
    for point in family.points:
        field = PointField(Model.at(family, point).parameters)
        model = Model(family, {name: field.generator(name) for name in family.parameters})
        try:
            commutator = model.G @ model.F - model.F @ model.G
            break
        except KfexactError:
            continue
    else:
        return family
    if not any(isinstance(entry, Extended) or entry for entry in commutator):
        return replace(family, notes=(*family.notes, COMMUTE))
    if "K" in family.table:
        return family
    reader = Reader(family.parameters)
    divisor = _positive_root(family, field, -commutator.det())
    entries = commutator if divisor is None else divide(commutator, divisor)
    text = f"mat({', '.join(map(_factored, entries))})"
    scaled = "GF − FG" if divisor is None else f"(GF − FG) / ({_factored(divisor)})"
    note = f"K is derived as {scaled} = {text}."
    K = reader.read(text, "derived K", Kind.MATRIX)
    return replace(family, K=K, notes=(*family.notes, note), note_on_k=note)


def _factored(value: Number) -> str:
    return value.factored() if isinstance(value, Quotient) else str(value)


def _positive_root(family: Family, field: PointField, square: Number) -> Number | None:
    parts = square.reduced() if isinstance(square, Quotient) else field.split(square)
    roots = []
    for part in parts:
        content, factors = factorise(part)
        if content <= 0 or isqrt(content) ** 2 != content or any(power % 2 for _, power in factors):
            return None
        roots.append(part.sqrt())
    root = field.quotient(*roots)
    region = Region(chart_for(family))
    try:
        parameters = region.chart.place_parameters(family, region.generators)
        term = Reader(family.parameters).read(_factored(root), "derived K")
        top, _ = region.split(Scope(Model(family, parameters)).evaluate(term))
    except KfexactError:
        return None
    if region.certain(top, RELATIONS[">"]):
        return root
    return -root if region.certain(top, RELATIONS["<"]) else None
