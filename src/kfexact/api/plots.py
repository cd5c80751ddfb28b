"""The paper's figures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kfexact.algebra import numbers
from kfexact.api import arguments
from kfexact.api.arguments import PointLike, Rational
from kfexact.api.bandits import arm_at, discount, variance
from kfexact.claims.files import point_text
from kfexact.claims.text import number_text, suggest
from kfexact.errors import InputError
from kfexact.library.families import FamilyLike, load_family
from kfexact.progress import stage
from kfexact.report import figures
from kfexact.report.canvas import require_picture, saved
from kfexact.storage.reading import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("orbits", "tree", "fixed-points", "staircase", "index")
# Weak observations spread the intervals out, so that many of them can be seen.
_SHOWCASE = {
    "kalman": "a=1/50, b=1/5",
    "ar1": "r=9/10, a=0, b=1/5",
    "gap": "s0=4/5, s1=4/5, c1=0, c0=1",
}


@stage("drawing")
def plot(
    kind: str,
    out: PathLike | None = None,
    *,
    at: PointLike | None = None,
    family: FamilyLike = "kalman",
    depth: int | None = None,
    x: Rational | None = None,
    beta: Rational = "9/10",
) -> Figure:
    """A matplotlib figure, also written to `out` (.png, .svg or .pdf) if that is given.

    `kind` is "orbits", "tree", "fixed-points", "staircase" or "index". Floats only place the ink.
    """
    if kind not in KINDS:
        raise InputError(
            f'unknown figure "{kind}"{suggest(kind, KINDS) or ": use " + ", ".join(KINDS)}', "plot"
        )
    if out is not None:
        require_picture(out)
    default, most = {"tree": (3, 5), "fixed-points": (4, 9)}.get(kind, (7, 10))
    levels = arguments.whole(default if depth is None else depth, "--depth", 0, most)
    if kind == "tree":
        return saved(figures.tree(levels), out)
    chosen = load_family(family)
    if at is None:
        own = load_family(chosen.name) == chosen if chosen.name in _SHOWCASE else False
        at = _SHOWCASE[chosen.name] if own else dict(chosen.points[-1])
    arm, label = arm_at(chosen, at), point_text(arguments.point(chosen, at)).replace("=", " = ")
    if kind == "orbits":
        figure = figures.orbits(arm, None if x is None else variance(x, chosen, at), label)
    elif kind == "index":
        rate = discount(beta)
        figure = figures.index(
            arm, rate, levels, f"{label}, β = {number_text(numbers.to_fraction(rate))}"
        )
    else:
        figure = (figures.staircase if kind == "staircase" else figures.fixed_points)(
            arm, levels, label
        )
    return saved(figure, out)
