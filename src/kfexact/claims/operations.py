"""The typing rules: which operation a piece of syntax means for given kinds of operand."""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from kfexact.claims import limits
from kfexact.claims.terms import NUMERIC, Kind, Term, constant

WHOLE, NUMBER, WORD = Kind.WHOLE, Kind.NUMBER, Kind.WORD
MATRIX, VECTOR, TRUTH = Kind.MATRIX, Kind.VECTOR, Kind.TRUTH
ARRAYS = (MATRIX, VECTOR)

FUNCTIONS: dict[str, tuple[tuple[Kind, ...], Kind]] = {
    "floor": ((NUMBER,), WHOLE),
    "abs": ((NUMBER,), NUMBER),
    "sqrt": ((NUMBER,), NUMBER),
    "min": ((NUMBER, NUMBER), NUMBER),
    "max": ((NUMBER, NUMBER), NUMBER),
    "rev": ((WORD,), WORD),
    "len": ((WORD,), WHOLE),
    "count": ((WORD, WORD), WHOLE),
    "subst": ((WORD, WORD, WORD), WORD),
    "letter": ((WORD, WHOLE), WORD),
    "left": ((WORD,), WORD),
    "right": ((WORD,), WORD),
    "christoffel": ((WHOLE, WHOLE), WORD),
    "is_christoffel": ((WORD,), TRUTH),
    "closure": ((WORD,), WORD),
    "M": ((WORD,), MATRIX),
    "S": ((WORD,), MATRIX),
    "mat": ((NUMBER,) * 4, MATRIX),
    "vec": ((NUMBER,) * 2, VECTOR),
    "tr": ((MATRIX,), NUMBER),
    "det": ((MATRIX,), NUMBER),
    "inv": ((MATRIX,), MATRIX),
    "phi": ((WORD, NUMBER), NUMBER),
    "fix": ((WORD,), NUMBER),
    "threshold": ((NUMBER,), WORD),
    "itinerary": ((NUMBER, WHOLE), WORD),
    "index": ((NUMBER, NUMBER), NUMBER),
    "discounted": ((WORD, WORD, NUMBER, NUMBER), NUMBER),
}

_FOLDS: dict[str, Callable[..., Fraction]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "neg": operator.neg,
}
_MOST_FOLDED_BITS = 700_000
_KEEP_NATURAL = ("add", "mul", "pow", "min")


class Mistyped(Exception):
    """The operands do not suit the operation. `argument` says which one, if it is one alone."""

    def __init__(self, cause: str, argument: int | None = None) -> None:
        super().__init__(cause)
        self.argument = argument


def coerce(term: Term, kind: Kind, role: str, argument: int | None = None) -> Term:
    """`term`, if it may stand where `kind` is needed."""
    if kind is WHOLE and term.kind in NUMERIC:
        value = constant_value(term)
        if value is not None and value.denominator == 1:
            return constant(value)
    if term.kind is kind or (kind is NUMBER and term.kind is WHOLE):
        return term
    cause = f"{role} must be {kind.value}, not {term.kind.value}"
    if kind is WORD and term.kind is WHOLE:
        cause += ': a word needs quotes, as in "10"'
    if kind is TRUTH:
        cause += ": compare it with something"
    raise Mistyped(cause, argument)


@lru_cache(maxsize=4096)
def _constant_bits(term: Term) -> int | None:
    """A bound on the size of plain arithmetic on literals, found without doing it."""
    if term.op == "const":
        return int(max(abs(term.value.numerator), term.value.denominator).bit_length())
    if term.kind not in NUMERIC or term.op not in (*_FOLDS, "div", "pow"):
        return None
    sizes = [size for arg in term.args if (size := _constant_bits(arg)) is not None]
    if len(sizes) < len(term.args):
        return None
    return sizes[0] * abs(int(term.args[1].value or 0)) if term.op == "pow" else sum(sizes) + 1


