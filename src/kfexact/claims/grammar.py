"""Cuts a formula into tokens, and parses them by recursive descent, with one method for each rule.

    formula     = choice {"," choice} [","]
    choice      = disjunction ["if" disjunction "else" choice]
    disjunction = conjunction {"or" conjunction}
    conjunction = negation {"and" negation}
    negation    = "not" negation | comparison
    comparison  = union {("<" | "<=" | "==" | "!=" | ">=" | ">" | "in" | "not" "in") union}
    union       = sum {"|" sum}
    sum         = product {("+" | "-") product}
    product     = signed {("*" | "/" | "//" | "%" | "@") signed}
    signed      = ("+" | "-") signed | power
    power       = primary ["**" signed]
    primary     = atom {"(" bracketed ")" | "[" index {"," index} [","] "]"}
    index       = choice | [choice] ":" [choice] [":" [choice]]
    atom        = number | word | name | "True" | "False" | "(" bracketed ")" | "[" bracketed "]"
    bracketed   = [formula] | choice loop {loop}
    loop        = "for" union {"," union} [","] "in" disjunction {"if" disjunction}

The grammar admits a little more than the language does, such as a comma outside a call, so that
the reader in `formula` can say what was probably meant. Each error points back at what was typed.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from keyword import iskeyword
from typing import NamedTuple

from kfexact.claims import limits
from kfexact.errors import InputError

LETTERS = "A-Za-zΑ-ΡΣ-Ωα-ωϑϕϵµ"
NAME = rf"[{LETTERS}][{LETTERS}0-9_]*"

_LOOKALIKES = str.maketrans(
    {
        **dict.fromkeys("−–‐‑", "-"),
        **dict.fromkeys("“”„", '"'),
        **dict.fromkeys("‘’", "'"),
        **dict(zip("ϱϖϰ\u2126\u2206", "ρπκΩΔ", strict=True)),
        **dict.fromkeys("\u200b\ufeff", " "),
    }
)
_MARKS = {
    **{mark: mark for mark in (*"+-*/%@<>=!,:|()[]", "**", "//", "<=", ">=", "==", "!=")},
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("×·⋅∗", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    "≠": "!=",
    "∈": "in",
    "^": "**",
}
_SPELLINGS = {
    **{mark: f"^{digit}" for digit, mark in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    ".": "functions as in det(F) or transpose(F)",
    "∞": "inf",
    "√": "sqrt(…)",
}
_TOKEN = re.compile(
    rf"""(?P<word>"[^"]*"|'[^']*')|(?P<name>_*{NAME})"""
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<mark>\*\*|//|[<>=!]=|\S)"
)
_THOUSANDS = re.compile(r"(?<![\w.])[1-9][0-9]{0,2}(?:,[0-9]{3})+(?![0-9])")
_KEYWORDS = ("and", "or", "not", "in", "if", "else", "for", "True", "False")
"""The other keywords of Python are only reserved."""
_CLOSERS = {")": "(", "]": "["}


class Token(NamedTuple):
    kind: str
    """One of number, word, name and end; or the keyword or the mark, in its plain spelling."""
    text: str
    column: int


