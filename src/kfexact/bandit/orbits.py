"""Orbits in ball arithmetic, with exact decisions, and their discounted sums."""

from __future__ import annotations

from collections.abc import Iterator

from flint import arb

from kfexact.algebra import numbers
from kfexact.algebra.matrices import Vector
from kfexact.algebra.numbers import Number
from kfexact.bandit.arm import Arm
from kfexact.bandit.balls import Ball, OnBalls, ball, moebius
from kfexact.errors import Undecided

MOST_STEPS = 4_000_000


class Orbit:
    """A point that moves by the maps. It is held as a ball, and made exact only to break a tie."""

    def __init__(self, arm: Arm, start: Number) -> None:
        self._arm, self._maps = arm, {"0": moebius(arm.F), "1": moebius(arm.G)}
        self.point = ball(start)
        self._exact = Vector(start, numbers.ONE)
        self._since: list[str] = []

    def move(self, letter: str) -> Ball:
        self.point = self._maps[letter](self.point)
        self._since.append(letter)
        return self.point

    def side(self, x: Number, near: Ball) -> int:
        """The exact sign of the point minus x, where `near` is a ball around x."""
        if self.point > near or self.point < near:
            return 1 if self.point > near else -1
        self._exact = self._arm.M("".join(self._since)) @ self._exact
        self._since.clear()
        numbers.require_room(self._exact.bits())
        top, bottom = self._exact
        return numbers.sign(top - x * bottom)


def actions(arm: Arm, x: Number, first: str) -> Iterator[tuple[str, Ball]]:
    """Each action of the threshold policy from x, and the point after it. A tie goes to `first`."""
    orbit, near = Orbit(arm, x), ball(x)
    while True:
        action = ("0", first, "1")[orbit.side(x, near) + 1]
        yield action, orbit.move(action)


def repeats(arm: Arm, x: Number, first: str, prefix: str, period: str) -> bool:
    """Whether the threshold policy's actions from x are `prefix`, and then `period` for ever.

    Each later period starts between the first one's start and the cycle, so it is enough that the
    first period is right, and that the cycle is on the right side of x or on it.
    """
    if any(a != b for a, (b, _) in zip(prefix + period, actions(arm, x, first), strict=False)):
        return False
    cycle, near = Orbit(arm, arm.fixed_point(period)), ball(x)
    for letter in period:
        if cycle.side(x, near) == (1 if letter == "0" else -1):
            return False
        cycle.move(letter)
    return True


def periodic_sum(
    arm: Arm, x: Number, prefix: str, period: str, beta: Ball, cost: OnBalls, bits: int
) -> Ball:
    """Σ β^(t−1) cost(x_t) over t ≥ 1, along `prefix` and then `period` for ever."""
    maps = {"0": moebius(arm.F), "1": moebius(arm.G)}
    point, cycle, total, weight = ball(x), ball(arm.fixed_point(period)), arb(0), arb(1)
    small = (1 - beta) * arb(2) ** -bits
    letters, steps = prefix, 0
    while True:
        for letter in letters:
            point = maps[letter](point)
            total += weight * cost(point)
            weight *= beta
        if point.overlaps(cycle) or weight * abs(point - cycle) < small:
            break
        letters, steps = period, steps + len(period)
        if steps > MOST_STEPS:
            raise Undecided(f"the orbit is still far from its cycle after {MOST_STEPS:,} steps")
    # From here on, each point lies between its place in this period and its place in the cycle.
    tail, discount = arb(0), arb(1)
    for letter in period:
        point, cycle = maps[letter](point), maps[letter](cycle)
        tail += discount * cost(point.union(cycle))
        discount *= beta
    return total + weight * tail / (1 - discount)


def periodic_count(prefix: str, period: str, beta: Ball) -> Ball:
    """Σ β^t u_t over t ≥ 0."""

    def finite(word: str) -> Ball:
        total = arb(0)
        for letter in reversed(word):
            total = total * beta + int(letter)
        return total

    return finite(prefix) + beta ** len(prefix) * finite(period) / (1 - beta ** len(period))
