"""The interval filter: compiles one claim, at a rational point, to test inequalities on balls.

A ball of FLINT is a midpoint with a rigorous radius, so no sum of fractions is ever reduced. A
number is an `arb`, and a vector or a matrix is an `arb_mat`. Each operation on them raises Unsure
unless its value surely exists.

The code reads a formula in the evaluator's order. Words, whole numbers and truth stay exact, and
what the balls cannot tell, such as a tie or a pole, goes to the evaluator.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from itertools import count, pairwise
from math import log2
from typing import Any

from flint import arb, arb_mat, ctx, fmpz
from gmpy2 import mpq

from kfexact.algebra.enclosures import PRECISIONS, Enclosure
from kfexact.algebra.matrices import Array, Matrix
from kfexact.algebra.numbers import INFINITY, RELATIONS, whole
from kfexact.algebra.products import Products, join
from kfexact.arms.balls import Ball, OnBalls, ball, moebius, precision
from kfexact.claims import limits
from kfexact.claims.operation_table import Trait, having
from kfexact.claims.terms import BINDERS, Kind, Term
from kfexact.compiler.graph import Unsupported, bytecode
from kfexact.coverage.cases import HOLDS, UNMET
from kfexact.coverage.plans import Plan
from kfexact.errors import Undecided, Undefined
from kfexact.evaluation.evaluator import MEMBERS, STRICT, Model, Scope, span

_EXACT = (Kind.WORD, Kind.WHOLE, Kind.TRUTH)
_MOST_LINES = 20_000
_TEMPLATES = {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "neg": "-{0}",
    "mul": "{0} * {1}",
    "not": "not {0}",
    "len": "len({0})",
    "cat": f"{{0}} + {{1}} if len({{0}}) + len({{1}}) <= {limits.WORD_LETTERS} else decline()",
    "slice": "{0}[{1}:{2}]",
    "letter": "{0}[{1} - 1] if 0 < {1} <= len({0}) else decline()",
}
"""What Python's own operators do rightly: on its integers and strings, and on balls."""
_MOST_EXPONENT = 100_000
_LEAST_BITS, _MOST_BITS = 192, 200_000


@dataclass
class IntervalFilter:
    """Finds that a case holds or misses the hypotheses. The evaluator takes any other."""

    _run: Callable[[Scope, int], str | None]
    _model: BallModel

    @classmethod
    def build(cls, plan: Plan, model: Model) -> IntervalFilter | None:
        try:
            balls = BallModel(model)
            return cls(_Writer(plan, balls).function(), balls)
        except (Unsupported, Undefined, Undecided, RecursionError, SyntaxError):
            return None  # Python refuses code that is nested too deeply as a SyntaxError

    def working(self) -> AbstractContextManager[None]:
        """The context within which the filter is used."""
        return precision(self._model.bits)

    def begin(self, lead_word: str) -> None:
        self._model.begin(lead_word)

    def outcome(self, scope: Scope) -> str | None:
        try:
            return self._run(scope, self._model.bits)
        except (Undefined, Undecided):
            return None


@dataclass
class _Level:
    """A variable. Its `cells` hold the terms that read no later one, once they are computed."""

    name: str
    value: str
    scope: str
    kind: Kind = Kind.WORD
    in_loop: bool = False
    cells: dict[tuple[Term, bool], str] = field(default_factory=dict)


def _decline() -> None:
    raise Undefined("the evaluator will say why")


