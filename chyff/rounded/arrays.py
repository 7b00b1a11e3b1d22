"""An amplitude at many rounded points at once, with an estimate of each point's error.

As in one-loop codes, every point is done twice. The second time has another gauge, one step less of the
repair, and momenta that are nudged in complex directions, so the two have no error in common. Points where
they differ are done twice more in double-doubles. What is still in doubt is left to ball arithmetic.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chyff.recursion.amplitudes import Recursion
from chyff.recursion.compiled import whole_tape
from chyff.recursion.tape import LANES, ProductTape
from chyff.recursion.threads import share
from chyff.rounded.traced import float_tape
from reconstruct.field.registers import aligned_registers

# Two complex errors above 1e-8 agree this well by chance about once in a million times.
_AGREEMENT = 1e-11
# An error is reported as this many times the difference, and then none was larger in tests/chyff/rounded.
_MARGIN = 100
# A nudge in doubles must outweigh their rounding. In double-doubles it is a thirtieth of that, so that a
# point is left in doubt where the value depends on whether a float stands for its binary or its decimal.
_NUDGES = (2.0**-50, 2.0**-58)
# A step of the repair doubles the digits: points off shell by up to these amounts start from 1, 2, … steps.
_DEFECTS = (1e-8, 1e-4, 1e-2)
# The rows of this many points stay in the cache, and take 10 ms at ten legs.
_POINTS_AT_ONCE = 2048


@dataclass(frozen=True)
class FloatAmplitude:
    recursion: Recursion
    helicities: tuple[int, ...]
    textbook: bool

    def __call__(
        self, momenta: NDArray[np.float64], defects: NDArray[np.float64], threads: int
    ) -> tuple[NDArray[np.complex128], NDArray[np.float64]]:
        """The values and their errors, with NaN for a value in doubt. `defects` say how far off shell."""
        values, errors = np.full(len(momenta), np.nan, complex), np.full(len(momenta), np.nan)
        steps = 1 + np.searchsorted(_DEFECTS, defects)
        pieces = []
        for count in np.unique(steps).tolist():
            self._tape(count), self._tape(count + 1)  # once here, and not once in each thread
            places = np.flatnonzero(steps == count)
            pieces += [
                (count, places[k : k + _POINTS_AT_ONCE]) for k in range(0, len(places), _POINTS_AT_ONCE)
            ]

        def work(piece: tuple[int, NDArray[np.intp]]) -> None:
            count, places = piece
            rows = _rows(momenta[places])
            for level in (0, 1):
                value, error = self._twice(rows, count + level, level)
                good = error <= _MARGIN * _AGREEMENT * np.abs(value)
                values[places[good]], errors[places[good]] = value[good], error[good]
                if good.all():
                    break
                places, rows = places[~good], rows[~good]

        share(work, pieces, threads)
        return values, errors

    def _tape(self, steps: int) -> ProductTape:
        return float_tape(self.recursion, self.helicities, self.textbook, steps)

    def _twice(self, rows: NDArray[np.float64], steps: int, level: int) -> tuple[Any, Any]:
        value = _run(self._tape(steps + 1), rows, level, second=False)
        with np.errstate(all="ignore"):
            if self._vanishes:  # but not at a pole
                return np.zeros_like(value), np.where(np.isfinite(value), 0.0, np.nan)
            size = np.abs(value)
            error = _MARGIN * (
                np.abs(value - _run(self._tape(steps), rows, level, second=True)) + 2**-48 * size
            )
        # Near the ends of the range of doubles, both runs could lose the same digits.
        return value, np.where((size > 1e-200) & (size < 1e200), error, np.nan)

    @property
    def _vanishes(self) -> bool:
        """Whether the amplitude is always 0. Gluons need two of each helicity, and photons conserve it."""
        recursion, plus = self.recursion, self.helicities.count(1)
        if recursion.polarized:
            fewest = recursion.legs / 2 if any(kind.even for kind in recursion.currents) else 2
            return min(plus, recursion.legs - plus) < fewest
        # Odd pions, or two orders with no graph in common, leave nothing to compute.
        return not len(whole_tape(recursion).code)


def _rows(momenta: NDArray[np.float64]) -> NDArray[np.float64]:
    energy, x, y, z = np.moveaxis(momenta, 2, 0)
    forward = (z == 0) | ((energy > 0) == (z > 0))
    return np.hstack([momenta.reshape(len(momenta), -1), forward, ~forward & (x == 0) & (y == 0)])


@cache
def _random() -> NDArray[np.complex128]:
    """Fixed numbers of the size of one, for the nudges and the gauges."""
    return np.random.default_rng(0).standard_normal((100, 2)).view(complex).ravel()


def _run(tape: ProductTape, rows: NDArray[np.float64], level: int, second: bool) -> NDArray[np.complex128]:
    from chyff.recursion.kernels import floats

    fixed = {"one": 1, "half": 0.5, "minus_one": -1, "minus_half": -0.5, "i": 1j}
    constants, columns = np.zeros(len(tape.inputs), complex), np.full(len(tape.inputs), -1)
    for k, (name, place) in enumerate(tape.inputs):
        if name == "column":
            columns[k] = place[0]
        elif name == "nudge" and second:
            constants[k] = _NUDGES[level] * _random()[8 + place[0]]
        elif name == "reference":
            constants[k] = _random()[place[0] + 4 if second else place[0]]
        else:
            constants[k] = fixed.get(name, 0)
    values, registers = np.empty(len(rows), complex), aligned_registers(tape.registers * LANES << level)
    run = floats.run_double_doubles if level else floats.run_doubles
    run(tape.code, int(tape.outputs[0]), columns, constants, rows, values, registers)
    return values
