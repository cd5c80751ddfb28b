"""Tries ways to prove a claim, the cheapest first, until one works or the time is up."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from kfexact.claims.model import Claim
from kfexact.kernel import ledger
from kfexact.kernel.logic import TRUE, junction, negation
from kfexact.kernel.meaning import World
from kfexact.kernel.polynomials import Rejected
from kfexact.kernel.rules import HYPOTHESIS, State, Statement
from kfexact.prover import hints as hinting
from kfexact.prover import instances
from kfexact.prover.goals import Solver, visible
from kfexact.prover.instances import Instance
from kfexact.prover.leaves import QUICK, STEADY, THOROUGH
from kfexact.prover.proofs import Proof, step
from kfexact.prover.ring import Clock, OutOfTime
from kfexact.prover.tree import find_chains

_SEARCH_FUEL = 60_000_000
_LONGEST_OBLIGATION = 400
# Which lemmas to bring: none; the basic ones about one word; those and all other basic ones; or
# those and the few instances of any lemma that look most like the goal.
BARE, SIMPLE, BASIC, SIMILAR = range(4)
_ROUNDS = (
    (BARE, QUICK), (SIMPLE, QUICK), (SIMILAR, QUICK), (BASIC, QUICK),
    (BARE, STEADY), (SIMPLE, STEADY), (SIMILAR, STEADY), (BASIC, STEADY), (SIMPLE, THOROUGH),
)  # fmt: skip


class NotFound(Exception):
    """No certificate was found. The message says what is left to show."""


@dataclass(frozen=True)
class Lemma:
    statement: Statement
    basic: bool

    @property
    def reach(self) -> int:
        return SIMILAR if not self.basic else BASIC if self.statement.variables[1:] else SIMPLE


def find_certificate(
    claim: Claim, lemmas: Mapping[str, Lemma], palindromic: str, seconds: float
) -> dict[str, Any]:
    """`palindromic` is the id of the theorem that central words are palindromes, or ""."""
    search = _Search(claim, lemmas, palindromic, Clock(seconds))
    try:
        with ledger.metered(_SEARCH_FUEL):
            body = search.run()
    except Rejected as error:
        raise NotFound(str(error)) from None
    except OutOfTime:
        raise NotFound(f"the search reached its limit of {seconds:g} s; {search.left}") from None
    if body is None:
        raise NotFound(search.left)
    return {"format": ledger.FORMAT, **ledger.heading(claim), **body}


class _Search:
    def __init__(
        self, claim: Claim, lemmas: Mapping[str, Lemma], palindromic: str, clock: Clock
    ) -> None:
        self._claim, self._lemmas, self._clock = claim, lemmas, clock
        self._hints = hinting.read_hints(claim)
        central = any(variable.domain.value == "central" for variable in claim.variables)
        self._narrowed = {"palindromic": palindromic} if central and palindromic else {}
        self._statement = ledger.statement_of(claim, bool(self._narrowed))
        self._solved: dict[tuple[str, int], Proof] = {}
        self._failed: set[tuple[str, int, int, str]] = set()
        self._chosen: dict[tuple[str, int, int], list[Instance]] = {}
        self._first_left = ""

    @property
    def left(self) -> str:
        return self._first_left or "left to show: the whole claim"

    def run(self) -> dict[str, Any] | None:
        claim = self._claim
        if self._hints.invariants:
            written = [list(pair) for pair in self._hints.invariants]
            statement = Statement(claim.variables, claim.assume, claim.holds)
            chains = find_chains(World(claim.family), statement, written, self._clock)
            return (chains and {"invariants": written, "cases": chains}) or None
        statements = {name: lemma.statement for name, lemma in self._lemmas.items()}
        prepared: dict[str, tuple[State, list[State]]] = {}
        for induction, reach, effort in self._attempts():
            if (key := str(induction)) not in prepared:
                prepared[key] = ledger.obligations(
                    claim.family, self._statement, statements, induction
                )
            defined, cases = prepared[key]
            self._clock.start_lap()
            try:
                if (proofs := self._all_cases(key, cases, reach, effort)) is None:
                    continue
            except OutOfTime:
                continue
            body: dict[str, Any] = {
                **self._narrowed,
                **({"induction": induction} if induction else {}),
            }
            if defined.goal != TRUE:
                if not (proof := self._solve(defined, [], STEADY)):
                    return None
                body["defined"] = list(proof.steps)
            return {**body, "cases": [list(proof.steps) for proof in proofs]}
        return None

    def _attempts(self) -> Iterator[tuple[dict[str, str] | None, int, int]]:
        """An induction or none, how far to reach for lemmas, and how hard to try each leaf."""
        schemes = [
            {"on": variable.name, "by": scheme}
            for variable in self._statement.variables
            for scheme, domain in ledger.SCHEMES.items()
            if domain == variable.domain.value and self._hints.induction in ("", variable.name)
        ]
        direct = [None] * (not self._hints.induction)
        inductions = schemes if self._hints.induction or not self._hints.uses else []
        for reach, effort in _ROUNDS:
            if reach == SIMILAR and (self._hints.uses or self._hints.basic):
                continue
            for induction in (*direct, *(inductions if reach != SIMILAR else ())):
                yield induction, reach, effort

    def _all_cases(
        self, key: str, cases: list[State], reach: int, effort: int
    ) -> list[Proof] | None:
        for number, state in enumerate(cases):
            if (key, number) not in self._solved:
                if (key, number, reach) not in self._chosen:
                    self._chosen[key, number, reach] = self._instances(state, reach)
                uses = self._chosen[key, number, reach]
                attempt = key, number, effort, str([(use.lemma, use.texts) for use in uses])
                if attempt in self._failed or not (proof := self._solve(state, uses, effort)):
                    self._failed.add(attempt)
                    return None
                self._solved[key, number] = proof
        return [self._solved[key, number] for number in range(len(cases))]

    def _instances(self, state: State, reach: int) -> list[Instance]:
        found = []
        for lemma, values in self._hints.uses:
            if lemma != hinting.HYPOTHESIS:
                found.append(instances.instance(state, lemma, values))
            elif HYPOTHESIS in state.lemmas:
                found.append(instances.instance(state, HYPOTHESIS, values))
        if hypothesis := state.lemmas.get(HYPOTHESIS):
            others = [v.name for v in hypothesis.variables if v.name != hypothesis.fixed]
            with suppress(Rejected):
                found.append(instances.instance(state, HYPOTHESIS, others))
        if reach == BARE:
            return found
        told = {f"told{k}": instance.conclusion for k, instance in enumerate(found)}
        seen = instances.with_bases(state, visible(replace(state, facts={**state.facts, **told})))
        general: list[Instance] = []
        for level in sorted({SIMPLE, reach}):
            group = [name for name, lemma in self._lemmas.items() if lemma.reach == level]
            choices = instances.candidates(state, self._statement, seen, level == SIMILAR)
            if level == SIMILAR:
                group = [
                    name
                    for name in group
                    if instances.no_richer(state.lemmas[name], self._statement)
                ]
            useful = instances.relevant(state, group, choices, seen, self._clock)
            general += instances.most_similar(useful, state.goal) if level == SIMILAR else useful
        return general + found

    def _solve(self, state: State, uses: Sequence[Instance], effort: int) -> Proof | None:
        steps, shop = [], None
        for number, use in enumerate(uses, 1):
            content: dict[str, Any] = {"use": use.lemma, "with": use.texts, "as": f"use{number}"}
            fact, needs = use.conclusion, None
            if use.hypotheses != TRUE:
                solver = Solver(state.showing(use.hypotheses), self._clock, shop)
                needs, shop = solver.solve(state.showing(use.hypotheses), effort, 0), solver.shop
                if needs:
                    content["needs"] = list(needs.steps)
                else:
                    fact = junction(False, [negation(use.hypotheses), fact])
            steps.append(step(content, *filter(None, [needs])))
            state = state.assuming(fact, content["as"])
        solver = Solver(state, self._clock, shop)
        proof = solver.solve(state, effort)
        if solver.left and not proof and HYPOTHESIS not in state.lemmas and effort == QUICK:
            self._first_left = f"left to show: {solver.left[:_LONGEST_OBLIGATION]}"
        return proof and proof.after(steps)


@lru_cache(maxsize=1024)
def obstacle(claim: Claim) -> str:
    """Why the kernel cannot even state the claim's obligations; "" if it can."""
    if "invariants" in claim.proof:
        return ""
    try:
        with ledger.metered():
            ledger.obligations(claim.family, ledger.statement_of(claim, False), {}, None)
    except Rejected as error:
        return str(error)
    return ""
