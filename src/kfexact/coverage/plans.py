"""The bounds of a run, such as --depth, and the nested loops over the cases within them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from math import inf, prod
from typing import Any

from gmpy2 import mpq

from kfexact import words
from kfexact.claims import limits
from kfexact.claims.model import Claim, Variable
from kfexact.claims.operation_table import DOMAINS
from kfexact.claims.show import show
from kfexact.claims.tables import frozen
from kfexact.claims.terms import Kind
from kfexact.coverage.samples import Sampler
from kfexact.errors import InputError, Undefined
from kfexact.evaluation.evaluator import Scope, Values

_CEILINGS = {
    "depth": 32,
    "symbolic_depth": 32,
    "length": 24,
    "symbolic_length": 24,
    "max_n": limits.LOOP_STEPS,
}


@dataclass(frozen=True)
class Bounds:
    """The greatest depth in the tree, word length and natural number, for each mode of a run."""

    depth: int = 10
    symbolic_depth: int = 4
    length: int = 8
    max_n: int = 2
    symbolic_length: int = 8

    @classmethod
    def chosen(cls, given: Mapping[str, int], parameters: int) -> Bounds:
        """The given bounds, with defaults for a family that has so many parameters."""
        bounds = cls(**given)
        # A third parameter makes the polynomials of the usual bounds a hundred times as long.
        depth, length = (bounds.symbolic_depth, bounds.length) if parameters < 3 else (2, 4)
        usual = {
            "symbolic_depth": min(bounds.depth, depth),
            "symbolic_length": min(bounds.length, length),
        }
        return cls(**{**usual, **given})

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if type(value) is not int or not 0 <= value <= _CEILINGS[name]:
                cause = f"must be a whole number from 0 to {_CEILINGS[name]:,}, not {value!r}"
                raise InputError(cause, "--" + name.replace("_", "-"))

    def under(self, ceilings: Mapping[str, int]) -> Bounds:
        """Lower the bounds to these ceilings. Those on depth and length bind both modes."""
        lowered = {}
        for name, value in asdict(self).items():
            keys = name, name.removeprefix("symbolic_"), f"exact_{name}"
            lowered[name] = min(value, *(ceilings.get(key, value) for key in keys))
        return Bounds(**lowered)

    def of_mode(self, mode: str) -> tuple[int, int, int]:
        """The depth, the length and the largest natural."""
        if mode == "exact":
            return self.depth, self.length, self.max_n
        return self.symbolic_depth, self.symbolic_length, self.max_n


def lifted(claim: Claim, given: Collection[str]) -> Claim:
    """The claim without its ceilings on the given bounds; if none is given, without any."""
    names = set(given or _CEILINGS)
    kept = {name: most for name, most in claim.bounds.items() if name not in names}
    for name in ("depth", "length"):
        # A ceiling on depth or on length would hold the symbolic mode down too.
        if f"symbolic_{name}" in names and name in kept:
            kept[f"exact_{name}"] = kept.pop(name)
    return replace(claim, bounds=frozen(kept), lifted=frozenset(given))


@dataclass(frozen=True)
class WordSet:
    """The part of christoffel, central, palindromes or words that a run covers."""

    domain: str
    depth: int
    length: int

    @property
    def on_tree(self) -> bool:
        return "depth" in DOMAINS[self.domain].bounds

    def member_at(self, node: words.Node) -> str:
        return node.word if DOMAINS[self.domain].frame == "{}" else node.central

    def in_tree(self, word: str) -> bool:
        node = words.locate(DOMAINS[self.domain].frame.format(word)) if self.on_tree else None
        return node is not None and node.depth <= self.depth

    def listed(self, first: int = 0, step: int = 1) -> Iterable[str]:
        """Return the members that are not in the tree: every `step`-th, from the `first`."""
        if self.domain == "words":
            return words.all_words(self.length, first, step)
        letters = ("0", "1") if self.domain == "christoffel" else ()
        return (_outside_tree(self) if self.domain == "palindromes" else letters)[first::step]

    def listed_size(self) -> int:
        return (2 << self.length) - 1 if self.domain == "words" else len(list(self.listed()))

    def size(self) -> int:
        in_tree = 2 ** (self.depth + 1) - 1 if self.on_tree else 0
        return self.listed_size() + in_tree

    def __contains__(self, word: str) -> bool:
        if self.domain == "words":
            return len(word) <= self.length
        return self.in_tree(word) or word in self.listed()

    def within(self, depth: int, length: int) -> WordSet:
        """Depth −1 leaves only the Christoffel words 0 and 1, which lie above the tree."""
        depth = max(depth, -1 if self.domain == "christoffel" else 0)
        cut = WordSet(self.domain, min(self.depth, depth), min(self.length, length))
        return cut if cut.size() < self.size() else self

    def describe(self) -> str:
        if self.depth < 0:
            return "the words 0 and 1"
        return f"{self.size():,} {DOMAINS[self.domain].wording.format(**asdict(self))}"


@lru_cache(maxsize=64)
def _outside_tree(within: WordSet) -> tuple[str, ...]:
    return tuple(p for p in words.palindromes(within.length) if not within.in_tree(p))


@lru_cache(maxsize=16)
def members(within: WordSet) -> tuple[str, ...]:
    """Return all members, shortest first. It is meant for inner loops, whose sets are small."""
    nodes = words.depth_first(within.depth) if within.on_tree else ()
    tree = map(within.member_at, nodes)
    return tuple(sorted((*within.listed(), *tree), key=lambda word: (len(word), word)))


# Word variables after the first may bring the number of word tuples up to the first figure, or
# to the second figure times the number of first words.
_BUDGETS = {"exact": (2**15, 16), "symbolic": (2**11, 4)}


@dataclass(frozen=True)
class Extent:
    """One loop of a plan: a variable, and the values that it takes within the bounds."""

    variable: Variable
    max_n: int
    words: WordSet | None = None
    tightened: bool = False
    sampler: Sampler | None = None

    @property
    def name(self) -> str:
        return self.variable.name

    @property
    def domain(self) -> str:
        return str(self.variable.domain.value)

    def values(self, scope: Scope) -> Iterable[Any]:
        """Return the variable's values, shortest words first. An undefined domain is empty."""
        if self.sampler:
            return self.sampler.samples(scope)
        if self.domain == "naturals":
            return map(mpq, range(self.max_n + 1))
        try:
            named = scope.members(self.variable.domain) if self.variable.domain.args else ()
        except Undefined:
            named = ()
        if (within := self.words) is None:
            return named
        return (*members(within), *(word for word in named if len(word) > within.length))

    def describe(self, mode: str, brief: bool) -> str:
        domain = self.variable.domain
        if self.words:
            text = self.words.describe()
            text += f" and every prefix of {show(domain.args[0])}" if domain.args else ""
            return f"{self.name}: {text}" + (" (bounded more tightly)" if self.tightened else "")
        if self.domain == "naturals":
            return f"{self.name} ≤ {self.max_n}"
        if self.domain == "reals":
            sampled = "samples" if brief else "samples, at and around its linear boundaries"
            return f"{self.name}: {sampled if mode == 'exact' else 'every real'}"
        wording = self.variable.record.wording
        return f"{self.name}: {wording.format(domain=show(domain), argument=show(domain.args[0]))}"


