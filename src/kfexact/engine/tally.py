"""What a scan has found about one claim. Tallies merge to the same result in any order."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Any

from kfexact.claims.model import Claim
from kfexact.coverage.cases import Case
from kfexact.errors import Undecided

MOST_UNDECIDED = 12


@dataclass
class Tally:
    cases: int = 0
    inhabited: bool = False
    """Whether some case certainly met the hypotheses."""
    undecided: str = ""
    doubts: int = 0
    failure: Case | None = None
    most_letters: float = inf

    def room(self) -> float:
        """How many letters a case may have and still matter."""
        if self.doubts >= MOST_UNDECIDED:
            return -1
        return min(self.most_letters, self.failure.key[0] if self.failure else inf)

    def count(self, cases: int = 1) -> None:
        self.cases += cases
        self.inhabited |= cases > 0

    def fail(self, case: Case) -> None:
        if self.failure is None or case.key < self.failure.key:
            self.failure = case

    def doubt(self, error: Undecided) -> None:
        self.doubts += 1
        self._note(str(error))

    def _note(self, reason: str) -> None:
        self.undecided = min(filter(None, (self.undecided, reason)), default="")

    def as_record(self) -> list[Any]:
        """Plain data, for other processes and for resume files."""
        return [self.cases, self.inhabited, self.undecided, self.failure and self.failure.texts()]

    def merge(self, claim: Claim, record: list[Any]) -> None:
        cases, inhabited, undecided, failure = record
        self.cases += cases
        self.inhabited |= inhabited
        self._note(undecided)
        if failure is not None:
            self.fail(Case.from_texts(claim, failure, "a shard's result"))
