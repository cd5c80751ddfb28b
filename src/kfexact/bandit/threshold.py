"""Finds the x-threshold word by descending the Christoffel tree with exact comparisons."""

from __future__ import annotations

from dataclasses import dataclass

from kfexact import words
from kfexact.algebra import numbers
from kfexact.algebra.matrices import Matrix
from kfexact.algebra.numbers import INFINITY, Number
from kfexact.bandit.arm import Arm, drift
from kfexact.claims import limits


@dataclass(frozen=True)
class _Word:
    """A Christoffel word, known by its counts and its matrix, so that a long one costs little."""

    ones: int
    zeros: int
    matrix: Matrix

    def __add__(self, later: _Word) -> _Word:
        return _Word(self.ones + later.ones, self.zeros + later.zeros, later.matrix @ self.matrix)

    def spelled(self) -> str:
        return words.christoffel(self.ones, self.zeros)


class _TooLong(Exception):
    pass


def threshold(arm: Arm, x: Number, most_letters: int = limits.WORD_LETTERS) -> tuple[str, ...]:
    """The word alone; or, at the limit, the two words whose intervals lie below and above x."""
    if numbers.related(x, "<=", arm.y1):
        return ("1",)
    if numbers.related(x, ">=", arm.y0):
        return ("0",)
    undo_first, undo_last = arm.F.adjugate(), arm.G.adjugate()
    lower, upper = undo_first @ arm.M("01"), undo_first @ arm.M("10")

    def side(word: _Word) -> int:
        """−1, 0 or 1, as x is below, in or above the word's interval."""
        if word.ones + word.zeros > most_letters or word.matrix.bits() > limits.NUMBER_BITS // 4:
            raise _TooLong
        central = undo_last @ word.matrix
        return -1 if drift(central @ lower, x) > 0 else 1 if drift(central @ upper, x) < 0 else 0

    # ends[1] is the left word, whose interval is above x; ends[−1] is the right word.
    ends = {1: _Word(0, 1, arm.F), -1: _Word(1, 0, arm.G)}
    try:
        while turn := side(ends[1] + ends[-1]):
            # A run of equal turns is taken in doubling strides, and then in halving ones.
            strides, growing = [ends[turn]], True
            while strides:
                moved = strides[-1] + ends[-1] if turn > 0 else ends[1] + strides[-1]
                try:
                    onward = side(moved) == turn
                except _TooLong:
                    onward = False
                if onward:
                    ends[-turn] = moved
                if growing := growing and onward:
                    strides.append(strides[-1] + strides[-1])
                else:
                    strides.pop()
    except _TooLong:
        return ends[-1].spelled(), ends[1].spelled()
    return ((ends[1] + ends[-1]).spelled(),)


def interval(arm: Arm, word: str) -> tuple[Number, Number]:
    """The x for which this Christoffel word is the threshold word."""
    if len(word) == 1:
        return (arm.y0, INFINITY) if word == "0" else (numbers.ZERO, arm.y1)
    return arm.fixed_point("01" + word[1:-1]), arm.fixed_point("10" + word[1:-1])
