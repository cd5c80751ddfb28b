"""The Whittle index of a discretised Kalman filter, by markovianbandit-pkg, in floating point."""

import markovianbandit
import numpy as np


def discretised_index(a, b, beta, x, points, top=6):
    """On an even grid of [0, top] that holds x. A variance between two points is split linearly."""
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
    return float(model.whittle_indices(discount=beta)[round(x / step)])
