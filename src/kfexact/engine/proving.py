"""Brings certificates, stored or newly found, to the kernel, each after its lemmas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from kfexact import resources
from kfexact.claims.model import Claim, Family
from kfexact.coverage.bounds import Bounds
from kfexact.coverage.plans import Plan
from kfexact.engine import certificates
from kfexact.engine.scan import scan_plainly
from kfexact.engine.shards import Work
from kfexact.engine.tally import Tally
from kfexact.errors import InputError
from kfexact.kernel.ledger import Ledger, Theorem, heading, says_palindromic, statement_of
from kfexact.kernel.polynomials import Rejected
from kfexact.library.claims import load_claims
from kfexact.library.families import load_family

PROVED, MISSING, REJECTED, FALSE = "proved", "missing", "rejected", "false"
_SCREENING = Bounds(depth=1, symbolic_depth=0, length=3, max_n=2)


@dataclass(frozen=True)
class Attempt:
    outcome: str
    reason: str = ""
    certificate: Any = None
    theorem: Theorem | None = None
    screening: tuple[Work, Tally] | None = None
    """The small run that found a counterexample."""


@lru_cache(maxsize=8)
def paper_claims(family: Family) -> dict[str, Claim]:
    return {claim.id: claim for claim in load_claims(family=family) if not claim.skip}


@cache
def shipped(name: str) -> list[Claim]:
    """The paper's claims that ship with a certificate for this built-in family."""
    claims = (
        paper_claims(load_family(name)).values() if (resources.CERTIFICATES / name).is_dir() else ()
    )
    return [c for c in claims if certificates.path_for(resources.CERTIFICATES, c).is_file()]


class Proofs:
    """The proofs of one run in one family. A claim's lemmas are the run's claims, or the paper's.

    Certificates are read from `folder`; and from the shipped ones, unless `fresh`.
    """

    def __init__(
        self,
        family: Family,
        claims: Sequence[Claim],
        folder: Path | None,
        seconds: float,
        fresh: bool = False,
    ) -> None:
        self._family = family
        self._own = {c.id: c for c in claims if c.family == family and not c.skip}
        self._folder, self._seconds, self._fresh = folder, seconds, fresh
        self._ledger = Ledger()
        self.attempts: dict[Claim, Attempt] = {}
        self._searched: set[Claim] = set()
        self._open: list[Claim] = []

    @cached_property
    def _paper(self) -> dict[str, Claim]:
        return paper_claims(self._family)

    def _lemma(self, name: str, citing: Claim) -> Claim | None:
        own = self._own.get(name)
        if own and (self._own.get(citing.id) == citing and self._paper.get(citing.id) != citing):
            return own
        return self._paper.get(name, own)

    def _stored(self, claim: Claim) -> Path | None:
        if self._folder and (path := certificates.path_for(self._folder, claim)).exists():
            return path
        path = certificates.path_for(resources.CERTIFICATES, claim)
        if self._fresh or not path.is_file():
            return None
        # A shipped certificate with this id may be for a claim that only shares the id.
        certificate = certificates.read(path)
        return path if all(certificate.get(k) == v for k, v in heading(claim).items()) else None

    def establish(self, claim: Claim, search: bool) -> Attempt:
        if claim in self._open:
            return Attempt(REJECTED, "it is used in its own proof")
        if len(self._open) > 100:
            return Attempt(REJECTED, "lemmas depend on each other more than 100 deep")
        self._open.append(claim)
        try:
            if claim not in self.attempts:
                path = self._stored(claim)
                missing = Attempt(MISSING, "no certificate is stored")
                self.attempts[claim] = (
                    self._submit(claim, certificates.read(path)) if path else missing
                )
            if search and self.attempts[claim].outcome == MISSING and claim not in self._searched:
                self._searched.add(claim)
                self.attempts[claim] = self._search(claim)
        finally:
            self._open.pop()
        return self.attempts[claim]

    def _submit(self, claim: Claim, certificate: Any) -> Attempt:
        lemmas = [c for name in certificates.cited(certificate) if (c := self._lemma(name, claim))]
        for lemma in lemmas:
            if (attempt := self.establish(lemma, search=False)).outcome != PROVED:
                return Attempt(REJECTED, f"its lemma {lemma.id} is not proved: {attempt.reason}")
        try:
            theorem = self._ledger.accept(claim, certificate, lemmas)
        except Rejected as error:
            return Attempt(REJECTED, f"the kernel rejected the certificate: {error}")
        return Attempt(PROVED, certificate=certificate, theorem=theorem)

    def proves(self, claim: Claim) -> bool:
        return self._ledger.proves(claim)

    def support(self, claim: Claim) -> list[Claim]:
        """A proved claim and the lemmas under it, but for those whose certificates are shipped."""
        found = [claim] * self.proves(claim)
        for citing in found:
            for name in certificates.cited(self.attempts[citing].certificate):
                if (lemma := self._lemma(name, citing)) in self._searched and lemma not in found:
                    found += filter(None, [lemma])
        return found

    def _search(self, claim: Claim) -> Attempt:
        from kfexact.prover.hints import HYPOTHESIS, read_hints
        from kfexact.prover.search import Lemma, NotFound, find_certificate, obstacle

        hinted = [name for name, _ in read_hints(claim).uses if name != HYPOTHESIS]
        if reason := obstacle(claim):
            return Attempt(MISSING, reason)
        work = Work(Plan.of(claim, _SCREENING), claim.family.points[-2:], most_letters=3)
        if (tally := scan_plainly(work)).failure:
            return Attempt(FALSE, "it has a counterexample", screening=(work, tally))
        self._prepare(claim)
        for name in hinted:
            if (lemma := self._lemma(name, claim)) is None:
                raise InputError(f'no claim has the id "{name}"', f"{claim.place}: proof: use")
            if self.establish(lemma, search=True).outcome != PROVED:
                return Attempt(MISSING, f"its lemma {name} is not proved")
        named = (self._lemma(name, claim) for name in dict.fromkeys([*self._paper, *self._own]))
        known = [
            c for c in named if c and c not in self._open and (self.proves(c) or self._stored(c))
        ]
        palindromic = next((lemma.id for lemma in known if says_palindromic(lemma)), "")
        lemmas = {
            c.id: Lemma(statement_of(c, bool(palindromic)), c.proof.get("basic") is True)
            for c in known
            if not obstacle(c)
        }
        try:
            return self._submit(claim, find_certificate(claim, lemmas, palindromic, self._seconds))
        except NotFound as error:
            return Attempt(MISSING, str(error))

    def _prepare(self, claim: Claim) -> None:
        """Seek the basic lemmas before the claim, unless they ship with certificates."""
        if not self._fresh and self._has_shipped:
            return
        for lemma in self._paper.values():
            if lemma in self._open and lemma.proof.get("basic"):
                return
            if lemma.proof.get("basic"):
                self.establish(lemma, search=True)

    @cached_property
    def _has_shipped(self) -> bool:
        name = self._family.name
        built_in = name in resources.family_files() and load_family(name) == self._family
        return built_in and (resources.CERTIFICATES / name).is_dir()

    def worth_searching(self, claim: Claim) -> bool:
        """For the paper's claims, only the main line, and where its own family has a proof."""
        if self._paper.get(claim.id) != claim:
            return True
        if self._has_shipped or claim.id not in {known.id for known in shipped("kalman")}:
            return False
        return bool(claim.uses) or any(claim.id in other.uses for other in self._paper.values())
