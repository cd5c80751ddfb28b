"""Says in the claim's own notation why the kernel cannot state it, and what may help."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from kfexact.claims.model import Claim
from kfexact.claims.show import show
from kfexact.claims.terms import BINDERS, Kind, Term
from kfexact.kernel.ledger import metered
from kfexact.kernel.meaning import Meaning
from kfexact.kernel.polynomials import Rejected, number, symbol
from kfexact.kernel.words import Unknown
from kfexact.kernel.world import MOST_PIECES, World

_ROLES = {"pow": "exponent", "matpow": "exponent", "repeat": "count"}
_RECIPROCAL = "write 1/x**k for x**-k"
_RENAMING = "restate the claim with a variable for it: with m + k in place of n, n - k is m"
_SHIFT = 2
"""As much as the splits of a plan can add to a natural variable."""


def explained(claim: Claim, error: Rejected) -> str:
    if "short sum of naturals" in str(error) and (found := _unnatural(claim)):
        role, count, place = found
        advice = _RECIPROCAL if place.op == "pow" and count.op == "neg" else _RENAMING
        return (
            f"the kernel has no rule for the {role} {show(count)} in {show(place)}: it must be a"
            f" sum of natural variables and a number up to {MOST_PIECES}. It may help to {advice}"
        )
    if "short sum of naturals" in str(error):
        return "the kernel takes only a short sum of naturals as an exponent or a count"
    cuts = [part for term in claim.terms for part in term.walk() if part.op == "slice"]
    if "cuts a word" in str(error) and cuts:
        return (
            f"{error}, and cannot do so in {' or '.join(dict.fromkeys(map(show, cuts)))}."
            " It may help to name the parts, as u + v in place of a word that is cut"
        )
    return str(error)


def _counts(term: Term) -> Iterator[tuple[str, Term, Term]]:
    """The role of each number that the kernel needs as a natural, the number, and its place."""
    for part in term.walk():
        if part.op in _ROLES:
            yield _ROLES[part.op], part.args[1], part
        elif part.op == "domain" and part.value == "range":
            yield "start", part.args[0], part


def _unnatural(claim: Claim) -> tuple[str, Term, Term] | None:
    """The count that is most to blame: one that no split mends, if there is one."""
    terms = (*(variable.domain for variable in claim.variables), claim.assume, claim.holds)
    counts = [found for term in terms for found in _counts(term)]
    loops = {part.value for term in terms for part in term.walk() if part.op in BINDERS}
    for shift in (_SHIFT, 0):
        shifts = {v.name: shift for v in claim.variables if v.name not in loops}
        for role, count, place in counts:
            if not _is_natural(count, shifts, signed=place.op == "pow"):
                return role, count, place
    return None


def _is_natural(count: Term, shifts: Mapping[str, int], signed: bool) -> bool:
    """If `signed`, a negative constant will do too."""
    world, bound = World([]), dict[str, Any]()
    try:
        with metered():
            for part in (part for part in count.walk() if part.op == "var"):
                name = part.value
                world.naturals += [name, f"zeros({name})", f"ones({name})"]
                shifted = symbol(name) + number(shifts.get(name, 0))
                bound[name] = (Unknown(name),) if part.kind is Kind.WORD else shifted
            value = Meaning(world, bound).whole(count)
            return world.is_natural(-value if signed and (value.constant() or 0) < 0 else value)
    except (Rejected, KeyError):  # it has a form that only the claim's own cases can read
        return True
