"""An amplitude at many rounded points at once, with an estimate of each point's error.

As in one-loop codes, every point is done twice. The second time has another gauge, one step less of the
repair, and momenta that are nudged in complex directions, so the two have no error in common. Points where
they differ are done twice more in double-doubles. What is still in doubt is left to ball arithmetic.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chyff.kinematics.floats import METRIC, FloatPoints, Floats, Integers
from chyff.kinematics.repair import step
from chyff.kinematics.scalars import MAX_LEGS
from chyff.lines import VECTORS, Line
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.compiled import whole_tape
from chyff.recursion.tape import LANES, ProductTape
from chyff.rounded.traced import COLUMNS, float_tape, has_helicity_rules, takes_helicities
from reconstruct.field.registers import aligned_registers

ACCURACY = 1e-8

# Two complex errors agree to this part of their size by chance about once in a million times.
_AGREEMENT = 1e-3
# An error is reported as this many times the difference, and then none was larger in tests/chyff/rounded.
_MARGIN = 100
# A nudge in doubles must outweigh their rounding. In double-doubles it is a thirtieth of that, so that a
# point is left in doubt where the value depends on whether a float stands for its binary or its decimal.
_NUDGES = (2.0**-50, 2.0**-58)
# The gauge is this near two of the legs, and so is never singular.
_OFFSET = 1e-6
# A step of the repair doubles the digits: points off shell by up to these amounts start from 0, 1, … steps.
# Each run has at least one.
_DEFECTS = (1e-12, 1e-8, 1e-4, 1e-2, 0.1)
# The effect of rounding is estimated as in `rounded.evaluation`.
_NEIGHBOURS, _NEIGHBOURS_MARGIN = 3, 3


class FloatValues(NamedTuple):
    """As the fields of a `RoundedValue`. The error is NaN where there is no value."""

    values: NDArray[np.complex128]
    errors: Floats
    roundings: Floats

    @classmethod
    def missing(cls, count: int) -> FloatValues:
        return cls(np.full(count, np.nan, complex), np.full(count, np.nan), np.zeros(count))

    def put(self, places: Any, found: FloatValues) -> None:
        for array, entries in zip(self, found, strict=True):
            array[places] = entries


@dataclass(frozen=True)
class FloatKernels:
    """One value at each point, from tapes that a subclass gives."""

    line: Line
    textbook: bool
    accuracy: float
    estimate: bool
    """Whether to find the effect of the points' units, and of what the repair changes."""

    def __call__(self, points: FloatPoints) -> FloatValues:
        """A value that is in doubt is missing, and so is one at a point that is not served."""
        found, served = FloatValues.missing(len(points.momenta)), self.serves(points)
        bare = (points.shells != 0) | (self.line != VECTORS)
        kinds = 2 * np.searchsorted(_DEFECTS, points.defects) + bare
        for kind in np.unique(kinds[served]).tolist():
            (steps, has_pair), places = divmod(kind, 2), np.flatnonzero(served & (kinds == kind))
            for level in (0, 1):
                some = points if len(places) == len(bare) else points.at(places)
                tapes = [self.tape(bool(has_pair), max(1, steps + level + more)) for more in (1, 0)]
                values = self._twice(some, tapes, level)
                good = values.errors <= _MARGIN * _AGREEMENT * self.accuracy * np.abs(values.values)
                found.put(places[good], FloatValues._make(array[good] for array in values))
                if not len(places := places[~good]):
                    break
        return found

    def serves(self, points: FloatPoints) -> NDArray[np.bool_]:
        raise NotImplementedError

    def tape(self, has_pair: bool, steps: int) -> ProductTape:
        """That of a `HelicitySource` with so many steps of the repair."""
        raise NotImplementedError

    def rows(self, points: FloatPoints) -> Floats:
        return point_rows(points.momenta, points.helicities, points.shells, self.line != VECTORS)

    def value(self, tape: ProductTape, rows: Floats, level: int, second: bool) -> NDArray[np.complex128]:
        """For each row of `COLUMNS`: the value, and then any numbers whose errors count as its own."""
        return run_floats(tape, rows, level, second)

    def vanishing(self, points: FloatPoints) -> Any:
        """Where it is known to be 0."""
        return False

    def _twice(self, points: FloatPoints, tapes: list[ProductTape], level: int) -> FloatValues:
        rows, roundings = self.rows(points), np.zeros(len(points.momenta))
        with np.errstate(all="ignore"):
            first, other = (self.value(tapes[k], rows, level, second=bool(k)) for k in (0, 1))
            values, size = first[:, 0], np.abs(first[:, 0])
            errors = _MARGIN * (np.abs(first - other).sum(axis=1) + 2**-48 * size)
            # Near the ends of the range of doubles, both runs could lose the same digits.
            errors[~((size > 1e-200) & (size < 1e200))] = np.nan
            for momenta in _neighbours(points) if self.estimate else ():
                rows[:, : momenta[0].size] = momenta.reshape(len(rows), -1)
                change = np.abs(values - self.value(tapes[0], rows, level, second=False)[:, 0])
                roundings = np.maximum(roundings, _NEIGHBOURS_MARGIN * change)
        errors[~np.isfinite(roundings)] = np.nan
        zero = self.vanishing(points) & np.isfinite(values)  # but not at a pole
        values[zero] = errors[zero] = roundings[zero] = 0
        return FloatValues(values, errors, roundings)