@dataclass(frozen=True)
class Source:
    text: str
    place: str = field(compare=False)
    """Only errors name it, so one text has one syntax tree wherever it stands."""

    def __post_init__(self) -> None:
        if len(self.text) > limits.FORMULA_CHARACTERS:
            most = f"{limits.FORMULA_CHARACTERS:,} characters"
            raise InputError(f"the formula is longer than the limit of {most}", self.place)

    def error(self, column: int, cause: str) -> InputError:
        return InputError(cause, self.place, self.text, column)

    def too_deep(self, column: int) -> InputError:
        cause = f"the formula nests operations beyond the limit of {limits.TREE_HEIGHT} levels"
        return self.error(column, cause)

    def thousands_error(self, column: int) -> InputError | None:
        """The error for a number such as 1,000, if the column lies inside one."""
        for found in _THOUSANDS.finditer(self.text):
            if found.start() < column < found.end():
                plain = found[0].replace(",", "")
                cause = f"a number has no commas: write {plain}, or a point before decimals"
                return self.error(found.start(), cause)
        return None

    def tokens(self) -> list[Token]:
        """All the tokens, and one for the end. Their brackets match."""
        tokens = [*map(_token, _TOKEN.finditer(self.text.translate(_LOOKALIKES)))]
        if not tokens:
            raise InputError("the formula is empty", self.place)
        opened: list[Token] = []
        for previous, token in zip([None, *tokens], tokens, strict=False):
            if previous:
                self._check_neighbours(previous, token)
            if token.kind == "number":
                self._check_number(token)
            elif token.kind == "word" and (stray := re.search("[^01]", token.text[1:-1])):
                column = token.column + 1 + stray.start()
                raise self.error(column, "a word has only the letters 0 and 1")
            elif token.text == "is":
                cause = '"is" is not part of the language: write == to compare'
                raise self.error(token.column, cause)
            elif token.kind == "name" and iskeyword(token.text):
                raise self.error(token.column, reserved(token.text))
            elif token.kind not in ("word", "name", *_KEYWORDS):
                self._check_mark(token, opened)
        if opened:
            raise self.error(opened[-1].column, "this bracket is never closed")
        return [*tokens, Token("end", "", len(self.text))]

    def _check_neighbours(self, previous: Token, token: Token) -> None:
        touching = previous.column + len(previous.text) == token.column
        # Only in this test is a keyword a name, as the "and" of 1and.
        first, second = ("name" if t.text in _KEYWORDS else t.kind for t in (previous, token))
        if first == second == "number":
            cause = "two numbers in a row: join them, or add an operator"
        elif (first, second) == ("number", "name") and touching:
            cause = "a number runs into a name: write a product as 2*a"
        elif (previous.kind, second) == ("name", "number") and touching:
            cause = "a name runs into a number: write a product as a*0.5"
        elif second == "word" and (first == "word" or (first == "name" and touching)):
            cause = "an operator is missing: join words with +"
        else:
            return
        raise self.error(token.column, cause)

    def _check_mark(self, token: Token, opened: list[Token]) -> None:
        _, mark, column = token
        if mark in _CLOSERS.values():
            opened.append(token)
            if len(opened) > limits.BRACKET_DEPTH:
                raise self.error(
                    column, f"brackets nest beyond the limit of {limits.BRACKET_DEPTH}"
                )
        elif mark in _CLOSERS:
            if not opened or opened.pop().text != _CLOSERS[mark]:
                raise self.error(column, "this bracket closes nothing that is open")
        elif mark in "\"'":
            raise self.error(column, "this quote is never closed")
        elif mark not in _MARKS:
            advice = f": write {_SPELLINGS[mark]}" if mark in _SPELLINGS else ""
            raise self.error(column, f"the character {mark!r} is not part of the language{advice}")

    def _check_number(self, token: Token) -> None:
        _, text, column = token
        exponent = text.lower().partition("e")[2] or "0"
        if re.match(r"0\d", text):
            word = re.fullmatch("[01]+", text) and f'a word needs quotes: write "{text[:40]}"'
            cause = word or "a number cannot start with 0: drop the leading zeros"
            raise self.thousands_error(column) or self.error(column, cause)
        if len(exponent) > 9 or len(text) + abs(int(exponent)) > limits.LITERAL_DIGITS:
            cause = f"the number is longer than the limit of {limits.LITERAL_DIGITS:,} digits"
            raise self.error(column, cause)


def _token(found: re.Match[str]) -> Token:
    kind, text = str(found.lastgroup), found[0]
    if kind == "mark" or text in _KEYWORDS:
        kind = _MARKS.get(text, text)
    return Token(kind, text, found.start())


def reserved(name: str) -> str:
    """What to tell a user who has taken a word of the language for a name."""
    example = ""
    if name == "lambda":
        example = ", such as λ or lam"
    elif name.isupper():  # F, G, K and S are also usual names in a Kalman filter.
        example = f", such as {name.lower()} or {name}1"
    return f'"{name}" is reserved by the language: choose another name{example}'


_RELATIONS = ("<", "<=", "==", "!=", ">=", ">", "in", "not")
_UNREADABLE = (
    "cannot read the formula here: an operator, an operand or a comma is missing (* multiplies)"
)


class Node(NamedTuple):
    """A node of the syntax tree, which begins at `column`.

    | form | parts | text |
    |---|---|---|
    | number, word, name, True, False | | as typed |
    | unary, binary | the operands | the operator |
    | and, or, tuple, list | the operands | |
    | comparison | operand, relation, operand, and so on | |
    | relation | | the relation |
    | if | the condition and the two branches | |
    | call, subscript | what stands before the brackets, and what is in them | |
    | slice | start, stop and step, each of which may have the form "absent" | |
    | generator | the body, and each loop | |
    | loop | the target, the domain and each condition | |
    """

    form: str
    parts: tuple[Node, ...] = ()
    text: str = ""
    column: int = 0


