"""The proof of one case: its variables and facts, the lemmas that it uses, and its last step."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from kfexact.claims.model import Family, Variable
from kfexact.claims.terms import BINDERS, Kind
from kfexact.coq import mirror_claims, mirror_loops, mirror_numbers, mirror_words, names, statements
from kfexact.coq.identities import conclusion
from kfexact.coq.mirror import Mirror
from kfexact.coq.replay import Link, Trace, Use
from kfexact.coq.syntax import (
    MATRIX,
    NATURAL,
    PROP,
    REAL,
    TRUE,
    WORD,
    Node,
    call,
    function,
    implying,
    joined,
    letters,
    named,
    number,
)
from kfexact.coq.translation import Translation
from kfexact.kernel.laws import Statement
from kfexact.kernel.polynomials import Poly
from kfexact.kernel.rules import State

_RULES = mirror_numbers.RULES | mirror_words.RULES | mirror_claims.RULES | mirror_loops.RULES
FAMILY = "family_"
"""The hypothesis that the parameters are admissible."""


@dataclass(frozen=True)
class Branch:
    """What Coq has in its context once a proof has divided the claim's variables."""

    values: Mapping[str, Node]
    """What each variable of the claim has become."""
    present: frozenset[str]
    """The kernel's variables that are still there."""
    members: Mapping[str, str] = field(default_factory=dict)
    """For a variable, the proof that it lies in its domain."""
    known: tuple[tuple[tuple[Node, ...], str], ...] = ()
    """Nodes of the tree and Christoffel words, with their proofs."""


def premises(statement: Statement, translation: Translation) -> tuple[list[Variable], list[Node]]:
    """The hypotheses of a lemma in Coq, in order: memberships, palindromes last, and formulas."""
    members = [v for v in statement.variables if statements.membership(v, translation) != TRUE]
    members.sort(key=lambda variable: variable.domain.value == "palindromes")
    formulas = [statements.limits(variable, translation) for variable in statement.variables]
    formulas.append(translation.says(statement.assume).true)
    return members, [formula for formula in formulas if formula != TRUE]


def size(node: Node) -> Node:
    return node if node.sort is NATURAL else call(NATURAL, "length", node)


def _in_loops(statement: Statement) -> set[str]:
    terms = (term for part in (statement.assume, statement.holds) for term in part.walk())
    return {name for term in terms if term.op in BINDERS for name in term.args[1].free}


