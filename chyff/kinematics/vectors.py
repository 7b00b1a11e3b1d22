"""Invariants from the components of vectors, with no checks of the physics: the route for floating point."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeAlias

from chyff.errors import InputError, LimitError
from chyff.kinematics.field import as_list
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.scalars import MAX_DIMENSION, checked_legs, shown

Vectors: TypeAlias = dict[int, list[Scalar]]
"""The components of each leg that has such a vector."""


def widened(momenta: Vectors, polarizations: Vectors) -> tuple[Vectors, Vectors]:
    """All components in the widest type and shape among them. Integers alone become floats."""
    try:
        k, e = (
            {leg: list(map(unbounded, row)) for leg, row in rows.items()} for rows in (momenta, polarizations)
        )
        zero = sum(0 * component for vector in (*k.values(), *e.values()) for component in vector)
        zero = zero + 0.0 if isinstance(zero, int) else zero
        k, e = ({leg: [zero + x for x in vector] for leg, vector in vectors.items()} for vectors in (k, e))
    except (TypeError, ValueError):
        raise InputError("the components must be numbers, or arrays of numbers of one shape") from None
    return k, e


def unbounded(value: Scalar) -> Scalar:
    """The same number without NumPy's integers or short floats in it, which would overflow in silence."""
    if isinstance(value, Fraction):
        return Fraction(int(value.numerator), int(value.denominator))
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    if kind in ("b", "i", "u"):
        return value.astype(float) if value.ndim else int(value)
    if kind in ("f", "c") and value.dtype.itemsize < (8 if kind == "f" else 16):
        return value.astype(float if kind == "f" else complex)
    if kind == "O":
        entries = [Fraction(x) if isinstance(x, int) else x for x in map(unbounded, value.flat)]
        value = value.copy()
        value.flat = entries
    return value


def products(momenta: Vectors, polarizations: Vectors, signs: Sequence[int]) -> Kinematics:
    k, e = momenta, polarizations
    return Kinematics(
        len(k),
        {(i, j): dot(k[i], k[j], signs) for i, j in combinations(k, 2)},
        {(i, j): dot(e[i], k[j], signs) for i in e for j in k if j != i},
        {(i, j): dot(e[i], e[j], signs) for i, j in combinations(e, 2)},
    )


def dot(left: Sequence[Scalar], right: Sequence[Scalar], signs: Sequence[int]) -> Scalar:
    total: Scalar = 0
    for a, b, sign in zip(left, right, signs, strict=True):
        total = total + a * b if sign > 0 else total - a * b
    return total


def momenta_and_polarizations(momenta: Any, polarizations: Any) -> tuple[Vectors, Vectors]:
    """Both by leg, with their shapes checked. A leg may have None for its polarisation."""
    k = by_leg(momenta, "momenta")
    if not 2 <= len(k[1]) <= MAX_DIMENSION:
        kind = LimitError if len(k[1]) > MAX_DIMENSION else InputError
        raise kind(f"momenta have 2 to {MAX_DIMENSION} components, not {len(k[1])}")
    if polarizations is None:
        return k, {}
    return k, by_leg(polarizations, "polarizations", legs=len(k), length=len(k[1]), gaps=True)


def loop_vector(loop: Any, dimension: int, number: Callable[[Any, str], Scalar]) -> list[Scalar]:
    components = as_list(loop)
    if components is None or len(components) != dimension:
        raise InputError(f"loop must be a vector of {dimension} components, like the momenta: {shown(loop)}")
    return [number(x, f"component {mu} of the loop momentum") for mu, x in enumerate(components)]


def by_leg(
    rows: Any, name: str, *, legs: int | None = None, length: int | None = None, gaps: bool = False
) -> Vectors:
    """Rows of equal length, from a list with one for each leg or from a mapping by leg number."""
    listed = as_list(rows)
    if listed is not None:
        if legs is not None and len(listed) != legs:
            raise InputError(f"there are {len(listed)} {name} for {legs} legs")
        rows = dict(enumerate(listed, 1))
    elif not isinstance(rows, Mapping):
        raise InputError(f"{name} must be a list with one row for each leg, not {shown(rows)}")
    labels = range(1, (legs or checked_legs(len(rows))) + 1)
    if stray := [leg for leg in rows if leg not in labels]:
        raise InputError(f"{name} has a leg {shown(stray[0])}, but the legs are numbered 1 to {len(labels)}")
    vectors = {}
    for leg in labels:
        if rows.get(leg) is None and gaps:
            continue
        vector = as_list(rows.get(leg))
        if vector is None:
            raise InputError(f"{name} has no list of components for leg {leg}")
        length = len(vector) if length is None else length
        if len(vector) != length:
            raise InputError(f"{name} has {len(vector)} components for leg {leg}, not {length}")
        vectors[leg] = vector
    return vectors
