"""Four-dimensional points from spinors, and helicity states with no √2.

With k_i = |i⟩[i|, and λ and λ̃ the two components of |i⟩ and of |i]:

    ⟨ij⟩ = λ_i⁰ λ_j¹ - λ_i¹ λ_j⁰,    [ij] = λ̃_i¹ λ̃_j⁰ - λ̃_i⁰ λ̃_j¹,    (|a⟩[b|)·(|c⟩[d|) = ½ ⟨ac⟩[db]
    ε⁺_i = |q⟩[i| / ⟨iq⟩,    ε⁻_i = |i⟩[q| / [qi]

The reference q is the next leg, cyclically, whose bracket with i is not zero. With these signs the MHV
amplitude is ¼ ⟨ij⟩⁴/(⟨12⟩⟨23⟩⋯⟨n1⟩) at every n.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, product
from typing import Any, TypeAlias

from chyff.errors import InputError
from chyff.kinematics.field import Field
from chyff.kinematics.invariants import Kinematics, Pair, Scalar
from chyff.kinematics.signs import helicity_signs
from chyff.kinematics.vectors import by_leg

Spinor: TypeAlias = Sequence[Scalar]
_NullVector: TypeAlias = tuple[Spinor, Spinor]

_UNITS = ((1, 0), (0, 1))


def angle(left: Spinor, right: Spinor) -> Scalar:
    return left[0] * right[1] - left[1] * right[0]


def square(left: Spinor, right: Spinor) -> Scalar:
    return left[1] * right[0] - left[0] * right[1]


def from_spinors(angles: Any, squares: Any, helicities: Any, field: Field) -> Kinematics:
    """Checked invariants from a user's spinors."""
    left, right = spinor_rows(angles, squares, field.number)
    check_conservation(left, right, field)
    return spinor_products(left, right, () if helicities is None else helicity_signs(helicities, len(left)))


def spinor_rows(angles: Any, squares: Any, number: Callable[[Any, str], Scalar]) -> list[list[Spinor]]:
    """The |i⟩ and the |i], with their shapes checked and their components read by `number`."""
    raw_angles = by_leg(angles, "angles", length=2)
    raw_squares = by_leg(squares, "squares", legs=len(raw_angles), length=2)
    return [
        [[number(x, f"the {name} spinor of leg {leg}") for x in spinor] for leg, spinor in raw.items()]
        for name, raw in (("angle", raw_angles), ("square", raw_squares))
    ]


def check_conservation(angles: Sequence[Spinor], squares: Sequence[Spinor], field: Field) -> None:
    scale = max(field.size(a) * field.size(s) for a, s in zip(angles, squares, strict=True))
    for row, column in product(range(2), repeat=2):
        field.require_zero(
            sum(a[row] * s[column] for a, s in zip(angles, squares, strict=True)),
            f"momentum conservation fails: the sum of angles[{row}]·squares[{column}] over the legs",
            scale,
        )


def spinor_products(
    angles: Sequence[Spinor],
    squares: Sequence[Spinor],
    signs: Sequence[int],
    chosen: Sequence[int] | None = None,
    kk: Mapping[Pair, Scalar] | None = None,
) -> Kinematics:
    """The invariants, with polarisations if there are signs of helicities.

    Numbers that cannot be tested for zero need the `references` as `chosen`. `kk` may be known already.
    """
    k = dict(enumerate(zip(angles, squares, strict=True), 1))
    e = dict(enumerate(null_states(angles, squares, signs, chosen), 1))
    return Kinematics(
        len(k),
        kk or {(i, j): _dot(k[i], k[j]) for i, j in combinations(k, 2)},
        {(i, j): _dot(e[i], k[j]) for i in e for j in k if j != i},
        {(i, j): _dot(e[i], e[j]) for i, j in combinations(e, 2)},
    )


