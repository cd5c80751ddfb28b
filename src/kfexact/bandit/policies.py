"""Problem KF1 under Whittle's policy, the myopic one and round robin, in exact arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cmp_to_key

from kfexact.algebra import numbers
from kfexact.algebra.enclosures import Enclosure
from kfexact.algebra.numbers import Number
from kfexact.bandit.arm import Arm
from kfexact.bandit.whittle import Whittle
from kfexact.errors import Undecided
from kfexact.progress import tracked

POLICIES = ("whittle", "myopic", "round-robin")


@dataclass(frozen=True)
class Site:
    """An arm with its first variance, the weight of its variance and the cost of observing it."""

    name: str
    arm: Arm
    x: Number
    weight: Number
    cost: Number


@dataclass(frozen=True)
class Schedule:
    """What one policy does: the names of the arms it observes at each step, and the exact cost."""

    policy: str
    actions: tuple[tuple[str, ...], ...]
    cost: Fraction
    ties: tuple[int, ...]
    """The steps at which an observed arm tied with one that was not observed."""


def follow(policy: str, sites: Sequence[Site], beta: Number, observed: int, steps: int) -> Schedule:
    @cache
    def priority(arm: Arm, x: Number, weight: Number, cost: Number) -> Number:
        if policy == "myopic":
            return beta * weight * (arm.F.apply(x) - arm.G.apply(x)) - cost
        return Enclosure(Whittle(arm, x, beta).narrow) * weight - cost if weight else -cost

    variances = [site.x for site in sites]
    actions, ties, total, discount = [], [], numbers.ZERO, numbers.ONE
    for step in tracked(f"policy {policy}", range(steps)):
        if policy == "round-robin":
            chosen = {(step * observed + k) % len(sites) for k in range(observed)}
        else:
            values = [
                priority(s.arm, x, s.weight, s.cost) for s, x in zip(sites, variances, strict=True)
            ]
            chosen, tied = _highest(values, observed)
            ties += [step] * tied
        actions.append(tuple(sites[i].name for i in sorted(chosen)))
        for i, site in enumerate(sites):
            total += discount * (site.weight * variances[i] + site.cost * (i in chosen))
            variances[i] = (site.arm.G if i in chosen else site.arm.F).apply(variances[i])
        discount *= beta
    return Schedule(policy, tuple(actions), numbers.to_fraction(total), tuple(ties))


def _highest(values: Sequence[Number], count: int) -> tuple[set[int], bool]:
    """Where the highest values are, the earlier of two that tie; and whether a tie mattered."""

    @cache
    def order(i: int, j: int) -> int:
        if values[i] is values[j]:
            return 0
        gap = values[j] - values[i]
        if isinstance(gap, Enclosure):
            gap.narrow(64)  # a failure to enclose an index is not a tie
        try:
            return numbers.sign(gap)
        except Undecided:
            return 0

    ranked = sorted(range(len(values)), key=cmp_to_key(order))
    tied = 0 < count < len(values) and order(ranked[count - 1], ranked[count]) == 0
    return set(ranked[:count]), tied