class _Writer:
    """Each method writes the lines that compute a term, and returns the name of its value."""

    def __init__(self, plan: Plan, model: BallModel) -> None:
        self._claim, self._model = plan.claim, model
        self._names: dict[str, Any] = {"Unsure": Unsure, "decline": _decline, "mpq": mpq}
        self._lines: list[str] = []
        self._indent, self._numbers = " ", count()
        both = Term("and", Kind.TRUTH, (plan.claim.assume, plan.claim.holds))
        self._readers = Counter(arg for term in both.walk() for arg in term.args)
        variables = [extent.variable for extent in plan.extents]
        self._levels = [_Level("", self._fresh(), self._fresh())]
        self._levels += [_Level(v.name, self._fresh(), self._fresh(), v.kind) for v in variables]

    def function(self) -> Callable[[Scope, int], str | None]:
        self._write(f"if not {self._value(self._claim.assume)}: return {UNMET!r}")
        self._write(f"return {HOLDS!r} if {self._value(self._claim.holds)} else None")
        body, self._lines = self._lines, ["def run(scope, bits):"]
        for level in reversed(self._levels):
            self._write(f"{level.scope}, scope = scope, scope.parent")
            convert = "int" if level.kind is Kind.WHOLE else ""
            self._write(f"{level.value} = {convert}({level.scope}.value)")
            for (_, balls), cell in level.cells.items():
                self._write(f"{cell} = {self._kept(level, cell, balls, '.get({})')}")
        exec(bytecode("\n".join(self._lines + body)), self._names)
        return self._names["run"]  # type: ignore[no-any-return]

    def _kept(self, level: _Level, cell: str, balls: bool, access: str) -> str:
        """A cell's place in the memory of its scope, which other claims and precisions share."""
        self._names.setdefault(key := f"key_{cell}", object())
        return f"{level.scope}.memo" + access.format(f"({key}, bits)" if balls else key)

    def _fresh(self) -> str:
        return f"v{next(self._numbers)}"

    def _constant(self, value: Any) -> str:
        self._names[name := self._fresh()] = value
        return name

    def _write(self, line: str) -> None:
        if len(self._lines) > _MOST_LINES:
            raise Unsupported
        self._lines.append(self._indent + line)

    def _set(self, code: str, name: str = "") -> str:
        self._write(f"{(name := name or self._fresh())} = {code}")
        return name

    def _call(self, function: Callable[..., Any], *operands: str) -> str:
        return self._set(f"{self._constant(function)}({', '.join(operands)})")

    @contextmanager
    def _block(self, header: str) -> Iterator[None]:
        self._write(header)
        self._indent += " "
        yield
        self._indent = self._indent[:-1]

    def _home(self, term: Term) -> int:
        """Return the level of the last variable that the term reads."""
        return max(
            (k for k, level in enumerate(self._levels) if level.name in term.free), default=0
        )

    def _value(self, term: Term, balls: bool = False) -> str:
        level = self._levels[self._home(term)]
        if term.op == "var" and not balls:
            return level.value
        if term.op in ("const", "word", "truth") and not balls:
            return self._constant(int(term.value) if term.op == "const" else term.value)
        compute = self._on_balls if balls else self._exact
        if level is self._levels[-1] and self._readers[term] < 2:
            return compute(term)
        cell = level.cells.setdefault((term, balls), self._fresh())
        with self._block(f"if {cell} is None:"):
            self._set(compute(term), cell)
            if not level.in_loop:
                self._set(cell, self._kept(level, cell, balls, "[{}]"))
        return cell

    def _evaluated(self, term: Term) -> str:
        """Write a call of the evaluator. A loop makes its scope only when this needs it."""
        levels = self._levels[: self._home(term) + 1]
        for outer, level in pairwise(levels):
            if level.in_loop:
                value = f"mpq({level.value})" if level.kind is Kind.WHOLE else level.value
                bound = f"{outer.scope}.bind({self._constant(level.name)}, {value})"
                self._set(f"{level.scope} or {bound}", level.scope)
        return self._set(f"{levels[-1].scope}.evaluate({self._constant(term)})")

    def _loop(self, term: Term, start: str, step: str) -> str:
        """`step` is a line in the result and the body's value."""
        domain, body = term.args
        members = span if domain.value == "range" else MEMBERS.get(domain.value)
        if members is None:
            raise Unsupported
        listed, result = self._call(members, *map(self._value, domain.args)), self._set(start)
        kind = Kind.WHOLE if members is span else Kind.WORD
        self._levels.append(level := _Level(term.value, self._fresh(), self._fresh(), kind, True))
        with self._block(f"for {level.value} in {listed}:"):
            head = len(self._lines)
            self._write(step.format(result, self._value(body, term.kind not in _EXACT)))
            cleared = " = ".join([level.scope, *level.cells.values(), "None"])
            self._lines.insert(head, self._indent + cleared)
        self._levels.pop()
        return result

    def _choice(self, term: Term, balls: bool) -> str:
        result, headers = self._fresh(), (f"if {self._value(term.args[0])}:", "else:")
        for header, branch in zip(headers, term.args[1:], strict=True):
            with self._block(header):
                self._set(self._value(branch, balls), result)
        return result

    def _exact(self, term: Term) -> str:
        op, args = term.op, term.args
        if op == "all":
            return self._loop(term, "True", "if not {1}: {0} = False; break")
        if op == "any":
            return self._loop(term, "False", "if {1}: {0} = True; break")
        if op == "if":
            return self._choice(term, False)
        if sides := term.equivalents():
            return self._set(" == ".join(map(self._value, sides)))
        if op in ("and", "or"):
            result = self._set(str(op == "and"))
            for arg in args:
                with self._block(f"if {result}:" if op == "and" else f"if not {result}:"):
                    self._set(self._value(arg), result)
            return result
        plain = all(arg.kind in _EXACT for arg in args)
        if op == "compare" and plain and term.value in RELATIONS:
            return self._set(f" {term.value} ".join(map(self._value, args)))
        if op == "compare" and term.value not in ("==", "!=") and all(map(_has_balls, args)):
            return self._inequality(term)
        if plain and op in _TEMPLATES:
            return self._set(_TEMPLATES[op].format(*map(self._value, args)))
        direct = plain and op in STRICT
        value = self._call(STRICT[op], *map(self._value, args)) if direct else self._evaluated(term)
        return self._call(whole, value) if term.kind is Kind.WHOLE else value

    def _inequality(self, term: Term) -> str:
        sides, result = term.args if "<" in term.value else term.args[::-1], self._fresh()
        below = less if sides[0].kind in (Kind.NUMBER, Kind.WHOLE) else entries_less
        with self._block("try:"):
            balls = [self._value(side, True) for side in sides]
            self._set(self._call(below, *balls, str("=" not in term.value)), result)
        with self._block("except Unsure:"):
            self._call(self._model.sharpen)
            self._set(self._evaluated(term), result)
        return result

    def _on_balls(self, term: Term) -> str:
        op, args = term.op, term.args
        if term.kind is Kind.WHOLE:
            return self._call(arb, self._value(term))
        if op == "if":
            return self._choice(term, True)
        if op == "sum":
            return self._loop(term, self._call(zero, self._constant(term.kind)), "{0} = {0} + {1}")
        if op == "entry":
            row, column = (*term.value, 1)[:2]
            return self._set(f"{self._value(args[0], True)}[{row - 1}, {column - 1}]")
        if op == "fix":
            parts = args[0].args if args[0].op == "cat" else args
            return self._call(self._model.fix, *map(self._value, parts))
        if op in ("M", "phi"):
            step = getattr(Stepper(self._model), op)
            return self._call(step, self._value(args[0]), *(self._value(x, True) for x in args[1:]))
        if op in ("pow", "matpow"):
            return self._call(ON_BALLS[op], self._value(args[0], True), self._value(args[1]))
        if op not in _TEMPLATES and op not in ON_BALLS:
            return self._call(enclosed, self._evaluated(term))
        operands = [self._value(arg, True) for arg in args]
        if op in _TEMPLATES:
            return self._set(_TEMPLATES[op].format(*operands))
        return self._call(ON_BALLS[op], *operands)


