"""Rational functions in the family's own parameters, moved to a chart only to read a sign.

They are far shorter than the same functions on the chart, where b has become a + t.
"""

from __future__ import annotations

from collections.abc import Sequence

from kfexact.algebra.numbers import RELATIONS, Signs
from kfexact.algebra.polynomials import Field, Polynomial
from kfexact.claims.model import Family
from kfexact.coverage.region import Region
from kfexact.errors import Undecided
from kfexact.evaluation.products import FastModel


class ParameterField(Field):
    """A sign counts only if it is the same all over the region."""

    def __init__(self, family: Family, region: Region) -> None:
        extra = [name for axis in region.chart.reals for name in axis.generators()]
        super().__init__([*family.parameters, *extra])
        placed = region.chart.place_parameters(family, region.generators)
        self._region = region
        self._images = [region.split(placed[name]) for name in self.names] or [(region.one,) * 2]
        self.model = FastModel(family, {name: self.generator(name) for name in self.names}, self)

    def _on_chart(self, polynomial: Polynomial, degrees: Sequence[tuple[int, int]]) -> Polynomial:
        """The polynomial on the chart, times each image's positive denominator to its degree."""
        if not degrees:
            return polynomial.compose(*(top for top, _ in self._images), ctx=self._region.context)
        (position, degree), *rest = degrees
        (top, bottom), coefficients = self._images[position], []
        for _ in range(degree + 1):
            polynomial, coefficient = divmod(polynomial, self.context.gens()[position])
            coefficients.append(coefficient)
        total, weight = 0, self._region.one
        for coefficient in reversed(coefficients):
            total, weight = (
                total * top + self._on_chart(coefficient, rest) * weight,
                weight * bottom,
            )
        return total

    def possible_signs(self, polynomial: Polynomial) -> Signs:
        degrees = enumerate(map(int, polynomial.degrees()))
        divided = [(i, degree) for i, degree in degrees if degree > 0 and self._images[i][1] != 1]
        return self._region.possible_signs(self._on_chart(polynomial, divided))

    def decide(self, polynomial: Polynomial, signs: Signs) -> bool:
        possible = self.possible_signs(polynomial)
        if possible <= signs or not possible & signs:
            return possible <= signs
        raise Undecided("the value depends on a sign that the constraints leave open: use --at")


class GenericField(ParameterField):
    """Divides by any polynomial but zero, as one does by hand. No verdict rests on this field."""

    def decide(self, polynomial: Polynomial, signs: Signs) -> bool:
        if signs in (RELATIONS["=="], RELATIONS["!="]):
            return bool(polynomial.is_zero() == (0 in signs))
        return super().decide(polynomial, signs)

    def divisor_sign(self, polynomial: Polynomial) -> int:
        return 1
