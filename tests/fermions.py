"""What the tests of fermions share: the points of Dirac's Feynman rules as files, and real spinors."""

import numpy as np

from chyff.independent.dirac import DiracPoint
from tests.helpers import PRIME

PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
GAMMA = np.array(
    [np.block([[0 * s, s], [sign * s, 0 * s]]) for s, sign in zip(PAULI, (1, -1, -1, -1), strict=True)]
)


def dirac_point(legs, massive=True, seed=0):
    return DiracPoint.random(legs, PRIME, (legs, seed), massive)


def as_file(point, **changes):
    """The entries of a point file. An entry that is None is left out."""

    def row(matrix):
        return list(map(int, matrix.entries()))

    return {
        "prime": PRIME,
        "metric": "+-+-",
        "mass": int(point.mass),
        "momenta": [row(point.k[leg]) for leg in sorted(point.k)],
        "polarizations": {leg: row(e) for leg, e in point.e.items()},
        "ubar": row(point.ubar),
        "xi": row(point.xi),
    } | {name: row(x) if hasattr(x, "entries") else x for name, x in changes.items()}


def slash(k):
    """In the metric +--- and the Weyl basis."""
    return np.tensordot(k * [1, -1, -1, -1], GAMMA, 1)
