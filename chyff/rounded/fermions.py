"""Amplitudes of a fermion pair on the tapes of floats, with the spinors of `kinematics.fermions`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chyff.kinematics import dirac
from chyff.kinematics.floats import METRIC, FloatPoints, Floats, Integers
from chyff.kinematics.invariants import Word
from chyff.kinematics.spinors import as_matrix
from chyff.kinematics.vectors import dot
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.currents import Currents
from chyff.recursion.tape import ProductTape, assembled
from chyff.rounded.arrays import FloatKernels, column_starts, point_rows, run_floats
from chyff.rounded.light_cone import LightConeGluons
from chyff.rounded.traced import HelicitySource, TracedSpinor, TracedSum, spinors_of


@dataclass(frozen=True)
class FloatFermions(FloatKernels):
    recursion: Recursion

    def serves(self, points: FloatPoints) -> NDArray[np.bool_]:
        return np.all(points.helicities, axis=1) & (points.shells >= 0)

    def tape(self, has_pair: bool, steps: int) -> ProductTape:
        return fermion_tape(self.recursion, self.textbook, steps)

    def rows(self, points: FloatPoints) -> Floats:
        return fermion_rows(points.momenta, points.helicities, points.shells)

    def value(self, tape: ProductTape, rows: Floats, level: int, second: bool) -> NDArray[np.complex128]:
        return fermion_amplitudes(tape, rows, level, second, self.textbook)

    def vanishing(self, points: FloatPoints) -> Any:
        return vanishing_line(points.helicities, points.shells != 0)


def vanishing_line(signs: Integers, massive: Any) -> Any:
    """For each row of helicities, whether it makes the amplitudes of a fermion pair zero.

    A massless line keeps its helicity, and needs a gluon of each. Along leg 2, a massive one flips its spin
    only if another gluon has the opposite helicity.
    """
    flips, alike = signs[:, 0] == signs[:, -1], np.ptp(signs[:, 1:-1], axis=1) == 0
    return np.where(massive, flips & (np.ptp(signs[:, 2:], axis=1) == 0), flips | alike)


def fermion_rows(momenta: Floats, helicities: Integers, shells: Floats) -> Floats:
    """The `COLUMNS`, in which the flags of a massive leg are those of its p♭."""
    flat, gluon, ends = momenta.copy(), momenta[:, 1:2], [0, momenta.shape[1] - 1]
    with np.errstate(all="ignore"):
        flat[:, ends] -= (shells[:, None] / (2 * (flat[:, ends] * gluon) @ METRIC))[:, :, None] * gluon
    rows = point_rows(flat, helicities, np.sqrt(shells), bare=True)
    rows[:, : momenta[0].size] = momenta.reshape(len(rows), -1)
    rows[:, column_starts(rows)["plus"] + np.array(ends)] = helicities[:, ends] > 0
    return rows


def fermion_amplitudes(
    tape: ProductTape, rows: Floats, level: int, second: bool, textbook: bool
) -> NDArray[np.complex128]:
    """A tape takes no roots, so the textbook's √(E+z) is put in here."""
    outputs, starts = run_floats(tape, rows, level, second), column_starts(rows)
    plus = rows[:, [starts["plus"], starts["shell"] - 1]] > 0
    if not textbook:
        return outputs[:, :-2]
    roots = np.sqrt(outputs[:, -2:].real.astype(complex))
    return outputs[:, :-2] * np.where(plus, roots, 1 / roots).prod(axis=1, keepdims=True)


@lru_cache(maxsize=64)
def fermion_tape(recursion: Recursion, textbook: bool, steps: int) -> ProductTape:
    """Its outputs are the values, and then the E + z of the quark and of the antiquark."""
    source = _FermionSource(recursion.legs, textbook, steps)
    if others := recursion.currents[1:]:
        source.give_polarizations(None)
    values = replace(recursion, currents=(LightConeFermions, *others)).values(source)
    return assembled(source, np.array([*values, *(pivot.value for pivot in source.pivots)]))


