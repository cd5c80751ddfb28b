"""Exact linear programs, solved by z3."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction

import z3

Row = tuple[Mapping[int, Fraction], str, Fraction]
"""Coefficients by unknown, one of <, <= and =, and the right-hand side."""

_STEPS = 3_000_000


def _number(value: Fraction) -> str:
    size = f"(/ {abs(value.numerator)} {value.denominator})"
    return f"(- {size})" if value < 0 else size


def solve(rows: Iterable[Row], signed: list[bool], seconds: float) -> list[Fraction] | None:
    """Unknowns that satisfy the rows, each non-negative unless it is `signed`."""
    constraints: dict[str, None] = {}
    for coefficients, relation, bound in rows:
        unit = abs(next(iter(coefficients.values()), Fraction(1)))
        parts = " ".join(f"(* {_number(c / unit)} x{j})" for j, c in coefficients.items())
        constraints[f"(assert ({relation} (+ 0 {parts}) {_number(bound / unit)}))"] = None
    declared = (
        f"(declare-const x{j} Real)" + ("" if free else f"(assert (>= x{j} 0))")
        for j, free in enumerate(signed)
    )
    context = z3.Context()
    solver = z3.SimpleSolver(context)
    solver.set(timeout=int(seconds * 1000) + 1, rlimit=_STEPS, ctrl_c=False)
    solver.from_string("\n".join([*declared, *constraints]))
    if solver.check() != z3.sat:
        return None
    model = solver.model()
    found = {name.name(): model[name].as_fraction() for name in model.decls()}
    return [found.get(f"x{j}", Fraction(0)) for j in range(len(signed))]
