"""The five figures. Every value is exact or enclosed, and becomes a float only to be drawn."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from kfexact import words
from kfexact.algebra import numbers
from kfexact.algebra.numbers import INFINITY, ZERO, Number
from kfexact.algebra.surds import bracket
from kfexact.bandit import threshold
from kfexact.bandit.arm import Arm
from kfexact.bandit.whittle import Whittle
from kfexact.coverage.samples import between
from kfexact.report.canvas import BLUE, GREY, ORANGE, new_axes, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURE_WORD = "01011"
_INDEX_SAMPLES = 300
_MOST_COBWEB_STEPS = 40


def _drawn(value: Number) -> float:
    return float(bracket(value, 80 + value.bits() if hasattr(value, "bits") else 0)[0])


@dataclass(frozen=True)
class _Step:
    word: str
    low: float
    high: float

    @property
    def zeros(self) -> float:
        """The share of zeros, which rises from 0 to 1 with x."""
        return self.word.count("0") / len(self.word)


def _steps(arm: Arm, depth: int) -> tuple[list[_Step], float]:
    """The intervals from left to right, and a right edge for the picture."""
    found = [
        _Step(n.word, *map(_drawn, threshold.interval(arm, n.word)))
        for n in words.depth_first(depth)
    ]
    found.sort(key=lambda step: step.zeros)
    if arm.y0 is INFINITY:
        return [_Step("1", 0, _drawn(arm.y1)), *found], found[-1].high
    edge = _drawn(arm.y0) * 1.12
    return [_Step("1", 0, _drawn(arm.y1)), *found, _Step("0", _drawn(arm.y0), edge)], edge


def _wide(steps: list[_Step], edge: float) -> list[_Step]:
    """The intervals that have room for their word."""
    return [
        step for step in steps if step.high - step.low > edge * (0.008 + 0.0105 * len(step.word))
    ]


def orbits(arm: Arm, x: Number | None, label: str) -> Figure:
    x = between(*threshold.interval(arm, _FIGURE_WORD)) if x is None else x
    word, *other = threshold.threshold(arm, x)
    name = f"threshold word {word}" if len(word) <= 30 and not other else "a long threshold word"
    figure, axes = new_axes(f"The two orbits: {name} ({label})", "$x_t$", "$x_{t+1}$", 5.4)
    level, reached = _drawn(x), [_drawn(x)]
    maps = [[float(entry / max(matrix)) for entry in matrix * mpq(1)] for matrix in (arm.F, arm.G)]
    for first, colour, style in (("0", BLUE, "-"), ("1", ORANGE, "--")):
        points, action = [x], first
        for _ in range(min(max(len(word), 4), _MOST_COBWEB_STEPS)):
            points.append(arm.M(action).apply(points[-1]))
            side = numbers.sign(points[-1] - x)
            action = ("0", first, "1")[side + 1]
        values = [*map(_drawn, points)]
        corners = [corner for now, then in pairwise(values) for corner in ((now, now), (now, then))]
        axes.plot(
            *zip(*corners, strict=True),
            style,
            color=colour,
            lw=1.3,
            label=f"$x^{{{first}*}}_t$, first action {first}",
        )
        axes.plot(values[:-1], values[1:], "o", color=colour, ms=4)
        for t, place in enumerate(pairwise(values) if len(values) <= 13 else ()):
            offset = (-10 if first == "1" else 3, 6 if place[1] > place[0] else -13)
            axes.annotate(str(t), place, offset, textcoords="offset points", color=colour, size=8)
        reached += values
    margin = (max(reached) - min(reached)) * 0.12 or 0.1
    low, high = max(min(reached) - margin, 0), max(reached) + margin
    for (e, f, g, h), start, stop, text in zip(
        maps, (low, level), (level, high), ("$\\phi_0$", "$\\phi_1$"), strict=True
    ):
        grid = [start + (stop - start) * k / 60 for k in range(61)]
        curve = [(e * z + f) / (g * z + h) for z in grid]
        axes.plot(grid, curve, color="black", lw=1.4, zorder=1)
        end = 4 if start == low else -4
        axes.annotate(text, (grid[end], curve[end]), (-4, 8), textcoords="offset points")
    axes.plot([low, high], [low, high], color=GREY, lw=0.7, zorder=0)
    axes.axvline(level, color=GREY, lw=0.9, ls=":", label=f"threshold $x$ = {level:.4g}")
    axes.set(xlim=(low, high), ylim=(low, high), aspect="equal")
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def tree(depth: int) -> Figure:
    upright = depth <= 3
    figure = new_figure(
        9.2 if upright else 2.3 * depth, 0.75 * depth + 1 if upright else 0.3 * 2**depth + 0.5
    )
    figure.set_layout_engine("none")
    axes: Any = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    places: dict[str, tuple[float, float]] = {}
    for node in words.breadth_first(depth):
        across = (int("0" + node.path.replace("L", "0").replace("R", "1"), 2) + 0.5) / 2**node.depth
        places[node.path] = here = (across, -node.depth) if upright else (node.depth**1.25, -across)
        axes.plot(*zip(here, places[node.path[:-1]], strict=True), color=GREY, lw=0.8)
        text = f"({node.left}, {node.right})" + ("\n" if upright else "  ") + node.slope
        axes.text(
            *here,
            text,
            ha="center",
            va="center",
            size=9 if upright else 8,
            bbox={"fc": "white", "ec": "none", "pad": 2},
        )
    axes.set_xlim((0, 1) if upright else (-0.4, depth**1.25 + 0.28 * depth))
    axes.margins(y=0.14 if upright else 0.03)
    return figure


def fixed_points(arm: Arm, depth: int, label: str) -> Figure:
    title = f"Each majorisation point lies below its word's interval ({label})"
    figure, axes = new_axes(title, "share of zeros in the word $0w1$", "$x$")
    places: dict[str, tuple[float, float]] = {}
    lowest = []
    for node in words.breadth_first(depth):
        share = node.word.count("0") / len(node.word)
        places[node.path] = share, _drawn(arm.M(node.central).apply(ZERO))
        lowest.append((share, _drawn(arm.fixed_point("01" + node.central))))
        axes.plot(
            *zip(places[node.path], places[node.path[:-1]], strict=True),
            color=BLUE,
            lw=0.6,
            alpha=0.6,
        )
    size = 4 if depth <= 5 else 2
    axes.plot(
        *zip(*lowest, strict=True),
        "o",
        color="black",
        ms=size - 1,
        zorder=3,
        label="fixed point $y_{01w}$",
    )
    axes.plot(
        *zip(*places.values(), strict=True),
        "o",
        color=BLUE,
        mfc="white",
        ms=size + 2,
        label="majorisation point $\\phi_w(0)$, joined as the tree",
    )
    axes.legend(frameon=False, fontsize=9, loc="upper left")
    return figure


def staircase(arm: Arm, depth: int, label: str) -> Figure:
    title = f"The slope of the threshold word, to depth {depth} ({label})"
    figure, axes = new_axes(title, "threshold $x$", "slope: ones / zeros")
    steps, edge = _steps(arm, depth)
    # Slopes are placed by their share of ones, so that 1/0 has a place too.
    axes.hlines(
        [1 - s.zeros for s in steps],
        [s.low for s in steps],
        [s.high for s in steps],
        color=BLUE,
        lw=2,
        capstyle="projecting",
    )
    for step in _wide(steps, edge * 0.85):
        place = (step.low + step.high) / 2, 1 - step.zeros
        axes.annotate(step.word, place, (-3, 4), textcoords="offset points", size=8)
    marks = [(0, 1), (1, 4), (1, 2), (1, 1), (2, 1), (4, 1), (1, 0)]
    axes.set_yticks(
        [ones / (ones + zeros) for ones, zeros in marks], [f"{p}/{q}" for p, q in marks]
    )
    axes.set_xlim(0, edge)
    return figure


def index(arm: Arm, beta: Number, depth: int, label: str) -> Figure:
    figure, axes = new_axes(
        f"The Whittle index and its word intervals ({label})", "variance $x$", "$\\lambda(x)$"
    )
    steps, edge = _steps(arm, depth)
    grid = [mpq(round(edge * 1000), 1000) * k / _INDEX_SAMPLES for k in range(_INDEX_SAMPLES + 1)]
    values = [float(Whittle(arm, x, beta).narrow(24)[0]) for x in grid]
    for step in steps:
        axes.axvspan(step.low, step.high, color=BLUE, alpha=0.04 + 0.3 / len(step.word), lw=0)
    on_top: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "ha": "center", "va": "top"}
    for step in (step for step in steps if step.high - step.low > edge / 55):
        turned = step not in _wide(steps, edge * 1.2)
        axes.text(
            (step.low + step.high) / 2, 0.98, step.word, size=8, rotation=90 * turned, **on_top
        )
    axes.plot([*map(float, grid)], values, color="black", lw=1.6)
    axes.set(xlim=(0, edge), ylim=(0, max(values) * 1.3 or 1))
    return figure
