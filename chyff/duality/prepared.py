"""The closed-form canonical coefficients of the prepared forms, h_0 = σ_r."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, permutations
from math import factorial, prod

from chyff.errors import InputError
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.scalars import shown, whole_number


def canonical_exponents(legs: int) -> list[tuple[int, ...]]:
    """The exponents γ of σ_2..σ_{n-2} in the (n-3)! canonical coefficients, in lexicographic order."""
    return list(permutations(range(legs - 3)))


def lowest_order(legs: int) -> int:
    """m0 = (n-3)(n-4)/2, the order of a prepared form's operator."""
    return (legs - 3) * (legs - 4) // 2


def monomial_residue(kinematics: Kinematics, gamma: Sequence[int]) -> Scalar:
    """The residue of σ^γ, which is γ! times a^(σ_0)_γ."""
    return _signed_inverse(kinematics, gamma, _by_falling_exponent(gamma))


def prepared_coefficients(kinematics: Kinematics, r: int) -> list[Scalar]:
    """a^(σ_r)_γ for each canonical γ; r is 0 or one of 2..n-2.

    The paper's derivative of h_1⋯h_{n-3} picks one term from each h_t, so it is a product of s_I.
    """
    legs = kinematics.legs
    if whole_number(r, "r") not in (0, *range(2, legs - 1)):
        raise InputError(f"r must be 0 or a leg from 2 to {legs - 2}, not {shown(r)}")
    coefficients = []
    for gamma in canonical_exponents(legs):
        if r == 0:
            value = monomial_residue(kinematics, gamma)
        elif gamma[r - 2] == 0:
            value = -_signed_inverse(kinematics, gamma, [*_by_falling_exponent(gamma)[:-1], legs - 1])
        else:
            value = kinematics.zero
        coefficients.append(value / prod(map(factorial, gamma)))
    return coefficients


def _by_falling_exponent(gamma: Sequence[int]) -> list[int]:
    return sorted(range(2, len(gamma) + 2), key=lambda leg: -gamma[leg - 2])


def _signed_inverse(kinematics: Kinematics, gamma: Sequence[int], chain: list[int]) -> Scalar:
    """(-1)^m0 sgn(γ) over the product of s_{I,n}, for I each initial part of the chain."""
    ascents = sum(a < b for a, b in combinations(gamma, 2))
    terms = (kinematics.s([*chain[:t], kinematics.legs]) for t in range(1, len(chain) + 1))
    return kinematics.one * (-1) ** ascents / prod(terms, start=kinematics.one)
