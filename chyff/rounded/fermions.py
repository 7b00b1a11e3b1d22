"""Amplitudes of a fermion pair on the tapes of floats, with the spinors of `kinematics.fermions`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chyff.kinematics import dirac
from chyff.kinematics.floats import METRIC, FloatPoints, Floats, Integers
from chyff.kinematics.vectors import dot
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.source import NumberSource
from chyff.recursion.tape import ProductTape, assembled
from chyff.rounded.arrays import FloatKernels, column_starts, point_rows, run_floats
from chyff.rounded.traced import HelicitySource, TracedSpinor, TracedSum, spinors_of


@dataclass(frozen=True)
class FloatFermions(FloatKernels):
    recursion: Recursion

    def serves(self, points: FloatPoints) -> NDArray[np.bool_]:
        return np.all(points.helicities, axis=1)

    def tape(self, has_pair: bool, steps: int) -> ProductTape:
        return fermion_tape(self.recursion.values, self.recursion.legs, self.textbook, steps)

    def rows(self, points: FloatPoints) -> Floats:
        return fermion_rows(points.momenta, points.helicities, points.shells)

    def value(self, tape: ProductTape, rows: Floats, level: int, second: bool) -> NDArray[np.complex128]:
        return fermion_amplitudes(tape, rows, level, second, self.textbook)

    def vanishing(self, points: FloatPoints) -> Any:
        """A massless line keeps its helicity, and needs a gluon of each."""
        signs = points.helicities
        return (points.shells == 0) & ((signs[:, 0] == signs[:, -1]) | (np.ptp(signs[:, 1:-1], axis=1) == 0))


def fermion_rows(momenta: Floats, helicities: Integers, shells: Floats) -> Floats:
    """The `COLUMNS`, in which the flags of a massive leg are those of its p♭."""
    flat, gluon, ends = momenta.copy(), momenta[:, 1:2], [0, momenta.shape[1] - 1]
    with np.errstate(all="ignore"):
        flat[:, ends] -= (shells[:, None] / (2 * (flat[:, ends] * gluon) @ METRIC))[:, :, None] * gluon
    rows = point_rows(flat, helicities, shells, bare=True)
    rows[:, : momenta[0].size] = momenta.reshape(len(rows), -1)
    rows[:, column_starts(rows)["plus"] + np.array(ends)] = helicities[:, ends] > 0
    return rows


def fermion_amplitudes(
    tape: ProductTape, rows: Floats, level: int, second: bool, textbook: bool
) -> NDArray[np.complex128]:
    """A tape takes no roots. So the mass of a helicity flip, and the textbook's √(E+z), are put in here."""
    outputs, starts = run_floats(tape, rows, level, second), column_starts(rows)
    plus = rows[:, [starts["plus"], starts["shell"] - 1]] > 0
    factors = np.where(plus[:, 0] == plus[:, 1], np.sqrt(rows[:, starts["shell"]]), 1)
    if textbook:
        roots = np.sqrt(outputs[:, -2:].real.astype(complex))
        factors = factors * np.where(plus, roots, 1 / roots).prod(axis=1)
    return outputs[:, :-2] * factors[:, None]


@lru_cache(maxsize=64)
def fermion_tape(
    values: Callable[[NumberSource], Sequence[int]], legs: int, textbook: bool, steps: int
) -> ProductTape:
    """Its outputs are the values, and then the E + z of the quark and of the antiquark."""
    source = _FermionSource(legs, textbook, steps)
    return assembled(source, np.array([*values(source), *(pivot.value for pivot in source.pivots)]))


class _FermionSource(HelicitySource):
    def __init__(self, legs: int, textbook: bool, steps: int) -> None:
        super().__init__(legs, True, textbook, steps)
        self.pivots: list[TracedSum] = []
        rows = {1: self._end(1), legs: self._end(legs)}
        for leg, [state] in self.give_polarizations(None).items():
            k, e = (dirac.outer(*_components(*vector)) for vector in (self._k[leg][0], state))
            rows[leg] = [x * self.traced(self.scale) for x in dirac.field_strength(k, e)]
        vars(self).update(dirac=lambda leg, place: rows[leg][place].value)

    def _end(self, leg: int) -> list[TracedSum]:
        """ū at the mass 1, or ξ."""
        p, gluon, q = self._rows[leg - 1], self._rows[1], _components(*self._k[2][0])
        share = self._shell / dot(p, gluon, METRIC) * 0.5
        forward, backward, plus = (self._given(name, leg - 1) for name in ("forward", "backward", "plus"))
        flat = [x - share * y for x, y in zip(p, gluon, strict=True)]
        angle, square, scale, pivot = spinors_of(flat, self._i, forward, backward)
        self.pivots.append(pivot)
        spinors, one = _components(angle.times(scale), square.times(scale.inverse())), self.traced(self.one)
        states = (
            dirac.quark_state(sign, spinors, q, one) if leg == 1 else dirac.antiquark_state(sign, spinors, q)
            for sign in (1, -1)
        )
        return [plus * x + (1 - plus) * y for x, y in zip(*states, strict=True)]


def _components(angle: TracedSpinor, square: TracedSpinor) -> dirac.NullVector:
    return angle[:2], square[:2]