def helicity_vectors(
    angles: Sequence[Spinor],
    squares: Sequence[Spinor],
    helicities: Sequence[int],
    chosen: Sequence[int] | None,
    metric: Sequence[int],
    i: Scalar,
) -> list[list[Scalar]]:
    """The same states as four-vectors, for products with momenta that have no spinors."""
    states = null_states(angles, squares, helicities, chosen)
    return momentum_vectors([left for left, _ in states], [right for _, right in states], metric, i)


def momentum_vectors(
    angles: Sequence[Spinor], squares: Sequence[Spinor], metric: Sequence[int], i: Scalar
) -> list[list[Scalar]]:
    """Each |a⟩[b| as a four-vector."""
    pairs = zip(angles, squares, strict=True)
    return [as_vector([[a * b for b in right] for a in left], metric, i) for left, right in pairs]


def null_states(
    angles: Sequence[Spinor], squares: Sequence[Spinor], signs: Sequence[int], chosen: Sequence[int] | None
) -> list[_NullVector]:
    """The two spinors of each leg's helicity state."""
    states: list[_NullVector] = []
    for index, place in enumerate(references(angles, squares, signs) if chosen is None else chosen):
        spinors = angles if signs[index] > 0 else squares
        q = (*spinors, *_UNITS)[place]
        norm = angle(spinors[index], q)  # which is also [qi]
        q = [q[0] / norm, q[1] / norm]
        states.append((q, squares[index]) if signs[index] > 0 else (angles[index], q))
    return states


def references(
    angles: Sequence[Spinor], squares: Sequence[Spinor], signs: Sequence[int], first: int = 1
) -> list[int]:
    """The reference of each leg, counted from 0. The two unit spinors follow the legs, as the last resort."""
    legs, chosen = len(angles), []
    for index, sign in enumerate(signs):
        spinors = (*(angles if sign > 0 else squares), *_UNITS)
        places = (*range(index + 1, legs), *range(index), legs, legs + 1)
        if (place := next((q for q in places if angle(spinors[index], spinors[q]) != 0), None)) is None:
            raise InputError(f"leg {index + first} has zero momentum, so it has no helicity")
        chosen.append(place)
    return chosen


def as_matrix(vector: Sequence[Scalar], signs: Sequence[int], i: Scalar) -> list[list[Scalar]]:
    """The matrix whose determinant is k². In the metric +--- it is [[E + z, x - iy], [x + iy, E - z]]."""
    t, x, y, z = vector
    y = y * i if signs[1] == signs[2] else y
    z = z * i if signs[0] == signs[3] else z
    return [[t + z, -signs[1] * (x - y)], [x + y, signs[0] * (t - z)]]


def as_vector(matrix: Sequence[Sequence[Scalar]], signs: Sequence[int], i: Scalar) -> list[Scalar]:
    """The inverse of `as_matrix`."""
    (a, b), (c, d) = matrix
    b, d = -signs[1] * b, signs[0] * d
    y, z = (c - b) / 2, (a - d) / 2
    return [
        (a + d) / 2,
        (b + c) / 2,
        y / i if signs[1] == signs[2] else y,
        z / i if signs[0] == signs[3] else z,
    ]


def first_entry(matrix: Sequence[Sequence[Scalar]]) -> tuple[int, int]:
    """The place of the first entry that is not zero."""
    return next(((r, c) for r, c in product(range(2), repeat=2) if matrix[r][c] != 0), (0, 0))


def split(matrix: Sequence[Sequence[Scalar]], place: tuple[int, int]) -> tuple[list[Scalar], list[Scalar]]:
    """Spinors of a null four-vector, with no square root: λ = (E + z, x + iy), λ̃ = (1, (x - iy)/(E + z)).

    In general λ is a column of its matrix, and λ̃ a row over their common entry, which is at `place`.
    """
    row, column = place
    pivot = matrix[row][column]
    if pivot == 0:
        return [pivot, pivot], [pivot, pivot]
    return [matrix[0][column], matrix[1][column]], [entry / pivot for entry in matrix[row]]


def _dot(left: _NullVector, right: _NullVector) -> Scalar:
    return angle(left[0], right[0]) * square(right[1], left[1]) / 2
