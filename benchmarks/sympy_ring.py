"""The work of identities.claims.toml for all b > a >= 0, on sympy's polynomial ring.

It shares products down the tree as peer.gp does, and reads signs after putting a + b for b.
Usage: python sympy_ring.py DEPTH
"""

import sys

from sympy import ZZ, ring

R, a, b = ring("a,b", ZZ)
one, zero = R.one, R.zero
IDENTITY, NOTHING = (one, zero, zero, one), (zero,) * 4
F, G = (one, one, a, 1 + a), (one, one, b, 1 + b)


def times(x, y):
    return tuple(x[i] * y[j] + x[i + 1] * y[2 + j] for i in (0, 2) for j in (0, 1))


def minus(x, y):
    return tuple(p - q for p, q in zip(x, y, strict=True))


def join(u, v):
    """A word is its pair (M, S)."""
    return times(v[0], u[0]), tuple(p + q for p, q in zip(u[1], times(v[1], u[0]), strict=True))


def nonnegative(polynomial):
    return all(coefficient >= 0 for coefficient in polynomial.compose(b, a + b).coeffs())


def negative_multiple_of_k(x):
    return x[0] == x[1] == -x[3] and x[2] == 0 and nonnegative(-x[3])


ZERO, ONE = (F, F), (G, G)
ZERO_ONE, ONE_ZERO = join(ZERO, ONE), join(ONE, ZERO)


def failures(p):
    (e, f, g, h), sums = p
    x, y = join(ONE_ZERO, p), join(ZERO_ONE, p)
    checks = [
        e * (h + f) == f * h + 1 and g * (h + f) == h * h - 1,
        x[0][0] + x[0][3] == y[0][0] + y[0][3],
        sums[2] == h - 1 and sums[3] == f + sums[2],
    ]
    xn = yn = IDENTITY
    for n in range(3):
        if n:
            xn, yn = times(x[0], xn), times(y[0], yn)
        left, right = times(xn, p[0]), times(yn, p[0])
        checks += [
            negative_multiple_of_k(minus(left, right)),
            negative_multiple_of_k(minus(times(ONE_ZERO[0], xn), times(ZERO_ONE[0], yn))),
            nonnegative(minus(times(G, xn), times(F, yn))[2]),
            x[1][2] * left[1] + x[1][3] * left[3] == y[1][2] * right[1] + y[1][3] * right[3],
        ]
    return checks.count(False)


def walk(p, left, right, depth):
    found = failures(p)
    if depth:
        found += walk(join(left, p), left, join(p, ZERO_ONE), depth - 1)
        found += walk(join(right, p), join(p, ONE_ZERO), right, depth - 1)
    return found


if __name__ == "__main__":
    print(walk((IDENTITY, NOTHING), ZERO, ONE, int(sys.argv[1])), "failures")
