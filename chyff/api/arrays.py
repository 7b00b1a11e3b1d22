"""Amplitudes at an array of real momenta, as event generators and integrators ask for them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chyff.engine.plan import float_threads
from chyff.engine.run import Run
from chyff.errors import InputError, PoleError
from chyff.kinematics.digits import Digits
from chyff.kinematics.momenta import converted
from chyff.kinematics.normalisation import checked_normalisation
from chyff.kinematics.notices import warn
from chyff.kinematics.numerals import numeral
from chyff.kinematics.signs import helicity_signs
from chyff.reading.inference import assumptions, inferred
from chyff.reading.keywords import PointOptions
from chyff.reading.points import read
from chyff.recursion.amplitudes import Recursion
from chyff.rounded.arrays import FloatAmplitude
from chyff.rounded.quantities import quantity_values
from chyff.rounded.traced import METRIC
from chyff.rounded.vectors import valid_points
from chyff.subjects.commands import ask
from chyff.subjects.orders import Orders

# How many points, spread over the array, are asked whether it is written with incoming beams.
_SAMPLES = 9
# The temporary arrays of this many points stay in the cache.
_POINTS_AT_ONCE = 2048


Helicities: TypeAlias = str | Sequence[int] | None
Values: TypeAlias = NDArray[np.complex128]
Floats: TypeAlias = NDArray[np.float64]


@overload
def amplitudes(
    legs: int,
    theory: str,
    momenta: ArrayLike,
    helicities: Helicities = None,
    orders: Orders = None,
    normalisation: str | None = None,
    *,
    errors: Literal[False] = False,
) -> Values: ...
@overload
def amplitudes(
    legs: int,
    theory: str,
    momenta: ArrayLike,
    helicities: Helicities = None,
    orders: Orders = None,
    normalisation: str | None = None,
    *,
    errors: Literal[True],
) -> tuple[Values, Floats]: ...
def amplitudes(
    legs: int,
    theory: str,
    momenta: ArrayLike,
    helicities: Helicities = None,
    orders: Orders = None,
    normalisation: str | None = None,
    *,
    errors: bool = False,
) -> Values | tuple[Values, Floats]:
    """A theory's amplitude at each of many points, as complex numbers that are right to 1e-8.

    `momenta` are floats of shape (points, legs, 4): E, x, y, z in the metric +---, all outgoing. A point is
    repaired first, as by `amplitude`, whose `helicities`, `orders` and `normalisation` these are. With
    `errors`, an estimate of each value's absolute error comes too. It leaves out the input's own rounding.

    A pole, or a point further off shell than its digits explain, gives NaN, and the call gives one
    ChyffWarning. So do beams with positive energy, or the energy last, which are recognised if the whole
    array has them. Other bad input raises InputError.

    >>> import numpy as np
    >>> angles = np.linspace(1, 2, 3)
    >>> jet = np.stack([np.ones(3), np.sin(angles), np.zeros(3), np.cos(angles)], axis=1)
    >>> momenta = np.stack([[[-1, 0, 0, -1]] * 3, [[-1, 0, 0, 1]] * 3, jet, jet * [1, -1, -1, -1]], axis=1)
    >>> values = amplitudes(4, "yang-mills", momenta, helicities="--++", normalisation="textbook")
    >>> np.allclose(abs(values), 2 / (1 + np.cos(angles)))  # s12/|s23|
    True
    """
    quantity = ask("amplitude", legs, theory, order=orders).quantity
    legs, normalisation = quantity.legs, checked_normalisation(normalisation or "rational")
    recursion = quantity.recursion
    signs = () if helicities is None else helicity_signs(helicities, legs)
    if not signs and (not isinstance(recursion, Recursion) or recursion.polarized):
        raise InputError(f"{theory} needs helicities, such as {'--' + '+' * (legs - 2)!r}")
    options = PointOptions(legs, helicities, METRIC, normalisation=normalisation)
    notes: list[str] = []
    given, defects = _arranged(_checked(momenta, legs), notes)
    faults: dict[int, str] = {}

    def point(index: int, _: object = None) -> Any:
        try:
            found, assumed = read(given[index], options)
        except InputError as error:
            faults[index] = str(error)
            return None
        if any(note.startswith("assumed") for note in assumed):
            faults[index] = (
                "it is not written as the other points are, all outgoing and with the energy first"
            )
            return None
        return found

    values, bounds = np.full(len(given), np.nan, complex), np.full(len(given), np.nan)
    valid = np.flatnonzero(valid_points(defects, point, []))
    if threads := float_threads(quantity, len(valid)):
        assert isinstance(recursion, Recursion)
        fast = FloatAmplitude(recursion, signs, normalisation == "textbook")
        rows = (given if len(valid) == len(given) else given[valid]).astype(float, copy=False)
        values[valid], bounds[valid] = fast(rows, defects[valid], threads)
    for index in valid[np.isnan(bounds[valid])].tolist():
        try:
            if (here := point(index)) is not None:
                (value,) = quantity_values(quantity, here, Run(), estimate=False)
                values[index], bounds[index] = value, value.error
        except (PoleError, InputError) as error:
            faults[index] = str(error)
    if len(failed := np.flatnonzero(np.isnan(bounds))):
        first = int(failed[0])
        if first not in faults:
            point(first)
        notes.append(
            f"{len(failed):,} of {len(given):,} points have no value, and give NaN. "
            f"The first is point {first}, counted from 0: {faults.get(first, 'it is off shell')}"
        )
    if notes:
        warn("; ".join(notes))
    return (values, bounds) if errors else values


def _checked(momenta: ArrayLike, legs: int) -> NDArray[Any]:
    """Single precision is kept, since it tells how many digits the numbers have."""
    try:
        array = np.asarray(momenta)
        if array.dtype.kind in "iuO":
            array = array.astype(float)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"the momenta must be real numbers, in the shape (points, {legs}, 4)") from None
    if array.dtype.kind != "f":
        raise InputError(f"the momenta must be real numbers, not {array.dtype.name}")
    if array.shape[1:] != (legs, 4):
        raise InputError(f"the momenta must have the shape (points, {legs}, 4), not {array.shape}")
    return array


def _arranged(momenta: NDArray[Any], notes: list[str]) -> tuple[NDArray[Any], Floats]:
    """All outgoing and with the energy first, and how far off shell each point then is."""
    defects = _defects(momenta)
    readings = {}
    # A point that is nearly right as it stands says that the array is.
    for rows in momenta[:: max(1, len(momenta) // _SAMPLES)] if not (defects < 1e-3).any() else ():
        with suppress(InputError):
            numbers = list(converted(dict(enumerate(map(list, rows), 1)), "momentum", numeral).values())
            reading = inferred(numbers, {}, METRIC, Digits(chain(*numbers)), energy_known=False)
            reading.check(())
            readings[assumptions(reading)] = reading
    if len(readings) != 1 or "" in readings:
        return momenta, defects
    ((said, reading),) = readings.items()
    notes.append(f"assumed that {said}")
    momenta = np.roll(momenta, int(reading.energy_last), axis=2)
    momenta[:, [leg - 1 for leg in reading.incoming]] *= -1
    return momenta, _defects(momenta)


def _defects(momenta: NDArray[Any]) -> Floats:
    """For each point, the most that a mass shell or conservation fails by, relative to its energies."""
    defects = np.empty(len(momenta))
    for start in range(0, len(momenta), _POINTS_AT_ONCE):
        span = slice(start, start + _POINTS_AT_ONCE)
        k = np.ascontiguousarray(momenta[span].T, float)
        with np.errstate(all="ignore"):
            squares = k * k
            masses = np.abs(squares[0] - squares[1:].sum(axis=0)) / squares[0]
            imbalance = np.abs(k.sum(axis=1)).max(axis=0) / np.abs(k[0]).max(axis=0)
        defects[span] = np.maximum(masses.max(axis=0), imbalance)
    return defects
