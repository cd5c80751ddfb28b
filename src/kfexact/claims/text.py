"""Text as people type it: pasted symbols and exact number literals."""

from __future__ import annotations

import ast
import difflib
import re
import warnings
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from kfexact.claims import limits
from kfexact.errors import InputError

_PASTED = {
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("×·⋅∗", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("\u200b\ufeff", " "),
    "≠": "!=",
    "∈": " in ",
    # Python's own ^ binds more loosely than +, so it must be replaced before parsing.
    "^": "**",
}
_TOKEN = re.compile(
    r"""(?P<word>"[^"]*"|'[^']*')|(?P<name>[A-Za-z_]\w*)"""
    r"|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE](?P<exponent>[-+]?\d+))?)|(?P<mark>\S)",
    re.ASCII,
)
_MOST_SHOWN = 64
_CLOSERS = {")": "(", "]": "["}


def suggest(name: str, known: Iterable[str]) -> str:
    """The tail of an error message that names the nearest known spelling, if one is near."""
    spellings = {option.lower(): option for option in known}
    nearest = difflib.get_close_matches(name.lower()[:100], spellings, n=1)
    return f': did you mean "{spellings[nearest[0]]}"?' if nearest else ""


def number_text(number: Fraction | int) -> str:
    """A rational in lowest terms. Decimal has no limit on digits, where str(int) has one."""
    top, bottom = (format(Decimal(part), "f") for part in number.as_integer_ratio())
    return top if bottom == "1" else f"{top}/{bottom}"


def decimal_text(number: Fraction, places: int | None = None) -> str:
    """A decimal fraction in full, or any rational rounded down to so many places.

    >>> decimal_text(Fraction(-1, 8)), decimal_text(Fraction(2, 3), 3)
    ('-0.125', '0.666')
    """
    shown = number.denominator.bit_length() if places is None else places
    scaled = number.numerator * 10**shown // number.denominator
    digits = number_text(abs(scaled)).rjust(shown + 1, "0")
    whole, part = digits[: len(digits) - shown], digits[len(digits) - shown :]
    part = part.rstrip("0") if places is None else part
    return f"{'-' if scaled < 0 else ''}{whole}{'.' if part else ''}{part}"


def shorten(text: str, most: int = _MOST_SHOWN) -> str:
    """The text with each run of more than `most` digits cut to its ends.

    >>> shorten("1" * 100 + "/3", 20)
    '11111111…[100 digits]…11111111/3'
    """

    def cut(run: re.Match[str]) -> str:
        return f"{run[0][:8]}…[{len(run[0]):,} digits]…{run[0][-8:]}"

    return re.sub(rf"\d{{{most + 1},}}", cut, text)


class Source:
    """One formula's text, cleaned for Python's parser, that can point back at what was typed."""

    def __init__(self, text: str, place: str) -> None:
        if len(text) > limits.FORMULA_CHARACTERS:
            cause = (
                f"the formula is longer than the limit of {limits.FORMULA_CHARACTERS:,} characters"
            )
            raise InputError(cause, place)
        self.text, self.place = text, place
        self.numbers: dict[int, Fraction] = {}
        pieces = [" " if c.isspace() else _PASTED.get(c, c) for c in text]
        self._columns = [column for column, piece in enumerate(pieces) for _ in piece]
        self._clean = "".join(pieces)
        self._shift = 0

    def error(self, where: ast.AST | int, cause: str) -> InputError:
        offset = where if isinstance(where, int) else self.offset(where)
        inside = 0 <= offset < len(self._columns)
        column = self._columns[offset] if inside else len(self.text)
        return InputError(cause, self.place, self.text, column)

    def offset(self, node: ast.AST) -> int:
        return int(getattr(node, "col_offset", 0)) + self._shift

    def parse(self) -> ast.expr:
        """The syntax tree. Each number in it is a stand-in for an entry of `numbers`."""
        code = self._scan()
        if not code.strip():
            raise InputError("the formula is empty", self.place)
        self._shift = len(code) - len(code.lstrip())
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return ast.parse(code.strip(), mode="eval").body
        except SyntaxError as error:
            offset = error.offset - 1 + self._shift if error.offset else len(code)
            raise self.error(offset, _syntax_cause(code[offset:])) from None
        except (RecursionError, MemoryError):
            raise self.too_deep(0) from None

    def too_deep(self, where: ast.AST | int) -> InputError:
        cause = f"the formula nests operations beyond the limit of {limits.TREE_HEIGHT} levels"
        return self.error(where, cause)

    def _scan(self) -> str:
        code = list(self._clean)
        opened: list[re.Match[str]] = []
        previous = None
        for token in _TOKEN.finditer(self._clean):
            self._check_neighbours(previous, token)
            start, text = token.start(), token.group()
            if token["number"]:
                self.numbers[start] = self._number(token)
                code[start : token.end()] = "1".ljust(len(text))
            elif token["word"] and (stray := re.search("[^01]", text[1:-1])):
                raise self.error(start + 1 + stray.start(), "a word has only the letters 0 and 1")
            elif token["mark"]:
                self._check_mark(token, opened)
            previous = token
        if opened:
            raise self.error(opened[-1].start(), "this bracket is never closed")
        return "".join(code)

    def _check_neighbours(self, previous: re.Match[str] | None, token: re.Match[str]) -> None:
        if previous is None:
            return
        touching = previous.end() == token.start()
        if previous["number"] and token["number"]:
            raise self.error(token.start(), "two numbers in a row: join them, or add an operator")
        if previous["number"] and token["name"] and touching:
            raise self.error(token.start(), "a number runs into a name: write a product as 2*a")
        if token["word"] and (previous["word"] or (previous["name"] and touching)):
            raise self.error(token.start(), "an operator is missing: join words with +")

    def _check_mark(self, token: re.Match[str], opened: list[re.Match[str]]) -> None:
        start, mark = token.start(), token.group()
        if mark in "([":
            opened.append(token)
            if len(opened) > limits.BRACKET_DEPTH:
                cause = f"brackets nest beyond the limit of {limits.BRACKET_DEPTH}"
                raise self.error(start, cause)
        elif mark in _CLOSERS:
            if not opened or opened.pop().group() != _CLOSERS[mark]:
                raise self.error(start, "this bracket closes nothing that is open")
        elif mark in "\"'":
            raise self.error(start, "this quote is never closed")
        elif mark not in "+-*/@<>=!,:|":
            raise self.error(start, f"the character {mark!r} is not part of the language")

    def _number(self, token: re.Match[str]) -> Fraction:
        text, exponent = token.group(), token["exponent"] or "0"
        if re.fullmatch("0[01]+", text):
            raise self.error(token.start(), f'a word needs quotes: write "{text[:40]}"')
        if re.match(r"0\d", text):
            raise self.error(token.start(), "a number cannot start with 0: drop the leading zeros")
        if len(exponent) > 9 or len(text) + abs(int(exponent)) > limits.LITERAL_DIGITS:
            cause = f"the number is longer than the limit of {limits.LITERAL_DIGITS:,} digits"
            raise self.error(token.start(), cause)
        return Fraction(Decimal(text))


def _syntax_cause(rest: str) -> str:
    if not rest.strip():
        return "the formula ends too early"
    if re.match("=[^=]", rest):
        return "write == to compare, and <= or >= for order"
    if rest.startswith("lambda"):
        return '"lambda" is a reserved word: choose another name, such as lam'
    return "cannot read the formula here: an operator, an operand or a comma is missing"
