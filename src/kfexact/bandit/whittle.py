"""Rigorous enclosures of the Whittle index, from its definition by Q-values."""

from __future__ import annotations

from itertools import islice

from flint import arb
from gmpy2 import mpq, mpz

from kfexact.algebra import numbers
from kfexact.algebra.enclosures import Enclosure, Interval, interval
from kfexact.algebra.numbers import Number
from kfexact.bandit import orbits
from kfexact.bandit.arm import Arm
from kfexact.bandit.balls import ARITHMETIC, Ball, ball, ends, on_balls, precision
from kfexact.bandit.threshold import threshold
from kfexact.claims.terms import Kind, Term
from kfexact.errors import InternalError, Undecided, Undefined

VARIANCE = Term("var", Kind.NUMBER, value="x")
_ON_INTERVALS = {**ARITHMETIC, "div": numbers.divide, "pow": numbers.whole_power}
_DOUBLINGS = 6
_MOST_EXTRA_BITS = 20_000


class Whittle:
    """The index at x for weight 1 and no observation cost. `words` is what `threshold` found."""

    def __init__(self, arm: Arm, x: Number, beta: Number, cost: Term = VARIANCE) -> None:
        if not 0 <= beta < 1:
            raise Undefined("the discount must be at least 0 and below 1")
        if numbers.related(x, "<", numbers.ZERO):
            raise Undefined("a variance cannot be negative")
        self._arm, self._x, self._beta, self._cost = arm, x, beta, cost
        self.words = threshold(arm, x)
        self._confirmed = False

    def narrow(self, bits: int) -> Interval:
        """Rationals on both sides of the index, at most 2^−bits apart."""
        if self._beta == 0:
            return numbers.ZERO, numbers.ZERO
        # Both sums grow as 1/(1 − β), and the denominator can be as small as 1 − β.
        spare = 16 + 2 * numbers.floor(1 / (1 - self._beta)).numerator.bit_length()
        # An x with many digits may lie that near a cycle, where a coarse ball decides no action.
        fine = min(2 * numbers.bits(self._x), _MOST_EXTRA_BITS)
        for attempt in range(_DOUBLINGS):
            wanted = (bits + spare) << attempt
            with precision(wanted + 3 * spare + fine):
                found = self._ball(wanted)
                if found.is_finite() and found.rad() < arb(2) ** -(bits + 1):
                    return ends(found)
        if not found.is_finite():
            raise Undecided("the cost has a pole on an orbit, or too near one")
        raise Undecided("the enclosure of the index does not narrow")

    def _ball(self, bits: int) -> Ball:
        beta = ball(self._beta)
        horizon = ends(bits * arb(2).log() / -beta.log())[1] + 2
        by_cycle = len(self.words) == 1 and len(self.words[0]) <= min(horizon, orbits.MOST_STEPS)
        if not by_cycle and horizon > orbits.MOST_STEPS:
            raise Undecided("the threshold word is too long for a discount so near 1")
        sums = (
            self._cycle_sums(first, beta, bits)
            if by_cycle
            else self._cut_sums(first, beta, int(horizon))
            for first in "01"
        )
        (passive_cost, passive_count), (active_cost, active_count) = sums
        return beta * (passive_cost - active_cost) / (active_count - passive_count)

    def _cycle_sums(self, first: str, beta: Ball, bits: int) -> tuple[Ball, Ball]:
        [word] = self.words
        prefix, period = first, word
        if len(word) > 1:
            prefix, period = "", ("01" if first == "0" else "10") + word[1:-1]
        # The tree only proposes the period. Without this, the index would rest on Proposition 2.
        if not self._confirmed and not orbits.repeats(self._arm, self._x, first, prefix, period):
            raise InternalError(f"the orbit of {self._x} does not follow its threshold word")
        self._confirmed |= first == "1"
        cost = on_balls(self._cost)
        total = orbits.periodic_sum(self._arm, self._x, prefix, period, beta, cost, bits)
        return total, orbits.periodic_count(prefix, period, beta)

    def _cut_sums(self, first: str, beta: Ball, steps: int) -> tuple[Ball, Ball]:
        """For y_1 < x < y_0, where every later point lies between phi_1(x) and phi_0(x)."""
        cost, total, count, weight = on_balls(self._cost), arb(0), arb(0), arb(1)
        for action, point in islice(orbits.actions(self._arm, self._x, first), steps):
            total += weight * cost(point)
            count += weight * int(action)
            weight *= beta
        low, high = (interval(m.apply(self._x), 64) for m in (self._arm.G, self._arm.F))
        costs = ball(_over_range(self._cost, Enclosure(lambda _: (low[0], high[1]))))
        tail = weight / (1 - beta)
        return total + tail * costs, count + tail * arb(0).union(arb(1))


def _over_range(cost: Term, span: Enclosure) -> Number:
    """Interval arithmetic, which unlike a ball keeps a wide positive range away from zero."""
    if not cost.args:
        return span if cost.op == "var" else numbers.rational(cost.value)
    return _ON_INTERVALS[cost.op](*(_over_range(arg, span) for arg in cost.args))


def decimal_bounds(value: Number, places: int) -> Interval:
    """The cell of the decimal grid that holds the value; or two cells, if it is on a grid line.

    Enclosures made this way nest as `places` grows.
    """
    unit = mpz(10) ** places
    for spare in (20, 120):
        low, high = interval(value, places * 10 // 3 + spare)
        bottom, top = numbers.floor(low * unit), -numbers.floor(-high * unit)
        if top - bottom <= 1:
            break
    return mpq(bottom, unit), mpq(top, unit)