@dataclass(frozen=True)
class Plan:
    """A claim's loops, outermost first. Work is divided by the words of the `lead` loop."""

    claim: Claim
    mode: str
    lead: Extent | None
    inner: tuple[Extent, ...]
    capped: bool
    """Whether the claim's own ceilings are below the bounds of the run."""

    @classmethod
    def of(cls, claim: Claim, bounds: Bounds, mode: str = "exact") -> Plan:
        own = depth, length, max_n = bounds.under(claim.bounds).of_mode(mode)
        ordered = _loop_order(claim.variables)
        unbounded = [v for v in ordered if _is_unbounded_word(v)]
        sets = {v.name: WordSet(v.domain.value, depth, length) for v in unbounded}
        prefix = "symbolic_" if mode == "symbolic" else ""
        whole = {
            v.name for v in unbounded[1:] if claim.lifted & {prefix + b for b in v.record.bounds}
        }
        fitted = sets | _tighten({k: s for k, s in sets.items() if k not in whole}, *_BUDGETS[mode])
        extents = []
        for position, variable in enumerate(ordered):
            name, later = variable.name, tuple(v.name for v in ordered[position + 1 :])
            real = variable.domain.value == "reals"
            sampler = Sampler.of(name, later, claim.assume, claim.holds) if real else None
            within = fitted.get(name)
            extents.append(Extent(variable, max_n, within, within != sets.get(name), sampler))
        has_lead = extents and extents[0].words and not extents[0].variable.domain.args
        lead = extents.pop(0) if has_lead else None
        used = {bound for variable in ordered for bound in variable.record.bounds}
        asked = zip(("depth", "length", "max_n"), own, bounds.of_mode(mode), strict=True)
        capped = any(name in used and x != y for name, x, y in asked)
        return cls(claim, mode, lead, tuple(extents), capped)

    @property
    def extents(self) -> tuple[Extent, ...]:
        """All the loops, outermost first."""
        return (self.lead, *self.inner) if self.lead else self.inner

    @cached_property
    def reals(self) -> tuple[str, ...]:
        return tuple(extent.name for extent in self.inner if extent.sampler)

    def start(self, scope: Scope, lead_word: str) -> Scope:
        return scope.bind(self.lead.name, lead_word) if self.lead else scope

    def cases(
        self, scope: Scope, lead_word: str, letters_allowed: Callable[[], float] = lambda: inf
    ) -> Iterable[Scope]:
        """The cases under one lead word that have at most `letters_allowed()` letters.

        In symbolic mode the reals are left unbound.
        """
        if len(lead_word) > letters_allowed():
            return ()
        return self.cases_from(self.start(scope, lead_word), len(lead_word), letters_allowed)

    def cases_from(
        self, start: Scope, letters: int, letters_allowed: Callable[[], float]
    ) -> Iterable[Scope]:
        """The same, where `start` binds a lead word of so many letters."""
        return _descend(self._loops, start, letters, letters_allowed) if self._loops else (start,)

    @cached_property
    def _loops(self) -> tuple[Extent, ...]:
        return tuple(e for e in self.inner if self.mode == "exact" or not e.sampler)

    def covers(self, values: Values) -> bool:
        """Whether the words and counts of a case lie within the bounds."""
        for extent in self.extents:
            value = values[extent.name]
            if extent.words and value not in extent.words:
                return False
            if extent.domain == "naturals" and value > extent.max_n:
                return False
        return True

    def describe(self, brief: bool = False) -> str:
        extents = {extent.name: extent for extent in self.extents}
        parts = [extents[v.name].describe(self.mode, brief) for v in self.claim.variables]
        if self.capped:
            why = f", as {self.reason}" if self.reason else ""
            parts.append(("own bounds" if brief else "within the claim's own bounds") + why)
        return "; ".join(parts)

    @property
    def reason(self) -> str:
        """Why the claim's ceilings stop it short of the run's bounds, if it says."""
        return str(self.claim.table.get("bounds_reason", "")).strip() if self.capped else ""