class LightConeFermions(Currents):
    """Dirac's Feynman rules, with the gluon currents of `LightConeGluons`. Its source is a `_FermionSource`.

    Those currents have the opposite sign for each vertex, which takes the place of (-1)^n.
    """

    name, polarized = "fermion", False

    def __init__(self, source: Any) -> None:
        super().__init__(source)
        self._source, self._gluons = source, LightConeGluons(source)
        self._vector, self._line = cache(self._new_vector), cache(self._new_line)

    def amplitude(self, order: Word, varied: range = range(0)) -> int:
        source, root = self._source, order.index(self.source.legs)
        row = self._amputated(order[root + 1 :] + order[:root])
        return (-sum(map(mul, row, source.v)) * source.traced(source.scale)).value

    def _amputated(self, word: Word) -> list[TracedSum]:
        rows = (
            dirac.slash_on_row(self._line(word[:cut]), self._vector(word[cut:]))
            if 1 in word[:cut]
            else [-x for x in dirac.slash_on_row(self._line(word[cut:]), self._vector(word[:cut]))]
            for cut in range(1, len(word))
        )
        return [sum(terms[1:], terms[0]) for terms in zip(*rows, strict=True)]

    def _new_line(self, word: Word) -> list[TracedSum]:
        source = self._source
        if len(word) == 1:
            return source.ubar
        row, factor = (
            self._amputated(word),
            source.traced(source.propagator(word)) * source.traced(source.scale),
        )
        slashed = dirac.slash_on_row(row, source.momentum(frozenset(word)))
        return [(x + y * source.mass) * factor for x, y in zip(slashed, row, strict=True)]

    def _new_vector(self, word: Word) -> dirac.Matrix:
        source = self._source
        weights = list(map(source.traced, self._gluons.components(word)))
        return [[sum(map(mul, weights, entries)) for entries in row] for row in source.axes]


class _FermionSource(HelicitySource):
    """Its column "shell" holds the mass itself."""

    def __init__(self, legs: int, textbook: bool, steps: int) -> None:
        super().__init__(legs, True, textbook, steps)
        self.pivots: list[TracedSum] = []
        self.momentum = cache(self._momentum)
        self.ubar, xi = self._end(1), self._end(legs)
        slashed = dirac.slash_on_column(self.momentum(frozenset([legs])), xi)
        self.v = [x - y * self.mass for x, y in zip(slashed, xi, strict=True)]
        (q, q_other), (r, r_other) = self._gauge
        along = [dirac.outer(a[:2], b[:2]) for a, b in ((q, r_other), (q_other, r), (q, r), (q, r))]
        self.axes = [list(zip(*rows, strict=True)) for rows in zip(*along, strict=True)]
        """For each entry of a gluon current's matrix, its part in each of the current's `components`."""

    def _square_of_ends(self) -> TracedSum:
        self.mass = super()._square_of_ends()
        return self.mass * self.mass

    def _momentum(self, legs: frozenset[int]) -> dirac.Matrix:
        rows = (self._rows[leg - 1] for leg in sorted(legs))
        return as_matrix(list(map(sum, zip(*rows, strict=True))), METRIC, self._i)

    def _end(self, leg: int) -> list[TracedSum]:
        """ū, or ξ."""
        p, gluon, q = self._rows[leg - 1], self._rows[1], _components(*self._k[2][0])
        share = self._shell / dot(p, gluon, METRIC) * 0.5
        forward, backward, plus = (self._given(name, leg - 1) for name in ("forward", "backward", "plus"))
        flat = [x - share * y for x, y in zip(p, gluon, strict=True)]
        angle, square, scale, pivot = spinors_of(flat, self._i, forward, backward)
        self.pivots.append(pivot)
        spinors = _components(angle.times(scale), square.times(scale.inverse()))
        states = (
            dirac.quark_state(sign, spinors, q, self.mass)
            if leg == 1
            else dirac.antiquark_state(sign, spinors, q)
            for sign in (1, -1)
        )
        return [plus * x + (1 - plus) * y for x, y in zip(*states, strict=True)]


def _components(angle: TracedSpinor, square: TracedSpinor) -> dirac.NullVector:
    return angle[:2], square[:2]
