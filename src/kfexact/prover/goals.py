"""Takes a goal apart by its logic, down to the signs of single polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from kfexact.kernel.logic import FALSE, RELATIONS, Atom, Formula, Junction
from kfexact.kernel.rules import State
from kfexact.prover.divisors import Cleared
from kfexact.prover.leaves import QUICK, RELATION_OF, STEADY, Workshop
from kfexact.prover.proofs import Proof, step
from kfexact.prover.ring import Clock, Ring, matrix_of, symbols_of

_MOST_CASE_SPLITS = 2


def atoms(formula: Formula) -> Iterator[Atom]:
    if isinstance(formula, Atom):
        yield formula
    else:
        for part in formula.parts:
            yield from atoms(part)


def symbols(formulas: Iterable[Formula]) -> set[str]:
    polys = (p for f in formulas for atom in atoms(f) for p in (atom.poly, atom.reciprocal) if p)
    return {name for poly in polys for name in symbols_of(poly)}


def matrices(formulas: Iterable[Formula]) -> set[str]:
    return set(filter(None, map(matrix_of, symbols(formulas))))


def visible(state: State) -> set[str]:
    """The matrices that matter. What a prefix implies for the others would only slow the search."""
    facts = (fact for name, fact in state.facts.items() if not name.startswith("prefix "))
    return matrices([state.goal, *facts])


class Solver:
    """Proves goals from the facts of `state`. `left` is the first sign that it could not settle."""

    def __init__(self, state: State, clock: Clock, shop: Workshop | None = None) -> None:
        ends = [str(piece) for prefix, _ in state.prefixes for piece in prefix]
        parts = {f"{m}({end}{rest})" for m in "MS" for end in ends for rest in ("", "_rest")}
        ring = Ring(symbols([state.goal, *state.facts.values()]), parts)
        self._shop = Workshop(ring, clock)
        if shop:
            self._shop.numbers = shop.numbers
        self._visible = visible(state)
        self._cleared: dict[tuple[tuple[str, Formula], ...], Cleared] = {}
        self.left = ""

    @property
    def shop(self) -> Workshop:
        return self._shop

    def solve(self, state: State, effort: int, splits: int = _MOST_CASE_SPLITS) -> Proof | None:
        goal = state.goal
        if isinstance(goal, Junction) and goal.every:
            name = self._shop.name("shown")
            proofs = self._each(state.split(name), effort, splits)
            if proofs is None:
                return None
            return step({"split": [list(proof.steps) for proof in proofs], "as": name}, *proofs)
        if isinstance(goal, Junction):
            proof = self._some_part(state, len(goal.parts), effort, splits)
        else:
            proof = self._atom(state, goal, effort)
        return proof or self._by_cases(state, effort, splits) or self._absurdity(state, effort)

    def _each(self, states: list[State], effort: int, splits: int) -> list[Proof] | None:
        proofs = []
        for state in states:
            if (proof := self.solve(state, effort, splits)) is None:
                return None
            proofs.append(proof)
        return proofs

    def _some_part(self, state: State, parts: int, effort: int, splits: int) -> Proof | None:
        for level in range(effort + 1):
            for position in range(parts, 0, -1):
                name = self._shop.name("else")
                if proof := self.solve(state.choosing(position, name), level, splits):
                    return proof.after([step({"choose": position, "as": name})])
        return None

    def _by_cases(self, state: State, effort: int, splits: int) -> Proof | None:
        for fact, formula in state.facts.items() if splits else ():
            if isinstance(formula, Junction) or (
                formula.signs == RELATIONS["!="] and not formula.reciprocal
            ):
                name = self._shop.name("case")
                cases = [_without(case, fact) for case in state.cases(fact, name)]
                if proofs := self._each(cases, min(effort, STEADY), splits - 1):
                    written = [list(proof.steps) for proof in proofs]
                    return step(
                        {"cases": fact, "as": name, "proofs": written}, *proofs, reads=[fact]
                    )
        return None

    def _absurdity(self, state: State, effort: int) -> Proof | None:
        """The facts may contradict each other, or the opposite of the goal."""
        if state.goal == FALSE or (effort == QUICK and FALSE not in state.facts.values()):
            return None
        name = self._shop.name("contrary")
        proof = self._atom(state.supposing(name), FALSE, QUICK)
        return proof and proof.after([step({"suppose": name})])

    def _atom(self, state: State, goal: Atom, effort: int) -> Proof | None:
        ring = self._shop.ring
        facts = {name: fact for name, fact in state.facts.items() if self._helps(name, fact)}
        key = tuple(facts.items())
        if key not in self._cleared:
            known = {n: (ring.of(f.poly), f.signs) for n, f in facts.items() if isinstance(f, Atom)}
            self._cleared[key] = Cleared(self._shop, known)
        cleared = self._cleared[key]
        proof = cleared.prove(ring.of(goal.poly), goal.signs, effort)
        if proof is None and not self.left:
            left = ring.text(cleared.reduced(ring.of(goal.poly)))
            self.left = f"{left.replace('+ -', '- ')} {RELATION_OF[goal.signs]} 0"
        return proof

    def _helps(self, name: str, fact: Formula) -> bool:
        if not isinstance(fact, Atom):
            return False
        if name.startswith("shown") and not name.endswith(".recip"):
            return fact.signs != RELATIONS["=="]  # it follows from the other equations
        return not name.startswith("prefix ") or matrices([fact]) <= self._visible


def _without(state: State, fact: str) -> State:

    return replace(state, facts={name: f for name, f in state.facts.items() if name != fact})