def _has_balls(term: Term) -> bool:
    """Whether balls can enclose the term: it has no `inf`, index or root of an irrational."""
    if term.kind in _EXACT:
        return True
    if term.op in ("inf", "index"):
        return False
    if term.op == "sqrt" and having(Trait.IRRATIONAL | Trait.NEEDS_POINT, *term.args):
        return False
    return all(map(_has_balls, term.args[1:] if term.op in BINDERS else term.args))


_ZERO = fmpz(0)
_BITS_OF_A_SUM = PRECISIONS[1]


class Unsure(Exception):
    """The balls cannot tell, so exact arithmetic must."""


def enclosed(value: Any) -> Any:
    """Balls around an exact number, vector or matrix."""
    if isinstance(value, Array):
        return arb_mat(2, 2 if isinstance(value, Matrix) else 1, [*map(enclosed, value)])
    if value is INFINITY:
        raise Unsure
    if isinstance(value, Enclosure):  # each further bit of an infinite sum costs further terms
        low, high = value.narrow(_BITS_OF_A_SUM)
        return ball(low).union(ball(high))
    return ball(value)


def divide(top: Any, bottom: Ball) -> Any:
    if bottom != 0:  # of balls, this means "certainly"
        return top / bottom
    raise Unsure


def _inverse(matrix: Any) -> Any:
    e, f, g, h = matrix.entries()
    return divide(arb_mat(2, 2, [h, -f, -g, e]), e * h - f * g)


def _root(value: Ball) -> Ball:
    if value > 0:
        return value.sqrt()
    raise Unsure


def _power(base: Ball, count: int) -> Ball:
    if abs(count) <= _MOST_EXPONENT and base != 0:
        return base * base if count == 2 else base**count
    raise Unsure


def _matrix_power(base: Any, count: int) -> Any:
    if abs(count) > _MOST_EXPONENT:
        raise Unsure
    return (base if count >= 0 else _inverse(base)) ** abs(count)


def zero(kind: Kind) -> Any:
    return arb(0) if kind is Kind.NUMBER else arb_mat(2, 2 if kind is Kind.MATRIX else 1)


