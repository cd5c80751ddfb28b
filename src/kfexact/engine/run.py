"""One run: a quick look for small witnesses, then the shards, then the proofs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import asdict, replace
from itertools import chain
from math import inf
from typing import TYPE_CHECKING

from kfexact.claims.files import point_text, read_point
from kfexact.claims.model import Claim, Family, Point
from kfexact.claims.operation_table import Trait, having
from kfexact.claims.terms import Kind
from kfexact.coverage.plans import Bounds, Plan, lifted
from kfexact.coverage.points import points_of, require_admissible
from kfexact.engine.beyond_bounds import seek_admissible_case, seek_failure
from kfexact.engine.case_checkers import Record, Tally
from kfexact.engine.executors import execute
from kfexact.engine.options import Options
from kfexact.engine.results import Coverage, Report, Result
from kfexact.engine.scan import scan_plainly
from kfexact.engine.shards import Shard, Work, divide, known_to_hold, lead_words
from kfexact.engine.verdicts import Evidence, conclude, crashed
from kfexact.errors import InputError, InternalError
from kfexact.progress import stage, tracked

if TYPE_CHECKING:
    from kfexact.engine.proving import Proofs
    from kfexact.engine.resume import Journal

# A proof is still tested by evaluation, to these bounds when nothing else is asked for.
_BESIDE_A_PROOF = {"depth": 4, "length": 5}
_FIRST_LOOK_LETTERS = 2
_SECOND_LOOK_LETTERS = 8
_WORDS_WORTH_A_SECOND_LOOK = 10_000


def points_for(family: Family, at: Sequence[str]) -> tuple[Point, ...]:
    """The points that the user names, each once, or else the family's own."""
    points = [read_point(text, family.parameters, "--at") for text in at]
    for point in points:
        require_admissible(family, point, "--at")
    return tuple({point_text(point): point for point in points or family.points}.values())


def sample_points(claim: Claim, options: Options) -> tuple[Point, ...]:
    """Unless the user names the points, they suit the claim's hypotheses."""
    return points_for(claim.family, options.at) if options.at else points_of(claim)


def run(claims: Sequence[Claim], options: Options, beside: Sequence[Claim] = ()) -> Report:
    """The claims `beside` these are not run, but may serve as their lemmas."""
    if options.lift_bounds:
        claims = [lifted(claim, options.limits) for claim in claims]
    points = {family: points_for(family, options.at) for family in {c.family for c in claims}}
    bounds = Bounds.chosen(options.limits, max(len(family.parameters) for family in points))
    gathered = {claim.id: Evidence(claim) for claim in claims}
    active = [evidence for evidence in gathered.values() if not evidence.claim.skip]
    works: list[Work] = []
    for evidence in tracked("trying small cases of", active, _name):
        with evidence.guarded():
            works += _plan(evidence, sample_points(evidence.claim, options), bounds, options)
    proofs = _proofs(active, beside or claims, options) if "proof" in options.modes else {}
    # A user's certificate must wait, since it may cite a lemma that a search has yet to prove.
    early = active if proofs and not options.certificates else ()
    with _journal(claims, points, bounds, options) as journal:
        _run_shards(divide(works), gathered, journal, options, _check_shipped_proofs(early, proofs))
    for evidence in tracked("proving" if proofs else "trying large cases of", active, _name):
        with evidence.guarded():
            _go_beyond_bounds(evidence, proofs.get(evidence.claim.family), options)
    results = [
        _result(e, options) for e in tracked("giving a verdict on", [*gathered.values()], _name)
    ]
    if all(result.error and not result.witness for result in results):
        raise InternalError(results[0].error)
    return Report(tuple(results), bounds, options.modes)


def _name(evidence: Evidence) -> str:
    return evidence.claim.id


def _result(evidence: Evidence, options: Options) -> Result:
    with evidence.guarded():
        return conclude(evidence, options.modes, bool(options.at))
    return crashed(evidence)


