"""The `proof` table of a claim: advice for the prover, which the kernel never sees."""

from __future__ import annotations

import re
from dataclasses import dataclass

from kfexact.claims.files import read_definitions, reader_for
from kfexact.claims.formula import Reader
from kfexact.claims.model import Claim
from kfexact.claims.show import show
from kfexact.claims.tables import Table
from kfexact.claims.terms import Kind
from kfexact.errors import InputError

HYPOTHESIS = "hypothesis"


@dataclass(frozen=True)
class Hints:
    induction: str = ""
    uses: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each lemma's id, with a formula for each of its variables."""
    invariants: tuple[tuple[str, str], ...] = ()
    basic: bool = False


def read_hints(claim: Claim) -> Hints:
    table = Table(claim.proof, f"{claim.place}: proof")
    table.allow(("induction", "use", "where", "invariants", "basic"))
    induction = table.text("induction", "").strip()
    if induction and induction not in [variable.name for variable in claim.variables]:
        raise table.error("induction", f'"{induction}" is not a variable of the claim')
    sides = [text.split("==") for text in table.texts("invariants")]
    if any(len(pair) != 2 for pair in sides):
        raise table.error("invariants", "write each invariant as one equation between words")
    reader = reader_for(claim, read_definitions(table))
    for variable in claim.variables:
        if variable.domain.value == "prefixes" and table.texts("use"):
            reader.declare(f"{variable.name}_rest in words", claim.place)
    return Hints(
        induction,
        tuple(_read_use(text, reader, table.place("use")) for text in table.texts("use")),
        tuple((left.strip(), right.strip()) for left, right in sides),
        table.truth("basic", False),
    )


def _read_use(text: str, reader: Reader, place: str) -> tuple[str, tuple[str, ...]]:
    call = re.fullmatch(r"\s*([^()]+?)\s*(?:\((.*)\)\s*)?", text, re.DOTALL)
    if not call:
        raise InputError(
            'write a use as the id and its values, as in ground.det("10" + p)', place, text
        )
    values, depth = [""], 0
    for character in call[2] or "":
        depth += (character in "([") - (character in ")]")
        if character == "," and not depth:
            values.append("")
        else:
            values[-1] += character
    terms = [reader.read(value, place) for value in values if value.strip()]
    if any(term.kind in (Kind.MATRIX, Kind.VECTOR, Kind.TRUTH) for term in terms):
        raise InputError("a lemma's variables take words and numbers only", place, text)
    return call[1], tuple(show(term, expand=True) for term in terms)