def less(x: Ball, y: Ball, strict: bool) -> bool:
    """Whether x < y, or x ≤ y. One ball that stands on both sides holds one number."""
    if x < y:
        return True
    if x > y:
        return False
    if x is y:
        return not strict
    raise Unsure


def entries_less(left: Any, right: Any, strict: bool) -> bool:
    return all(less(x, y, strict) for x, y in zip(left.entries(), right.entries(), strict=True))


ON_BALLS: dict[str, Callable[..., Any]] = {
    "pow": _power,
    "matpow": _matrix_power,
    "div": divide,
    "abs": abs,
    "sqrt": _root,
    "min": lambda x, y: x.min(y),
    "max": lambda x, y: x.max(y),
    "scale": lambda factor, array: array * factor,
    "matmul": operator.mul,
    "mat": lambda *entries: arb_mat(2, 2, entries),
    "vec": lambda *entries: arb_mat(2, 1, entries),
    "tr": lambda matrix: matrix.trace(),
    "det": lambda matrix: matrix.det(),
    "inv": _inverse,
    "transpose": lambda matrix: matrix.transpose(),
}
"""The operands are balls, but for an exponent. Python's operators do the rest."""


def _contraction(matrix: Matrix) -> float:
    """About the most bits by which the map draws two points together."""
    return log2(int(sum(x * x for x in matrix)) or 1) - log2(abs(int(matrix.det())) or 1)


class BallModel:
    """A model's exact products on FLINT's integers, and the precision for one lead word."""

    def __init__(self, model: Model) -> None:
        letters = {
            letter: ([fmpz(int(entry)) for entry in entries], fmpz(int(scale)))
            for letter, (entries, scale) in model.letters.items()
        }
        self.products = Products(letters, (), model.require_room)
        self._for_ties = model.products
        self._exact = {"0": model.F, "1": model.G}
        self._rates = [_contraction(Matrix(*entries)) for entries, _ in model.letters.values()]
        self._sharp, self.bits = False, _LEAST_BITS
        self.letters = lru_cache(maxsize=32)(self._letters)
        self._root: tuple[Any, Ball] = None, None

    def sharpen(self) -> None:
        """Raise the precision from now on, because the least has left a comparison open."""
        self._sharp = True

    def begin(self, word: str) -> None:
        """Choose a precision that tells apart the points which the word's map draws together."""
        self.products.expect(word)
        self._for_ties.expect(word)
        if self._sharp:
            ones = word.count("1")
            lost = int(self._rates[0] * (len(word) - ones) + self._rates[1] * ones)
            self.bits = ctx.prec = min(_LEAST_BITS + (lost | 63) + 1, _MOST_BITS)

    def _letters(self, bits: int) -> dict[str, tuple[Any, OnBalls]]:
        """The matrix and the map of each letter that is not singular, at the working precision."""
        return {c: (enclosed(m), moebius(m)) for c, m in self._exact.items() if m.det()}

    def fix(self, *parts: str) -> Ball:
        """The fixed point of the word with these parts.

        With f, g > 0 the roots of g·x² + (h − e)·x − f differ in sign, and h ≥ 0 bars a pole.
        """
        _, e, f, g, h, _, _ = reduce(join, map(self.products.block, parts))
        if not (f > _ZERO and g > _ZERO and h >= _ZERO):
            raise Unsure
        gap, twice = e - h, g + g
        square = gap * gap + (f + f) * twice, self.bits
        if square != self._root[0]:  # Fixed points that are compared often share their root.
            self._root = square, arb(square[0]).sqrt()
        return (self._root[1] + gap) / twice


class Stepper:
    """M or phi at one place in a formula. In a loop over u[:k], it takes one letter a step."""

    def __init__(self, model: BallModel) -> None:
        self._model, self._word = model, ""
        self._start: Ball = None
        self._value: Any = None
        self._letters: dict[str, tuple[Any, OnBalls]] = {}

    def M(self, word: str) -> Any:
        if word[:-1] == self._word and (letter := self._letters.get(word[-1:])):
            matrix = letter[0] * self._value
        else:
            _, *entries, scale, _ = self._model.products.block(word)
            matrix = arb_mat(2, 2, entries) / scale
            self._letters = self._model.letters(self._model.bits)
        self._word, self._value = word, matrix
        return matrix

    def phi(self, word: str, x: Ball) -> Ball:
        letter = x is self._start and word[:-1] == self._word and self._letters.get(word[-1:])
        if not (letter and (point := letter[1](self._value)).is_finite()):
            _, e, f, g, h, _, _ = self._model.products.block(word)
            point = divide(x * e + f, x * g + h) if word else x
            self._start, self._letters = x, self._model.letters(self._model.bits)
        self._word, self._value = word, point
        return point
