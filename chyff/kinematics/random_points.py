"""The random points of many seeds at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chyff.kinematics.array_field import ArrayField, field_arrays
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates
from chyff.kinematics.many import Points, gathered
from chyff.kinematics.point import Point
from chyff.kinematics.sampling import generator, invariant_draws, poles_among, random_spinors, size_bound
from chyff.kinematics.spinors import from_spinors
from reconstruct import FieldArray

# The sums that tell whether points have poles stay in the processor's cache.
_SUMS_IN_A_BLOCK = 2**16


def random_points(
    legs: int, seeds: Sequence[int], prime: int | None, helicities: Any, mass_squared: Any
) -> Sequence[Point]:
    """`Point.random` of each seed, of which there is at least one."""

    def one(k: int) -> Point:
        return Point.random(
            legs, seed=seeds[k], prime=prime, helicities=helicities, mass_squared=mass_squared
        )

    if helicities is None:
        like = one(0)
        tables, redrawn = _first_draws(legs, seeds, prime)
        columns = [tables[name][pair] for name, table in like._columns().items() for pair in table]
        table = np.array(columns).T
        if prime is None:
            return [one(k) if redrawn[k] else like._with(tuple(row)) for k, row in enumerate(table.tolist())]
        for k in np.flatnonzero(redrawn).tolist():
            table[k] = one(k)._values
        return Points._trusted(like, table, prime)
    if prime is None or mass_squared is not None:
        return list(map(one, range(len(seeds))))

    def together(field: ArrayField) -> tuple[Kinematics, None]:
        spinors = np.array([random_spinors(legs, seed, prime) for seed in seeds], object)
        angles, squares = (field_arrays(spinors[:, k], prime) for k in (0, 1))
        return from_spinors(angles, squares, helicities, field), None

    return gathered(len(seeds), one, together)


def _first_draws(legs: int, seeds: Sequence[int], prime: int | None) -> tuple[dict[str, Any], list[bool]]:
    """Tables with an array for each entry, and which seeds have to draw again to avoid a pole."""
    polarizations = len(polarization_coordinates(legs))
    count = polarizations + len(momentum_coordinates(legs))
    draws = _draws(legs, seeds, prime, count).T.copy()
    rows = [row if prime is None else FieldArray(row.view(np.uint64), prime) for row in draws]
    kinematics = Kinematics.from_coordinates(legs, rows[polarizations:], rows[:polarizations])
    if prime is not None:
        kinematics = kinematics.map(lambda _, __, array: array.values)
    step, redrawn = max(1, _SUMS_IN_A_BLOCK >> (legs - 1)), []
    for start in range(0, len(seeds), step):
        kk = {pair: x[start : start + step].view(np.uint64) for pair, x in kinematics.tables["kk"].items()}
        redrawn += poles_among(legs, kk, prime).tolist()
    return kinematics.tables, redrawn


def _draws(legs: int, seeds: Sequence[int], prime: int | None, count: int) -> NDArray[np.int64]:
    """A row of the first `invariant_draws` of each seed, from the raw words of its stream.

    `getrandbits` takes one word of 32 bits or two, the low one first, and drops the last bits of the last.
    """
    low, high = (-size_bound(legs), size_bound(legs)) if prime is None else (0, prime - 1)
    bits = (high - low).bit_length()
    words, tries = 1 + (bits > 32), int((count + 4 * count**0.5) * 2**bits / (high - low))
    raw = b"".join(generator(seed, "invariants", legs, prime).randbytes(4 * words * tries) for seed in seeds)
    parts = np.frombuffer(raw, "<u4").reshape(len(seeds), tries, words).astype(np.int64)
    offsets = parts[:, :, -1] >> (32 * words - bits)
    if words == 2:
        offsets = offsets << 32 | parts[:, :, 0]
    taken = offsets < high - low
    draws = low + np.take_along_axis(offsets, np.argsort(~taken, axis=1, kind="stable")[:, :count], axis=1)
    draws[draws == 0] = high
    for k in np.flatnonzero(taken.sum(axis=1) < count).tolist():
        draws[k] = invariant_draws(legs, seeds[k], prime)(count)
    return draws
