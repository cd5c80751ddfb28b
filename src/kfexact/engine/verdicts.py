"""From the tallies and the kernel's answer to the strongest verdict that a claim has earned."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from kfexact.claims.files import point_text
from kfexact.claims.model import Claim
from kfexact.engine.results import Coverage, Result
from kfexact.engine.shards import Work
from kfexact.engine.shrinking import shrink
from kfexact.engine.tally import Tally
from kfexact.engine.witnesses import confirm
from kfexact.errors import InternalError

if TYPE_CHECKING:
    from kfexact.kernel.ledger import Theorem

_NO_CASE = "no case within the bounds met the hypotheses"


@dataclass
class Evidence:
    """All that a run gathers about one claim."""

    claim: Claim
    works: dict[str, Work] = field(default_factory=dict)
    tallies: dict[str, Tally] = field(default_factory=dict)
    obstacles: dict[str, str] = field(default_factory=dict)
    """Why a mode that was asked for gave nothing."""
    theorem: Theorem | None = None
    outline: tuple[str, ...] = ()

    @property
    def failed(self) -> bool:
        return any(tally.failure for tally in self.tallies.values())


def conclude(evidence: Evidence, modes: tuple[str, ...], pinned: bool) -> Result:
    """`pinned` says that the user chose the points, so a witness at one of them stays there."""
    claim, tallies = evidence.claim, evidence.tallies
    if claim.skip:
        return Result(claim, "skipped", reason=claim.skip)
    coverage = {mode: _coverage(evidence.works[mode], tally) for mode, tally in tallies.items()}
    coverage |= {mode: Coverage("open", 0, why) for mode, why in evidence.obstacles.items()}
    counts = (tallies[mode].cases for mode in ("exact", "symbolic") if mode in tallies)
    cases = next(filter(None, counts), 0)
    if evidence.failed:
        return _refutation(evidence, cases, coverage, pinned)
    if evidence.theorem:
        coverage["proof"] = Coverage("held", 0, "all values of all variables and parameters")
    held = {mode for mode, found in coverage.items() if found.outcome == "held"}
    if not any(tally.inhabited for tally in tallies.values()):
        verdict = "unknown"
    elif "proof" in held:
        verdict = "proved"
    elif "symbolic" in held and not ("exact" in tallies and tallies["exact"].undecided):
        verdict = "symbolic"
    else:
        verdict = "checked" if "exact" in held and "exact" in modes else "unknown"
    reasons = (found.text for found in coverage.values() if found.outcome == "open")
    reason = next(reasons, _NO_CASE) if verdict == "unknown" else ""
    return Result(claim, verdict, cases, coverage, reason, None, evidence.outline, evidence.theorem)


def _coverage(work: Work, tally: Tally) -> Coverage:
    parameters = work.plan.claim.family.parameters
    if work.plan.mode == "symbolic":
        where = f"for all admissible {', '.join(parameters)}"
    else:
        where = "at " + " and ".join(f"({point_text(point)})" for point in work.points)
    scope = "; ".join(filter(None, [work.plan.describe(), where if parameters else ""]))
    if tally.failure:
        return Coverage("failed", tally.cases, f"the smallest failure among {scope or 'one case'}")
    if tally.undecided or not tally.inhabited:
        return Coverage("open", tally.cases, tally.undecided or _NO_CASE)
    if work.most_letters < float("inf"):
        return Coverage("open", tally.cases, "it was only searched for a smaller witness")
    return Coverage("held", tally.cases, scope or "its one case")


def _refutation(
    evidence: Evidence, cases: int, coverage: dict[str, Coverage], pinned: bool
) -> Result:
    claim = evidence.claim
    failures = {mode: tally.failure for mode, tally in evidence.tallies.items() if tally.failure}
    if evidence.theorem:
        raise InternalError(f"{claim.id} was both proved and refuted")
    settled = "symbolic" in coverage and coverage["symbolic"].outcome == "held"
    if settled and any(evidence.works["symbolic"].plan.covers(f.values) for f in failures.values()):
        raise InternalError(f"the exact and the symbolic mode disagree on {claim.id}")
    if pinned := pinned and "exact" in failures:
        failures = {"exact": failures["exact"]}
    mode = min(failures, key=lambda mode: failures[mode].key)
    verdict, witness = confirm(shrink(failures[mode], evidence.works[mode].plan, pinned))
    return Result(claim, verdict, cases, coverage, witness=witness)
