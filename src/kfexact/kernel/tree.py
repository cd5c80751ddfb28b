"""Induction on the Christoffel tree, which proves an equation between words for all central words.

A node is a pair (0u, v1), and its central word is uv. The root has u and v empty; the children
have (u, 0uv) and (uv1, v). The certificate names equations in u and v that hold at every node.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from kfexact.claims import terms
from kfexact.claims.formula import Reader
from kfexact.claims.terms import Kind, Term
from kfexact.kernel.meaning import Meaning, Unknown, Word, World
from kfexact.kernel.polynomials import Rejected, expect, spend
from kfexact.kernel.rules import Statement

Equation = tuple[Word, Word]
U: Word = (Unknown("u"),)
V: Word = (Unknown("v"),)


def _read(text: Any) -> Term:
    reader = Reader()
    reader.declare("u, v in words", "tree")
    return reader.read(expect(text, str, "a word"), "tree", Kind.WORD)


def obligations(world: World, claim: Statement, texts: Any) -> tuple[list[Equation], ...]:
    """The invariants at a node; and what must follow: the same at each child, then the claim."""
    goal, domains = claim.holds, [variable.domain.value for variable in claim.variables]
    equation = goal.op == "compare" and goal.value == "==" and goal.args[0].kind is Kind.WORD
    if not equation or domains != ["central"] or claim.assume != terms.TRUE:
        raise Rejected("tree induction proves one equation between words, for one central word")
    if any(len(expect(pair, list, "a pair")) != 2 for pair in expect(texts, list, "invariants")):
        raise Rejected("an invariant is a pair of words")
    invariants = [(_read(left), _read(right)) for left, right in texts]

    def at(u: Word, v: Word) -> list[Equation]:
        meaning = Meaning(world, {"u": u, "v": v})
        return [(meaning.word(left), meaning.word(right)) for left, right in invariants]

    if any(left != right for left, right in at((), ())):
        raise Rejected("an invariant fails at the root")
    left, right = map(Meaning(world, {claim.variables[0].name: U + V}).word, goal.args)
    return at(U, V), [*at(U, ("0", *U, *V)), *at((*U, *V, "1"), V), (left, right)]


def rewrites(word: Word, equations: list[Equation]) -> list[Word]:
    """Each word that comes from replacing one side of one equation by the other, once."""
    spend(len(equations) * (len(word) + 1) ** 2)
    return [
        word[:k] + new + word[k + len(old) :]
        for equation in equations
        for old, new in (equation, equation[::-1])
        for k in range(len(word) + 1)
        if word[k : k + len(old)] == old
    ]


def check_tree(world: World, claim: Statement, texts: Any, chains: Any) -> None:
    """Each chain lists the words between the two sides of an obligation, a rewrite apart."""
    known, wanted = obligations(world, claim, texts)
    if len(expect(chains, list, '"cases"')) != len(wanted):
        raise Rejected(f"{len(wanted)} equations need a chain, and {len(chains)} have one")
    meaning = Meaning(world, {"u": U, "v": V})
    for number, ((left, right), chain) in enumerate(zip(wanted, chains, strict=True), 1):
        between = [meaning.word(_read(text)) for text in expect(chain, list, "a chain")]
        for before, after in pairwise([left, *between, right]):
            if after != before and after not in rewrites(before, known):
                raise Rejected(f"chain {number}: a link is not one rewrite")
