"""One arm: two maps of the variance that meet the assumptions which the index needs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from gmpy2 import lcm, mpz

from kfexact.algebra import numbers, quadratics
from kfexact.algebra.matrices import Matrix
from kfexact.algebra.numbers import INFINITY, Extended, Number
from kfexact.errors import Undecided, Undefined


@dataclass(frozen=True, eq=False)
class Arm:
    """F and G have whole, non-negative entries. Their fixed points are y0 and y1."""

    F: Matrix
    G: Matrix
    y0: Number
    y1: Number

    def M(self, word: str) -> Matrix:
        """A positive multiple of M(word), which has the same map."""
        if len(word) <= 1:
            return {"": Matrix(mpz(1), mpz(0), mpz(0), mpz(1)), "0": self.F, "1": self.G}[word]
        half = len(word) // 2
        first = self.M(word[:half])
        if word[:half] == word[half : 2 * half]:
            product: Matrix = self.M(word[2 * half :]) @ first @ first
        else:
            product = self.M(word[half:]) @ first
        numbers.require_room(max(product).bit_length())
        return product

    def fixed_point(self, word: str) -> Number:
        return (self.M(word) * numbers.ONE).fixed_point()


def arm_of(F: Matrix, G: Matrix) -> Arm:
    """Raises Undefined, with the assumption that fails."""
    if any(isinstance(entry, Extended) for entry in (*F, *G)):
        raise Undecided("this needs a value for each parameter")
    return _checked(F.entries, G.entries)


@lru_cache(maxsize=64)
def _checked(*both: tuple[Number, ...]) -> Arm:
    matrices, points = [], []
    for name, entries in zip(("phi_0", "phi_1"), both, strict=True):
        scale = lcm(*(entry.denominator for entry in entries)) * (-1 if entries[3] < 0 else 1)
        e, f, g, h = matrix = Matrix(*((entry * scale).numerator for entry in entries))
        if h == 0 or min(e, f, g) < 0:
            raise Undefined(f"{name} does not map the non-negative numbers to themselves")
        if matrix.det() <= 0:
            raise Undefined(f"{name} is not increasing")
        if matrix.det() > h * h or (e == h and f == g == 0):
            raise Undefined(f"{name} does not draw points together: its slope at 0 is too large")
        matrices.append(matrix)
        points.append((matrix * numbers.ONE).fixed_point())
    if points[1] is INFINITY or not numbers.related(points[1], "<", points[0]):
        raise Undefined(f"the fixed point y_1 = {points[1]} is not below y_0 = {points[0]}")
    return Arm(matrices[0], matrices[1], points[0], points[1])


def drift(matrix: Matrix, x: Number) -> int:
    """The sign of map(x) − x, which is also that of its fixed point minus x."""
    e, f, g, h = matrix
    if (parts := quadratics.quadratic(x)) is None:
        return numbers.sign((e - h - g * x) * x + f)
    p, q, r, d = parts
    slope = (e - h) * r - g * p
    return quadratics.sign(slope * p - g * q * q * d + f * r * r, (slope - g * p) * q, d)