def _plan(
    evidence: Evidence, points: tuple[Point, ...], bounds: Bounds, options: Options
) -> list[Work]:
    """The works that are left once a claim that fails on very short words has been caught."""
    claim, modes, left, most_letters = evidence.claim, options.modes, [], inf
    reals = any(variable.kind is Kind.NUMBER for variable in claim.variables)
    evidence.once = "symbolic" in modes and not claim.parameters and not reals
    evidence.once &= claim.symbolic and not having(Trait.NEEDS_POINT, *claim.terms)
    if evidence.once:
        depth, length, _ = map(max, bounds.of_mode("exact"), bounds.of_mode("symbolic"))
        bounds = replace(bounds, depth=depth, length=length)
    elif modes == ("proof",):
        bounds = bounds.under(_BESIDE_A_PROOF)
    if evidence.once or "exact" in modes or "symbolic" not in modes:
        # Points that agree on the parameters which occur would count each case again.
        distinct = {tuple(p[name] for name in claim.parameters): p for p in reversed(points)}
        kept = tuple(point for point in points if point in distinct.values())
        work = evidence.works["exact"] = Work(Plan.of(claim, bounds), kept)
        tally = evidence.tallies["exact"] = _first_look(work)
        if tally.failure:
            most_letters = tally.failure.key[0]
        else:
            left.append(work)
    if "symbolic" in modes and not evidence.once and not (options.at and evidence.failed):
        from kfexact.engine.symbolic import obstacle

        work = Work(Plan.of(claim, bounds, "symbolic"), (), most_letters)
        if reason := obstacle(work.plan):
            evidence.obstacles["symbolic"] = Coverage("open", 0, reason)
        else:
            evidence.works["symbolic"], evidence.tallies["symbolic"] = work, Tally()
            left.append(work)
    return left


def _first_look(work: Work) -> Tally:
    # The look only saves time on a claim that fails, and it is not shared among the cores.
    if (within := lead_words(work)) and not known_to_hold(work.plan.claim):
        looks = [_FIRST_LOOK_LETTERS]
        if within.size() > _WORDS_WORTH_A_SECOND_LOOK:
            looks.append(_SECOND_LOOK_LETTERS)
        for letters in looks:
            if (tally := scan_plainly(replace(work, most_letters=letters))).failure:
                return tally
    return Tally()


def _run_shards(
    shards: Sequence[Shard],
    gathered: dict[str, Evidence],
    journal: Journal | None,
    options: Options,
    other_work: Iterator[None],
) -> None:
    stored = {s.name: found for s in shards if journal and (found := journal.finished(s))}
    waiting = {shard.name: shard for shard in shards}
    todo = [shard for shard in shards if shard.name not in stored]
    report_progress = options.progress or (lambda done, total: None)
    with (
        stage("checking", sum(shard.cost for shard in todo), forecast=True) as checking,
        closing(execute(todo, options.jobs, options.scheduler, other_work)) as fresh,
    ):
        report_progress(checking.done, checking.total)
        for shard, records in chain([(waiting[name], r) for name, r in stored.items()], fresh):
            del waiting[shard.name]
            for work in shard.works:
                _merge(gathered[work.plan.claim.id], work.plan.mode, records[work.plan.claim.id])
            if shard.name not in stored:
                if journal and not any(record["error"] for record in records.values()):
                    journal.record(shard, records)
                checking.done += shard.cost
                report_progress(checking.done, checking.total)
        # The rest is done here, so that the number of jobs changes no later search.
        for _ in other_work:
            pass
    if waiting:
        raise InternalError(f"{len(waiting)} shards never finished")


def _merge(evidence: Evidence, mode: str, record: Record) -> None:
    try:
        evidence.tallies[mode].merge(evidence.claim, record)
    except InputError as error:
        evidence.tallies[mode].note(
            "suspect", f"a counterexample is too large to keep: {error.cause}"
        )


