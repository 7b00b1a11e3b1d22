"""χ and the σ_i by the block Wiedemann method, without forming T.

A is triangular in the right order, so multiplying a function by u is one sparse substitution. That is done
to eight functions at once, for about 3/16 of (n-3)! steps, and a matrix recurrence gives the later moments.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from flint import nmod, nmod_mat
from numpy.typing import NDArray

from chyff.algebra.compiled.euclid import minimal_polynomial
from chyff.algebra.compiled.recurrence import extended, recurrence
from chyff.algebra.krylov import Moments
from chyff.duality.pencil import Pencil, pencil
from chyff.kinematics.invariants import Kinematics
from reconstruct.field.compiled.jit import kernel
from reconstruct.field.compiled.linear import (
    Balanced,
    FloatOrInt,
    combine,
    dot,
    modulus,
    multiply_add,
    to_polynomial,
    to_residues,
    zeros,
)
from reconstruct.field.compiled.simd import WIDTH, load, store

# More probes save steps, and cost time in `recurrence`. At ten legs the steps take twice as long as that, as
# measured. Twice the probes would save a sixth of the first, and add a third to the second.
_PROBES = 2 * WIDTH


class _Substitution(NamedTuple):
    """Write a function as Σ y_r·(row r of A). Then u times it has Aᵀy′ = -Bᵀy: one equation for each column.

    The entries of y are kept in the order in which they are solved for, and y′ follows y in memory.
    """

    place_of_row: NDArray[np.int64]
    bounds: NDArray[np.int64]
    """The terms of equation i are those from bounds[i] to bounds[i+1]."""
    starts: NDArray[np.int32]
    """Where each term's vector stands in memory."""
    subsets: NDArray[np.int64]
    """Each term's coefficient, as an index into the pencil's subsets."""
    pivots: NDArray[np.int64]
    """The same for the unknown of each equation."""


@cache
def _substitution(legs: int) -> _Substitution:
    layout = pencil(legs)
    size = layout.size
    diagonal = layout.a[layout.triangular_order()[::-1]]
    place_of_row, place_of_column = np.argsort(diagonal[:, 0]), np.argsort(diagonal[:, 1])
    others = layout.a[place_of_row[layout.a[:, 0]] != place_of_column[layout.a[:, 1]]]
    rows, columns, subsets = np.vstack([layout.b, others]).T
    sources, equations = place_of_row[rows], place_of_column[columns]
    sources[len(layout.b) :] += size
    order = np.argsort(equations * 2 * size + sources)
    bounds = np.searchsorted(equations[order], np.arange(size + 1))
    starts = (sources[order] * WIDTH).astype(np.int32)
    return _Substitution(place_of_row, bounds, starts, subsets[order], diagonal[:, 2].copy())


@kernel
def _term_coefficients(
    values: Balanced, subsets: NDArray[np.int64], scales: Balanced, bounds: NDArray[np.int64], p: FloatOrInt
) -> Balanced:
    out = np.empty(len(subsets), values.dtype)
    for equation in range(len(scales)):
        for k in range(bounds[equation], bounds[equation + 1]):
            out[k] = multiply_add(values[subsets[k]], scales[equation], p - p, p)
    return out


@kernel
def _step(
    memory: Balanced,
    coefficients: Balanced,
    starts: NDArray[np.int32],
    bounds: NDArray[np.int64],
    p: FloatOrInt,
) -> None:
    half = len(memory) // 2
    for i in range(len(bounds) - 1):
        vector = dot(coefficients, starts, bounds[i], bounds[i + 1], memory, np.int64(0), p)
        store(memory, half + i * WIDTH, vector)
    for i in range(0, half, WIDTH):
        store(memory, i, load(memory, half + i))