@lru_cache(maxsize=4096)
def constant_value(term: Term) -> Fraction | None:
    """The value of plain arithmetic on literals, unless it is slow to find."""
    if term.op == "const":
        return Fraction(term.value)
    if (bits := _constant_bits(term)) is not None and bits > limits.NUMBER_BITS:
        raise Mistyped(f"the number is larger than the limit of {limits.NUMBER_BITS:,} bits")
    values = [
        value
        for arg in term.args
        if bits is not None and (value := constant_value(arg)) is not None
    ]
    if bits is None or bits > _MOST_FOLDED_BITS or len(values) < len(term.args):
        return None
    try:
        if term.op == "pow":
            return values[0] ** int(values[1])
        return values[0] / values[1] if term.op == "div" else Fraction(_FOLDS[term.op](*values))
    except ZeroDivisionError:
        return None


def _least_length(term: Term) -> int:
    """A length that the word reaches whenever no variable is zero or empty."""
    if term.op == "word":
        return len(term.value)
    if term.op == "repeat":
        return _least_length(term.args[0]) * int(constant_value(term.args[1]) or 1)
    return sum(map(_least_length, term.args)) if term.op in ("cat", "rev") else 1


def _is_natural(term: Term) -> bool:
    if term.op == "const":
        return bool(term.value >= 0)
    if term.op in _KEEP_NATURAL:
        return all(map(_is_natural, term.args))
    # A variable of a range may be negative. Evaluation checks wholeness again where it matters.
    return term.op in ("var", "len", "count", "abs")


def _number(op: str, *args: Term) -> Term:
    whole = op != "div" and all(arg.kind is WHOLE for arg in args)
    if op == "pow":
        whole = whole and _is_natural(args[1])
    term = Term(op, WHOLE if whole else NUMBER, args)
    value = constant_value(term)
    literal = op in ("neg", "div") and all(arg.op == "const" for arg in args)
    return constant(value) if literal and value is not None else term


def _word(op: str, *args: Term) -> Term:
    term = Term(op, WORD, args)
    if _least_length(term) > limits.WORD_LETTERS:
        raise Mistyped(f"the word is longer than the limit of {limits.WORD_LETTERS:,} letters")
    return term


def negate(operand: Term) -> Term:
    if operand.kind in ARRAYS:
        return Term("neg", operand.kind, (operand,))
    return _number("neg", coerce(operand, NUMBER, "what follows a sign"))


def binary(symbol: str, left: Term, right: Term) -> Term:
    """The meaning of `left symbol right`."""
    if symbol == "**":
        return _power(left, right)
    kinds = left.kind, right.kind
    op = {"+": "add", "-": "sub", "*": "mul", "/": "div", "@": "matmul"}[symbol]
    if left.kind in NUMERIC and right.kind in NUMERIC and symbol != "@":
        return _number(op, left, right)
    if symbol in "+-" and left.kind is right.kind and left.kind in ARRAYS:
        return Term(op, left.kind, (left, right))
    if symbol == "+" and kinds == (WORD, WORD):
        return _word("cat", left, right)
    if symbol in "*@" and left.kind is MATRIX and right.kind in ARRAYS:
        return Term("matmul", right.kind, (left, right))
    if symbol == "/" and left.kind in ARRAYS and right.kind in NUMERIC:
        return Term("div", left.kind, (left, right))
    if symbol == "*" and (left.kind in NUMERIC or right.kind in NUMERIC):
        factor, other = (left, right) if left.kind in NUMERIC else (right, left)
        if other.kind in ARRAYS:
            return Term("scale", other.kind, (factor, other))
        if other.kind is WORD:
            return _word("repeat", other, coerce(factor, WHOLE, "the number of repeats"))
    cause = f"{symbol} does not apply to {left.kind.value} and {right.kind.value}"
    if symbol in "+-" and MATRIX in kinds and (left.kind in NUMERIC or right.kind in NUMERIC):
        cause += ": multiply the number by I"
    if symbol == "+" and WORD in kinds and WHOLE in kinds:
        cause += ': a word needs quotes, as in "10"'
    raise Mistyped(cause)


