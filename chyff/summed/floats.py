"""Σ|M|² at many real points, on the tapes of floats. Each point and each choice of helicities is one lane."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from chyff.errors import InputError
from chyff.kinematics.floats import FloatPoints, Floats
from chyff.kinematics.invariants import Scalar
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.basis import block
from chyff.recursion.fermions import FermionPair
from chyff.recursion.source import NumberSource
from chyff.recursion.tape import LANES, ProductTape, assembled
from chyff.rounded.arrays import FloatKernels, column_starts, point_rows, run_floats
from chyff.rounded.fermions import fermion_amplitudes, fermion_rows, fermion_tape
from chyff.rounded.light_cone import LightConeGluons
from chyff.rounded.traced import HelicitySource
from chyff.summed.colours import colour_sum
from chyff.summed.square import Square

# So many amplitudes take 8 MB.
_AMPLITUDES_AT_ONCE = 2**19


@dataclass(frozen=True)
class FloatSquare(FloatKernels):
    square: Square

    def serves(self, points: FloatPoints) -> NDArray[np.bool_]:
        served = points.shells >= 0 if self.line.has_spinors else points.shells == 0
        return served & np.isfinite(self._divisors(points.momenta))

    def tape(self, has_pair: bool, steps: int) -> ProductTape:
        legs = self.square.legs
        if has_pair:
            return fermion_tape(_EveryOrder(legs, (FermionPair,)), True, steps)
        return _gluon_tape(legs, steps)

    def value(self, tape: ProductTape, rows: Floats, level: int, second: bool) -> NDArray[np.complex128]:
        """Two real squares agree by chance too often, so the complex Σ A² goes with each."""
        square, quarks, legs = self.square, self.line.has_spinors, self.square.legs
        momenta, shells = rows[:, : 4 * legs].reshape(-1, legs, 4), rows[:, column_starts(rows)["shell"]]
        # A square that vanishes is computed too, to tell whether the point is a pole.
        signs = np.array(square.terms(quarks, bool(shells.any())) or [square.helicities or ()])
        colours, found = colour_sum(legs - 2, square.colours, quarks), np.empty((len(rows), 2), complex)
        step = max(LANES // len(signs), _AMPLITUDES_AT_ONCE // (len(signs) * colours.size), 1)
        for start in range(0, len(rows), step):
            span = slice(start, start + step)
            some, masses = (np.repeat(array[span], len(signs), axis=0) for array in (momenta, shells))
            helicities = np.tile(signs, (len(some) // len(signs), 1))
            if quarks:
                values = fermion_amplitudes(tape, fermion_rows(some, helicities, masses), level, second, True)
            else:
                values = run_floats(tape, point_rows(some, helicities, masses, bare=False), level, second)
            both = colours.in_floats(values), colours.diagonal * np.einsum("ij,ij->i", values, values)
            found[span] = np.stack(both, axis=1).reshape(-1, len(signs), 2).sum(axis=1)
        found *= (1 if square.helicities else 2) / self._divisors(momenta)[:, None]
        return found

    def vanishing(self, points: FloatPoints) -> NDArray[np.bool_]:
        with_mass, without = (not self.square.terms(self.line.has_spinors, x) for x in (True, False))
        return np.where(points.shells != 0, with_mass, without)

    def _divisors(self, momenta: Floats) -> Floats:
        """NaN where there is no average."""
        patterns = (momenta[:, :, 0] < 0) @ (1 << np.arange(self.square.legs))
        divisors = np.full(len(momenta), np.nan)
        for pattern in np.unique(patterns).tolist():
            incoming = tuple(leg for leg in range(1, self.square.legs + 1) if pattern >> (leg - 1) & 1)
            with suppress(InputError):
                divisors[patterns == pattern] = self.square.divisor(self.line.has_spinors, incoming)
        return divisors


class _EveryOrder(Recursion):
    """A(1,α,n) for every α."""

    def _values(self, source: NumberSource) -> list[Scalar]:
        return block(source, self.currents[0], (1,), tuple(range(2, self.legs)), (self.legs,))


@lru_cache(maxsize=16)
def _gluon_tape(legs: int, steps: int) -> ProductTape:
    source = HelicitySource(legs, False, True, steps)
    return assembled(source, np.array(_EveryOrder(legs, (LightConeGluons,)).values(source)))
