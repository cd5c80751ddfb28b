"""A typed tree as text that the reader accepts again."""

from __future__ import annotations

import re
from itertools import pairwise

from kfexact.claims.terms import BINDERS, Term
from kfexact.claims.text import number_text

_IF, _OR, _AND, _NOT, _COMPARE, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(10)
_INFIX = {
    "add": (" + ", _SUM), "sub": (" - ", _SUM), "cat": (" + ", _SUM),
    "mul": ("*", _PRODUCT), "scale": ("*", _PRODUCT), "repeat": ("*", _PRODUCT),
    "div": ("/", _PRODUCT), "matmul": (" @ ", _PRODUCT),
}  # fmt: skip


def show(term: Term, expand: bool = False) -> str:
    """The formula, with its abbreviations kept or, if `expand`, written out."""
    return _show(term, expand)[0]


def _is_chain(links: tuple[Term, ...], expand: bool) -> bool:
    plain = all(link.op == "compare" and (expand or not link.label) for link in links)
    return plain and all(first.args[1] is second.args[0] for first, second in pairwise(links))


def _show(term: Term, expand: bool) -> tuple[str, int]:
    def part(arg: Term, level: int = _IF) -> str:
        text, own = _show(arg, expand)
        return text if own >= level else f"({text})"

    def call(name: str, args: tuple[Term, ...]) -> tuple[str, int]:
        return (f"{name}({', '.join(map(part, args))})" if args else name), _ATOM

    op, args, value = term.op, term.args, term.value
    if term.label and not expand:
        return call(*term.label)
    if op in _INFIX:
        symbol, level = _INFIX[op]
        return part(args[0], level) + symbol + part(args[1], level + 1), level
    if op in BINDERS:
        return f"{op}({part(args[1])} for {value} in {part(args[0])})", _ATOM
    match op:
        case "const" if re.fullmatch("1/10{6,}", text := number_text(value)):
            return f"1e-{len(text) - 3}", _ATOM
        case "const":
            level = _PRODUCT if value.denominator > 1 else _SIGN if value < 0 else _ATOM
            return number_text(value), level
        case "word":
            return f'"{value}"', _ATOM
        case "var" | "param" | "truth":
            return str(value), _ATOM
        case "neg":
            return "-" + part(args[0], _SIGN), _SIGN
        case "pow" | "matpow":
            return f"{part(args[0], _ATOM)}**{part(args[1], _SIGN)}", _POWER
        case "entry":
            return f"{part(args[0], _ATOM)}[{','.join(map(str, value))}]", _ATOM
        case "slice":
            start = "" if args[1].op == "const" and args[1].value == 0 else part(args[1])
            stop = "" if args[2].op == "len" and args[2].args[0] == args[0] else part(args[2])
            return f"{part(args[0], _ATOM)}[{start}:{stop}]", _ATOM
        case "compare":
            return f"{part(args[0], _SUM)} {value} {part(args[1], _SUM)}", _COMPARE
        case "or" if term.equivalents():
            return " == ".join(part(side, _SUM) for side in term.equivalents()), _COMPARE
        case "and" if _is_chain(args, expand):
            links = (f" {link.value} {part(link.args[1], _SUM)}" for link in args)
            return part(args[0].args[0], _SUM) + "".join(links), _COMPARE
        case "and" | "or":
            level = _AND if op == "and" else _OR
            return f" {op} ".join(part(arg, level + 1) for arg in args), level
        case "not":
            return "not " + part(args[0], _NOT), _NOT
        case "if":
            return f"{part(args[1], _OR)} if {part(args[0], _OR)} else {part(args[2])}", _IF
        case "domain" if value == "words" and args:
            return f"words | prefixes({part(args[0])})", _ATOM
        case "domain":
            return call(value, args)
    return call(op, args)
