"""Reduction matrices, prepared forms, and the residue that the paper builds from them."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial
from numbers import Integral

from flint import nmod, nmod_mat, nmod_mpoly

from chyff.duality.equations import ring, variables
from chyff.duality.monomials import times
from chyff.duality.operators import LocalDuality
from chyff.duality.prepared import canonical_exponents, lowest_order, prepared_coefficients
from chyff.errors import InputError, LimitError, PoleError
from chyff.kinematics.point import Point

MAX_PREPARED_LEGS = 11


def multiplication_matrices(point: Point) -> list[nmod_mat]:
    """The inverse of M_σ, for σ = σ_2, …, σ_{n-2}, σ_0. Row γ is σ·σ^γ in the basis of the σ^γ."""
    operators = LocalDuality(point, lowest_order(point.legs) + 1).operators
    basis = [(*gamma, 0) for gamma in canonical_exponents(point.legs)]
    steps = [tuple(int(k == r) for k in range(point.legs - 2)) for r in range(point.legs - 2)]
    return [
        nmod_mat(
            [[d.coefficients.get(times(row, step), 0) * (row[r] + 1) for d in operators] for row in basis],
            ring(point).modulus(),
        )
        for r, step in enumerate(steps)
    ]


def reduction_matrix(point: Point, q: nmod_mpoly) -> nmod_mat:
    """M_q, for q of degree one in `variables(point)`. A constant term stands for that multiple of σ_0."""
    q = _factor(point, q)
    return _reduction(multiplication_matrices(point), q)


def prepared_form(point: Point, r: int) -> list[nmod]:
    """The canonical coefficients a^(σ_r) of the operator for h_0 = σ_r; r is 0 or one of 2..n-2."""
    ring(point)
    if point.legs > MAX_PREPARED_LEGS:
        raise LimitError(f"prepared forms are limited to {MAX_PREPARED_LEGS} legs, not {point.legs}")
    try:
        return prepared_coefficients(point.kinematics(), r)
    except ZeroDivisionError:
        raise PoleError("pole: a coefficient of the scattering equations vanishes at this point") from None


def residue(point: Point, numerator: nmod_mpoly | int, denominator: Sequence[nmod_mpoly]) -> nmod:
    """I_n(P, h_0), where h_0 is the product of the factors in `denominator`, each of degree one.

    It is -1/(d-1)! Σ_ij (M_q1 ⋯ M_q(d-1))_ij a_j D_i[P/(σ_0 - 1)], with a the prepared form of a last σ_r.
    """
    context, sigmas, lowest = ring(point), variables(point), lowest_order(point.legs)
    polynomial = _polynomial(point, numerator)
    if not isinstance(denominator, Sequence):
        raise InputError(f"the denominator must be a list of its factors, not {denominator!r:.80}")
    # Factors σ_0 change nothing on the solutions. They supply a prepared form, and an order that holds P.
    factors = [_factor(point, q) for q in denominator]
    if not any(q in sigmas for q in factors):
        factors.append(sigmas[-1])
    order = max(lowest + len(factors) - 1, int(polynomial.total_degree()))
    system = LocalDuality(point, order)
    factors += [sigmas[-1]] * (order - lowest + 1 - len(factors))

    last = next(q for q in factors if q in sigmas)
    factors.remove(last)
    r = 0 if last == sigmas[-1] else sigmas.index(last) + 2
    coefficients = nmod_mat([[a] for a in prepared_form(point, r)], context.modulus())
    matrices = multiplication_matrices(point)
    for q in factors:
        coefficients = _reduction(matrices, q) * coefficients

    # Only the terms of -P/(σ_0 - 1) = P (1 + σ_0 + …) with the operator's order survive.
    series = polynomial * sum((sigmas[-1] ** k for k in range(order + 1)), context.constant(0))
    terms = [a * d(series) for a, d in zip(coefficients.entries(), system.operators, strict=True)]
    return sum(terms[1:], terms[0]) / factorial(len(factors))


def _polynomial(point: Point, value: nmod_mpoly | int) -> nmod_mpoly:
    context = ring(point)
    if isinstance(value, Integral) or (isinstance(value, nmod) and value.modulus() == point.prime):
        return context.constant(int(value) % context.modulus())
    if not isinstance(value, nmod_mpoly) or value.context() != context:
        raise InputError(f"{value!r:.80} is not an integer or a polynomial in variables(point)")
    return value


def _factor(point: Point, value: nmod_mpoly) -> nmod_mpoly:
    q = _polynomial(point, value)
    if q.total_degree() > 1 or q.is_zero():
        raise InputError(f"a factor must be a polynomial of degree one in variables(point), not {q!s:.80}")
    return q


def _reduction(matrices: list[nmod_mat], q: nmod_mpoly) -> nmod_mat:
    inverse = matrices[-1] * 0
    for powers, value in q.to_dict().items():
        inverse += matrices[powers.index(1) if any(powers) else -1] * value
    try:
        return inverse.inv()
    except ZeroDivisionError:
        raise PoleError(f"pole: {q} vanishes on a solution at this point") from None
