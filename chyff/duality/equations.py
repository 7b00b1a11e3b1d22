"""The polynomial scattering equations, homogenised with σ_0 = σ_{n-1}."""

from __future__ import annotations

from itertools import combinations

from flint import nmod_mpoly, nmod_mpoly_ctx

from chyff.errors import InputError
from chyff.kinematics.point import Point


def ring(point: Point) -> nmod_mpoly_ctx:
    if not isinstance(point, Point) or point.prime is None:
        raise InputError(f"chyff.duality works over F_p: give a Point with a prime, not {point!r:.80}")
    return nmod_mpoly_ctx.get([*(f"z{leg}" for leg in range(2, point.legs - 1)), "z0"], modulus=point.prime)


def variables(point: Point) -> tuple[nmod_mpoly, ...]:
    """σ_2, …, σ_{n-2}, σ_0 as FLINT polynomials over the point's field. Exponents follow this order."""
    return tuple(ring(point).gens())


def scattering_equations(point: Point) -> list[nmod_mpoly]:
    """h_t = Σ s_{I,n} Π_{i∈I} σ_i, over the sets I of t legs from 2..n-1, for t = 1..n-3."""
    context, kinematics, legs = ring(point), point.kinematics(), range(2, point.legs)
    return [
        context.from_dict(
            {
                tuple(int(leg in subset) for leg in legs): int(kinematics.s((*subset, point.legs)))
                for subset in combinations(legs, t)
            }
        )
        for t in range(1, point.legs - 2)
    ]
