"""Guesses the closed form of a sum that is a polynomial in its one variable."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import factorial

from kfexact.algebra.numbers import rational
from kfexact.claims.model import Claim
from kfexact.claims.show import show
from kfexact.claims.terms import NUMERIC, Term
from kfexact.errors import KfexactError
from kfexact.evaluation.plain import Model, Scope

_VALUES = 10
_PLAIN = {"sum", "domain", "var", "const", "add", "sub", "neg", "mul", "div", "pow"}


def closed_forms(claim: Claim) -> Iterator[tuple[str, str]]:
    """The `forall` and the formula of each guess, if the claim has sums to relate."""
    sums = [part for part in claim.holds.walk() if part.op == "sum" and part.kind in NUMERIC]
    naturals = {v.name for v in claim.variables if v.domain.value == "naturals"}
    for term in sums if sums[1:] else ():
        if len(term.free) == 1 and term.free <= naturals and _is_plain(term):
            [name] = term.free
            if text := _interpolated(claim, term, name):
                yield f"{name} in naturals", f"{show(term, expand=True)} == {text}"


def _is_plain(term: Term) -> bool:
    """Whether it is arithmetic on small numbers, and so quick to evaluate."""
    parts = list(term.walk())
    small = all(abs(part.value) < 20 for part in parts if part.op == "const")
    powers = all(part.args[1].op == "const" for part in parts if part.op == "pow")
    return small and powers and term.size < 40 and {part.op for part in parts} <= _PLAIN


def _interpolated(claim: Claim, term: Term, name: str) -> str:
    """Newton's form, or "" if the differences do not die out."""
    scope, parts = Scope(Model(claim.family, {})), []
    try:
        row = [scope.bind(name, rational(n)).evaluate(term) for n in range(_VALUES)]
    except KfexactError:
        return ""
    for degree in range(_VALUES - 2):
        falling = "".join(f"*({name} - {k})" for k in range(degree))
        parts += [f"({row[0] / factorial(degree)}){falling}"] * bool(row[0])
        row = [after - before for before, after in pairwise(row)]
    return "" if any(row) else " + ".join(parts) or "0"
