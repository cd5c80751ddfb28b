"""Finds the tree of cases by which some formulas and a certificate's leaves contradict each other.

Coq takes the leaves as identities, and follows the tree (proofs/coq/Refutation.v). The logical
steps of the certificate are not copied: the order of its leaves leads this search along them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from kfexact.coq.syntax import Unexportable
from kfexact.kernel.logic import ANY, Signs, sign_of
from kfexact.kernel.polynomials import Poly

_MOST_DECISIONS = 20_000


@dataclass(frozen=True, eq=False)
class Formula:
    """Always, Atom with a Poly and its Signs, or Not, And or Or with their parts: as in Coq."""

    kind: str
    first: Any = None
    second: Any = None

    def atoms(self) -> Iterator[Poly]:
        if self.kind == "Atom":
            yield self.first
        for part in (self.first, self.second):
            if isinstance(part, Formula):
                yield from part.atoms()


ALWAYS = Formula("Always")
Sign = tuple[Poly, Signs]


@dataclass(frozen=True)
class Closed:
    """The branch falsifies this constraint. The formulas are counted first, and then the leaves."""

    constraint: int


@dataclass(frozen=True)
class Cases:
    poly: Poly
    signs: Signs
    if_so: Tree
    if_not: Tree


Tree = Closed | Cases
_Literal = tuple[int, Signs]
_Clause = tuple[Any, ...]
"""A literal; or True and the parts that all hold; or False and those of which one does."""
_Reasons = frozenset[int]
"""Positions on the trail."""


class _Search:
    def __init__(self, formulas: Sequence[Formula], leaves: Sequence[Sequence[Sign]]) -> None:
        self._numbers: dict[Poly, int] = {}
        self._constraints = [self._clause(formula, True) for formula in formulas]
        self._constraints += [
            (False, *(self._literal(poly, ANY - signs) for poly, signs in leaf)) for leaf in leaves
        ]
        self._polys = list(self._numbers)
        self._order = [*range(len(formulas), len(self._constraints)), *range(len(formulas))]
        self._decisions = 0

    def _literal(self, poly: Poly, signs: Signs) -> _Clause:
        if (value := poly.constant()) is not None:
            return (sign_of(value) <= signs,)
        return None, self._numbers.setdefault(poly, len(self._numbers)), signs

    def _clause(self, formula: Formula, truth: bool) -> _Clause:
        match formula.kind:
            case "Always":
                return (truth,)
            case "Atom":
                return self._literal(
                    formula.first, formula.second if truth else ANY - formula.second
                )
            case "Not":
                return self._clause(formula.first, not truth)
        parts = (self._clause(part, truth) for part in (formula.first, formula.second))
        return (truth == (formula.kind == "And"), *parts)

    def refute(self, known: dict[int, tuple[Signs, _Reasons]], depth: int) -> tuple[Tree, _Reasons]:
        """A tree that closes every branch, and the steps on the trail that it needs."""
        known, trail = dict(known), list[tuple[_Literal, int, _Reasons]]()
        tree, needed = self._propagate(known, depth, trail) or self._decide(
            known, depth + len(trail)
        )
        for position, ((number, signs), constraint, reasons) in reversed(
            [*enumerate(trail, depth)]
        ):
            if position in needed:
                tree = Cases(self._polys[number], signs, tree, Closed(constraint))
                needed = needed - {position} | reasons
        return tree, needed

    def _propagate(self, known: Any, depth: int, trail: list[Any]) -> tuple[Tree, _Reasons] | None:
        """Note on the trail what single constraints force, until one fails or none forces more."""
        length = -1
        while length < len(trail):
            length = len(trail)
            for constraint, clause in enumerate(self._constraints):
                truth, reasons, forced, _ = _read(clause, known)
                if truth is False:
                    return Closed(constraint), reasons
                for (number, signs), why in forced:
                    before, earlier = known.get(number, _UNKNOWN)
                    if before & signs and not before <= signs:
                        known[number] = before & signs, earlier | {depth + len(trail)}
                        trail.append(((number, signs), constraint, why))
        return None

    def _decide(self, known: Any, depth: int) -> tuple[Tree, _Reasons]:
        self._decisions += 1
        readings = (_read(self._constraints[constraint], known) for constraint in self._order)
        literal = next((first for truth, _, _, first in readings if truth is None), None)
        if literal is None or self._decisions > _MOST_DECISIONS:
            raise Unexportable("the export could not join the leaves of the certificate")
        (number, signs), branches = literal, []
        before, earlier = known.get(number, _UNKNOWN)
        for taken in (ANY - signs, signs):
            tree, needed = self.refute(
                {**known, number: (before & taken, earlier | {depth})}, depth + 1
            )
            if depth not in needed:
                return tree, needed
            branches.append((tree, needed - {depth}))
        (if_not, first), (if_so, second) = branches
        return Cases(self._polys[number], signs, if_so, if_not), first | second


_NONE: _Reasons = frozenset()
_UNKNOWN = ANY, _NONE


def _read(clause: _Clause, known: Any) -> tuple[bool | None, _Reasons, list[Any], Any]:
    """Its truth; why it is false; the literals that it forces, and why; and an open literal."""
    every, *parts = clause
    if every is None:
        (signs, reasons), literal = known.get(parts[0], _UNKNOWN), tuple(parts)
        if signs <= parts[1] or not signs & parts[1]:
            return bool(signs & parts[1]), reasons, [], None
        return None, _NONE, [(literal, _NONE)], literal
    reasons, undecided = _NONE, []
    for part in parts:
        reading = _read(part, known)
        if reading[0] is None:
            undecided.append(reading)
        elif reading[0] != every:
            return reading
        elif not every:
            reasons |= reading[1]
    if not undecided:
        return every, reasons, [], None
    forcing = undecided if every or len(undecided) == 1 else []
    forced = [(literal, why | reasons) for reading in forcing for literal, why in reading[2]]
    return None, _NONE, forced, undecided[0][3]


def refute(formulas: Sequence[Formula], leaves: Sequence[Sequence[Sign]]) -> Tree:
    """Each leaf lists signs that cannot hold together. Raises Unexportable if there is no tree."""
    return _Search(formulas, leaves).refute({}, 0)[0]
