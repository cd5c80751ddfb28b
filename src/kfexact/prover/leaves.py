"""Finds the polynomial identity that settles the sign of one polynomial."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from math import prod
from typing import Any

from kfexact.kernel.logic import RELATIONS, Signs
from kfexact.prover.cone import Combination, Cone, Fact, flat
from kfexact.prover.ideal import Cofactors, Ideal
from kfexact.prover.proofs import Proof, have, step
from kfexact.prover.ring import Clock, Polynomial, Ring

Known = tuple[Polynomial, Signs]
RELATION_OF = {signs: relation for relation, signs in RELATIONS.items()}
QUICK, STEADY, THOROUGH = range(3)
_MOST_FACTORED_TERMS = 3_000


@dataclass
class Workshop:
    """What the leaves of one case share."""

    ring: Ring
    clock: Clock
    numbers: Iterator[int] = field(default_factory=lambda: count(1))
    ideals: dict[Any, Ideal] = field(default_factory=dict)

    def name(self, stem: str) -> str:
        return f"{stem}{next(self.numbers)}"

    def ideal(self, equations: Mapping[str, Polynomial]) -> Ideal:
        key = tuple((name, str(polynomial)) for name, polynomial in equations.items())
        if key not in self.ideals:
            self.ideals[key] = Ideal(self.ring, equations, self.clock)
        return self.ideals[key]


class Leaves:
    """Signs that follow from `facts`. Those named in `aside` are cited but never searched."""

    def __init__(self, shop: Workshop, facts: Mapping[str, Known], aside: Mapping[str, Known]) -> None:
        self._shop, self._ring, self.facts = shop, shop.ring, facts
        self._all = {**aside, **facts}
        self._equations = {n: p for n, (p, signs) in facts.items() if signs == RELATIONS["=="]}
        self._cones: dict[bool, Cone] = {}
        variables = {str(x): i for i, x in enumerate(self._ring.variables)}
        self._bare = {n: variables[str(p)] for n, (p, _) in facts.items() if str(p) in variables}

    @cached_property
    def _ideal(self) -> Ideal:
        return self._shop.ideal(self._equations)

    @cached_property
    def _signed(self) -> list[Fact]:
        found = []
        for name, (polynomial, signs) in self.facts.items():
            if signs == RELATIONS["!="]:
                found.append(Fact(polynomial * polynomial, (name, name), strict=True))
            elif signs != RELATIONS["=="]:
                sign = sum(signs)
                found.append(Fact(polynomial * sign, (name,), sign, strict=0 not in signs))
        return found

    def _usable(self, reduced: bool) -> list[Fact]:
        """The facts as they stand, or reduced by the equations."""
        if not reduced:
            return [*self._signed, *(Fact(p, (n,), equation=True) for n, p in self._equations.items())]
        normal = self._ideal.normal
        facts = [Fact(normal(f.polynomial), f.names, f.sign, f.strict) for f in self._signed]
        equations = {**self._ideal.leads(), **self._ideal.rest}
        return facts + [Fact(p, (n,) if n in self.facts else ("",), equation=True) for n, p in equations.items()]

    def _cone(self, reduced: bool) -> Cone:
        if reduced not in self._cones:
            position = self._ring.position
            positive = {i for n, i in self._bare.items() if self.facts[n][1] == RELATIONS[">"]}
            pairs = ((position.get(f"recip({name})"), i) for name, i in position.items())
            inverses = {z: i for z, i in pairs if z in positive and i in positive and z is not None}
            self._cones[reduced] = Cone(self._ring, self._usable(reduced), inverses, self._shop.clock)
        return self._cones[reduced]

    def prove(self, goal: Polynomial, signs: Signs, effort: int) -> Proof | None:
        relation = RELATION_OF[signs]
        if relation == "!=":
            sides = (self.prove(goal, RELATIONS[side], effort) for side in "><")
            return self._as_multiple(goal) or next(filter(None, sides), None)
        sign = sum(signs) or 1
        relation = {"<": ">", "<=": ">="}.get(relation, relation)
        if not goal and relation == ">":  # a contradiction: −1 is non-negative
            found = self._represent(-self._ring.one, ">=", effort)
            return None if found is None else self.leaf(goal, [*found, (self._ring.one, ())])
        for attempt in self._attempts(effort):
            if proof := attempt(goal, sign, relation):
                return proof
        return None

    def _attempts(self, effort: int) -> list[Callable[[Polynomial, int, str], Proof | None]]:
        def directly(level: int) -> Callable[[Polynomial, int, str], Proof | None]:
            def attempt(goal: Polynomial, sign: int, relation: str) -> Proof | None:
                found = self._represent(goal * sign, relation, level, only=True)
                return None if found is None else self.leaf(goal, [(p * sign, n) for p, n in found])

            return attempt

        attempts = [directly(QUICK), self._by_factors, directly(STEADY), self._with_multiplier]
        return attempts[: (1, 3, 4)[effort]]

    def _represent(self, goal: Polynomial, relation: str, effort: int, only: bool = False) -> Combination | None:
        ring, clock = self._ring, self._shop.clock
        if not (only and effort > QUICK):
            if relation != "==" and (found := self._cone(False).represent(goal, relation, 0)) is not None:
                return found
            if not (normal := self._ideal.normal(goal)) and relation != ">":
                return []
            if relation != "==" and (found := self._cone(True).represent(normal, relation, 0)):
                return found
            for reduced, target in ((False, goal), (True, normal)):
                if found := flat(ring, self._usable(reduced), target, relation, clock):
                    return found
        for reduced in (True, False) if effort > QUICK else ():
            target = self._ideal.normal(goal) if reduced else goal
            if found := self._cone(reduced).represent(target, relation, 4):
                return found
        return None

    def _as_multiple(self, goal: Polynomial) -> Proof | None:
        """A non-zero goal that is a constant multiple of a non-zero fact."""
        normal = self._ideal.normal(goal)
        for name, (polynomial, signs) in self.facts.items():
            if 0 not in signs and normal and (other := self._ideal.normal(polynomial)):
                quotient, left = divmod(normal, other)
                if not left and quotient.is_constant():
                    return self.leaf(goal, [(quotient, (name,))])
        return None

    def _by_factors(self, goal: Polynomial, sign: int, relation: str) -> Proof | None:
        for target in () if relation == "==" else (goal, self._ideal.normal(goal)):
            if not target or len(target) > _MOST_FACTORED_TERMS:
                continue
            content, factors = target.factor()
            if sum(k for _, k in factors) < 2:
                continue
            steps, shown, names, squares = [], {}, [], self._ring.one
            direction = 1 if content > 0 else -1
            for factor, exponent in sorted(factors, key=lambda pair: len(pair[0])):
                if exponent % 2 == 0 and relation == ">=":
                    squares *= factor ** (exponent // 2)
                    continue
                sides = ((">=", "<=") if relation == ">=" else (">", "<"))
                tries = ((s, self.prove(factor, RELATIONS[s], e)) for e in (QUICK, STEADY) for s in sides)
                side, proof = next(((s, p) for s, p in tries if p), ("", None))
                if proof is None:
                    break
                name = self._shop.name("factor")
                steps.append(have(name, self._ring.text(factor), side, proof))
                shown[name] = factor, RELATIONS[side]
                names += [name] * int(exponent)
                direction *= sum(RELATIONS[side]) ** int(exponent)
            else:
                if direction == sign:
                    extended = Leaves(self._shop, self.facts, {**self._all, **shown})
                    proof = extended.leaf(goal, [(self._ring.one * content, tuple(names))], square=squares)
                    return proof and proof.after(steps)
        return None

    def _with_multiplier(self, goal: Polynomial, sign: int, relation: str) -> Proof | None:
        one = self._ring.one
        for fact in sorted(self._signed, key=lambda fact: len(fact.polynomial))[:16]:
            multiplier: Combination = [(one * fact.sign, fact.names)] + [(one, ())] * (not fact.strict)
            target = (fact.polynomial + (not fact.strict)) * goal * sign
            if (found := self._represent(target, relation, STEADY)) is not None:
                return self.leaf(goal, [(p * sign, names) for p, names in found], multiplier)
        return None

    def value(self, combination: Combination) -> Polynomial:
        products = (prod((self._all[n][0] for n in names), start=p) for p, names in combination)
        return sum(products, self._ring.zero)

    def leaf(
        self,
        goal: Polynomial,
        combination: Combination,
        multiplier: Combination | None = None,
        square: Polynomial = 1,
        ideal: Ideal | None = None,
    ) -> Proof | None:
        """The step, with the multiples of the equations that make the identity exact."""
        combination = [(p, names) for p, names in combination if "" not in names]
        gap = goal * (self.value(multiplier) if multiplier else 1) - self.value(combination) * square**2
        cofactors: Cofactors = {}
        if gap and (ideal or self._ideal).normal(gap, cofactors):
            return None
        reads = {name for _, names in (*combination, *(multiplier or ())) for name in names}
        squared = [{"square": self._ring.text(square)}] * (square != 1)
        terms = [term + squared for term in self._written(combination)]
        terms += [[self._ring.text(c), name] for name, c in cofactors.items() if c]
        content = {"multiplier": self._written(multiplier)} if multiplier else {}
        return step({**content, "sum": terms}, reads=reads | {n for n, c in cofactors.items() if c})

    def _written(self, combination: Combination) -> list[list[Any]]:
        """Terms with the same facts are joined. A fact about one symbol goes in as that symbol."""
        grouped: dict[tuple[str, ...], Polynomial] = defaultdict(int)
        for polynomial, names in combination:
            plain = [n for n in names if n in self._bare and -1 not in self.facts[n][1] and n not in self._equations]
            factor = prod((self.facts[name][0] for name in plain), start=polynomial)
            grouped[tuple(sorted(name for name in names if name not in plain))] += factor
        return [[self._ring.text(p), *names] for names, p in grouped.items() if p]