def sparse_moments(kinematics: Kinematics) -> Moments:
    """`dense_moments`, for five to eleven legs.

    Raises ZeroDivisionError if A is singular, if the residue of the last monomial has a pole, or if u does
    not generate the algebra. A result is proved, not just probable.
    """
    legs, p = kinematics.legs, modulus(kinematics.one.modulus())
    size = pencil(legs).size
    sequences = _sequences(kinematics)
    chi = to_polynomial(minimal_polynomial(sequences[:, 0], p), p)
    if chi.degree() != size:
        raise ZeroDivisionError("u does not generate the algebra")
    chi *= 1 / chi[size]
    series = (to_polynomial(sequences[size - 1 :: -1, lane], p) for lane in range(legs - 4))
    one, *sigmas = ((terms * chi).right_shift(size) for terms in series)
    # The first scattering equation is linear, and gives σ_{n-3}.
    known = {**dict(enumerate(sigmas, 2)), legs - 2: one.left_shift(1) % chi, legs - 1: one}
    rest = sum((value * kinematics.kk(leg, legs) for leg, value in known.items()), one * 0)
    return Moments(chi, [one, *sigmas, rest * (-1 / kinematics.kk(legs - 3, legs))])


def _sequences(kinematics: Kinematics) -> Balanced:
    """The coefficient of the last monomial in u^k·m, for rows k < 2·size and columns m = 1, σ_2, …"""
    layout, plan = pencil(kinematics.legs), _substitution(kinematics.legs)
    size, p = layout.size, modulus(kinematics.one.modulus())
    values = layout.coefficients(kinematics)
    scales = to_residues((-1 / value if value else 0 for value in values), p)[plan.pivots]
    if not scales.all():
        raise ZeroDivisionError("A is singular")
    coefficients = _term_coefficients(to_residues(values, p), plan.subsets, scales, plan.bounds, p)
    memory = zeros(2 * size * WIDTH, p)
    state = memory.reshape(-1, WIDTH)[:size]
    # These numbers only shorten the work: the result does not depend on them.
    arbitrary = (
        np.random.default_rng(0).integers(-(int(p) // 2), int(p) // 2, (size, WIDTH + 1)).astype(type(p))
    )
    state[:] = arbitrary[:, 1:]
    state[plan.place_of_row, : layout.legs - 4] = _start(layout, values, values[plan.pivots[0]])

    # The probes are entries of y, the first being the wanted one, and one mixture that misses nothing.
    entries = np.linspace(0, size - 1, _PROBES - 1).astype(np.int64)
    mixture, starts, mixed = arbitrary[:, 0].copy(), np.arange(size) * WIDTH, zeros(WIDTH, p)
    terms = zeros(0, p).reshape(0, WIDTH, _PROBES)
    steps = size // WIDTH + size // _PROBES + 4
    while True:
        # At a special point the recurrence may need more terms, or never be found. Then go the whole way.
        earlier, terms = terms, zeros(steps * WIDTH * _PROBES, p).reshape(steps, WIDTH, _PROBES)
        terms[: len(earlier)] = earlier
        for term in terms[len(earlier) :]:
            combine(mixture, starts, memory, mixed, p)
            term[:, :-1], term[:, -1] = state[entries].T, mixed
            _step(memory, coefficients, plan.starts, plan.bounds, p)
        if steps >= 2 * size:
            return terms[: 2 * size, :, 0]
        rule = recurrence(terms, size, p)
        if rule is not None:
            return extended(terms[:, :, 0], rule, 2 * size, p)
        steps = 2 * steps if 2 * steps < size else 2 * size


def _start(layout: Pencil, values: list[nmod], scale: nmod) -> Balanced:
    """y for `scale` times 1, σ_2, …, σ_{n-4}: one column each."""
    prime = scale.modulus()
    # The monomials of degree 0 and 1 are combinations of the rows of degree 0 and 1.
    count = layout.legs - 3
    corner = nmod_mat(count, count, prime)
    for row, column, index in layout.a[layout.a[:, 0] < count].tolist():
        corner[row, column] = values[index]
    weights = (corner.inv() * scale).tolist()
    columns = [
        to_residues(weights[column], modulus(prime), layout.size)
        for column in [0, *layout.sigma_columns[:-1]]
    ]
    return np.column_stack(columns)[: layout.size]
