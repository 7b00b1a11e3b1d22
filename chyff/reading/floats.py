"""Reading many points of floats at once: their order, their masses, their conditions and their digits.

This is a short cut for the usual points. It follows `kinematics.conditions` and `reading.legs`, which have
the last word on every point that it does not vouch for.
"""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chyff.errors import InputError
from chyff.kinematics.digits import MAX_EXPONENT, Digits
from chyff.kinematics.field import Field
from chyff.kinematics.floats import METRIC, FloatPoints, Floats, Integers, power_of_ten, shown_units
from chyff.kinematics.masses import squared_mass
from chyff.kinematics.momenta import converted
from chyff.kinematics.numerals import numeral
from chyff.kinematics.precision import rational
from chyff.kinematics.signs import helicity_signs
from chyff.lines import line_named
from chyff.reading.inference import assumptions, inferred
from chyff.reading.keywords import PointOptions
from chyff.reading.legs import LIGHT_CODES, LIGHT_FRACTION, checked_order, spelled_order
from chyff.reading.momenta import MASSES_DROPPED

KNOWN_OPTIONS = frozenset(
    (
        "helicities",
        "metric",
        "normalisation",
        "event",
        "mass",
        "mass_squared",
        "pair",
        "digits",
        "reorder",
        "massless",
    )
)
"""With any other option of a point, the short cut does not apply."""

# Relative to the hardest leg: what any digits explain, and what lost digits do.
_NOISE, _LOST = 1e-11, 1e-6
_FEWEST_DIGITS, _FEWEST_IN_AN_EVENT, _FEWEST_THAT_GET_LOST = 3, 5, 9
# A point that fails a condition by this many times what is allowed needs no second opinion.
_HOPELESS = 30
# So many points of an array are asked for its digits, and whether it is written with incoming beams.
_SAMPLES = 9


class FloatRows(NamedTuple):
    """What is said of each row of each point. Only an event has a column of masses, and codes."""

    momenta: Floats
    helicities: Integers | None = None
    masses: Floats | None = None
    codes: Integers | None = None

    def moved(self, orders: NDArray[np.intp]) -> FloatRows:
        """With an order of the rows, counted from 0, for each point or for all."""
        points = np.arange(len(self.momenta))[:, None]
        return FloatRows._make(x if x is None else x[points, orders] for x in self)


class FloatReading(NamedTuple):
    points: FloatPoints
    sure: NDArray[np.bool_]
    """Which points are valid. The entries of the others mean nothing."""
    hopeless: NDArray[np.bool_]
    """Which are invalid beyond doubt."""
    notes: Counter[str]
    """What was assumed, and for how many of the points that are sure."""


def read_floats(rows: FloatRows, options: PointOptions, units: bool) -> FloatReading:
    """The options must have been checked. The `units` of the points are found only if they are asked for."""
    count, legs, _ = rows.momenta.shape
    stated = squared_mass(options.mass, options.mass_squared, Field(None))
    square = None if stated is None else float(stated)
    orders = np.tile(np.arange(legs), (count, 1))
    with np.errstate(all="ignore"):
        if options.reorder is not None:
            rows = rows.moved(np.array(checked_order(options.reorder, legs)) - 1)
        found = _Conditions(rows, options, square, units)
        if options.pair is not None and options.reorder is None and len(wanted := found.misplaced_pairs()):
            # The two massive legs get the keys -1/2 and 1/2, and the others 0.
            places = np.where(found.massive[:, wanted].T, found.massive.cumsum(axis=0).T[wanted] - 1.5, 0)
            orders[wanted] = np.argsort(places, axis=1, kind="stable")
            found = _Conditions(rows := rows.moved(orders), options, square, units)
        sure, hopeless, notes = found.verdicts()
    shuffled = orders[sure & (orders != np.arange(legs)).any(axis=1)] + 1
    for order, times in Counter(map(tuple, shuffled.tolist())).items():
        said = f"rows {spelled_order(order)} are the legs, in that order"
        notes[f"the massive pair must be first and last, so {said}"] = times
    helicities = np.zeros((count, legs), np.int64) if rows.helicities is None else rows.helicities
    if rows.masses is None and rows.helicities is not None:  # an array gives them only where they are needed
        lacking = (helicities == 0).sum(axis=1) > 2 * (options.pair is not None)
        sure, hopeless = sure & ~lacking, hopeless | lacking
    if options.helicities is not None and options.pair is not None and line_named(options.pair).has_spinors:
        helicities = np.zeros_like(helicities)
        with suppress(InputError):  # then each point gets its own message
            helicities[:] = helicity_signs(options.helicities, legs)
    elif options.helicities is not None:
        bare = options.pair is not None and not line_named(options.pair).polarized
        helicities = np.zeros_like(helicities)
        for massive in np.unique(found.shells != 0).tolist():
            with suppress(InputError):  # they are for the points of the other kind
                signs = helicity_signs(options.helicities, legs, bare or massive)
                helicities[(found.shells != 0) == massive] = signs
            sure &= helicities.any(axis=1) | ((found.shells != 0) != massive)
    points = FloatPoints(rows.momenta, helicities, found.shells, found.defects, found.units.T)
    return FloatReading(points, sure, hopeless, notes)


