"""Many points of real four-momenta as arrays of floats, and the digits that their numbers show."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chyff.kinematics.digits import MAX_EXPONENT

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

METRIC = (1, -1, -1, -1)

# A number that does not end within the first count has all the digits of a double.
_MOST_COUNTED, _DOUBLE_DIGITS, _SINGLE_DIGITS = 13, 16, 7
_POWERS = np.array([float(f"1e{power}") for power in range(-2 * MAX_EXPONENT, 2 * MAX_EXPONENT + 1)])


class FloatPoints(NamedTuple):
    """Points that are as near the shell as their digits explain. Each array has the points first."""

    momenta: Floats
    """E, x, y and z of each leg, all outgoing."""
    helicities: Integers
    """±1 for each leg, or 0 if it has none."""
    shells: Floats
    """The m² of legs 1 and n."""
    defects: Floats
    """The most that a mass shell or conservation fails by, relative to the energies."""
    units: Floats
    """The last place of each component, or 0 where that was not asked for."""

    def at(self, places: Any) -> FloatPoints:
        return FloatPoints(*(array[places] for array in self))


def power_of_ten(exponents: Any) -> Floats:
    return _POWERS[exponents + 2 * MAX_EXPONENT]


def shown_units(numbers: Floats, stated: int | None) -> tuple[Integers, Floats]:
    """For each column, the count of `Digits`; and for each number, its `Digits.unit`.

    The numbers must be within the range of rounded numbers. Whole numbers alone have the count 0.
    """
    sizes, given = np.abs(numbers), numbers != 0
    exponents = np.floor(np.log10(sizes, out=np.zeros_like(sizes), where=given)).astype(np.int64)
    scaled = sizes * power_of_ten(_MOST_COUNTED - 1 - exponents)
    whole = np.rint(scaled)
    ends, counts = np.abs(scaled - whole) <= 2**-50 * scaled, np.full(sizes.shape, _MOST_COUNTED, np.int8)
    for zeros in (8, 4, 2, 1):
        shorter = whole / 10**zeros
        padded = shorter == np.rint(shorter)
        np.copyto(whole, shorter, where=padded)
        counts -= np.int8(zeros) * padded
    counts = np.where(ends, counts, np.int8(_DOUBLE_DIGITS)) * given
    finest = (exponents + 1 - counts).min(axis=0, where=given, initial=MAX_EXPONENT)
    # The zeros come first, and the count is that of the longest quarter of the others.
    place = len(counts) - 1 - np.maximum(given.sum(axis=0) - 1, 0) // 4
    count = np.take_along_axis(np.sort(counts, axis=0), place[None], axis=0)[0].astype(np.int64)
    count[(sizes.astype(np.float32) == sizes).all(axis=0) & (count > _SINGLE_DIGITS)] = _SINGLE_DIGITS
    count[(finest >= 0) & (count < _DOUBLE_DIGITS)] = 0
    if stated is not None:
        finest = np.where(count < stated, -2 * MAX_EXPONENT, finest)
        count[:] = stated
    return count, power_of_ten(np.maximum(exponents + 1 - count, finest)) * given
