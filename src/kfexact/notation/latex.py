"""Formulas and values as LaTeX, in the paper's notation."""

from __future__ import annotations

import re
from typing import Any

from kfexact.claims.formula import Reader
from kfexact.claims.model import Variable
from kfexact.claims.show import show
from kfexact.claims.terms import BINDERS, Term
from kfexact.claims.text import number_text, shorten
from kfexact.errors import InputError

_IFF, _OR, _AND, _NOT, _COMPARE, _SUM, _PRODUCT, _POWER, _ATOM = range(9)
_RELATIONS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}
_GREEK = {
    name: f"\\{name}"
    for name in (
        "alpha",
        "beta",
        "gamma",
        "delta",
        "Delta",
        "mu",
        "nu",
        "pi",
        "rho",
        "sigma",
        "psi",
    )
} | {"lam": r"\lambda", "eps": r"\varepsilon"}
# Each pattern is filled with the arguments, which need no brackets of their own there.
_PATTERNS = {
    "div": r"\frac{#1}{#2}",
    "floor": r"\left\lfloor #1\right\rfloor",
    "abs": r"\left|#1\right|",
    "len": r"\left|#1\right|",
    "count": r"{\left|#1\right|}_{#2}",
    "sqrt": r"\sqrt{#1}",
    "mat": r"\begin{pmatrix}#1 & #2 \\ #3 & #4\end{pmatrix}",
    "vec": r"\begin{pmatrix}#1 \\ #2\end{pmatrix}",
    "phi": r"\phi_{#1}(#2)",
    "fix": r"y_{#1}",
    "rev": r"\widetilde{#1}",
    "M": "M(#1)",
    "S": "S(#1)",
    "index": r"\lambda(#1;#2)",
    "if": r"\begin{cases}#2 & \text{if }#1 \\ #3 & \text{otherwise}\end{cases}",
    "inf": r"\infty",
    "L": "L_{#1}(#2)",
    "R": "R_{#1}(#2)",
}
_INFIX = {
    "add": (" + ", _SUM), "sub": (" - ", _SUM), "cat": (r"\,", _PRODUCT),
    "mul": (r"\,", _PRODUCT), "scale": (r"\,", _PRODUCT), "matmul": (r"\,", _PRODUCT),
}  # fmt: skip
_DOMAINS = {"naturals": r"\mathbb{N}", "reals": r"\mathbb{R}"}
_LONGEST_READ = 3_000


def name_latex(name: str) -> str:
    match = re.fullmatch(r"([A-Za-z]+)(\d*)(_*)", name)
    if not match:
        return r"\mathit{" + name.replace("_", r"\_") + "}"
    stem, number, primes = match.groups()
    base = _GREEK.get(stem) or (stem if len(stem) == 1 else rf"\text{{{stem}}}")
    return base + (f"_{{{number}}}" if number else "") + "'" * len(primes)


def _digits(text: str) -> str:
    return re.sub(r"…\[(.*?) digits\]…", r"\\ldots\\text{(\1 digits)}\\ldots ", shorten(text))


def word_latex(word: str) -> str:
    return rf"\mathtt{{{word[:40]}}}" + r"\ldots" * (len(word) > 40) if word else r"\epsilon"


def value_latex(value: Any, is_word: bool = False) -> str:
    """From the JSON form of a value, whose texts are formulas of the language."""
    if isinstance(value, list):
        rows = (
            " & ".join(map(value_latex, row)) if isinstance(row, list) else value_latex(row)
            for row in value
        )
        return r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"
    if is_word or isinstance(value, bool):
        return word_latex(value) if is_word else rf"\text{{{str(value).lower()}}}"
    if ratio := re.fullmatch(r"(-?)(\d+)(?:/(\d+))?", value):
        top = _digits(ratio[2])
        return ratio[1] + (rf"\frac{{{top}}}{{{_digits(ratio[3])}}}" if ratio[3] else top)
    if value.startswith("["):
        return rf"\left{value[:-1]}\right]"
    try:
        if len(value) <= _LONGEST_READ:
            return latex(
                Reader(set(re.findall(r"[A-Za-z]\w*", value)) - {"sqrt", "inf"}).read(value, "")
            )
    except InputError:
        pass
    return rf"\text{{(an expression of {len(value):,} characters)}}"


def variable_latex(variable: Variable) -> str:
    return rf"{name_latex(variable.name)} \in {latex(variable.domain)}"


def latex(term: Term) -> str:
    return _latex(term)[0]


def _part(term: Term, level: int) -> str:
    text, own = _latex(term)
    tall = any(mark in text for mark in (r"\frac", r"\begin", r"\sum"))
    return text if own >= level else rf"\left({text}\right)" if tall else f"({text})"


