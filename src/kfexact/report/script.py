"""A stand-alone program that confirms a witness. It shares no code with the evaluators."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from kfexact.claims.files import definitions_in
from kfexact.claims.formula import Reader
from kfexact.claims.frozen import FrozenDict
from kfexact.claims.model import Variable
from kfexact.claims.terms import NUMERIC, TRUE, Kind, Term

if TYPE_CHECKING:
    from kfexact.engine.witnesses import Witness

_LONGEST_PRINTED = 2_000
_PATTERNS = {
    "add": "({} + {})", "sub": "({} - {})", "cat": "({} + {})", "mul": "({} * {})",
    "div": "({} / {})", "neg": "(-{})", "matmul": "({} @ {})", "scale": "{1}.times({0})",
    "pow": "power({}, {})", "mat": "Mat({}, {}, {}, {})", "vec": "Mat({}, {})",
    "repeat": "({} * natural({}))", "slice": "{}[whole({}):whole({})]", "rev": "{}[::-1]",
    "len": "Q(len({}))", "not": "(not {})", "if": "({1} if {0} else {2})",
    "F": "F()", "G": "G()", "K": "K()", "I": "I", "inf": "inf",
}  # fmt: skip
_ON_ARRAYS = {"div": "{}.times(1 / {})", "neg": "{}.times(-1)"}
_TAKE_INFINITY = ("compare", "min", "max", "abs", "if")
_MEMBERSHIP = {
    "christoffel": "is_christoffel({0})",
    "central": 'is_christoffel("0" + {0} + "1")',
    "palindromes": "{0} == {0}[::-1]",
    "naturals": "{0} == int({0}) >= 0",
}
_ENDING = """
if not ({admissible}):
    raise SystemExit("the witness does not meet the hypotheses")
try:
    verdict = "true" if {holds} else "refuted"
except ArithmeticError:
    verdict = "undefined"
{sides}print(verdict)
raise SystemExit(verdict != "{verdict}")
"""


@cache
def _runtime() -> dict[str, str]:
    """The source of each helper, by name."""
    source = (Path(__file__).parent / "templates" / "runtime.txt").read_text(encoding="utf-8")
    helpers = {}
    for node in ast.parse(source).body:
        name = getattr(node, "name", None) or ast.unparse(node).partition(" ")[0]
        helpers[name] = "\n".join(source.split("\n")[node.lineno - 1 : node.end_lineno])
    return FrozenDict(helpers)


def _names(code: str) -> set[str]:
    return {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}


def _local(name: str, function: bool = False) -> str:
    """A user's name, kept apart from Python's and from the helpers."""
    plain = len(name) == 1 and name.islower()
    return f"{name}_of" if function else name if plain else f"{name}_"


def _integer(value: int) -> str:
    # Python refuses long decimal literals, but not hexadecimal ones.
    return str(value) if value.bit_length() < 10_000 else hex(value)


def _code(term: Term) -> str:
    op, value = term.op, term.value
    if term.label and not term.implication():
        return f"{_local(term.label[0], True)}({', '.join(map(_code, term.label[1]))})"
    parts = [_code(arg) for arg in term.args]
    if op not in _TAKE_INFINITY:
        endless = [
            arg.kind in NUMERIC and arg.op in ("fix", "inf", *_TAKE_INFINITY) for arg in term.args
        ]
        parts = [
            f"finite({part})" if may else part for part, may in zip(parts, endless, strict=True)
        ]
    match op:
        case "const":
            return _value(value)
        case "word" | "truth":
            return repr(value)
        case "var" | "param":
            return _local(value)
        case "entry":
            return f"{parts[0]}.e[{value[-1] - 1 + 2 * (value[:-1] == (2,))}]"
        case "compare" if term.args[0].kind in (Kind.MATRIX, Kind.VECTOR):
            every = "any" if value == "!=" else "all"
            return f"{every}(p {value} q for p, q in zip({parts[0]}.e, {parts[1]}.e))"
        case "compare":
            return f"({parts[0]} {value} {parts[1]})"
        case "or" if term.equivalents():
            return "(" + " == ".join(map(_code, term.equivalents())) + ")"
        case "and" | "or":
            return "(" + f" {op} ".join(parts) + ")"
        case "all" | "any" | "sum":
            loop = f"{parts[1]} for {_local(value)} in {parts[0]}"
            zero = {Kind.MATRIX: "I.times(0)", Kind.VECTOR: "Mat(Q(0), Q(0))"}.get(
                term.kind, "Q(0)"
            )
            return f"sum(({loop}), {zero})" if op == "sum" else f"{op}({loop})"
        case "domain":
            return f"{'span' if value == 'range' else 'prefixes'}({', '.join(parts)})"
    pattern = _ON_ARRAYS.get(op) if term.kind not in NUMERIC else None
    return (pattern or _PATTERNS.get(op) or f"{op}({', '.join(['{}'] * len(parts))})").format(
        *parts
    )


def _membership(variable: Variable) -> Iterator[str]:
    name, domain = _local(variable.name), variable.domain
    if domain.value in ("prefixes", "range"):
        yield f"{name} in {_code(domain)}"
    elif domain.value in _MEMBERSHIP:
        yield _MEMBERSHIP[domain.value].format(name)


def _value(value: object) -> str:
    if hasattr(value, "numerator") and hasattr(value, "denominator"):
        top, bottom = _integer(int(value.numerator)), _integer(int(value.denominator))
        return f"Q({top})" if bottom == "1" else f"Q({top}, {bottom})"
    return repr(value) if isinstance(value, str) else _code(Reader().read(str(value), "witness"))


def script_for(witness: Witness) -> str:
    claim, family = witness._case.claim, witness._case.claim.family
    values = {**witness._case.values, **witness._scope.bindings()}
    lines = [f"{_local(name)} = {_value(value)}" for name, value in values.items()]
    for named in definitions_in(
        claim, *(v.domain for v in claim.variables), claim.assume, claim.holds
    ):
        if not named.implication():
            lines.append(f"def {_code(named)}: return {_code(replace(named, label=None))}")
    tests = [test for variable in claim.variables for test in _membership(variable)]
    tests += [_code(term) for term in (family.assume, claim.assume) if term != TRUE]
    sides = ""
    if witness.left is not None and len(f"{witness.left}{witness.right}") < _LONGEST_PRINTED:
        left, right = (witness._term.args[0] if witness._term.op == "not" else witness._term).args
        sides = f'print("left: ", {_code(left)})\nprint("right:", {_code(right)})\n'
    verdict = "undefined" if witness.cause else "refuted"
    ending = _ENDING.format(
        admissible=" and ".join(tests) or True,
        holds=_code(claim.holds),
        sides=sides,
        verdict=verdict,
    )
    body = "\n".join(lines) + "\n" + ending
    helpers = _runtime() | {n: f"def {n}(): return {_code(getattr(family, n))}" for n in "FGK"}
    needed: list[str] = []
    for code in (pending := [body]):
        fresh = sorted(_names(code) & set(helpers) - set(needed))
        needed += fresh
        pending += [helpers[name] for name in fresh]
    heading = f"# Exits with 0 if the claim is {verdict} here.\nfrom fractions import Fraction as Q"
    return "\n\n".join([heading, *(code for name, code in helpers.items() if name in needed), body])
