"""The random points of many seeds at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from chyff.kinematics.array_field import ArrayField, field_arrays
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates
from chyff.kinematics.many import gathered
from chyff.kinematics.point import Point
from chyff.kinematics.sampling import invariant_draws, poles_among, random_spinors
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
        rows = np.array(columns).T.tolist()
        return [one(k) if again else like._with(tuple(rows[k])) for k, again in enumerate(redrawn)]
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
    draws = np.array([invariant_draws(legs, seed, prime)(count) for seed in seeds], np.int64).T.copy()
    rows = [row if prime is None else FieldArray(row.view(np.uint64), prime) for row in draws]
    kinematics = Kinematics.from_coordinates(legs, rows[polarizations:], rows[:polarizations])
    if prime is not None:
        kinematics = kinematics.map(lambda _, __, array: array.values)
    step, redrawn = max(1, _SUMS_IN_A_BLOCK >> (legs - 1)), []
    for start in range(0, len(seeds), step):
        kk = {pair: x[start : start + step].view(np.uint64) for pair, x in kinematics.tables["kk"].items()}
        redrawn += poles_among(legs, kk, prime).tolist()
    return kinematics.tables, redrawn
