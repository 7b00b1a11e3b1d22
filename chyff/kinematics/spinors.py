"""Four-dimensional points from spinors, and helicity states with no √2.

With k_i = |i⟩[i|, and λ and λ̃ the two components of |i⟩ and of |i]:

    ⟨ij⟩ = λ_i⁰ λ_j¹ - λ_i¹ λ_j⁰,    [ij] = λ̃_i¹ λ̃_j⁰ - λ̃_i⁰ λ̃_j¹,    (|a⟩[b|)·(|c⟩[d|) = ½ ⟨ac⟩[db]
    ε⁺_i = |q⟩[i| / ⟨iq⟩,    ε⁻_i = |i⟩[q| / [qi]

The reference q is the next leg, cyclically, whose bracket with i is not zero. With these signs the MHV
amplitude is ¼ ⟨ij⟩⁴/(⟨12⟩⟨23⟩⋯⟨n1⟩) at every n.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, product
from typing import Any, TypeAlias

from chyff.errors import InputError
from chyff.kinematics.field import Field
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.signs import helicity_signs
from chyff.kinematics.vectors import by_leg

Spinor: TypeAlias = Sequence[Scalar]
_NullVector: TypeAlias = tuple[Spinor, Spinor]


def angle(left: Spinor, right: Spinor) -> Scalar:
    return left[0] * right[1] - left[1] * right[0]


def square(left: Spinor, right: Spinor) -> Scalar:
    return left[1] * right[0] - left[0] * right[1]


def from_spinors(angles: Any, squares: Any, helicities: Any, field: Field) -> Kinematics:
    """Checked invariants from a user's spinors."""
    raw_angles = by_leg(angles, "angles", length=2)
    raw_squares = by_leg(squares, "squares", legs=len(raw_angles), length=2)
    left, right = (
        [[field.number(x, f"the {name} spinor of leg {leg}") for x in spinor] for leg, spinor in raw.items()]
        for name, raw in (("angle", raw_angles), ("square", raw_squares))
    )
    scale = max(field.size(a) * field.size(s) for a, s in zip(left, right, strict=True))
    for row, column in product(range(2), repeat=2):
        field.require_zero(
            sum(a[row] * s[column] for a, s in zip(left, right, strict=True)),
            f"momentum conservation fails: the sum of angles[{row}]·squares[{column}] over the legs",
            scale,
        )
    return spinor_products(left, right, () if helicities is None else helicity_signs(helicities, len(left)))


def spinor_products(angles: Sequence[Spinor], squares: Sequence[Spinor], signs: Sequence[int]) -> Kinematics:
    """The invariants, with polarisations if there are signs of helicities."""
    k = dict(enumerate(zip(angles, squares, strict=True), 1))
    e = {
        index + 1: (_reference(angles, index, lambda q, i: angle(i, q)), squares[index])
        if sign > 0
        else (angles[index], _reference(squares, index, square))
        for index, sign in enumerate(signs)
    }
    return Kinematics(
        len(k),
        {(i, j): _dot(k[i], k[j]) for i, j in combinations(k, 2)},
        {(i, j): _dot(e[i], k[j]) for i in e for j in k if j != i},
        {(i, j): _dot(e[i], e[j]) for i, j in combinations(e, 2)},
    )


def factorized(momentum: Sequence[Scalar], signs: Sequence[int], field: Field) -> _NullVector:
    """Spinors of a null four-vector, with no square root: λ = (E + z, x + iy), λ̃ = (1, (x - iy)/(E + z)).

    In general λ is a column of the matrix whose determinant is k², and λ̃ a row over their common entry.
    """
    t, x, y, z = momentum
    y = y * field.i if signs[1] == signs[2] else y
    z = z * field.i if signs[0] == signs[3] else z
    matrix = [[t + z, -signs[1] * (x - y)], [x + y, signs[0] * (t - z)]]
    # An entry near the rounding error must not be divided by: that is a momentum along -z.
    noise = field.tolerance() * field.size(momentum) ** 2
    for row, column in product(range(2), repeat=2):
        pivot = matrix[row][column]
        if field.size([pivot]) ** 2 > noise if field.rounded else pivot != 0:
            return [matrix[0][column], matrix[1][column]], [entry / pivot for entry in matrix[row]]
    return [field.zero] * 2, [field.zero] * 2


def _dot(left: _NullVector, right: _NullVector) -> Scalar:
    return angle(left[0], right[0]) * square(right[1], left[1]) / 2


def _reference(spinors: Sequence[Spinor], index: int, bracket: Callable[[Spinor, Spinor], Scalar]) -> Spinor:
    """The reference spinor q over its bracket with the leg's own. The unit spinors are the last resort."""
    for q in (*spinors[index + 1 :], *spinors[:index], (1, 0), (0, 1)):
        if (norm := bracket(q, spinors[index])) != 0:
            return [component / norm for component in q]
    raise InputError(f"leg {index + 1} has zero momentum, so it has no helicity")
