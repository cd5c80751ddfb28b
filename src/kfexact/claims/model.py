"""Claims and families, once they have been read and type-checked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from kfexact.claims.terms import TRUE, Kind, Term

Point = Mapping[str, Fraction]
"""A value for each parameter of a family."""

DOMAIN_KINDS = {
    "christoffel": Kind.WORD,
    "central": Kind.WORD,
    "palindromes": Kind.WORD,
    "words": Kind.WORD,
    "naturals": Kind.WHOLE,
    "reals": Kind.NUMBER,
    "prefixes": Kind.WORD,
    "range": Kind.WHOLE,
}


@dataclass(frozen=True)
class Variable:
    """A variable of a `forall`. `domain.value` is a key of DOMAIN_KINDS."""

    name: str
    domain: Term

    @property
    def kind(self) -> Kind:
        return DOMAIN_KINDS[self.domain.value]


@dataclass(frozen=True)
class Family:
    """Two matrices F and G in named parameters, with the constraints on those parameters."""

    name: str
    parameters: tuple[str, ...]
    assume: Term
    F: Term
    G: Term
    K: Term
    description: str = ""
    notes: tuple[str, ...] = ()
    points: tuple[Point, ...] = field(default=(), compare=False)
    table: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """The TOML table as written, from which the family can be read again."""


@dataclass(frozen=True)
class Claim:
    """For all admissible parameters and all `variables`: if `assume` is true, so is `holds`.

    A claim with a `skip` reason has no formula: its `holds` is a placeholder that is false.
    """

    id: str
    family: Family
    holds: Term
    variables: tuple[Variable, ...] = ()
    assume: Term = TRUE
    expect: str = "holds"
    skip: str = ""
    title: str = ""
    sources: tuple[str, ...] = ()
    section: str = ""
    note: str = ""
    uses: tuple[str, ...] = ()
    mends: str = ""
    impact: str = ""
    bounds: Mapping[str, int] = field(default_factory=dict, compare=False)
    """Ceilings on depth, symbolic_depth, length and max_n for this claim alone."""
    symbolic: bool = field(default=True, compare=False)
    """Whether the symbolic mode is worth trying."""
    proof: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """Hints for the prover."""
    place: str = field(default="", compare=False)
    table: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """The TOML table as written, from which the claim can be read again."""
