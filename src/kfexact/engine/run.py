"""One run: a quick look for small witnesses, then the shards, then the proofs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass, replace
from itertools import chain
from math import inf
from pathlib import Path

from kfexact.claims.files import point_text, read_point
from kfexact.claims.model import Claim, Family, Point
from kfexact.coverage.bounds import Bounds
from kfexact.coverage.plans import Plan
from kfexact.coverage.points import require_admissible
from kfexact.engine.executors import execute
from kfexact.engine.results import MODES, Report
from kfexact.engine.scan import Records, scan_plainly
from kfexact.engine.shards import Shard, Work, divide, lead_words
from kfexact.engine.tally import Tally
from kfexact.engine.verdicts import Evidence, conclude
from kfexact.errors import InternalError

Progress = Callable[[float, float], None]
"""Called with the cost that is done and the cost of the whole."""

# A proof is still tested by evaluation, to these bounds when nothing else is asked for.
_BESIDE_A_PROOF = {"depth": 4, "length": 5}
_FIRST_LOOK_LETTERS = 2
_SECOND_LOOK_LETTERS = 8
_WORDS_WORTH_A_SECOND_LOOK = 10_000


@dataclass(frozen=True)
class Options:
    limits: dict[str, int]
    """The bounds that were given."""
    modes: tuple[str, ...] = MODES
    at: tuple[str, ...] = ()
    jobs: int | None = None
    resume: Path | None = None
    scheduler: str | None = None
    certificates: Path | None = None
    proof_seconds: float = 0
    progress: Progress | None = None


def points_for(family: Family, at: Sequence[str]) -> tuple[Point, ...]:
    """The points that the user names, each once, or else the family's own."""
    points = [read_point(text, family.parameters, "--at") for text in at]
    for point in points:
        require_admissible(family, point, "--at")
    return tuple({point_text(point): point for point in points or family.points}.values())


def run(claims: Sequence[Claim], options: Options, beside: Sequence[Claim] = ()) -> Report:
    """The claims `beside` these are not run, but may serve as their lemmas."""
    points = {family: points_for(family, options.at) for family in {c.family for c in claims}}
    bounds = Bounds.chosen(options.limits, max(len(family.parameters) for family in points))
    gathered = {claim.id: Evidence(claim) for claim in claims}
    active = [evidence for evidence in gathered.values() if not evidence.claim.skip]
    works = [work for e in active for work in _plan(e, points[e.claim.family], bounds, options)]
    description = _description(claims, points, bounds, options.modes) if options.resume else {}
    _run_shards(divide(works), gathered, description, options)
    if "proof" in options.modes:
        _seek_proofs(active, beside or claims, options)
    results = (
        conclude(evidence, options.modes, bool(options.at)) for evidence in gathered.values()
    )
    chosen = {claim.id: points[claim.family] for claim in claims}
    return Report(tuple(results), bounds, options.modes, chosen)


def _plan(
    evidence: Evidence, points: tuple[Point, ...], bounds: Bounds, options: Options
) -> list[Work]:
    """The works that are left once a claim that fails on very short words has been caught."""
    claim, modes, left, most_letters = evidence.claim, options.modes, [], inf
    if "exact" in modes or "symbolic" not in modes:
        reach = bounds if "exact" in modes else bounds.under(_BESIDE_A_PROOF)
        work = evidence.works["exact"] = Work(Plan.of(claim, reach), points)
        tally = evidence.tallies["exact"] = _first_look(work)
        if tally.failure:
            most_letters = tally.failure.key[0]
        else:
            left.append(work)
    if "symbolic" in modes and not (options.at and evidence.failed):
        from kfexact.engine.symbolic import obstacle

        work = Work(Plan.of(claim, bounds, "symbolic"), (), most_letters)
        if reason := obstacle(work.plan):
            evidence.obstacles["symbolic"] = reason
        else:
            evidence.works["symbolic"], evidence.tallies["symbolic"] = work, Tally()
            left.append(work)
    return left


def _first_look(work: Work) -> Tally:
    if within := lead_words(work):
        many = within.size() > _WORDS_WORTH_A_SECOND_LOOK
        for letters in (_FIRST_LOOK_LETTERS, _SECOND_LOOK_LETTERS)[: 1 + many]:
            if (tally := scan_plainly(replace(work, most_letters=letters))).failure:
                return tally
    return Tally()


def _run_shards(
    shards: Sequence[Shard],
    gathered: dict[str, Evidence],
    description: dict[str, object],
    options: Options,
) -> None:
    with ExitStack() as stack:
        stored: dict[str, Records] = {}
        journal = None
        if options.resume:
            from kfexact.engine.resume import Journal

            journal = Journal(options.resume, description)
            stack.callback(journal.close)
            stored = {shard.name: found for shard in shards if (found := journal.finished(shard))}
        waiting = {shard.name: shard for shard in shards}
        todo = [shard for shard in shards if shard.name not in stored]
        total, done = sum(shard.cost for shard in todo), 0.0
        report_progress = options.progress or (lambda done, total: None)
        report_progress(done, total)
        fresh = stack.enter_context(closing(execute(todo, options.jobs, options.scheduler)))
        for shard, records in chain(
            ((waiting[name], found) for name, found in stored.items()), fresh
        ):
            del waiting[shard.name]
            for work in shard.works:
                claim = work.plan.claim
                gathered[claim.id].tallies[work.plan.mode].merge(claim, records[claim.id])
            if shard.name not in stored:
                if journal:
                    journal.record(shard, records)
                report_progress(done := done + shard.cost, total)
    if waiting:
        raise InternalError(f"{len(waiting)} shards never finished")


def _description(
    claims: Sequence[Claim],
    points: dict[Family, tuple[Point, ...]],
    bounds: Bounds,
    modes: tuple[str, ...],
) -> dict[str, object]:
    """What a resume file must agree with."""
    keys = ("id", "forall", "where", "assume", "holds", "skip", "bounds", "symbolic")
    return {
        "claims": [[claim.table.get(key) for key in keys] for claim in claims],
        "families": [
            [claim.family.table.get(key) for key in ("parameters", "assume", "F", "G", "K")]
            for claim in claims
        ],
        "points": [[*map(point_text, points[claim.family])] for claim in claims],
        "bounds": asdict(bounds),
        "modes": modes,
    }


def _seek_proofs(active: Sequence[Evidence], beside: Sequence[Claim], options: Options) -> None:
    from kfexact.engine.certificates import outline
    from kfexact.engine.proving import Proofs

    for family in dict.fromkeys(evidence.claim.family for evidence in active):
        own = [evidence for evidence in active if evidence.claim.family == family]
        proofs = Proofs(family, beside, options.certificates, options.proof_seconds)
        for evidence in own:
            claim = evidence.claim
            wanted = not evidence.failed and options.proof_seconds > 0
            search = wanted and (options.modes == ("proof",) or proofs.worth_searching(claim))
            attempt = proofs.establish(claim, search)
            if attempt.theorem:
                evidence.theorem, evidence.outline = attempt.theorem, outline(attempt.certificate)
            elif attempt.screening:
                evidence.works["proof"], evidence.tallies["proof"] = attempt.screening
            elif not evidence.failed:
                evidence.obstacles["proof"] = attempt.reason
