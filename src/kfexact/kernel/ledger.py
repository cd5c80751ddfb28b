"""Derives the obligations of a claim, and keeps the record of what has been proved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import InitVar, dataclass, replace
from typing import Any

from kfexact.claims.formula import Reader
from kfexact.claims.model import Claim, Family, Variable
from kfexact.claims.terms import TRUE, Kind, Term
from kfexact.errors import InputError
from kfexact.kernel import logic
from kfexact.kernel.logic import RELATIONS, atom
from kfexact.kernel.meaning import Meaning, Unknown, Word, World, occurrences, reverse
from kfexact.kernel.polynomials import FUEL, ONE, ZERO, Rejected, expect, symbol
from kfexact.kernel.rules import HYPOTHESIS, State, Statement, check, check_each
from kfexact.kernel.tree import check_tree

FORMAT = 1
_SEAL = object()
_FUEL = 1_500_000
_KEYS = {"format", "claim", "family", "palindromic", "induction", "invariants", "defined", "cases"}
_WIDEST = {Kind.WORD: "words", Kind.WHOLE: "naturals", Kind.NUMBER: "reals"}
SCHEMES = {"append": "words", "prepend": "words", "wrap": "palindromes", "next": "naturals"}


@contextmanager
def metered(fuel: int = _FUEL) -> Iterator[None]:
    """Bound the work, and turn every other way of failing to read into a rejection."""
    token = FUEL.set([fuel])
    try:
        yield
    except (InputError, RecursionError) as error:
        raise Rejected(str(error)) from None
    finally:
        FUEL.reset(token)


def heading(claim: Claim) -> dict[str, Any]:
    """The claim and its family as written. It is a label only: no obligation comes from it."""

    def written(table: Mapping[str, Any], *keys: str) -> dict[str, Any]:
        values = {key: table[key] for key in keys if table.get(key)}
        return {k: " ".join(v.split()) if isinstance(v, str) else v for k, v in values.items()}

    return {
        "claim": written(claim.table, "id", "forall", "where", "assume", "holds"),
        "family": written(claim.family.table, "parameters", "assume", "F", "G", "K"),
    }


def statement_of(claim: Claim, palindromic: bool) -> Statement:
    """A statement that implies the claim: outer `all`s are variables, and domains are wider."""
    variables, holds = list(claim.variables), claim.holds
    while holds.op == "all" and holds.value not in [variable.name for variable in variables]:
        variables.append(Variable(holds.value, holds.args[0]))
        holds = holds.args[1]
    wider = dict.fromkeys(("central", "christoffel", "words"), "words")
    wider |= {"central": "palindromes"} if palindromic else {}
    for position, variable in enumerate(variables):
        if variable.domain.value in wider:
            domain = Term("domain", Kind.DOMAIN, value=wider[variable.domain.value])
            variables[position] = Variable(variable.name, domain)
    return Statement(tuple(variables), claim.assume, holds)


def obligations(
    family: Family, claim: Statement, lemmas: Mapping[str, Statement], induction: Any
) -> tuple[State, list[State]]:
    """That F, G and K have values; and the claim itself, or each case of an induction on it."""
    world, reader = World(family), Reader(family.parameters)
    generic: dict[str, Any] = {}

    def declare(name: str, kind: Kind, palindrome: bool = False) -> None:
        reader.declare(f"{name} in {_WIDEST[kind]}", "claim")
        generic[name] = (Unknown(name, palindrome),) if kind is Kind.WORD else symbol(name)
        if kind is not Kind.NUMBER:
            world.naturals += [name] if kind is Kind.WHOLE else [f"zeros({name})", f"ones({name})"]

    for variable in claim.variables:
        declare(variable.name, variable.kind, variable.domain.value == "palindromes")
        if variable.domain.value == "prefixes":
            declare(f"{variable.name}_rest", Kind.WORD)  # the reader refuses a name that is taken
    meaning = Meaning(world, generic)
    start = State(meaning, reader, lemmas, frozenset(), {}, world.defined)
    start = start.assuming(meaning.says(family.assume), "family")
    ready = start.assuming(world.defined, "defined")
    for name in world.naturals:
        ready = ready.assuming(atom(symbol(name), RELATIONS[">="]), f"natural {name}")
    if induction is None:
        return start, [_case(ready, claim, generic)]
    name, bases, steps = _scheme(claim, generic, expect(induction, dict, '"induction"'))
    assumed = replace(ready, lemmas={**lemmas, HYPOTHESIS: replace(claim, fixed=name)})
    cases = [(ready, value) for value in bases] + [(assumed, value) for value in steps]
    return start, [_case(state, claim, {**generic, name: value}) for state, value in cases]


def _scheme(claim: Statement, generic: Mapping[str, Any], induction: Any) -> tuple[str, Any, Any]:
    """The variable, its base values, and its values one step on."""
    name, scheme = (expect(induction.get(key), str, f'"{key}"') for key in ("on", "by"))
    if (name, SCHEMES.get(scheme)) not in [(v.name, v.domain.value) for v in claim.variables]:
        raise Rejected("this scheme of induction does not suit the variable's domain")
    value = generic[name]
    if scheme == "next":
        return name, [ZERO], [value + ONE]
    if scheme == "wrap":
        return name, [(), ("0",), ("1",)], [(c, *value, c) for c in "01"]
    return name, [()], [(*value, c) if scheme == "append" else (c, *value) for c in "01"]


def _case(state: State, claim: Statement, bound: Mapping[str, Any]) -> State:
    world = state.meaning.world
    meaning = Meaning(world, bound)
    for variable in claim.variables:
        if variable.domain.value == "prefixes":
            name, whole = variable.name, meaning.word(variable.domain.args[0])
            pieces: Word = (*bound[name], *bound[f"{name}_rest"])
            one, other = (
                (*world.M(w), *world.S(w), *world.M(reverse(w)), *(occurrences(w, c) for c in "01"))
                for w in (whole, pieces)
            )
            same = [atom(x - y, RELATIONS["=="]) for x, y in zip(one, other, strict=True)]
            state = state.assuming(logic.junction(True, same), f"prefix {name}")
            state = replace(state, prefixes=state.prefixes | {(bound[name], whole)})
    hypotheses, goal = claim.instance(meaning)
    return state.assuming(hypotheses, "assume").showing(goal)


def says_palindromic(claim: Claim) -> bool:
    """Whether the claim is: for every central word w, w == rev(w)."""
    if [v.domain.value for v in claim.variables] != ["central"] or claim.assume != TRUE:
        return False
    word = Term("var", Kind.WORD, value=claim.variables[0].name)
    return claim.holds == Term("compare", Kind.TRUTH, (word, Term("rev", Kind.WORD, (word,))), "==")


@dataclass(frozen=True)
class Theorem:
    """That the kernel has accepted a proof of the claim. Only `Ledger.accept` makes one."""

    claim: Claim
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise TypeError("only the kernel makes a theorem")


class Ledger:
    """What has been proved. `accept` is the only way in."""

    def __init__(self) -> None:
        self._proved: dict[Claim, Statement] = {}

    def proves(self, claim: Claim) -> bool:
        return claim in self._proved

    def accept(self, claim: Claim, certificate: Any, lemmas: Iterable[Claim] = ()) -> Theorem:
        """Record the claim, or raise Rejected. Only `lemmas` already recorded can be cited."""
        if unknown := set(expect(certificate, dict, "a certificate")) - _KEYS:
            raise Rejected(f"unknown key {min(unknown)[:60]!r}")
        if expect(certificate.get("format"), int, '"format"') != FORMAT:
            raise Rejected(f"this kfexact reads certificates of format {FORMAT} only")
        for key, written in heading(claim).items():
            if certificate.get(key) != written:
                raise Rejected(f"the certificate was written for another {key}")
        usable = {c.id: c for c in lemmas if self.proves(c) and c.family == claim.family}
        with metered():
            self._proved[claim] = self._check(claim, certificate, usable)
        return Theorem(claim, _SEAL)

    def _check(self, claim: Claim, proof: dict[str, Any], usable: dict[str, Claim]) -> Statement:
        if "invariants" in proof:
            statement = Statement(claim.variables, claim.assume, claim.holds)
            check_tree(World(claim.family), statement, proof["invariants"], proof.get("cases"))
            return statement
        if palindromic := "palindromic" in proof:
            cited = usable.get(expect(proof["palindromic"], str, '"palindromic"'))
            if cited is None or not says_palindromic(cited):
                raise Rejected("central words have not been proved to be palindromes")
        statement = statement_of(claim, palindromic)
        lemmas = {name: self._proved[lemma] for name, lemma in usable.items()}
        defined, cases = obligations(claim.family, statement, lemmas, proof.get("induction"))
        if defined.goal != logic.TRUE:
            check(replace(defined, lemmas={}), proof.get("defined"))
        check_each(cases, proof.get("cases"))
        return statement
