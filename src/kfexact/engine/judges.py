"""A judge settles the cases of a claim under one lead word, and keeps the tally."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from kfexact.claims.model import Family, Point
from kfexact.compiler.filters import Filter
from kfexact.coverage.cases import FAILURES, UNMET, Case, outcome
from kfexact.coverage.plans import Plan
from kfexact.engine.tally import Tally
from kfexact.errors import Undecided
from kfexact.evaluation.plain import Model, Scope
from kfexact.evaluation.products import FastModel


class Judge(ABC):
    model: FastModel
    admissible = True
    """Whether all that the model stands for lies in the family."""

    def compile(self, plans: Sequence[Plan], central: bool) -> Filter | None:
        return Filter.build(plans, self.model, (), central)

    @abstractmethod
    def settle(self, plan: Plan, scope: Scope, tally: Tally) -> None:
        """Settle one case. Raises Undecided."""

    def visit(self, plan: Plan, lead_word: str, tally: Tally) -> None:
        try:
            for scope in plan.cases(Scope(self.model), lead_word, tally.room):
                try:
                    self.settle(plan, scope, tally)
                except Undecided as error:
                    tally.doubt(error)
                    if tally.room() < 0:
                        return
        except Undecided as error:
            tally.doubt(error)


class ExactJudge(Judge):
    """Evaluates at one rational point."""

    def __init__(self, family: Family, point: Point) -> None:
        self.model = FastModel(family, Model.at(family, point).parameters)

    def settle(self, plan: Plan, scope: Scope, tally: Tally) -> None:
        found = outcome(plan.claim, scope)
        if found != UNMET:
            tally.count()
        if found in FAILURES:
            tally.fail(Case.of(plan.claim, scope))
