"""The Whittle index of a discretised Kalman filter, by markovianbandit-pkg, in floating point."""

from fractions import Fraction

import markovianbandit
import numpy as np

import kfexact

PLACES = [Fraction(k, 5) for k in range(1, 16)]


def discretised_indices(points, a=0.1, b=1, beta=0.9, top=6):
    """At the PLACES of an even grid of [0, top]. A variance off the grid is split linearly."""
    grid = np.linspace(0, top, points)
    step = grid[1]

    def transitions(precision):
        places = np.minimum((grid + 1) / (precision * (grid + 1) + 1), top) / step
        below = np.minimum(places.astype(int), points - 2)
        matrix = np.zeros((points, points))
        matrix[np.arange(points), below] = below + 1 - places
        matrix[np.arange(points), below + 1] = places - below
        return matrix

    model = markovianbandit.restless_bandit_from_P0P1_R0R1(
        transitions(a), transitions(b), -grid, -grid
    )
    indices = model.whittle_indices(discount=beta)
    return [float(indices[round(x / step)]) for x in PLACES]


def certified_indices():
    return [kfexact.index("a=1/10, b=1", "0.9", x, digits=30) for x in PLACES]


def worst_error(approximate, certified):
    return max(abs(x - float(y.lower)) for x, y in zip(approximate, certified, strict=True))
