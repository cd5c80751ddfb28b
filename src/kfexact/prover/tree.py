"""Finds the chains of rewrites for an induction on the Christoffel tree."""

from __future__ import annotations

from kfexact.kernel.meaning import Word, World
from kfexact.kernel.rules import Statement
from kfexact.kernel.tree import Equation, obligations, rewrites
from kfexact.prover.instances import word_text
from kfexact.prover.ring import Clock

_MOST_WORDS = 5_000


def find_chains(
    world: World, claim: Statement, invariants: list[list[str]], clock: Clock
) -> list[list[str]] | None:
    known, wanted = obligations(world, claim, invariants)
    chains = [_chain(equation, known, clock) for equation in wanted]
    return None if None in chains else [[*map(word_text, chain or ())] for chain in chains]


def _chain(equation: Equation, known: list[Equation], clock: Clock) -> list[Word] | None:
    start, end = equation
    ways: dict[Word, list[Word]] = {start: []}
    queue = [start]
    for word in queue:
        clock.left()
        if word == end:
            return ways[word][:-1]
        for following in rewrites(word, known) if len(ways) < _MOST_WORDS else ():
            if following not in ways:
                ways[following] = [*ways[word], following]
                queue.append(following)
    return None
