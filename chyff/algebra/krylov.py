"""χ and the σ_i from the Krylov sequence of the pencil, with dense FLINT matrices."""

from __future__ import annotations

from typing import NamedTuple

from flint import nmod_mat, nmod_poly

from chyff.duality.pencil import pencil
from chyff.kinematics.invariants import Kinematics


class Moments(NamedTuple):
    """Σ_k (T^k e)[m] / u^(k+1) = numerator/χ, for e the last unit vector and m = 1, σ_2, …, σ_{n-3}.

    Up to one constant, (T^k e)[m] is the residue of u^k m.
    """

    chi: nmod_poly
    numerators: list[nmod_poly]


def dense_moments(kinematics: Kinematics) -> Moments:
    """Raises ZeroDivisionError if A is singular or u does not generate the algebra."""
    layout = pencil(kinematics.legs)
    size, prime = layout.size, kinematics.one.modulus()
    step = layout.step(kinematics)

    vector = nmod_mat(size, 1, prime)
    vector[size - 1, 0] = 1
    krylov = []
    for _ in range(size):
        krylov.append(vector.entries())
        vector = step * vector
    relation = nmod_mat(krylov, prime).transpose().solve(-vector)
    chi = nmod_poly([*relation.entries(), 1], prime)
    series = ([row[column] for row in reversed(krylov)] for column in [0, *layout.sigma_columns])
    return Moments(chi, [(nmod_poly(terms, prime) * chi).right_shift(size) for terms in series])
