"""The disk integrals F^β of Mafra, Schlotterer and Stieberger, for many orders of the disk at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import factorial
from typing import Any

import numpy as np

from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.strings import steps
from chyff.strings.machines import Machine, Numbers, Program, mask

# The orders that are done together hold about so many bytes.
_BYTES = 2**26


def subsets(legs: int) -> list[Word]:
    """Every set of legs, at the place of its `mask`."""
    return [tuple(leg + 1 for leg in range(legs) if bits >> leg & 1) for bits in range(1 << legs)]


def rows(machine: Machine, legs: int, x: Numbers, start: Numbers, block: Callable[..., Numbers]) -> Numbers:
    """F^β along the last axis, from the table x of legs 1..n-1. `block(k, x, v)` is B v."""
    v = start
    for k in range(2, legs - 1):
        program = steps.lengthened(legs, k)
        v = machine.run(program, vector=block(k, x, v), x=x, inverses=inverses(machine, program, x))
    return machine.run(steps.projected(legs), vector=v, x=x)


def inverses(machine: Machine, program: Program, x: Numbers) -> Numbers:
    """The propagators of a program."""
    return machine.reciprocals(x[..., program.divisors]) if program.divisors else x[..., :0]


class Disks:
    """A subclass says what is computed. Each of its values is a list of `parts`, which `value` joins."""

    def __init__(self, machine: Machine, points: Sequence[Kinematics], scale: Scalar) -> None:
        """There is one point for all the parts, or one for each. x_I is `scale`·s_I."""
        self.machine, self.points, self.scale, self.legs = machine, points, scale, points[0].legs
        sets = subsets(self.legs)
        self._x = np.array([machine.numbers(point.s(legs) * scale for legs in sets) for point in points])

    @property
    def vectors(self) -> int:
        """How many vectors one order holds at once."""
        raise NotImplementedError

    def value(self, parts: list[Scalar]) -> Any:
        """A value, with the arithmetic that joins values."""
        raise NotImplementedError

    def sine(self, leg: int, others: Word) -> Any:
        """sin(π·scale·y)/(π·scale) as a value, for y = k_leg·k_others."""
        raise NotImplementedError

    def _rows(self, x: Numbers) -> Numbers:
        """From the tables of some orders to F, with the axes order, part and β."""
        raise NotImplementedError

    def matrix(self, orders: Sequence[Word]) -> Numbers:
        """F, with the axes order, part and β. Leg i of β is leg i of the order."""
        inside = np.arange(1 << self.legs - 1)[:, None] >> np.arange(self.legs - 1) & 1
        masks = np.array([[mask([leg]) for leg in order[:-1]] for order in orders]) @ inside.T
        x = np.moveaxis(self._x[:, masks], 0, 1)
        step = max(1, _BYTES // (self.vectors * factorial(self.legs - 3) * x.itemsize))
        return np.concatenate([self._rows(x[start : start + step]) for start in range(0, len(x), step)])

    def amplitudes(self, orders: Sequence[Word], fields: Numbers) -> list[Any]:
        """Σ_β F^β A(β) for each order. The amplitudes A have the axes order, point and β."""
        sums = self.machine.run(steps.paired(fields.shape[-1]), left=self.matrix(orders), right=fields)
        return self.values(sums[..., 0])

    def values(self, table: Numbers) -> list[Any]:
        """One for each row of parts."""
        return [self.value(self.machine.scalars(parts)) for parts in table]
