"""What all exact numbers share: signs, exact text, and the borders between libraries.

A number is a gmpy2 rational, or an `Extended` one that knows how to find its own sign. Every
border is crossed as two Python ints, since the libraries misread each other's rationals.
"""

from __future__ import annotations

from abc import abstractmethod
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple, NoReturn

from gmpy2 import mpq

from kfexact.claims import limits
from kfexact.errors import Undecided, Undefined

Number = Any
"""An mpq or an `Extended`."""

Signs = frozenset[int]
RELATIONS: dict[str, Signs] = {
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    "==": frozenset({0}),
    "!=": frozenset({-1, 1}),
    ">=": frozenset({0, 1}),
    ">": frozenset({1}),
}
RELATION_OF = {signs: relation for relation, signs in RELATIONS.items()}
ANY_SIGN: Signs = frozenset({-1, 0, 1})
ZERO, ONE = mpq(0), mpq(1)
SCALE_BITS = 256


class TooLarge(Undecided):
    """A polynomial passes a limit on its size, so a run to lower symbolic bounds may succeed."""


class Extended:
    """A number beyond the rationals. Of two kinds, the one of higher `rank` absorbs the other.

    It is no ABC, as that would slow each of the many tests for it.
    """

    rank: int
    scaled_floor: Any = None

    @abstractmethod
    def has_sign(self, signs: Signs) -> bool: ...

    @abstractmethod
    def plus(self, other: Number) -> Number: ...

    @abstractmethod
    def times(self, other: Number) -> Number: ...

    @abstractmethod
    def reciprocal(self) -> Number:
        """1 / self, for a number that is known not to be zero."""

    @abstractmethod
    def bits(self) -> int:
        """About how much room the number takes."""

    @abstractmethod
    def to_sympy(self) -> Any: ...

    def floor(self) -> Number:
        raise Undecided("floor needs a definite number")

    def _yields_to(self, other: object) -> bool:
        return isinstance(other, Extended) and other.rank > self.rank

    def __add__(self, other: Number) -> Number:
        return other.plus(self) if self._yields_to(other) else self.plus(other)

    def __mul__(self, other: Number) -> Number:
        return other.times(self) if self._yields_to(other) else self.times(other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Number:
        return self.times(-ONE)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other


class Infinity(Extended):
    """The fixed point of a map that has none. It can be compared, and nothing else."""

    rank = 9

    def has_sign(self, signs: Signs) -> bool:
        return 1 in signs

    def _refuse(self, other: Number = None) -> NoReturn:
        raise Undefined("arithmetic on an infinite fixed point")

    plus = times = reciprocal = floor = _refuse

    def bits(self) -> int:
        return 0

    def to_sympy(self) -> Any:
        import sympy

        return sympy.oo

    def __str__(self) -> str:
        return "inf"

    def __reduce__(self) -> str:
        return "INFINITY"


INFINITY = Infinity()


class _MinusInfinity(Infinity):
    """The lower end of an interval that has none. It is only ever shown."""

    def has_sign(self, signs: Signs) -> bool:
        return -1 in signs

    def to_sympy(self) -> Any:
        return -super().to_sympy()

    def __str__(self) -> str:
        return "-inf"

    def __reduce__(self) -> str:
        return "MINUS_INFINITY"


MINUS_INFINITY = _MinusInfinity()


def rational(value: Any) -> Number:
    """An int, a Fraction or an mpq, as an mpq."""
    return mpq(int(value.numerator), int(value.denominator))


@Rational.register
class _Reduced(NamedTuple):
    """Fraction copies a Rational as it is, where it would reduce a pair in quadratic time."""

    numerator: int
    denominator: int


def to_fraction(value: Number) -> Fraction:
    reduced: Any = _Reduced(int(value.numerator), int(value.denominator))
    return Fraction(reduced)


def to_sympy(value: Number) -> Any:
    import sympy

    if isinstance(value, Extended):
        return value.to_sympy()
    return sympy.Rational(int(value.numerator), int(value.denominator))


def has_sign(value: Number, signs: Signs) -> bool:
    if isinstance(value, Extended):
        return value.has_sign(signs)
    return (1 if value > 0 else -1 if value < 0 else 0) in signs


def sign(value: Number) -> int:
    if not isinstance(value, Extended):
        return 1 if value > 0 else -1 if value < 0 else 0
    return 1 if has_sign(value, RELATIONS[">"]) else 0 if is_zero(value) else -1


def is_zero(value: Number) -> bool:
    return has_sign(value, RELATIONS["=="])


def related(left: Number, relation: str, right: Number) -> bool:
    """Whether `left relation right`, decided exactly."""
    if left is INFINITY or right is INFINITY:
        difference = 0 if left is right else 1 if left is INFINITY else -1
        return difference in RELATIONS[relation]
    if not (isinstance(left, Extended) or isinstance(right, Extended)):
        # A difference would have to be reduced, which takes far longer.
        return (-1 if left < right else 1 if left > right else 0) in RELATIONS[relation]
    if (order := _quick_order(left, right)) is not None:
        return order in RELATIONS[relation]
    return has_sign(left - right, RELATIONS[relation])


def _scaled_floor(value: Number) -> Any:
    """The floor of the value times 2^SCALE_BITS, exactly; None where that is not cheap."""
    if isinstance(value, Extended):
        return value.scaled_floor
    return (value.numerator << SCALE_BITS) // value.denominator


def _quick_order(left: Number, right: Number) -> int | None:
    """The sign of left − right if their leading bits differ, or they are one and the same surd."""
    if (low := _scaled_floor(left)) is None or (high := _scaled_floor(right)) is None:
        return None
    return -1 if low < high else 1 if low > high else 0 if left is right else None


def bits(value: Number) -> int:
    if isinstance(value, Extended):
        return value.bits()
    size: int = (abs(value.numerator) | value.denominator).bit_length()
    return size


def require_room(size: int) -> None:
    if size > limits.NUMBER_BITS:
        most = f"{limits.NUMBER_BITS:,} bits"
        raise Undecided(f"a number or a polynomial passes the limit on size, {most}")


def multiply(left: Number, right: Number) -> Number:
    if isinstance(left, Extended) or isinstance(right, Extended):
        require_room(bits(left) + bits(right))
        return left * right
    # Rationals may cancel, and are quick to multiply, so the product itself is measured.
    require_room(bits(product := left * right))
    return product


def divide(top: Any, bottom: Number) -> Any:
    """A number or an array over a number."""
    if is_zero(bottom):
        raise Undefined("division by zero")
    return top * (bottom.reciprocal() if isinstance(bottom, Extended) else ONE / bottom)


def power(base: Any, exponent: int, one: Any = ONE) -> Any:
    """`base` to a natural power, by squaring. It serves numbers and matrices."""
    result = one
    for digit in bin(exponent)[2:]:
        size = result.bits() if hasattr(result, "bits") else bits(result)
        require_room(2 * size - 1)
        result = result * result
        if digit == "1":
            result = result * base
    return result


def whole_power(base: Number, exponent: Number) -> Number:
    count = whole(exponent)
    return power(base if count >= 0 else divide(ONE, base), abs(count))


def floor(value: Number) -> Number:
    if isinstance(value, Extended):
        return value.floor()
    return mpq(value.numerator // value.denominator)


def whole(value: Number) -> int:
    if isinstance(value, Extended):
        raise Undecided("a count depends on the parameters")
    if value.denominator != 1:
        raise Undefined(f"{value} is not a whole number")
    return int(value)
