"""The plain evaluator: the definitions, applied letter by letter.

It is the reference for what a formula means. It confirms every witness, and the tests hold
every faster path equal to it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from kfexact import words
from kfexact.algebra import numbers
from kfexact.algebra.matrices import IDENTITY, ZERO_MATRIX, Matrix, Vector
from kfexact.algebra.numbers import INFINITY, ZERO, Number
from kfexact.claims import limits
from kfexact.claims.model import Family, Point
from kfexact.claims.terms import Kind, Term
from kfexact.errors import Undecided, Undefined
from kfexact.evaluation.operations import STRICT, compare

Values = dict[str, Any]
"""Parameters or variables, by name."""

BANDIT_OPS = ("threshold", "itinerary", "index", "discounted")
_EMPTY_SUMS = {Kind.MATRIX: ZERO_MATRIX, Kind.VECTOR: Vector(ZERO, ZERO)}


class Model:
    """A family with a value for each parameter.

    >>> from kfexact.library.families import load_family
    >>> model = Model.at(load_family("kalman"), {"a": 0, "b": 1})
    >>> model.M("01"), model.G @ model.F
    (Matrix(1, 2, 1, 3), Matrix(1, 2, 1, 3))
    """

    def __init__(self, family: Family, parameters: Mapping[str, Number]) -> None:
        self.family, self.parameters = family, parameters

    @classmethod
    def at(cls, family: Family, point: Point) -> Model:
        return cls(family, {name: numbers.rational(value) for name, value in point.items()})

    def _matrix(self, term: Term) -> Matrix:
        matrix: Matrix = Scope(self).evaluate(term)
        return matrix

    @cached_property
    def F(self) -> Matrix:
        return self._matrix(self.family.F)

    @cached_property
    def G(self) -> Matrix:
        return self._matrix(self.family.G)

    @cached_property
    def K(self) -> Matrix:
        return self._matrix(self.family.K)

    def M(self, word: str) -> Matrix:
        product = IDENTITY
        for letter in word:
            product = (self.G if letter == "1" else self.F) @ product
        return product

    def S(self, word: str) -> Matrix:
        product, total = IDENTITY, ZERO_MATRIX
        for letter in word:
            product = (self.G if letter == "1" else self.F) @ product
            total = total + product
        return total


class Scope:
    """Values of variables, one to a link. A term is remembered at the last link that it reads."""

    __slots__ = ("_memo", "model", "name", "parent", "value")

    def __init__(
        self, model: Model, parent: Scope | None = None, name: str = "", value: Any = None
    ) -> None:
        self.model, self.parent, self.name, self.value = model, parent, name, value
        self._memo: dict[Term, Any] = {}

    def bind(self, name: str, value: Any) -> Scope:
        return Scope(self.model, self, name, value)

    def bind_all(self, values: Mapping[str, Any]) -> Scope:
        scope = self
        for name, value in values.items():
            scope = scope.bind(name, value)
        return scope

    def bindings(self) -> dict[str, Any]:
        return {**self.parent.bindings(), self.name: self.value} if self.parent else {}

    def meets(self, hypothesis: Term) -> bool:
        """A hypothesis that has no value is not met."""
        try:
            return bool(self.evaluate(hypothesis))
        except Undefined:
            return False

    def evaluate(self, term: Term) -> Any:
        """An exact number, a str, a Matrix, a Vector or a bool. Raises Undefined or Undecided."""
        scope, free = self, term.free
        while scope.parent is not None and scope.name not in free:
            scope = scope.parent
        if term.op == "var":
            return scope.value
        value = scope._memo.get(term)
        if value is None:
            value = scope._memo[term] = scope._compute(term)
        return value

    def members(self, domain: Term) -> Iterable[Any]:
        """The members of prefixes(u) or range(i, j)."""
        args = [self.evaluate(arg) for arg in domain.args]
        if domain.value != "range":
            return words.prefixes(args[0])
        start, stop = map(numbers.whole, args)
        if stop - start > limits.LOOP_STEPS:
            raise Undecided(f"a range passes the limit of {limits.LOOP_STEPS:,} steps")
        return map(mpq, range(start, stop))

    def _compute(self, term: Term) -> Any:
        op, args, model, evaluate = term.op, term.args, self.model, self.evaluate
        if op in STRICT:
            return STRICT[op](*map(evaluate, args))
        match op:
            case "compare":
                return compare(evaluate(args[0]), term.value, evaluate(args[1]))
            case "entry":
                return evaluate(args[0]).entry(*term.value)
            case "M":
                return model.M(evaluate(args[0]))
            case "S":
                return model.S(evaluate(args[0]))
            case "phi":
                return model.M(evaluate(args[0])).apply(evaluate(args[1]))
            case "fix":
                return model.M(evaluate(args[0])).fixed_point()
            case "and":
                return all(map(evaluate, args))
            case "or":
                return any(map(evaluate, args))
            case "if":
                return evaluate(args[1] if evaluate(args[0]) else args[2])
            case "all" | "any" | "sum":
                values = (self.bind(term.value, m).evaluate(args[1]) for m in self.members(args[0]))
                if op == "sum":
                    return sum(values, _EMPTY_SUMS.get(term.kind, ZERO))
                return all(values) if op == "all" else any(values)
            case "const":
                return numbers.rational(term.value)
            case "word" | "truth":
                return term.value
            case "param":
                return model.parameters[term.value]
            case "F" | "G" | "K":
                return getattr(model, op)
            case "I":
                return IDENTITY
            case "inf":
                return INFINITY
        from kfexact.evaluation import bandits

        return getattr(bandits, op)(model.F, model.G, *map(evaluate, args))