@dataclass(frozen=True)
class FloatAmplitude(FloatKernels):
    """A recursion with one value, for a line of vectors or of scalars."""

    recursion: Recursion

    def serves(self, points: FloatPoints) -> NDArray[np.bool_]:
        """Those with all the polarisations that it reads. A massive vector has no helicity."""
        if not takes_helicities(self.recursion):
            return np.ones(len(points.shells), bool)
        if self.line == VECTORS:
            return points.helicities.all(axis=1) & (points.shells == 0)
        return np.all(points.helicities[:, 1:-1], axis=1)

    def tape(self, has_pair: bool, steps: int) -> ProductTape:
        return float_tape(self.recursion, self.line if has_pair else None, self.textbook, steps)

    def vanishing(self, points: FloatPoints) -> Any:
        """Gluons need two of each helicity, and photons conserve it."""
        recursion = self.recursion
        if not takes_helicities(recursion):  # odd pions, or two orders with no graph in common
            return not len(whole_tape(recursion).code)
        if not has_helicity_rules(recursion):
            return False
        if self.line != VECTORS:  # two massless scalars stand for one gluon of each helicity
            return (points.shells == 0) & (np.ptp(points.helicities[:, 1:-1], axis=1) == 0)
        fewest = recursion.legs / 2 if any(kind.even for kind in recursion.currents) else 2
        return recursion.legs - np.abs(points.helicities.sum(axis=1)) < 2 * fewest


def point_rows(momenta: Floats, helicities: Integers, shells: Floats, bare: bool) -> Floats:
    """The `COLUMNS` of each point."""
    helicities = helicities.copy()
    energy, x, y, z = np.moveaxis(momenta, 2, 0)
    forward = (z == 0) | ((energy > 0) == (z > 0))
    if bare:
        helicities[:, [0, -1]] = 0
    gauge = [_reference(momenta, forward, helicities == sign, sign) for sign in (-1, 1)]
    flags = [forward, ~forward & (x == 0) & (y == 0), helicities > 0]
    return np.hstack([momenta.reshape(len(momenta), -1), *flags, shells[:, None], *gauge])


def column_starts(rows: Floats) -> dict[str, int]:
    legs = (rows.shape[1] - 9) // 7
    return dict(zip(COLUMNS, accumulate([0, 4 * legs, legs, legs, legs, 1]), strict=True))


def _reference(momenta: Floats, forward: Any, chosen: Any, sign: int) -> Floats:
    """The |i⟩ of the first leg with the helicity -, or the |i] of the first with +.

    A generic gauge hides in a cancellation that the amplitude is small when the legs of one helicity are
    near each other. At ten gluons with rapidities to 3.5, that leaves four times as many points in doubt.
    """
    points, leg = np.arange(len(momenta)), chosen.argmax(axis=1)
    (energy, x, y, z), forward = momenta[points, leg].T, forward[points, leg]
    large, zero = energy + np.where(forward, z, -z), np.zeros(len(x))
    spinor = np.where(forward, [large, zero, x, -sign * y], [x, sign * y, large, zero])
    spinor[:, ~chosen[points, leg]] = _random()[:2].view(float)[:, None]
    return (spinor / np.sqrt((spinor**2).sum(axis=0))).T


def _neighbours(points: FloatPoints) -> list[Floats]:
    """Each number moves by half its unit or, where the repair shows that it is off by more, by that much."""
    rows = [list(row) for row in np.ascontiguousarray(points.momenta.transpose(1, 2, 0))]
    changes = step(rows, [[x * x for x in row] for row in rows], METRIC, real=True, shell=points.shells)
    doubt = np.maximum(points.units / 2, np.abs(changes).transpose(2, 0, 1))
    stream, shape = np.random.default_rng(0), (_NEIGHBOURS, *doubt.shape[1:])
    moves = stream.uniform(0.75, 1.25, shape) * stream.choice([-1, 1], shape)
    return [points.momenta + move * doubt for move in moves]


@cache
def _random() -> NDArray[np.complex128]:
    """Fixed numbers of the size of one, for the gauges and the nudges."""
    return np.random.default_rng(0).standard_normal((4 * MAX_LEGS + 9, 2)).view(complex).ravel()


def run_floats(tape: ProductTape, rows: Floats, level: int, second: bool) -> NDArray[np.complex128]:
    """A row of outputs for each row of `COLUMNS`. Level 0 is in doubles, and 1 in double-doubles."""
    from chyff.recursion.kernels import floats

    starts = column_starts(rows)
    fixed = {"zero": 0, "nudge": 0, "one": 1, "half": 0.5, "minus_one": -1, "minus_half": -0.5, "i": 1j}
    constants, columns = np.zeros(len(tape.inputs), complex), np.full(len(tape.inputs), -1)
    for k, (name, place) in enumerate(tape.inputs):
        if name in starts:
            columns[k] = starts[name] + place[0]
        elif name == "nudge" and second:
            constants[k] = _NUDGES[level] * _random()[8 + place[0]]
        elif name == "offset":
            constants[k] = _OFFSET * _random()[place[0] + 4 if second else place[0]]
        else:
            constants[k] = fixed[name]
    values = np.empty((len(rows), len(tape.outputs)), complex)
    registers = aligned_registers(tape.registers * LANES << level)
    run = floats.run_double_doubles if level else floats.run_doubles
    run(tape.code, tape.outputs, columns, constants, rows, values, registers)
    return values
