"""2×2 matrices and 2-vectors over any exact numbers, and the maps that the matrices define."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Self

from kfexact.algebra import numbers
from kfexact.algebra.numbers import INFINITY, ONE, RELATIONS, ZERO, Extended, Number
from kfexact.algebra.surds import square_root
from kfexact.errors import Undefined


class Array:
    """Entries in reading order, with the operations that act on each entry alone."""

    __slots__ = ("entries",)

    def __init__(self, *entries: Number) -> None:
        self.entries = entries

    def __iter__(self) -> Iterator[Number]:
        return iter(self.entries)

    def __add__(self, other: Self) -> Self:
        return type(self)(*[x + y for x, y in zip(self.entries, other.entries, strict=True)])

    def __sub__(self, other: Self) -> Self:
        return type(self)(*[x - y for x, y in zip(self.entries, other.entries, strict=True)])

    def __neg__(self) -> Self:
        return type(self)(*[-x for x in self.entries])

    def __mul__(self, factor: Any) -> Any:
        return type(self)(*[x * factor for x in self.entries])

    def entry(self, *indices: int) -> Number:
        """The entry at (i, j) or (i), counted from 1."""
        return self.entries[indices[-1] - 1 + 2 * sum(row - 1 for row in indices[:-1])]

    def bits(self) -> int:
        return max(map(numbers.bits, self.entries))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(str, self.entries))})"


class Vector(Array):
    __slots__ = ()


class Matrix(Array):
    """The matrix (e f; g h), built as Matrix(e, f, g, h)."""

    __slots__ = ()

    def __matmul__(self, other: Any) -> Any:
        e, f, g, h = self.entries
        if isinstance(other, Vector):
            x, y = other.entries
            return Vector(e * x + f * y, g * x + h * y)
        p, q, r, s = other.entries
        return Matrix(e * p + f * r, e * q + f * s, g * p + h * r, g * q + h * s)

    def __mul__(self, other: Any) -> Any:
        return self @ other if isinstance(other, Array) else super().__mul__(other)

    def trace(self) -> Number:
        return self.entries[0] + self.entries[3]

    def det(self) -> Number:
        e, f, g, h = self.entries
        return e * h - f * g

    def adjugate(self) -> Matrix:
        e, f, g, h = self.entries
        return Matrix(h, -f, -g, e)

    def inverse(self) -> Matrix:
        if numbers.is_zero(det := self.det()):
            raise Undefined("the matrix has no inverse")
        return self.adjugate() * numbers.divide(ONE, det)  # type: ignore[no-any-return]

    def power(self, exponent: int) -> Matrix:
        base = self if exponent >= 0 else self.inverse()
        result: Matrix = numbers.power(base, abs(exponent), IDENTITY)
        return result

    def apply(self, x: Number) -> Number:
        """The Möbius map (e·x + f) / (g·x + h)."""
        e, f, g, h = self.entries
        return numbers.divide(e * x + f, g * x + h)

    def fixed_point(self) -> Number:
        """The one x ≥ 0 that the map leaves in place, or INFINITY if there is none."""
        e, f, g, h = self.entries
        if not any(isinstance(x, Extended) for x in self) and f > 0 and g > 0 and h >= 0:
            # The two roots differ in sign, and the pole is not positive.
            return numbers.divide(square_root((h - e) * (h - e) + 4 * f * g) + (e - h), g + g)
        if not numbers.is_zero(g):
            discriminant = (h - e) * (h - e) + 4 * f * g
            if numbers.has_sign(discriminant, RELATIONS["<"]):
                return INFINITY
            root = square_root(discriminant)
            offsets = [root] if root is ZERO else [root, -root]
            roots = [numbers.divide(e - h + offset, g + g) for offset in offsets]
        elif not numbers.is_zero(h - e):
            roots = [numbers.divide(f, h - e)]
        elif numbers.is_zero(f):
            raise Undefined("the map has no unique fixed point")
        else:
            roots = []
        # A root at the pole of a singular matrix is not a fixed point.
        found = [
            x for x in roots if numbers.related(x, ">=", ZERO) and not numbers.is_zero(g * x + h)
        ]
        if len(found) > 1:
            raise Undefined("the map has two non-negative fixed points")
        return found[0] if found else INFINITY


IDENTITY = Matrix(ONE, ZERO, ZERO, ONE)
ZERO_MATRIX = Matrix(ZERO, ZERO, ZERO, ZERO)
