"""The disk at a finite α′, from the series of G at z = 0 and at z = 1, which meet at a cut c near 1/2.

    g_0 = v,   g_m = (e0 - m - x)⁻¹ e1 Σ_{j<m} g_j,        y = Σ_m g_m c^(m+x)
    t_m = t_{m+1} + (e1 + m)⁻¹ ((1-c)^m y + e0 t_{m+1}),   from a large m, where t is 0, down to 1
    B v = Σ_m g_m c^(m+x)/(m+x) + t_1

Both continue analytically to any kinematics. The radii of the balls that come out mean nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb

from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.strings import steps
from chyff.strings.disks import Disks, rows
from chyff.strings.machines import Machine, Numbers, mask

CUTS = (Fraction(63, 128), Fraction(65, 128))
"""The points take them in turn. So two points that are alike have errors that are not."""


class FiniteDisks(Disks):
    """The parts of a value are its numbers at several points."""

    def __init__(
        self, machine: Machine, points: Sequence[Kinematics], scale: acb, terms: int, tick: Callable[[], None]
    ) -> None:
        """Each series has this many terms. `tick` is called after each step."""
        super().__init__(machine, points, scale)
        self._terms, self._tick, self._turns = terms, tick, np.arange(len(points)) % len(CUTS)
        self._cuts = [points[0].number(CUTS[turn]) for turn in self._turns]
        # The first axis of these three is m.
        self._counts = machine.fractions(range(terms)).reshape(-1, 1, 1, 1)
        self._near_zero, self._near_one = self._powers(CUTS), self._powers([1 - cut for cut in CUTS])

    @property
    def vectors(self) -> int:
        return 8 * len(self.points)

    def value(self, parts: list[Scalar]) -> Any:
        return np.fromiter((part.mid() for part in parts), object)

    def sine(self, leg: int, others: Word) -> Any:
        angles = ((point.s((leg, *others)) - point.s(others)) * self.scale for point in self.points)
        return self.value([angle.sin_pi() / (acb.pi() * self.scale) for angle in angles])

    def _powers(self, bases: Sequence[Fraction]) -> Numbers:
        balls = list(map(self.points[0].number, bases))
        table = np.array([self.machine.numbers(base**m for base in balls) for m in range(self._terms)])
        return table[:, None, self._turns, None]

    def _rows(self, x: Numbers) -> Numbers:
        start = np.broadcast_to(self.machine.fractions([1]), (*x.shape[:2], 1))
        return rows(self.machine, self.legs, x, start, self._block)

    def _block(self, k: int, x: Numbers, v: Numbers) -> Numbers:
        machine, size, minus = self.machine, v.shape[-1], self.machine.fractions([-1])
        exponent = x[..., [mask(range(1, k + 1))]]
        powers = zip(self._cuts * len(x), machine.scalars(exponent.ravel()), strict=True)
        v = machine.times(
            v, machine.numbers(cut ** power.mid() for cut, power in powers).reshape(exponent.shape)
        )

        program, shifts = steps.rising(self.legs, k), machine.plus(exponent, self._counts)
        divided = machine.times(self._near_zero, machine.reciprocals(shifts))
        weights = np.concatenate(np.broadcast_arrays(self._near_zero, divided), axis=-1)
        shifts, divisors = machine.times(shifts, minus), x[..., program.divisors]
        sums = np.concatenate([v, v, machine.times(v, divided[0])], axis=-1)
        for m, inverses in self._inverses(divisors, shifts, range(1, self._terms)):
            sums = machine.run(program, vector=sums, x=x, inverses=inverses, weights=weights[m])

        program, y = steps.falling(self.legs, k), sums[..., size : 2 * size]
        t, divisors = machine.fractions([0] * size), x[..., program.divisors]
        for m, inverses in self._inverses(divisors, self._counts, range(self._terms - 1, 0, -1)):
            t = machine.run(program, vector=t, middle=y, x=x, inverses=inverses, weights=self._near_one[m])
        self._tick()
        return machine.plus(sums[..., 2 * size :], t)

    def _inverses(self, divisors: Numbers, shifts: Numbers, counts: range) -> Any:
        """Each m, with the 1/(x_I + shift). Many are found at once, to fill the lanes."""
        step = 1 + 2**14 // divisors.size
        for start in range(0, len(counts), step):
            some = list(counts[start : start + step])
            yield from zip(
                some, self.machine.reciprocals(self.machine.plus(divisors, shifts[some])), strict=True
            )