@lru_cache(maxsize=1024)
def parse(source: Source) -> Node:
    try:
        return _Parser(source).formula()
    except RecursionError:
        raise source.too_deep(0) from None


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source, self._tokens = source, iter(source.tokens())
        self._next = next(self._tokens)

    def _accept(self, *kinds: str) -> Token | None:
        """Take the next token, if it is of one of these kinds."""
        if (token := self._next).kind not in kinds:
            return None
        self._next = next(self._tokens, token)
        return token

    def _expect(self, *kinds: str) -> Token:
        if token := self._accept(*kinds):
            return token
        raise self._unexpected()

    def _unexpected(self) -> InputError:
        causes = {
            "end": "the formula ends too early",
            "=": "write == to compare, and <= or >= for order",
        }
        return self._source.error(self._next.column, causes.get(self._next.kind, _UNREADABLE))

    def _listed(
        self, rule: Callable[[], Node], closer: str, first: Node | None = None
    ) -> tuple[tuple[Node, ...], bool]:
        """The items before the closer, and whether there is a comma among them."""
        items, comma = [first or rule()], False
        while self._accept(","):
            comma = True
            if self._next.kind != closer:
                items.append(rule())
        self._expect(closer)
        return tuple(items), comma

    def _items(self, rule: Callable[[], Node], closer: str) -> Node:
        column, (items, comma) = self._next.column, self._listed(rule, closer)
        return Node("tuple", items, "", column) if comma else items[0]

    def _from_left(self, rule: Callable[[], Node], *operators: str) -> Node:
        column, node = self._next.column, rule()
        while operator := self._accept(*operators):
            node = Node("binary", (node, rule()), operator.kind, column)
        return node

    def _joined(self, rule: Callable[[], Node], keyword: str) -> Node:
        column, parts = self._next.column, [rule()]
        while self._accept(keyword):
            parts.append(rule())
        return Node(keyword, tuple(parts), "", column) if parts[1:] else parts[0]

    def formula(self) -> Node:
        return self._items(self.choice, "end")

    def bracketed(self, closer: str) -> tuple[tuple[Node, ...], bool]:
        if self._accept(closer):
            return (), True
        column, first = self._next.column, self.choice()
        if self._next.kind != "for":
            return self._listed(self.choice, closer, first)
        parts = [first]
        while self._next.kind == "for":
            parts.append(self.loop())
        self._expect(closer)
        return (Node("generator", tuple(parts), "", column),), False

    def loop(self) -> Node:
        column = self._expect("for").column
        parts = [self._items(self.union, "in"), self.disjunction()]
        while self._accept("if"):
            parts.append(self.disjunction())
        return Node("loop", tuple(parts), "", column)

    def choice(self) -> Node:
        column, node = self._next.column, self.disjunction()
        if not self._accept("if"):
            return node
        condition = self.disjunction()
        self._expect("else")
        return Node("if", (condition, node, self.choice()), "", column)

    def disjunction(self) -> Node:
        return self._joined(self.conjunction, "or")

    def conjunction(self) -> Node:
        return self._joined(self.negation, "and")

    def negation(self) -> Node:
        if keyword := self._accept("not"):
            return Node("unary", (self.negation(),), "not", keyword.column)
        return self.comparison()

    def comparison(self) -> Node:
        column, parts = self._next.column, [self.union()]
        while mark := self._accept(*_RELATIONS):
            relation = f"not {self._expect('in').kind}" if mark.kind == "not" else mark.kind
            parts += [Node("relation", (), relation, mark.column), self.union()]
        return Node("comparison", tuple(parts), "", column) if parts[1:] else parts[0]

    def union(self) -> Node:
        return self._from_left(self.sum, "|")

    def sum(self) -> Node:
        return self._from_left(self.product, "+", "-")

    def product(self) -> Node:
        return self._from_left(self.signed, "*", "/", "//", "%", "@")

    def signed(self) -> Node:
        if sign := self._accept("+", "-"):
            return Node("unary", (self.signed(),), sign.kind, sign.column)
        return self.power()

    def power(self) -> Node:
        column, node = self._next.column, self.primary()
        return Node("binary", (node, self.signed()), "**", column) if self._accept("**") else node

    def primary(self) -> Node:
        column, node = self._next.column, self.atom()
        while bracket := self._accept("(", "["):
            if bracket.kind == "(":
                node = Node("call", (node, *self.bracketed(")")[0]), "", column)
            else:
                node = Node("subscript", (node, self._items(self.index, "]")), "", column)
        return node

    def index(self) -> Node:
        def optional() -> Node:
            return Node("absent") if self._next.kind in (":", ",", "]") else self.choice()

        column = self._next.column
        start = optional() if self._next.kind == ":" else self.choice()
        if not self._accept(":"):
            return start
        stop, step = optional(), optional() if self._accept(":") else Node("absent")
        return Node("slice", (start, stop, step), "", column)

    def atom(self) -> Node:
        kind, text, column = self._expect("number", "word", "name", "True", "False", "(", "[")
        if kind == "[":
            return Node("list", self.bracketed("]")[0], "", column)
        if kind == "(":
            items, comma = self.bracketed(")")
            return Node("tuple", items, "", column) if comma else items[0]
        return Node(kind, (), text, column)
