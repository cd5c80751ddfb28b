"""Takes a goal apart by its logic, down to the signs of polynomials and equations of words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from kfexact.kernel.logic import FALSE, RELATIONS, Atom, Equation, Formula, Junction, negation
from kfexact.kernel.polynomials import ZERO, Poly
from kfexact.kernel.rules import State
from kfexact.prover.consequences import Consequences
from kfexact.prover.divisors import Cleared
from kfexact.prover.equations import chain, equations_in
from kfexact.prover.hands import RELATION_OF, Desk, Hand, Path, atoms, branching, without
from kfexact.prover.leaves import QUICK, STEADY, Workshop
from kfexact.prover.proofs import Proof, step
from kfexact.prover.ring import Clock, Ring, matrix_of, symbols_of
from kfexact.prover.samples import Samples

LOGIC = QUICK - 1
"""The effort that looks for no polynomial identity."""
_MOST_CASE_SPLITS = 2
_SHORT = 12
_OUTCOMES = ("finite(", "valued(", "all(", "any(")


def symbols(formulas: Iterable[Formula]) -> set[str]:
    polys = (p for f in formulas for atom in atoms(f) for p in (atom.poly, atom.reciprocal) if p)
    return {name for poly in polys for name in symbols_of(poly)}


def matrices(formulas: Iterable[Formula]) -> set[str]:
    return set(filter(None, map(matrix_of, symbols(formulas))))


def visible(state: State) -> set[str]:
    """The matrices that matter. What words imply for the others would only slow the search."""
    facts = (fact for name, fact in state.facts.items() if not _is_incidental(name))
    return matrices([state.goal, *facts])


def _is_incidental(name: str) -> bool:
    return name.startswith(("prefix ", "equal"))


class Solver:
    """Proves goals within one case. `open` is the first goal that it could not settle."""

    def __init__(self, clock: Clock, samples: Samples) -> None:
        self.clock, self.samples, self.desk = clock, samples, Desk()
        self.open: Formula | None = None
        self._consequences = Consequences()
        self._shop: Workshop | None = None
        self._cleared: dict[object, tuple[Cleared, Ring]] = {}
        self._failed: set[tuple[object, ...]] = set()

    def solve(self, state: State, effort: int, splits: int = _MOST_CASE_SPLITS) -> Proof | None:
        self.clock.left()
        path = Path(state, self.desk).propagated()
        state, goal = path.state, state.goal
        if proof := path.hand.ending(goal):
            return path.close(proof)
        if isinstance(goal, Junction) and goal.every:
            name = self.desk.name("shown")
            doomed = (one for one in state.split(name) if self.samples.refute(one))
            proofs = self._each(list(doomed)[:1] or state.split(name), effort, splits)
            return path.close(branching({"as": name}, "split", proofs)) if proofs else None
        if not self.samples.refute(state):
            if isinstance(goal, Junction):
                proof = self._disjunction(path, goal, effort, splits)
            else:
                proof = self._leaf(state, effort)
            proof = proof or self._by_cases(path, effort, splits)
            proof = proof or self._absurdity(state, effort, splits)
            proof = proof or self._from_both_sides(state, effort)
        if proof is None and self.open is None:
            self.open = goal
        return path.close(proof)

    def _each(self, states: list[State], effort: int, splits: int) -> list[Proof] | None:
        proofs = []
        for state in states:
            if (proof := self.solve(state, effort, splits)) is None:
                return None
            proofs.append(proof)
        return proofs

    def _disjunction(self, path: Path, goal: Junction, effort: int, splits: int) -> Proof | None:
        live = path.hand.live(goal)
        if question := self._pivot(path.hand, [goal.parts[k] for k in live]):
            return self._deciding(Path(path.state, self.desk), question, effort, splits)
        for level in range(min(QUICK, effort) if live[1:] else effort, effort + 1):
            for k in reversed(live):
                name = self.desk.name("else")
                if proof := self.solve(path.state.choosing(k + 1, name), level, splits):
                    return proof.after([step({"choose": k + 1, "as": name})])
        return None

    def _pivot(self, hand: Hand, parts: list[Formula]) -> Atom | None:
        """An open sign that one part needs and another rules out, as the test of an `if` is."""
        needs = [list(_open_atoms(hand, part)) for part in parts]
        for k, needed in enumerate(needs):
            others = [self.desk.sign(atom) for other in needs[k + 1 :] for atom in other]
            for atom in needed:
                line, signs = self.desk.sign(atom)
                if any(line == other and not signs & theirs for other, theirs in others):
                    return Atom(atom.poly, atom.signs)
        return None

    def _deciding(self, path: Path, question: Atom, effort: int, splits: int) -> Proof | None:
        for answer in atoms(Junction(True, (question, negation(question)))):
            if proof := self.solve(path.state.showing(answer), min(effort, QUICK), 0):
                path = path.having(answer, proof)
                return path.close(self.solve(path.state, effort, splits))
        name = self.desk.name("case")
        proofs = self._each(path.state.deciding(question, name), effort, splits)
        return None if proofs is None else decision(question, name, proofs)

    def _by_cases(self, path: Path, effort: int, splits: int) -> Proof | None:
        for fact, formula in path.state.facts.items() if splits else ():
            if isinstance(formula, Atom):
                wanted = formula.signs == RELATIONS["!="] and not formula.reciprocal
                sides = (Atom(formula.poly, RELATIONS[side]) for side in "<>")
                wanted = wanted and not any(map(path.hand.shows, sides))
            else:
                wanted = isinstance(formula, Junction) and not path.hand.shows(formula)
            if wanted and (proof := self._cases(path.state, fact, min(effort, STEADY), splits - 1)):
                return proof
        return None

    def _cases(self, state: State, fact: str, effort: int, splits: int) -> Proof | None:
        name = self.desk.name("case")
        proofs = self._each(
            [without(case, fact) for case in state.cases(fact, name)], effort, splits
        )
        return branching({"cases": fact, "as": name}, "proofs", proofs, fact) if proofs else None

    def _absurdity(self, state: State, effort: int, splits: int) -> Proof | None:
        """The facts may contradict each other, or the opposite of the goal."""
        long = sum(len(atom.poly.terms) for atom in atoms(state.goal)) > _SHORT
        if state.goal == FALSE or (effort <= QUICK and long and splits == _MOST_CASE_SPLITS):
            return None
        name = self.desk.name("contrary")
        proof = self._leaf(state.supposing(name), min(effort, QUICK if long else STEADY))
        return proof and proof.after([step({"suppose": name})])

    def _from_both_sides(self, state: State, effort: int) -> Proof | None:
        """An equation from two inequalities."""
        goal, path = state.goal, Path(state, self.desk)
        if not isinstance(goal, Atom) or goal.signs != RELATIONS["=="]:
            return None
        if len(goal.poly.terms) > _SHORT:
            return None
        low, high = (Atom(goal.poly, RELATIONS[side]) for side in (">=", "<="))
        for side, name in ((low, fact := self.desk.name("above")), (high, "")):
            if (proof := self.solve(path.state.showing(side), min(effort, QUICK), 0)) is None:
                return None
            path = path.having(side, proof, name)
        return path.close(self._cases(path.state, fact, LOGIC, 0))

    def _leaf(self, state: State, effort: int) -> Proof | None:
        if effort == LOGIC:
            return None
        path, goal = self._consequences.added(Path(state, self.desk)), state.goal
        proof = path.hand.ending(goal)
        if proof is None and isinstance(goal, Equation) and goal.holds:
            links = chain(goal.left, goal.right, equations_in(path.state.facts))
            proof = step({"rewrite": links}, reads=[link[0] for link in links]) if links else None
        for facts in self._choices(path.state) if isinstance(goal, Atom) else ():
            proof = proof or self._sign(path.state, facts, effort)
        return path.close(proof)

    def _choices(self, state: State) -> Iterator[dict[str, Atom]]:
        """The facts for a leaf: first with little on fixed points, which is costly, then all."""
        seen, found = visible(state), dict[object, tuple[str, Atom]]()
        for name, fact in state.facts.items():
            if not isinstance(fact, Atom) or _is_outcome(fact.poly):
                continue
            shown = name.startswith("shown") and not name.endswith(".recip")
            if shown and fact.signs == RELATIONS["=="]:
                continue  # it follows from the other equations
            if not _is_incidental(name) or matrices([fact]) <= seen:
                paired = fact.reciprocal or name.endswith(".recip")
                found.setdefault((self.desk.sign(fact), paired and fact.poly), (name, fact))
        facts, own = dict(found.values()), symbols([state.goal])
        fewer = {name: fact for name, fact in facts.items() if _is_plain(name, facts, own)}
        yield from [fewer] * (len(fewer) < len(facts) and state.goal != FALSE) + [facts]

    def _sign(self, state: State, facts: dict[str, Atom], effort: int) -> Proof | None:
        goal = next(atoms(state.goal))
        key = tuple((name, self.desk.line(f.poly), f.signs) for name, f in facts.items())
        attempt = key, goal, effort
        if attempt in self._failed or _is_outcome(goal.poly):
            return None
        if key not in self._cleared or not symbols([goal]) <= set(self._cleared[key][1].names):
            shop = self._workshop(state)
            known = {name: (shop.ring.of(fact.poly), fact.signs) for name, fact in facts.items()}
            self._cleared[key] = Cleared(shop, known), shop.ring
        cleared, ring = self._cleared[key]
        if (proof := cleared.prove(ring.of(goal.poly), goal.signs, effort)) is None:
            self._failed.add(attempt)
        return proof

    def _workshop(self, state: State) -> Workshop:
        """One whose ring has all the symbols of the state."""
        names = symbols([state.goal, *state.facts.values()])
        known = set(self._shop.ring.names if self._shop else ())
        if self._shop is None or not names <= known:
            ends = [str(piece) for prefix, _ in state.prefixes for piece in prefix]
            parts = {f"{m}({end}{rest})" for m in "MS" for end in ends for rest in ("", "_rest")}
            self._shop = Workshop(Ring(names | known, parts), self.clock, self.desk.numbers)
        return self._shop


def decision(question: Atom, name: str, proofs: list[Proof]) -> Proof:
    content = {"decide": str(question.poly), "is": RELATION_OF[question.signs], "as": name}
    return branching(content, "proofs", proofs)


def _open_atoms(hand: Hand, formula: Formula) -> Iterator[Atom]:
    if not hand.decides(formula):
        if isinstance(formula, Atom):
            yield formula
        for part in formula.parts if isinstance(formula, Junction) else ():
            yield from _open_atoms(hand, part)


def _is_outcome(poly: Poly) -> bool:
    """Whether this says only if something has a value, which no arithmetic can tell."""
    return poly != ZERO and "".join(next(iter(poly.terms))).startswith(_OUTCOMES)


def _is_plain(name: str, facts: dict[str, Atom], wanted: set[str]) -> bool:
    """Whether the fact is no equation on fixed points, and is only on those that are `wanted`."""
    fact = facts[name.removesuffix(".recip")]
    points = {symbol for symbol in symbols_of(fact.poly) if symbol.startswith("fix(")}
    return not points or (points <= wanted and fact.signs != RELATIONS["=="])