def _power(base: Term, exponent: Term) -> Term:
    exponent = coerce(exponent, WHOLE, "an exponent", 1)
    huge = exponent.op != "const" and (_constant_bits(exponent) or 0) > _MOST_FOLDED_BITS
    if huge or abs(int(constant_value(exponent) or 0)) > limits.EXPONENT:
        raise Mistyped(f"the exponent is larger than the limit of {limits.EXPONENT:,}", 1)
    if base.kind is MATRIX:
        return Term("matpow", MATRIX, (base, exponent))
    if base.kind is WORD:
        raise Mistyped("a word has no powers: repeat it with *, as in u * n")
    return _number("pow", coerce(base, NUMBER, "the base of a power", 0), exponent)


def call(name: str, args: list[Term]) -> Term:
    kinds, result = FUNCTIONS[name]
    if len(args) != len(kinds):
        wanted = ", ".join(kind.value for kind in kinds)
        raise Mistyped(f"{name} takes {len(kinds)} argument(s), not {len(args)}: {wanted}")
    typed = tuple(
        coerce(arg, kind, f"this argument of {name}", position)
        for position, (arg, kind) in enumerate(zip(args, kinds, strict=True))
    )
    return _number(name, *typed) if name in ("abs", "min", "max") else Term(name, result, typed)


def entry(array: Term, indices: list[Term]) -> Term:
    if array.kind is WORD:
        raise Mistyped("write letter(u, k) for the k-th letter, or u[:k] for the first k letters")
    if array.kind not in ARRAYS:
        raise Mistyped(f"{array.kind.value} has no entries")
    if len(indices) != (2 if array.kind is MATRIX else 1):
        raise Mistyped("a matrix takes two indices, as in A[2,1], and a vector one, as in v[2]", 1)
    values = [constant_value(index) for index in indices]
    if 0 in values and all(value in (0, 1) for value in values):
        mended = ",".join("1" if value == 0 else "2" for value in values)
        raise Mistyped(f"entries count from 1, as in the paper: write [{mended}]", 1)
    if any(value not in (1, 2) for value in values):
        raise Mistyped("an index must be the number 1 or 2: entries count from 1", 1)
    return Term("entry", NUMBER, (array,), tuple(1 if value == 1 else 2 for value in values))


def logic(op: str, *args: Term) -> Term:
    typed = tuple(coerce(arg, TRUTH, f'an operand of "{op}"', i) for i, arg in enumerate(args))
    return Term(op, TRUTH, typed)


def choice(condition: Term, then: Term, otherwise: Term) -> Term:
    kind = then.kind if then.kind is otherwise.kind else NUMBER
    if then.kind is not otherwise.kind and not {then.kind, otherwise.kind} <= set(NUMERIC):
        raise Mistyped(f"one branch is {then.kind.value} and the other {otherwise.kind.value}")
    return Term("if", kind, (coerce(condition, TRUTH, "a condition"), then, otherwise))


def filled(kind: Kind, number: Term) -> Term:
    """`number` as a value of `kind`: in every entry, for a matrix or a vector."""
    if kind not in ARRAYS:
        return number
    return Term("mat", kind, (number,) * 4) if kind is MATRIX else Term("vec", kind, (number,) * 2)


def compare(relation: str, left: Term, right: Term) -> Term:
    equality = relation in ("==", "!=")
    if (left.kind in ARRAYS) != (right.kind in ARRAYS):
        array, number = (left, right) if left.kind in ARRAYS else (right, left)
        # A == 1 could mean the identity or a matrix of ones, so it is refused below.
        if number.kind in NUMERIC and (not equality or constant_value(number) == 0):
            spread = filled(array.kind, number)
            left, right = (left, spread) if array is left else (spread, right)
    if left.kind is TRUTH and right.kind is TRUTH and equality:
        same = logic("or", logic("and", left, right), logic("not", logic("or", left, right)))
        return same if relation == "==" else logic("not", same)
    numbers = left.kind in NUMERIC and right.kind in NUMERIC
    if not numbers and left.kind is not right.kind:
        hint = (
            ': a word needs quotes, as in "10"' if {left.kind, right.kind} == {WORD, WHOLE} else ""
        )
        raise Mistyped(f"cannot compare {left.kind.value} with {right.kind.value}{hint}")
    if left.kind in (WORD, TRUTH) and not equality:
        raise Mistyped(f"{left.kind.value} has no order: use == or !=")
    return Term("compare", TRUTH, (left, right), relation)
