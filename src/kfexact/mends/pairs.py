"""Two changes at once, or one in each part of a conclusion that fails in several."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice

from kfexact.claims.model import Claim
from kfexact.claims.operations import binary, call, compare
from kfexact.claims.show import show
from kfexact.claims.terms import NUMERIC, constant
from kfexact.coverage.cases import FAILURES
from kfexact.mends import gate
from kfexact.mends.conditions import edges
from kfexact.mends.drafts import Draft, Trust, changed, with_holds
from kfexact.mends.edits import edits
from kfexact.mends.fits import fits
from kfexact.mends.sharpness import trust_needed
from kfexact.mends.trees import atoms, is_equation
from kfexact.mends.trials import Trial, Trials, spread

_ENCLOSED = ("index", "discounted")
_TOLERANCE = constant(Fraction(1, 10**50))
_COMMON = 1.5
"""The cost up to which an edit is paired with any other."""
_MOST_PAIRS = 12_000
_BEAM = 3
_MOST_PARTS = 4
_LOOKED_AT = 12


def singles(claim: Claim, failed: Sequence[Trial]) -> Iterator[Draft]:
    """Each edit of the conclusion that takes no loop's variable out of its loop."""
    declared = {variable.name for variable in claim.variables}
    drafts = chain(edits(claim), fits(claim, failed))
    found = (draft for draft in drafts if draft.claim.holds.free <= declared)
    enclosed = any(term.op in _ENCLOSED for term in claim.holds.walk())
    return map(_within_tolerance, found) if enclosed else found


def _within_tolerance(draft: Draft) -> Draft:
    """No run can show that two enclosures are equal, so they are said to agree to many digits."""
    close = {
        atom: compare("<", call("abs", [binary("-", *atom.args)]), _TOLERANCE)
        for atom in atoms(draft.claim.holds)
        if atom.op == "compare" and atom.value == "==" and atom.args[0].kind in NUMERIC
        if any(term.op in _ENCLOSED for term in atom.walk())
    }
    if not close:
        return draft
    note = f" (the sides agree to within {show(_TOLERANCE)})"
    return replace(
        draft, claim=with_holds(draft.claim, close), change=lambda: draft.change() + note
    )


def pairs(trials: Trials) -> Iterator[Draft]:
    yield from _part_by_part(trials, trials.claim, _MOST_PARTS)
    yield from _off_an_edge(trials)
    if all(map(is_equation, atoms(trials.claim.holds))):
        yield from islice(_common_slips(trials.claim), _MOST_PAIRS)


def _singles(claim: Claim, trials: list[Trial]) -> Iterator[Draft]:
    failed = [trial for trial in trials if trial.outcome(claim) in FAILURES]
    return singles(claim, failed) if failed else iter(())


def _broken(claim: Claim, trials: list[Trial]) -> set[int]:
    """The positions of the conjuncts that fail."""
    parts = enumerate(claim.holds.conjuncts())
    return {k for k, part in parts if not all(trial.value(part) for trial in trials)}


def _part_by_part(trials: Trials, claim: Claim, steps: int) -> Iterator[Draft]:
    """Mend the first conjunct that fails, break no other, and go on from there."""
    broken = _broken(claim, trials.all)
    if not 2 <= len(broken) <= steps:
        return
    first = min(broken)
    refuting = [t for t in trials.all if not t.value(claim.holds.conjuncts()[first])]
    hopeful = (
        draft
        for draft in sorted(_singles(claim, trials.all), key=lambda draft: draft.cost)
        if all(t.value(draft.claim.holds.conjuncts()[first]) for t in spread(refuting, _LOOKED_AT))
        if not gate.fault_of_form(trials.claim, draft.claim)
        if trust_needed(trials, draft.claim) <= min(draft.trust, Trust.SHARP)
        if _broken(draft.claim, trials.all) < broken
    )
    for draft in islice(hopeful, _BEAM):
        later = _part_by_part(trials, draft.claim, steps - 1)
        for second in chain(_singles(draft.claim, trials.all), later):
            yield draft.then(replace(second, cost=second.cost / 2))


def _off_an_edge(trials: Trials) -> Iterator[Draft]:
    """An edit that is right but for an edge case, or for too wide a domain."""
    for edge in edges(trials):
        for draft in _singles(edge.claim, trials.all):
            if all(is_equation(after) for _, after in changed(edge.claim, draft.claim)):
                yield replace(edge, cost=edge.cost + 1).then(draft)


def _common_slips(claim: Claim) -> Iterator[Draft]:
    """Only equations are edited twice: some two edits make nearly any inequality true."""

    def common(claim: Claim) -> Iterator[Draft]:
        for draft in edits(claim):
            if draft.cost > _COMMON:
                return
            yield draft

    for first in common(claim):
        for second in common(first.claim):
            if second.claim.holds.free == claim.holds.free:
                yield first.then(replace(second, cost=second.cost + 0.5))
