"""The functions threshold, index and discounted of the formula language."""

from __future__ import annotations

from kfexact.algebra import numbers
from kfexact.algebra.enclosures import Enclosure, Interval
from kfexact.algebra.matrices import Matrix
from kfexact.algebra.numbers import INFINITY, ONE, ZERO, Extended, Number
from kfexact.algebra.surds import Surd
from kfexact.bandit import orbits
from kfexact.bandit import threshold as descent
from kfexact.bandit.arm import arm_of
from kfexact.bandit.balls import ball, ends, precision
from kfexact.bandit.whittle import Whittle
from kfexact.errors import Undecided, Undefined


def _variance(x: Number) -> Number:
    if x is INFINITY or numbers.related(x, "<", ZERO):
        raise Undefined("a variance must be finite and not negative")
    if isinstance(x, Extended) and not isinstance(x, Surd):
        raise Undecided("this needs an exact variance")
    return x


def _discount(beta: Number) -> Number:
    if isinstance(beta, Extended):
        raise Undecided("this needs a rational discount")
    if not 0 <= beta < 1:
        raise Undefined("the discount must be at least 0 and below 1")
    return beta


def threshold(F: Matrix, G: Matrix, x: Number) -> str:
    word, *other = descent.threshold(arm_of(F, G), _variance(x))
    if other:
        raise Undecided("the threshold word passes the limit on length")
    return word


def index(F: Matrix, G: Matrix, x: Number, beta: Number) -> Number:
    whittle = Whittle(arm_of(F, G), _variance(x), _discount(beta))
    return Enclosure(whittle.narrow) if beta else ZERO


def discounted(F: Matrix, G: Matrix, prefix: str, period: str, x: Number, beta: Number) -> Number:
    """The supplement's S(w, x) for w = prefix·period^ω. With an empty period it is exact."""
    if not period:
        total, weight = ZERO, ONE
        for position in range(len(prefix)):
            x = (G if prefix[position - 1] == "1" else F).apply(x) if position else x
            total, weight = total + weight * x, weight * beta
        return total
    arm, x, beta = arm_of(F, G), _variance(x), _discount(beta)
    if arm.y0 is INFINITY and "1" not in period:
        # Then phi_0 adds a constant, and the rest is an arithmetic-geometric series.
        rest = (arm.M(prefix).apply(x) + F.apply(ZERO) * beta / (1 - beta)) * (1 / (1 - beta))
        return discounted(F, G, prefix, "", x, beta) + rest * numbers.power(beta, len(prefix))
    spare = 40 + 2 * numbers.floor(1 / (1 - beta)).numerator.bit_length()

    def narrow(bits: int) -> Interval:
        with precision(bits + 2 * spare):
            later = orbits.periodic_sum(
                arm, x, prefix, period, ball(beta), lambda y: y, bits + spare
            )
            total = ball(x) + ball(beta) * later
            if not total.is_finite():
                raise Undecided("the sum cannot be enclosed at this precision")
            return ends(total)

    return Enclosure(narrow)