def _descend(
    loops: tuple[Extent, ...], scope: Scope, letters: int, letters_allowed: Callable[[], float]
) -> Iterator[Scope]:
    extent, later = loops[0], loops[1:]
    name, values, is_word = extent.name, extent.values(scope), extent.variable.kind is Kind.WORD
    for value in values:
        used = letters + len(value) if is_word else letters
        if is_word and used > letters_allowed():
            return
        if later:
            yield from _descend(later, scope.bind(name, value), used, letters_allowed)
        else:
            yield scope.bind(name, value)


def _is_unbounded_word(variable: Variable) -> bool:
    """Whether the variable runs over words without end."""
    return variable.kind is Kind.WORD and not variable.record.takes


def _loop_order(variables: tuple[Variable, ...]) -> list[Variable]:
    """The first free word variable; the other discrete ones; the reals and what depends on them."""
    lead = [v for v in variables if _is_unbounded_word(v) and not v.domain.args][:1]
    late: set[str] = set()
    for variable in variables:
        if variable.domain.value == "reals" or variable.domain.free & late:
            late.add(variable.name)
    return sorted(variables, key=lambda v: (v not in lead, v.name in late))


def _tighten(sets: dict[str, WordSet], total: int, factor: int) -> dict[str, WordSet]:
    """Cut the later sets alike, and then from the last one back, until their tuples fit."""
    if len(sets) < 2:
        return sets
    first, *later = sets
    budget, cut = max(total // sets[first].size(), factor), dict(sets)
    steps = [(later, most, max(most, 1)) for most in range(15, -1, -1)]
    steps += [([name], depth, 0) for depth in (0, -1) for name in reversed(later)]
    for names, depth, length in steps:
        if prod(cut[name].size() for name in later) <= budget:
            return cut
        cut |= {name: cut[name].within(depth, length) for name in names}
    # Only Christoffel variables are left with two words each, so the first must give way.
    for most in range(15, -1, -1):
        if prod(within.size() for within in cut.values()) > max(total, factor * cut[first].size()):
            cut[first] = cut[first].within(most, most)
    return cut
