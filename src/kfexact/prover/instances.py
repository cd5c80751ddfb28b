"""Chooses the values at which lemmas are worth using."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, product

from kfexact.claims.show import show
from kfexact.claims.terms import Kind
from kfexact.kernel.ledger import metered
from kfexact.kernel.logic import FALSE, TRUE, Formula
from kfexact.kernel.meaning import Power, Unknown, Word
from kfexact.kernel.polynomials import Rejected
from kfexact.kernel.rules import State, Statement
from kfexact.prover.goals import atoms, matrices
from kfexact.prover.ring import Clock

_MOST_TRIES_A_LEMMA = 16
_MOST_OVERSIZED = 3
_MOST_SIMILAR = 3
_LEAST_SIMILARITY = 0.2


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


def no_richer(lemma: Statement, claim: Statement) -> bool:
    """Whether the lemma avoids the kinds of symbol that the claim has no use for."""

    def kinds(statement: Statement) -> set[str]:
        ops = {part.op for term in (statement.assume, statement.holds) for part in term.walk()}
        return ops & {"S", "phi", "matpow", "inv"}

    return kinds(lemma) <= kinds(claim)


def most_similar(found: Iterable[Instance], goal: Formula) -> list[Instance]:
    """For each sign in the goal, the few instances that share the most monomials with it."""
    shapes = [(one, [set(atom.poly.terms) for atom in atoms(one.conclusion)]) for one in found]
    chosen: dict[int, Instance] = {}
    for wanted in (set(atom.poly.terms) for atom in atoms(goal)):
        scores = [
            max((len(own & wanted) / len(own | wanted) for own in owns), default=0)
            for _, owns in shapes
        ]
        best = sorted(range(len(shapes)), key=lambda k: -scores[k])[:_MOST_SIMILAR]
        chosen.update((k, shapes[k][0]) for k in best if scores[k] >= _LEAST_SIMILARITY)
    return list(chosen.values())


def _allowed(state: State, lemma: str, tries: Iterable[list[str]]) -> Iterator[Instance]:
    """An instance that is far larger than the goal is given up as soon as that shows."""
    fuel = 20_000 + 100 * sum(len(atom.poly.terms) for atom in atoms(state.goal))
    failures = 0
    for values in tries:
        try:
            with metered(fuel):
                found = instance(state, lemma, values)
        except Rejected as error:
            if (failures := failures + ("limit" in str(error))) >= _MOST_OVERSIZED:
                return
            continue
        yield found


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
        # The earliest candidates are the likeliest, so combinations of those go first.
        numbered = islice(product(*(enumerate(choices[v.kind]) for v in variables)), 10_000)
        ordered = sorted(numbered, key=lambda picks: sum(rank for rank, _ in picks))
        allowed = _allowed(state, lemma, ([text for _, text in picks] for picks in ordered[:300]))
        for found in islice(allowed, _MOST_TRIES_A_LEMMA):
            clock.left()
            if found.conclusion in (TRUE, *known) or found.hypotheses == FALSE:
                continue
            if any(matrices([atom]) <= seen for atom in atoms(found.conclusion)):
                known.add(found.conclusion)
                yield found