def _journal(
    claims: Sequence[Claim],
    points: dict[Family, tuple[Point, ...]],
    bounds: Bounds,
    options: Options,
) -> AbstractContextManager[Journal | None]:
    """The resume file, which must agree with this description of the run."""
    if not options.resume:
        return nullcontext()
    from kfexact.engine.resume import Journal

    keys = ("id", "forall", "where", "assume", "holds", "skip", "bounds", "symbolic")
    description = {
        "claims": [[claim.table.get(key) for key in keys] for claim in claims],
        "families": [
            [claim.family.matrix_table.get(key) for key in ("parameters", "assume", "F", "G", "K")]
            for claim in claims
        ],
        "points": [[*map(point_text, points[claim.family])] for claim in claims],
        "bounds": asdict(bounds),
        "modes": options.modes,
    }
    if options.lift_bounds:
        description["bounds"] = [asdict(bounds), "lifted", sorted(options.limits)]
    return closing(Journal(options.resume, description))


def _proofs(
    active: Sequence[Evidence], beside: Sequence[Claim], options: Options
) -> dict[Family, Proofs]:
    from kfexact.engine.proving import Proofs

    families = dict.fromkeys(evidence.claim.family for evidence in active)
    folder, seconds = options.certificates, options.proof_seconds
    settings = {"timed": options.timed, "paper_lemmas": options.paper_lemmas}
    return {family: Proofs(family, beside, folder, seconds, **settings) for family in families}


def _check_shipped_proofs(
    active: Sequence[Evidence], proofs: dict[Family, Proofs]
) -> Iterator[None]:
    """Have the kernel check the shipped proof of one claim at each step."""
    for evidence in active:
        if known_to_hold(evidence.claim):
            with evidence.guarded():
                proofs[evidence.claim.family].theorem(evidence.claim)
            yield


def _go_beyond_bounds(evidence: Evidence, proofs: Proofs | None, options: Options) -> None:
    """Unless a stored proof settles the claim, try large cases before the search for a proof."""
    claim = evidence.claim
    settled = evidence.failed or (proofs and proofs.theorem(claim))
    if not settled and not known_to_hold(claim):
        # A bound that the user or the claim sets is respected. "at" stands for the parameters.
        given = {*options.limits, *claim.bounds, *(["at"] if options.at else [])}
        if "exact" not in options.modes:
            given = {name.removeprefix("symbolic_") for name in given}
        fixed = {name.removeprefix("exact_") for name in given}
        symbolic = evidence.tallies.get("symbolic")
        far_reals = "symbolic" in options.modes and (symbolic is None or bool(symbolic.undecided))
        if work := evidence.works.get("exact") or evidence.works.get("symbolic"):
            plan = replace(work.plan, mode="exact")
            if case := seek_failure(plan, sample_points(claim, options), fixed, far_reals):
                evidence.beyond = plan, case
    if proofs:
        _seek_proof(evidence, proofs, options)


def _seek_proof(evidence: Evidence, proofs: Proofs, options: Options) -> None:
    from kfexact.engine.certificates import outline

    claim = evidence.claim
    wanted = not evidence.failed and options.proof_seconds > 0
    search = wanted and (options.modes == ("proof",) or proofs.worth_searching(claim))
    attempt = proofs.establish(claim, search)
    if attempt.theorem:
        evidence.theorem, evidence.outline = attempt.theorem, outline(attempt.certificate)
        if not evidence.inhabited:
            found = seek_admissible_case(claim, sample_points(claim, options))
            evidence.works["proof"], evidence.tallies["proof"] = found
    elif attempt.screening:
        evidence.works["proof"], evidence.tallies["proof"] = attempt.screening
    elif not evidence.failed:
        evidence.obstacles["proof"] = Coverage("open", 0, attempt.reason, obstacle=attempt.obstacle)
