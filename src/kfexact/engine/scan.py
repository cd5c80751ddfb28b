"""Runs one shard. This is all that a worker does, on this machine or on another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from math import inf
from typing import Any

from kfexact import words
from kfexact.claims.model import Family
from kfexact.compiler.filters import Filter
from kfexact.coverage.bounds import members
from kfexact.coverage.plans import Plan
from kfexact.engine.judges import ExactJudge, Judge
from kfexact.engine.shards import Shard, Work, lead_words
from kfexact.engine.tally import Record, Tally
from kfexact.errors import InternalError, Undecided, Undefined, cause_of

Records = dict[str, Record]
"""A tally for each claim of a shard, by id."""
Finished = Generator[tuple[Shard, Records], None, None]

_WORTH_COMPILING = 200


class Bench:
    """The judges and filters that one thread keeps between the shards of one run.

    A judge changes as it works, so no other thread or run may see it.
    """

    def __init__(self) -> None:
        self._judge = lru_cache(maxsize=8)(_judge)
        self.filter = lru_cache(maxsize=16)(_filter)

    def judges(self, work: Work) -> Iterator[Judge]:
        family = work.plan.claim.family
        if work.plan.mode == "exact":
            yield from (self._judge(family, tuple(point.items())) for point in work.points)
        else:
            from kfexact.engine.symbolic import chart_of

            yield self._judge(family, chart_of(work.plan))


def _judge(family: Family, setting: Any) -> Judge:
    """The judge for a point, given by its items, or for a chart."""
    if isinstance(setting, tuple):
        return ExactJudge(family, dict(setting))
    from kfexact.engine.symbolic import SymbolicJudge

    return SymbolicJudge(family, setting)


def _filter(plans: tuple[Plan, ...], judge: Judge, central: bool) -> Filter | None:
    return judge.compile(plans, central)


def run_shard(shard: Shard, bench: Bench) -> Records:
    """After an unforeseen error each claim is run alone, so that the error stays with its own."""
    try:
        tallies = _scan(shard, bench)
    except Exception as error:
        if len(shard.works) == 1:
            return lost(shard, cause_of(error))
        alone = (run_shard(replace(shard, works=(work,)), Bench()) for work in shard.works)
        return {name: record for records in alone for name, record in records.items()}
    return {w.plan.claim.id: t.as_record() for w, t in zip(shard.works, tallies, strict=True)}


def lost(shard: Shard, cause: str) -> Records:
    return {work.plan.claim.id: Tally(error=cause).as_record() for work in shard.works}


def scan_plainly(work: Work, lead: Iterable[str] | None = None) -> Tally:
    """Evaluate the cases of a small work, or those under some lead words, with no compiling."""
    tally = Tally(most_letters=work.most_letters)
    chosen = list(_listed_words(work) if lead is None else lead)
    for position, judge in enumerate(Bench().judges(work)):
        before = tally.cases
        for word in chosen:
            judge.visit(work.plan, word, tally)
        tally.points |= {position} if tally.cases > before else set()
    return tally


def _listed_words(work: Work, first: int = 0, step: int = 1) -> Iterable[str]:
    """Only a whole list is ever cut into strides."""
    if (within := lead_words(work)) is None:
        return [""]
    if work.most_letters == inf:
        return within.listed(first, step)
    if work.most_letters > 12:
        return members(within)
    return (word for word in words.all_words(int(work.most_letters)) if word in within)


def _scan(shard: Shard, bench: Bench) -> list[Tally]:
    tallies = [Tally(most_letters=work.most_letters) for work in shard.works]
    # For each claim, the length of each lead word under which a case was met, by its position.
    met: list[dict[int, int]] = [{} for _ in tallies]
    try:
        for position, judge in enumerate(bench.judges(shard.works[0])):
            before = [tally.cases for tally in tallies]
            _scan_with(judge, shard, bench, tallies, met)
            for tally, cases in zip(tallies, before, strict=True):
                tally.points |= {position} if tally.cases > cases else set()
    except Undecided as error:
        for tally in tallies:
            tally.doubt(error)
    for tally, lengths in zip(tallies, met, strict=True):
        tally.leads, tally.longest = len(lengths), max(lengths.values(), default=0)
    return tallies


def _scan_with(
    judge: Judge, shard: Shard, bench: Bench, tallies: list[Tally], met: list[dict[int, int]]
) -> None:
    plans = [work.plan for work in shard.works]
    small = shard.cost < _WORTH_COMPILING or shard.works[0].most_letters < inf
    compiled = None if small else bench.filter(tuple(plans), judge, bool(shard.spans))
    visit = judge.visit if small else judge.sift
    framed = [bool(shard.spans and p.lead and p.lead.domain == "christoffel") for p in plans]
    # Words that the filter passes whole are gathered by their counts, and tallied at the end.
    passed: dict[tuple[int | None, ...], dict[int, int]] = defaultdict(dict)
    for number, (word, counts) in enumerate(_leads(shard, compiled)):
        if judge.admissible and None not in counts:
            passed[tuple(counts)][number] = len(word)
            continue
        for plan, tally, count, frame, lengths in zip(
            plans, tallies, counts, framed, met, strict=True
        ):
            before = tally.cases
            if count is not None and (tally.inhabited or judge.admissible):
                tally.count(count)
            else:
                clean = tally.failure is None
                visit(plan, f"0{word}1" if frame else word, tally)
                if count is not None and clean and tally.failure:
                    raise InternalError(f"two evaluators disagree on {plan.claim.id}")
            if tally.cases > before:
                lengths[number] = len(word) + 2 * frame
    for counts, sizes in passed.items():
        for tally, count, frame, lengths in zip(tallies, counts, framed, met, strict=True):
            if count:
                tally.count(count * len(sizes))
                lengths |= {number: size + 2 for number, size in sizes.items()} if frame else sizes


def _leads(shard: Shard, compiled: Filter | None) -> Iterator[tuple[str, Sequence[int | None]]]:
    """Each lead word, with each claim's number of cases if the filter found them all true."""
    nothing = [None] * len(shard.works)
    if compiled is None:
        spans = (words.depth_first(depth, path) for path, depth in shard.spans)
        tree = (node.central for span in spans for node in span)
        return (
            (word, nothing)
            for word in (tree if shard.spans else _listed_words(shard.works[0], *shard.stride))
        )
    if shard.spans:
        blocks = (b for path, depth in shard.spans for b in compiled.products.walk(path, depth))
    else:
        blocks = (
            compiled.products.block(word) for word in _listed_words(shard.works[0], *shard.stride)
        )

    def filtered() -> Iterator[tuple[str, Sequence[int | None]]]:
        for block in blocks:
            try:
                yield block[0], compiled.visit(*block)
            except (Undecided, Undefined):
                yield block[0], nothing

    return filtered()
