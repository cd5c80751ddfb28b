"""Rational functions in the family's own parameters, for showing a value that has no point."""

from __future__ import annotations

from kfexact.algebra.numbers import RELATIONS, ZERO, Signs
from kfexact.algebra.polynomials import Field, Polynomial, value_at
from kfexact.claims.model import Family
from kfexact.errors import Undecided
from kfexact.evaluation.region import Region, chart_for


class ParameterField(Field):
    """A sign counts only if it is the same for all admissible parameters.

    If `generic`, a polynomial that is not identically zero counts as non-zero, as it does when
    one writes a quotient by hand. No verdict rests on this field.
    """

    def __init__(self, family: Family, generic: bool) -> None:
        super().__init__(family.parameters)
        self._region, self._generic = Region(chart_for(family)), generic
        placed = self._region.chart.place_parameters(family, self._region.generators)
        self._values = [placed[name] for name in family.parameters]

    def possible_signs(self, polynomial: Polynomial) -> Signs:
        top, _ = self._region.split(value_at(polynomial, self._values) + ZERO)
        return self._region.possible_signs(top)

    def decide(self, polynomial: Polynomial, signs: Signs) -> bool:
        if self._generic and signs in (RELATIONS["=="], RELATIONS["!="]):
            return polynomial.is_zero() == (0 in signs)  # type: ignore[no-any-return]
        possible = self.possible_signs(polynomial)
        if possible <= signs or not possible & signs:
            return possible <= signs
        raise Undecided("the value depends on a sign that the constraints leave open: use --at")

    def divisor_sign(self, polynomial: Polynomial) -> int:
        return 1 if self._generic else super().divisor_sign(polynomial)
