"""Says what a mode covered: no point, bound or parameter that its cases did not reach."""

from __future__ import annotations

from collections.abc import Iterable

from kfexact.claims.files import point_text
from kfexact.claims.model import Claim, Point
from kfexact.coverage.choice import SPECIAL_POINTS
from kfexact.engine.shards import Work, lead_words
from kfexact.engine.tally import Tally

NO_CASE = "no case within the bounds met the hypotheses"


def points_text(claim: Claim, points: Iterable[Point]) -> list[str]:
    """Each point, in the parameters that occur in the claim."""
    return [f"({point_text({name: p[name] for name in claim.parameters})})" for p in points]


def covered(work: Work, tally: Tally, pinned: bool) -> str:
    claim, within = work.plan.claim, lead_words(work)
    parts = [work.plan.describe()]
    if work.plan.lead and within and 0 < tally.leads < within.size() and not tally.failure:
        count = f"{tally.leads:,} of these {work.plan.lead.name}"
        parts.append(f"the hypotheses are met for {count}, of length {tally.longest:,} at most")
    if not claim.parameters:
        parts = [part for part in parts if part] or ["its one case"]
        parts.append("no parameter occurs")
    elif work.plan.mode == "symbolic":
        parts.append(f"for all admissible {', '.join(claim.parameters)}")
    else:
        texts = points_text(claim, work.points)
        parts.append("at " + " and ".join(texts[k] for k in sorted(tally.points)))
        if (
            empty := [t for k, t in enumerate(texts) if k not in tally.points]
        ) and not tally.failure:
            parts.append(f"empty, as no case met the hypotheses: {', '.join(empty)}")
        if SPECIAL_POINTS in claim.family.notes and not pinned:
            parts.append("these points are special, as no general rational point was found")
    return "; ".join(filter(None, parts))


def empty_reason(claim: Claim) -> str:
    """That no case was met, and which bounds could change that."""
    named = claim.assume.free.union(*(variable.domain.free for variable in claim.variables))
    bounds = dict.fromkeys(b for v in claim.variables if v.name in named for b in v.record.bounds)
    flags = " or ".join("--" + bound.replace("_", "-") for bound in bounds)
    ways = [f"raise {flags}"] * bool(flags)
    if own := [bound for bound in bounds if bound in claim.bounds]:
        ways = [f"{ways[0]}, and the claim's own ceiling on {' or '.join(own)}"]
    ways += ["name a point that meets them with --at"] * bool(claim.parameters)
    return NO_CASE + f": {'; or '.join(ways)}" * bool(ways)
