"""The linear forms in the momentum coordinates that have a name of their own: s_I and k_A·k_B."""

from __future__ import annotations

from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from chyff.formula.nodes import Atom, Mandelstam, Momentum, dot
from chyff.kinematics.invariants import Kinematics, channels, momentum_coordinates

Vectors = NDArray[np.int64]


@cache
def unit_kinematics(legs: int) -> Kinematics:
    """Each invariant as its vector of coefficients in the momentum coordinates."""
    return Kinematics.from_coordinates(legs, list(np.eye(len(momentum_coordinates(legs)), dtype=np.int64)))


@cache
def named_forms(legs: int) -> tuple[list[Atom], Vectors]:
    """Every s_I and k_A·k_B up to sign, once, in its shortest spelling. The shortest come first."""
    s = unit_kinematics(legs).s
    forms: list[tuple[int, Atom, Vectors]] = [(len(c), Mandelstam(c), s(c)) for c in channels(legs)]
    for size in range(3, legs):
        for union in combinations(range(1, legs + 1), size):
            for left in (a for count in range(1, size // 2 + 1) for a in combinations(union, count)):
                right = tuple(leg for leg in union if leg not in left)
                forms.append((size, dot(Momentum(left), Momentum(right)), s(union) - s(left) - s(right)))
    forms.sort(key=lambda form: (not isinstance(form[1], Mandelstam), form[0]))
    vectors = np.array([vector for _, _, vector in forms])
    kept = sorted(first_occurrences(vectors).values())
    return [forms[index][1] for index in kept], vectors[kept]


def first_occurrences(vectors: Vectors) -> dict[bytes, int]:
    """For the `direction` of each row that is not zero, the first row that has it."""
    rows = np.flatnonzero(vectors.any(axis=1))[::-1]
    return dict(zip((row.tobytes() for row in directions(vectors[rows])), rows.tolist(), strict=True))


def directions(vectors: Vectors) -> Vectors:
    """Each row scaled to be primitive, with its first non-zero entry positive."""
    leading = vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)]
    return vectors // (np.gcd.reduce(vectors, axis=1) * np.sign(leading))[:, None]