def _call(name: str, args: tuple[Term, ...], own: bool) -> tuple[str, int]:
    if name in _PATTERNS and not own:
        return re.sub(r"#(\d)", lambda slot: latex(args[int(slot[1]) - 1]), _PATTERNS[name]), _ATOM
    operator = r"\operatorname{" + name.replace("_", r"\_") + "}"
    head = name_latex(name) if own or not args else operator
    return head + (f"({', '.join(map(latex, args))})" if args else ""), _ATOM


def _latex(term: Term) -> tuple[str, int]:
    op, args, value = term.op, term.args, term.value
    if term.label and term.label[0] == "implies":
        given, then = (_part(arg, _OR) for arg in term.label[1])
        return rf"{given} \;\Rightarrow\; {then}", _IFF
    if term.label:
        return _call(*term.label, own=term.label[0] not in ("L", "R") or len(term.label[1]) != 2)
    if op in _INFIX:
        symbol, level = _INFIX[op]
        left, right = _part(args[0], level), _part(args[1], level + (op == "sub"))
        dot = level == _PRODUCT and re.match(r"\d|\\frac", right) and op != "cat"
        return left + (r" \cdot " if dot else symbol) + right, level
    if op in BINDERS:
        over = rf"{name_latex(value)} \in {latex(args[0])}"
        if op == "sum":
            return rf"\sum_{{{over}}} {_part(args[1], _PRODUCT)}", _SUM
        return ("\\forall " if op == "all" else "\\exists ") + rf"{over}:\; {latex(args[1])}", _IFF
    match op:
        case "const" if tiny := re.fullmatch(r"1e(-\d+)", show(term)):
            return f"10^{{{tiny[1]}}}", _POWER
        case "const":
            return value_latex(number_text(value)), _SUM if value < 0 else _ATOM - (
                value.denominator > 1
            )
        case "word":
            return word_latex(value), _ATOM if len(value) <= 1 else _PRODUCT
        case "var" | "param":
            return name_latex(value), _ATOM
        case "truth":
            return value_latex(value), _ATOM
        case "neg":
            return "-" + _part(args[0], _PRODUCT), _SUM
        case "div":
            return _call(op, args, False)[0], _POWER
        case "pow" | "matpow" | "repeat" | "inv":
            return f"{{{_part(args[0], _ATOM)}}}^{{{latex(args[1]) if args[1:] else -1}}}", _POWER
        case "entry":
            return f"{{[{latex(args[0])}]}}_{{{''.join(map(str, value))}}}", _ATOM
        case "letter":
            return f"{{{_part(args[0], _ATOM)}}}_{{{latex(args[1])}}}", _POWER
        case "slice":
            start = "" if args[1].op == "const" and not args[1].value else latex(args[1])
            stop = "" if args[2].op == "len" and args[2].args[0] == args[0] else latex(args[2])
            return f"{_part(args[0], _ATOM)}[{start}:{stop}]", _ATOM
        case "compare":
            return f"{_part(args[0], _SUM)} {_RELATIONS[value]} {_part(args[1], _SUM)}", _COMPARE
        case "and":
            lines = conjunct_lines(term)
            return r" \;\wedge\; ".join(lines), _AND if lines[1:] else _COMPARE
        case "or" if term.equivalents():
            return r" \;\Leftrightarrow\; ".join(_part(side, _OR) for side in args[0].args), _IFF
        case "or":
            return r" \;\vee\; ".join(_part(arg, _NOT) for arg in args), _OR
        case "not":
            return r"\neg " + _part(args[0], _ATOM), _NOT
        case "domain" if value == "range":
            return rf"[{latex(args[0])}, {latex(args[1])})", _ATOM
        case "domain" if args:
            return r"\text{words} \cup " * (value == "words") + _call("prefixes", args, False)[
                0
            ], _ATOM
        case "domain":
            return _DOMAINS.get(value, rf"\text{{{value}}}"), _ATOM
    return _call(op, args, False)


def conjunct_lines(term: Term, alone: bool = False) -> list[str]:
    """The parts of a conjunction, with chains such as x < y < z joined again."""
    lines: list[str] = []
    previous = None
    for part in term.args if term.op == "and" and not term.label else [term]:
        linked = part.op == "compare" and not part.label
        if linked and previous is part.args[0]:
            lines[-1] += f" {_RELATIONS[part.value]} {_part(part.args[1], _SUM)}"
        else:
            lines.append(_part(part, _IFF if alone else _AND))
        previous = part.args[1] if linked else None
    return lines
