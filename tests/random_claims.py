"""Seeded random claims, true and false, for holding one method equal to another."""

import random

DOMAINS = ("central", "palindromes", "words", "christoffel")
RELATIONS = ("<", "<=", "==", "!=", ">=", ">")


class Generator:
    """`extras` admits the forms that the kernel has no rule for."""

    def __init__(self, seed, parameters, extras=True):
        self.random, self.extras = random.Random(seed), extras
        self.words, self.wholes, self.numbers = ["p"], [], list(parameters)
        self.forall = [f"p in {self.random.choice(DOMAINS)}"]
        for chance, declaration, names in (
            (0.4, "n in naturals", self.wholes),
            (0.15, "v in words", self.words),
            (0.25, "x in reals", self.numbers),
            (
                0.45,
                self.pick(
                    "w in prefixes(p)", 'w in prefixes("10" + p)', "w in words | prefixes(p)"
                ),
                self.words,
            ),
        ):
            if self.random.random() < chance:
                self.forall.append(declaration)
                names.append(declaration[0])

    def pick(self, *options):
        return self.random.choice(options)

    def one_of(self, size, leaves, makers, extras=()):
        if size <= 0:
            return self.pick(*leaves)
        return self.pick(*makers, *(extras if self.extras else ()))()

    def joined(self, make, size, *operators):
        return f"({make(size - 1)} {self.pick(*operators)} {make(size - 1)})"

    def count(self):
        return self.pick(*self.wholes, "2")

    def word(self, size):
        return self.one_of(
            size,
            [*self.words * 2, '"0"', '"1"', '"10"', '""'],
            [
                *[lambda: f"({self.word(size - 1)} + {self.word(size - 1)})"] * 3,
                lambda: f"({self.word(size - 1)} * {self.count()})",
                lambda: f"rev({self.word(size - 1)})",
                lambda: self.word(0),
            ],
        )

    def matrix(self, size):
        return self.one_of(
            size,
            [*(f"{name}({self.word(k)})" for name in "MMS" for k in (0, 1)), "F", "G", "K", "I"],
            [
                *[lambda: f"{self.pick('M', 'S')}({self.word(size)})"] * 2,
                *[lambda: self.joined(self.matrix, size, *"@@+-")] * 3,
                lambda: f"({self.number(size - 1)} * {self.matrix(size - 1)})",
                lambda: f"inv({self.matrix(size - 1)})",
                lambda: f"({self.matrix(size - 1)}**{self.count()})",
            ],
        )

    def number(self, size):
        def entry():
            return f"{self.matrix(size - 1)}[{self.pick(1, 2)},{self.pick(1, 2)}]"

        return self.one_of(
            size,
            [*self.numbers, *self.wholes, "0", "1", "(-2)", "(3/2)"],
            [
                *[entry] * 5,
                *[lambda: self.joined(self.number, size, *"+-*/")] * 3,
                lambda: f"{self.pick('tr', 'det')}({self.matrix(size - 1)})",
                lambda: f"({self.matrix(size - 1)} @ vec({self.number(0)}, 1))[2]",
                lambda: f"phi({self.word(size - 1)}, {self.number(0)})",
                lambda: f"len({self.word(size - 1)})",
            ],
            [lambda: f"sum({self.number(size - 1)} * k for k in range({self.count()}))"],
        )

    def statement(self, size):
        relation = self.pick(*RELATIONS)
        return self.one_of(
            size,
            [
                *[f"{self.number(2)} {relation} {self.number(self.pick(0, 0, 2))}"] * 3,
                f"{self.matrix(1)} {relation} {self.pick('0', self.matrix(1))}",
            ],
            [
                lambda: self.joined(self.statement, size, "and", "or", "or"),
                lambda: f"(not {self.statement(size - 1)})",
                *[lambda: self.statement(0)] * 2,
            ],
            [lambda: f"all(M(s)[2,1] {relation} {self.number(1)} for s in prefixes(p))"],
        )

    def claim(self):
        """The formula, the forall and the hypothesis."""
        assume = self.statement(0) if self.random.random() < 0.3 else ""
        return self.statement(self.pick(0, 1, 2)), ", ".join(self.forall), assume
