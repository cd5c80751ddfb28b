"""Chooses the values at which lemmas are worth using."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, product

from kfexact.claims.show import show
from kfexact.claims.terms import Kind
from kfexact.kernel.logic import FALSE, TRUE, Formula
from kfexact.kernel.meaning import Power, Unknown, Word
from kfexact.kernel.polynomials import Rejected
from kfexact.kernel.rules import State, Statement
from kfexact.prover.goals import atoms, matrices
from kfexact.prover.ring import Clock

_MOST_TRIES_A_LEMMA = 24


@dataclass(frozen=True)
class Instance:
    lemma: str
    texts: dict[str, str]
    hypotheses: Formula
    conclusion: Formula


def word_text(word: Word) -> str:
    def one(piece: str | Unknown | Power) -> str:
        if isinstance(piece, Power):
            return f"({word_text(piece.base)})*{piece.exponent}"
        return f'"{piece}"' if isinstance(piece, str) else str(piece)

    return " + ".join(map(one, word)).replace('" + "', "") or '""'


def instance(state: State, lemma: str, values: Iterable[str]) -> Instance:
    """Raises Rejected if the kernel would not accept these values."""
    statement = state.lemmas.get(lemma)
    names = [v.name for v in statement.variables if v.name != statement.fixed] if statement else []
    texts = dict(zip(names, values, strict=False))
    return Instance(lemma, texts, *state.instance(lemma, texts))


def with_bases(state: State, seen: set[str]) -> set[str]:
    """The matrices that are seen, and those of the words whose powers are seen."""
    pieces = {piece for word in state.meaning.world.products for piece in word}
    powers = [piece for piece in pieces if isinstance(piece, Power) and f"M({piece})" in seen]
    return seen | {f"M({piece})" for power in powers for piece in power.base}


def candidates(
    state: State, claim: Statement, seen: set[str], widely: bool
) -> dict[Kind, list[str]]:
    """The words whose matrices are `seen`, and the variables; `widely`, the claim's words too."""
    pieces = dict.fromkeys(piece for word in list(state.meaning.world.products) for piece in word)
    found: dict[Kind, list[str]] = {kind: [] for kind in (Kind.WORD, Kind.WHOLE, Kind.NUMBER)}
    for variable in claim.variables:
        found[variable.kind].append(variable.name)
    found[Kind.WORD] += [word_text((piece,)) for piece in pieces if f"M({piece})" in seen]
    if widely:
        parts = [part for term in (claim.holds, claim.assume) for part in term.walk()]
        arguments = (part.args[0] for part in parts if part.op in ("M", "S", "phi"))
        found[Kind.WORD] += [*(show(word, expand=True) for word in arguments), '""']
        found[Kind.WHOLE] += [*(f"{name} + 1" for name in found[Kind.WHOLE]), "0", "1", "2"]
        found[Kind.NUMBER].append("0")
    return {kind: list(dict.fromkeys(texts)) for kind, texts in found.items()}


def relevant(
    state: State,
    lemmas: Iterable[str],
    choices: dict[Kind, list[str]],
    seen: set[str],
    clock: Clock,
) -> Iterator[Instance]:
    """The instances that say something about the matrices that are `seen`, and nothing else."""
    known: set[Formula] = set()
    for lemma in lemmas:
        variables = state.lemmas[lemma].variables
        values = product(*(choices[variable.kind] for variable in variables))
        for texts in islice(values, _MOST_TRIES_A_LEMMA):
            clock.left()
            try:
                found = instance(state, lemma, texts)
            except Rejected:
                continue
            if found.conclusion in (TRUE, *known) or found.hypotheses == FALSE:
                continue
            if any(matrices([atom]) <= seen for atom in atoms(found.conclusion)):
                known.add(found.conclusion)
                yield found
