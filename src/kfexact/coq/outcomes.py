"""Statements that are true, false or without a value, as two of Coq's propositions."""

from __future__ import annotations

from dataclasses import dataclass

from kfexact.coq.syntax import TRUE, Node, both, either, negation


@dataclass(frozen=True)
class Outcomes:
    """That a statement has the value true; and, if it may have no value, that it is false."""

    true: Node
    partly_false: Node | None = None

    @property
    def false(self) -> Node:
        return self.partly_false or negation(self.true)

    def __invert__(self) -> Outcomes:
        return Outcomes(self.false, self.partly_false and self.true)

    def then(self, later: Outcomes) -> Outcomes:
        """An `and`, which reads its second part only if the first is true."""
        reached = self.true if self.partly_false else TRUE
        false = either(self.false, both(reached, later.false))
        partial = self.partly_false or later.partly_false
        return Outcomes(both(self.true, later.true), partial and false)

    def otherwise(self, later: Outcomes) -> Outcomes:
        """An `or`, which reads its second part only if the first is false."""
        true = either(self.true, both(self.partly_false or TRUE, later.true))
        partial = self.partly_false or later.partly_false
        return Outcomes(true, partial and both(self.false, later.false))

    def given(self, condition: Node) -> Outcomes:
        """With no value unless the condition holds."""
        if condition == TRUE:
            return self
        return Outcomes(both(condition, self.true), both(condition, self.false))

    def choosing(self, first: Node, second: Node) -> Node:
        """That the condition has a value, and its branch is as these say."""
        if first == second == TRUE and not self.partly_false:
            return TRUE
        return either(both(self.true, first), both(self.false, second))
