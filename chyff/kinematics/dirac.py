"""Dirac spinors in the Weyl basis, for numbers of any kind.

A four-vector is its matrix K of `spinors.as_matrix`, whose determinant is k². It acts on a Dirac spinor as

    k̸ = [[0, adj K], [K, 0]] = |k⟩[k| + |k]⟨k|        (the second form for a null k)

With λ and λ̃ the components of |k⟩ and |k], the columns are |k⟩ = (0, 0, λ⁰, λ¹) and |k] = (-λ̃¹, λ̃⁰, 0, 0),
and the rows are ⟨k| = (0, 0, -λ¹, λ⁰) and [k| = (λ̃⁰, λ̃¹, 0, 0).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TypeAlias

from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.spinors import Spinor, angle, square

Matrix: TypeAlias = Sequence[Sequence[Scalar]]
NullVector: TypeAlias = tuple[Spinor, Spinor]
"""λ and λ̃."""


def outer(left: Spinor, right: Spinor) -> Matrix:
    return [[a * b for b in right] for a in left]


def scaled(matrix: Matrix, factor: Scalar) -> Matrix:
    return [[entry * factor for entry in row] for row in matrix]


def twice_dot(k: Matrix, q: Matrix) -> Scalar:
    """2 k·q."""
    return k[0][0] * q[1][1] + k[1][1] * q[0][0] - (k[0][1] * q[1][0] + k[1][0] * q[0][1])


def flattened(p: Matrix, q: Matrix, shell: Scalar) -> Matrix:
    """The null vector p♭ = p - p² q/(2 p·q), for a null q."""
    share = shell / twice_dot(p, q)
    return [[x - share * y for x, y in zip(*rows, strict=True)] for rows in zip(p, q, strict=True)]


def slash_on_column(k: Matrix, column: Spinor) -> list[Scalar]:
    (a, b), (c, d) = k
    w, x, y, z = column
    return [d * y - b * z, a * z - c * y, a * w + b * x, c * w + d * x]


def slash_on_row(row: Spinor, k: Matrix) -> list[Scalar]:
    (a, b), (c, d) = k
    w, x, y, z = row
    return [y * a + z * c, y * b + z * d, w * d - x * c, x * a - w * b]


def field_strength(k: Matrix, e: Matrix) -> list[Scalar]:
    """k̸ ε̸ for ε·k = 0. It has two blocks [[a, b], [c, -a]], and these are a, b and c of each."""
    ((k0, k1), (k2, k3)), ((e0, e1), (e2, e3)) = k, e
    upper = [k3 * e0 - k1 * e2, k3 * e1 - k1 * e3, k0 * e2 - k2 * e0]
    return [*upper, k0 * e3 - k1 * e2, k1 * e0 - k0 * e1, k2 * e3 - k3 * e2]


def quark_state(sign: int, flat: NullVector, q: NullVector, mass: Scalar) -> list[Scalar]:
    """ū⁺ = [p♭| + m ⟨q|/⟨q p♭⟩, or ū⁻ = ⟨p♭| + m [q|/[q p♭]."""
    if sign > 0:
        share = mass / angle(q[0], flat[0])
        return [*flat[1], -q[0][1] * share, q[0][0] * share]
    share = mass / square(q[1], flat[1])
    return [q[1][0] * share, q[1][1] * share, -flat[0][1], flat[0][0]]


def antiquark_state(sign: int, flat: NullVector, q: NullVector) -> list[Scalar]:
    """ξ⁺ = |q⟩/⟨p♭ q⟩, or ξ⁻ = |q]/[p♭ q]. The antiquark's spinor is v = (p̸ - m) ξ."""
    norm = angle(flat[0], q[0]) if sign > 0 else square(flat[1], q[1])
    zero = norm * 0
    if sign > 0:
        return [zero, zero, q[0][0] / norm, q[0][1] / norm]
    return [-q[1][1] / norm, q[1][0] / norm, zero, zero]


def matrix_products(
    momenta: Sequence[Matrix],
    polarizations: Mapping[int, Matrix],
    shell: Scalar,
    textbook: bool,
    ends: tuple[Spinor, Spinor] | None = None,
) -> Kinematics:
    """The tables, in which the textbook doubles every product. With ū and ξ as `ends`, they have `dirac`."""
    k, e, legs = dict(enumerate(momenta, 1)), polarizations, len(momenta)

    def halved(value: Scalar) -> Scalar:
        return value if textbook else value / 2

    kk = {(i, j): halved(twice_dot(k[i], k[j])) for i, j in combinations(k, 2)}
    kk[1, legs] = kk[1, legs] + halved(shell + shell)
    ek = {(i, j): halved(twice_dot(e[i], k[j])) for i in e for j in k if j != i}
    ee = {(i, j): halved(twice_dot(e[i], e[j])) for i, j in combinations(e, 2)}
    if ends is None:
        return Kinematics(legs, kk, ek, ee)
    rows = {1: ends[0], **{i: list(map(halved, field_strength(k[i], e[i]))) for i in e}, legs: ends[1]}
    dirac = {(leg, place): x for leg, row in rows.items() for place, x in enumerate(row)}
    return Kinematics(legs, kk, ek, ee, dirac=dirac)