class _Conditions:
    """Its arrays have the points last, and the legs before them."""

    def __init__(self, rows: FloatRows, options: PointOptions, square: float | None, units: bool) -> None:
        k = np.ascontiguousarray(rows.momenta.T)
        sizes, self._stated, self._options = np.abs(k), square, options
        self._in_range = ((sizes < 10.0**MAX_EXPONENT) & ((sizes > 10.0**-MAX_EXPONENT) | (sizes == 0))).all(
            axis=(0, 1)
        )
        k[:, :, ~self._in_range] = sizes[:, :, ~self._in_range] = 0
        self._energies = sizes.max(axis=0)
        self._scale = self._energies.max(axis=0)
        self._sums = np.abs(k.sum(axis=1))
        self._squares = k[0] ** 2 - k[1] ** 2 - k[2] ** 2 - k[3] ** 2
        self._column = None if rows.masses is None else rows.masses.T**2
        self._noise = _NOISE * self._scale * self._energies
        self._light = self._light_limits(rows.codes)
        self._find_shells(square or 0.0)

        self.digits, self.units = np.full(k.shape[2], _FEWEST_THAT_GET_LOST - 1), np.zeros(k.shape)
        self._exact_will_do, self._blur = not units, 0
        if units or not self._digits_explain_the_worst(k):
            self.digits, flat = shown_units(k.reshape(-1, k.shape[2]), options.digits)
            self.units = flat.reshape(k.shape)
            self._blur = ((sizes + self.units) * self.units).sum(axis=0)
        self._tolerance = _tolerance(self.digits)
        self._allowed = np.maximum(4 * self._blur, self._tolerance * self._energies**2) + self._noise

        self._masses = self._squares if self._column is None else self._column
        least = self._blur + self._noise
        if self._column is None:
            least = np.maximum(self._allowed, _LOST * self._energies**2)
        self.massive = self._masses > least
        if options.massless:
            kept = np.abs(self._masses - square) <= square / 50 if square else False
            self.massive &= (self._masses > self._light) | kept
        if square is None and self._column is not None:
            self._find_shells(np.where(self.massive[0] & self.massive[-1], self._column[0], 0.0))

    def misplaced_pairs(self) -> NDArray[np.intp]:
        """The points with just two massive legs, which are not the first and the last."""
        return np.flatnonzero((self.massive.sum(axis=0) == 2) & ~(self.massive[0] & self.massive[-1]))

    def verdicts(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_], Counter[str]]:
        """Those of a `FloatReading`. A point that has lost digits gets larger units."""
        droppable = self._light * (self._wanted == 0) * bool(self._options.massless)
        dropped = (self._allowed < self._squares) & (self._squares <= droppable)
        misses = np.abs(self._squares - self._wanted) * ~dropped
        sums_allowed = np.maximum(self._tolerance * self._scale, 2 * self.units.sum(axis=1))
        excess = np.maximum((misses / self._allowed).max(axis=0), (self._sums / sums_allowed).max(axis=0))
        defects = np.maximum(
            ((misses - self._noise) / self._energies**2).max(axis=0), self._sums.max(axis=0) / self._scale
        )
        may_lose = (self.digits >= _FEWEST_THAT_GET_LOST) & (self._options.digits is None)
        lost = may_lose & (excess > 1) & (defects <= _LOST)
        digits = np.floor(1 - np.log10(np.where(lost, defects, 1))).astype(np.int64)
        self.units *= power_of_ten(np.maximum(self.digits - digits, 0) * lost)

        # An event with fewer digits is padded with zeros, and those count.
        fewest = _FEWEST_DIGITS if self._column is None or self._options.digits else _FEWEST_IN_AN_EVENT
        sure = (self.digits >= fewest) & ((excess <= 1) | lost)
        sure |= self._exact_will_do & (self.defects <= 2**-50)
        sure &= self._in_range & (self._energies > 0).all(axis=0)
        if self._column is not None:
            allowed = self._blur + self._noise + self._wanted * self._tolerance + droppable
            sure &= (np.abs(self._column - self._wanted) <= allowed).all(axis=0)
        hopeless = (self._scale == 0) | ((excess > _HOPELESS) & (defects > _HOPELESS * _LOST * may_lose))

        notes = Counter({MASSES_DROPPED: int((sure & dropped.any(axis=0)).sum())})
        if (lost := lost & sure).any():
            notes[
                "the numbers show more digits than the conditions bear out, so they are taken to have "
                f"{digits[lost].min()} digits or more: --digits (digits= in Python) states them"
            ] = int(lost.sum())
        light = (self.shells > 0) & (self.shells <= np.minimum(self._light[0], self._light[-1]))
        notes[
            f"legs 1 and {len(misses)} are taken for a pair, although their mass is light: "
            "--massless (massless= in Python) drops it"
        ] = int((sure & light).sum()) if self._stated is None else 0
        return sure, hopeless, +notes

    def _digits_explain_the_worst(self, k: Floats) -> bool:
        """If so, they vouch for the others, whose digits take longer to count than their repair does."""
        worst = np.argsort(self.defects)[-_SAMPLES:]
        digits, _ = shown_units(k[:, :, worst].reshape(-1, len(worst)), self._options.digits)
        return bool((self.defects[worst] <= np.minimum(_LOST, _tolerance(digits))).all())

    def _find_shells(self, square: Any) -> None:
        self._wanted = np.zeros_like(self._squares)
        self._wanted[[0, -1]] = square
        self.shells = self._wanted[0]
        misses = np.abs(self._squares - self._wanted) / self._energies**2
        self.defects = np.maximum(misses.max(axis=0), self._sums.max(axis=0) / self._scale)

    def _light_limits(self, codes: Integers | None) -> Floats:
        """Those of `legs.light_masses`."""
        most = self._energies**2 / 2
        by_size = np.minimum(most, (self._scale / LIGHT_FRACTION) ** 2)
        if codes is None:
            return by_size
        return np.where(codes.T != 0, most * np.isin(np.abs(codes.T), list(LIGHT_CODES)), by_size)


