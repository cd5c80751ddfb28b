"""An arm's variance along its actions, enclosed in room that does not grow with the steps."""

from __future__ import annotations

from gmpy2 import mpq, mpz

from kfexact.algebra.numbers import Number
from kfexact.bandit.arm import Arm


class Variance:
    """low ≤ x·2^bits ≤ high. The maps rise with slope at most 1, so a step adds at most 2 units."""

    def __init__(self, arm: Arm, x: Number, bits: int) -> None:
        self._arm, self._bits = arm, bits
        self.low = (x.numerator << bits) // x.denominator
        self.high = self.low + 1
        self._maps = [(e << bits, f << 2 * bits, g, h << bits) for e, f, g, h in (arm.F, arm.G)]
        self._exact, self._since = x, bytearray()

    def move(self, observed: bool) -> None:
        e, f, g, h = self._maps[observed]
        self.low = (e * self.low + f) // (g * self.low + h)
        self.high = (e * self.high + f) // (g * self.high + h) + 1
        self._since.append(b"01"[observed])

    def exact(self) -> Number:
        """Its cost grows with the steps, so only a tie asks for it."""
        self._exact = self._arm.M(self._since.decode()).apply(self._exact)
        self._since.clear()
        return self._exact

    def cell(self, places: int) -> tuple[Number, Number]:
        """The multiples of 2^−places next below and above the enclosure, counted in that unit."""
        shift = self._bits - places
        return self.low >> shift, (self.high >> shift) + 1

    def magnitude(self) -> int:
        """How many bits the whole part has."""
        return max(int(self.high.bit_length()) - self._bits, 0)


def dyadic(count: Number, places: int) -> Number:
    return mpq(count, mpz(1) << places) if places >= 0 else mpq(count << -places)
