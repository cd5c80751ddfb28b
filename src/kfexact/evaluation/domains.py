"""The members of each domain."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from gmpy2 import mpq

from kfexact import words
from kfexact.algebra.numbers import Number, whole
from kfexact.claims import limits
from kfexact.errors import Undecided


def _range(start: Number, stop: Number) -> Iterable[Number]:
    if whole(stop) - whole(start) > limits.LOOP_STEPS:
        raise Undecided(f"a range passes the limit of {limits.LOOP_STEPS:,} steps")
    return map(mpq, range(whole(start), whole(stop)))


MEMBERS: dict[str, Callable[..., Iterable[Any]]] = {
    "range": _range,
    "prefixes": words.prefixes,
}
"""Of each finite domain, given its arguments. Words come shortest first."""

BELONGS: dict[str, Callable[[Any], bool]] = {
    "christoffel": words.is_christoffel,
    "central": lambda word: words.is_christoffel(f"0{word}1"),
    "palindromes": lambda word: word == word[::-1],
    "words": lambda word: True,
    "naturals": lambda count: count >= 0,
    "reals": lambda number: True,
}
"""Of each other domain: whether a value of its kind is a member."""