def _tolerance(digits: Integers) -> Floats:
    """That of `Digits`."""
    return np.minimum(0.02, power_of_ten(2 - np.minimum(digits, 13)))


def outgoing(momenta: NDArray[Any]) -> tuple[NDArray[Any], str]:
    """All outgoing and with the energy first, and what had to be assumed of the whole array for that."""
    samples = momenta[:: max(1, len(momenta) // _SAMPLES)].astype(float)
    with np.errstate(all="ignore"):
        sizes = np.abs(samples).max(axis=2)
        squares = (samples**2 @ METRIC) / sizes**2
        conserved = np.abs(samples.sum(axis=1)).max(axis=1) < 1e-3 * sizes.max(axis=1)
    # A point that is nearly right as it stands says that the array is. Any leg may have a mass here.
    if (conserved & (squares > -1e-3).all(axis=1)).any():
        return momenta, ""
    readings = {}
    for rows in momenta[:: max(1, len(momenta) // _SAMPLES)]:
        with suppress(InputError):
            numbers = list(converted(dict(enumerate(map(list, rows), 1)), "momentum", numeral).values())
            digits = Digits(chain(*numbers))
            digits = Digits(chain(*numbers), min(digits.count, _FEWEST_THAT_GET_LOST - 1) or None)
            any_mass = [max(abs(x.real) for x in row) ** 2 for row in numbers]
            reading = inferred(numbers, {}, METRIC, digits, False, light=list(map(rational, any_mass)))
            reading.check(())
            readings[assumptions(reading)] = reading
    if len(readings) != 1 or "" in readings:
        return momenta, ""
    ((said, reading),) = readings.items()
    momenta = np.roll(momenta, int(reading.energy_last), axis=2)
    momenta[:, [leg - 1 for leg in reading.incoming]] *= -1
    return momenta, f"assumed that {said}"