class Case:
    """`cite` gives the Coq term for a lemma or a law, by its id."""

    def __init__(
        self, family: Family, state: State, branch: Branch, cite: Callable[[str], str]
    ) -> None:
        self._state, self._branch, self._cite = state, branch, cite
        self._mirror = mirror = Mirror(state.meaning.world, _RULES)
        self._lines: list[str] = []
        self._prefixes: list[tuple[Node, Node, str]] = []
        self._family = self._generic = statements.in_family(family, depth=0)
        for name in family.parameters:
            mirror.images[self._family.bound[name]] = mirror.symbol(name, self._family.bound[name])
        for name in "FGK":
            node, image = (
                self._family.bound[name],
                mirror(self._family.value(getattr(family, name))),
            )
            mirror.family[name] = mirror.define(image.value, "mat_as", node, image, "unfolded")
            mirror.images[node] = mirror.family[name]
        mirror.first["family"] = self._family.bound["F"], self._family.bound["G"]
        self.give(self._family.says(family.assume).true, FAMILY)

    def give(self, fact: Node, proof: str) -> None:
        self._mirror.facts.setdefault(fact, proof)

    def enter(self, statement: Statement) -> Node:
        """Make the variables known, and return what is to be shown."""
        mirror, branch = self._mirror, self._branch
        translation = self._family.binding(branch.values)
        prefixes = [v for v in statement.variables if v.domain.value == "prefixes"]
        for position, variable in enumerate(prefixes, 1):
            parts = f"[{names.variable(variable.name + '_rest')} parts_{position}]"
            self._lines.append(f"destruct {branch.members[variable.name]} as {parts}.")
        present = branch.present | {f"{variable.name}_rest" for variable in prefixes}
        generic = self._state.meaning.bound
        self._generic = self._family.binding(
            {name: self._declare(name, value, name in present) for name, value in generic.items()}
        )
        for known, proof in branch.known:
            mirror.nodes += [(known[0], known[1], proof)] if known[1:] else []
            mirror.christoffel += [] if known[1:] else [(known[0], proof)]
        for position, variable in enumerate(prefixes, 1):
            self._split_word(
                variable, translation.value(variable.domain.args[0]), f"parts_{position}"
            )
        return implying(premises(statement, translation)[1], translation.says(statement.holds).true)

    def _declare(self, name: str, value: Any, present: bool) -> Node:
        """A variable that this case has lost, or never had, may still be named: give it a value."""
        mirror, is_word = self._mirror, isinstance(value, tuple)
        sort = WORD if is_word else NATURAL if name in mirror.world.naturals else REAL
        node = named(sort, names.variable(name))
        if not present:
            self._lines.append(f"pose ({node} := {letters('') if is_word else 'O'}).")
        if sort is WORD:
            palindrome = self._branch.members.get(name, "") if present else "unfolded"
            mirror_words.declare(mirror, value[0], node, palindrome)
        elif sort is NATURAL:
            mirror_words.count_symbol(mirror, name, node)
        else:
            mirror.images[node] = mirror.symbol(name, node)
        return node

    def _split_word(self, variable: Variable, whole: Node, proof: str) -> None:
        """What follows from the equation between a word and its prefix and the rest."""
        prefix, rest = (self._generic.bound[variable.name + end] for end in ("", "_rest"))
        self._prefixes.append((prefix, whole, proof))
        word, (F, G) = named(WORD, "hole_"), self._mirror.first["family"]
        readings = [call(MATRIX, "M", F, G, w) for w in (word, call(WORD, "rev", word))]
        readings += [call(MATRIX, "sumM", F, G, word)]
        readings += [call(REAL, "INR", call(NATURAL, op, word)) for op in ("zeros", "ones")]
        for reading in (function(word, reading) for reading in readings):
            same = call(PROP, "=", reading.at(whole), reading.at(joined([prefix, rest])))
            self.give(same, f"(f_equal ({reading}) {proof})")

    def _use(self, use: Use) -> None:
        mirror, statement, values = self._mirror, use.statement, dict[str, Node]()
        fixed, in_loops = dict(statement.fixed), _in_loops(statement)
        for variable in statement.variables:
            node = (
                None if variable.name in fixed else self._generic.value(use.values[variable.name])
            )
            value = fixed[variable.name] if node is None else mirror(node).value
            # Equal loops must be written alike, so their variables take one form for each value.
            if node is None or variable.kind is Kind.WHOLE or variable.name in in_loops:
                form = mirror.natural if variable.kind is Kind.WHOLE else mirror.real
                node = form(value) if isinstance(value, Poly) else mirror.word(value)
            values[variable.name] = node
        translation = self._family.binding(values)
        members, formulas = premises(statement, translation)
        words = [values[v.name] for v in members if v.domain.value == "palindromes"]
        mirrored = [call(PROP, "=", word, call(WORD, "rev", word)) for word in words]
        proofs = [self._member(v, translation) for v in members[: len(members) - len(words)]]
        hypotheses = [f"mirrored_{k}" for k in range(len(words))]
        arguments = [node.within() for node in values.values()]
        if fixed:
            [name] = fixed
            arguments = [
                self._smaller(values[name], self._branch.values[name]),
                *arguments,
                "eq_refl",
            ]
        head = "hypothesis_" if fixed else self._cite(use.lemma)
        proof = " ".join([head, *arguments, *proofs, *(f"(eq_sym {h})" for h in hypotheses)])
        taking = "".join(f"fun {h} : {m} => " for h, m in zip(hypotheses, mirrored, strict=True))
        fact = implying([*mirrored, *formulas], translation.says(statement.holds).true)
        self.give(fact, f"({taking}{proof})")

    def _smaller(self, value: Node, current: Node) -> str:
        name = f"smaller_{len(self._lines)}"
        self._lines.append(f"assert ({name} : ({size(value)} < {size(current)})%nat) by smaller.")
        return f"_ {name}"

    def _member(self, variable: Variable, translation: Translation) -> str:
        mirror, word = self._mirror, translation.bound[variable.name]
        if variable.domain.value != "prefixes":
            framed = (
                [letters("0"), word, letters("1")] if variable.domain.value == "central" else [word]
            )
            return mirror_words.in_tree(mirror, joined(framed))
        whole = translation.value(variable.domain.args[0])
        start, everything = mirror(word).value, mirror(whole).value
        for prefix, of, proof in self._prefixes:
            if (mirror(prefix).value, mirror(of).value) == (start, everything):
                same = mirror.same_word(word, prefix), mirror.same_word(whole, of)
                return f"(prefix_by {' '.join(same)} {proof})"
        parts = joined([word, mirror.word(everything[len(start) :])])
        return f"(ex_intro _ {parts.args[1].within()} {mirror.same_word(whole, parts)})"

    def _link(self, link: Link) -> None:
        pieces = link.start, link.end, link.equation.left, link.equation.right, link.last
        nodes = start, end, left, right, last = [*map(self._mirror.word, pieces)]
        old, new = (left, right) if link.forward else (right, left)
        after, before = (call(PROP, "=", joined([start, part, end]), last) for part in (new, old))
        proof = call(PROP, "link_forward" if link.forward else "link_back", *nodes)
        self.give(implying([call(PROP, "=", left, right), after], before), proof.within())

    def script(self, goal: Node, trace: Trace) -> list[str]:
        mirror = self._mirror
        for count in list(mirror.counts.values()):
            self.give(call(PROP, ">=", call(REAL, "INR", count), number(0)), "(natural_law _)")
        for use in trace.uses:
            self._use(use)
        for link in trace.links:
            self._link(link)
        for term in trace.shown:
            mirror(self._generic.says(term).true)  # for its symbols
        return [*self._lines, *mirror.script(conclusion(mirror, mirror(goal), trace.leaves))]
