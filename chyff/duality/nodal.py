"""The paper's method at one loop: the regular solutions of the scattering equations on the nodal sphere.

They are those of a tree with the two more legs ℓ and -ℓ, at σ_ℓ = 0 and σ_{-ℓ} = ∞, and with σ_n = 1 for the
last gluon. The pencil holds there as it stands. But on 2(n-2)! of its (n-1)! solutions all the gluons meet,
so that u = σ_{n-1} is 1. The matrix (T - 1)^{2(n-2)!} is zero on those, and leaves the regular ones.
"""

from __future__ import annotations

from math import factorial

from flint import nmod_mat, nmod_poly

from chyff.duality.equations import ring
from chyff.duality.pencil import pencil
from chyff.errors import InputError, LimitError, PoleError
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.loop import opened
from chyff.kinematics.point import Point

MAX_NODAL_LEGS = 7
"""The matrices are dense, with 720 rows here, and would have 5,040 at eight gluons."""


def regular_count(gluons: int) -> int:
    return factorial(gluons - 1) - 2 * factorial(gluons - 2)


def regular_moments(tree: Kinematics) -> tuple[nmod_poly, list[nmod_poly]]:
    """The `Moments` of the regular solutions, for an opened loop. ZeroDivisionError at a special point."""
    layout, prime, count = pencil(tree.legs), tree.one.modulus(), regular_count(tree.legs - 2)
    step, singular = layout.step(tree), layout.size - count
    vector = nmod_mat(layout.size, 1, prime)
    vector[layout.size - 1, 0] = 1
    for _ in range(singular):
        vector = step * vector - vector
    krylov = [vector.entries()]
    for _ in range(count):
        vector = step * vector
        krylov.append(vector.entries())
    relations, found = nmod_mat(krylov, prime).transpose().nullspace()
    if found != 1 or relations[count, 0] == 0:
        raise ZeroDivisionError("u does not generate the algebra of the regular solutions")
    chi = nmod_poly([relations[k, 0] / relations[count, 0] for k in range(count + 1)], prime)
    undone = _inverse(nmod_poly([-1, 1], prime) ** singular, chi)
    series = ([row[column] for row in reversed(krylov[:-1])] for column in [0, *layout.sigma_columns])
    return chi, [(nmod_poly(terms, prime) * chi).right_shift(count) * undone % chi for terms in series]


def regular_polynomial(point: Point) -> nmod_poly:
    """χ_reg(u), whose roots are the values of u = σ_{n-1} on the (n-1)! - 2(n-2)! regular solutions.

    The point is modular, and has a loop momentum. Raises PoleError at a special point, and LimitError past
    seven gluons.

    >>> import chyff
    >>> [regular_polynomial(chyff.point(n, prime=2**31 - 1, loop=True)).degree() for n in (4, 5, 6)]
    [2, 12, 72]
    """
    return _solved(point)[0]


def nodal_reduction_matrix(point: Point, i: int | str, j: int | str) -> nmod_mat:
    """The reduction matrix of σ_ij on the regular solutions. A label is a gluon's, or "l" for σ_ℓ = 0.

    It stands for 1/σ_ij: row k holds u^k/σ_ij in the basis 1, u, u², … modulo `regular_polynomial`. So all of
    them commute, and they obey the scattering equations of one loop. The errors are those of that function.

    >>> import chyff
    >>> point = chyff.point(4, prime=2**31 - 1, loop=True)
    >>> tables, M = point.kinematics(), lambda j: nodal_reduction_matrix(point, 1, j)
    >>> sum((M(j) * tables.kk(1, j) for j in (2, 3, 4)), M("l") * tables.entries["lk"][1,])
    [0, 0]
    [0, 0]
    """
    chi, sigmas = _solved(point)
    if i == j or not {i, j} <= sigmas.keys():
        raise InputError(f'the labels must be two of "l" and the legs 1 to {point.legs}, not {i!r} and {j!r}')
    try:
        inverse, size = _inverse(sigmas[i] - sigmas[j], chi), chi.degree()
    except ZeroDivisionError:
        raise PoleError(f"pole: z({i},{j}) vanishes on a solution at this point") from None
    rows = (inverse.left_shift(k) % chi for k in range(size))
    return nmod_mat([[row[k] for k in range(size)] for row in rows], chi.modulus())


def _solved(point: Point) -> tuple[nmod_poly, dict[int | str, nmod_poly]]:
    """χ_reg, and each σ as a polynomial in u."""
    prime = ring(point).modulus()
    if point.legs > MAX_NODAL_LEGS:
        raise LimitError(f"for the nodal sphere, the limit is {MAX_NODAL_LEGS} legs, not {point.legs}")
    try:
        chi, (weight, *weighted) = regular_moments(opened(point.kinematics()))
        sigmas = [x * _inverse(weight, chi) % chi for x in weighted]
    except ZeroDivisionError:
        raise PoleError("pole: some regular solutions meet, or are singular, at this point") from None
    sigmas += [nmod_poly([0, 1], prime), nmod_poly([1], prime)]
    return chi, {"l": nmod_poly([], prime), **dict(enumerate(sigmas, 1))}


def _inverse(value: nmod_poly, chi: nmod_poly) -> nmod_poly:
    common, inverse, _ = (value % chi).xgcd(chi)
    if common.degree():
        raise ZeroDivisionError("the function vanishes on a solution")
    return inverse
