"""What is made of the disk: the three theories, and the matrix F itself.

open string    A(1,…,n)   = Σ_β F^β A_YM(1,β,n-1,n)
Z-theory       Z(1,…,n|γ) = Σ_β F^β m(1,β,n-1,n|γ)
closed string  M = -Σ_{α,β} A(1,α,n-1,n) S′(α|β) A(1,β,n,n-1),    with the open strings at α′/4
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, reduce
from itertools import permutations
from math import factorial
from operator import add, mul
from typing import Any, ClassVar, TypeAlias

import numpy as np

from chyff.integrands.poles import Channel
from chyff.kinematics.invariants import Kinematics, Word, channel, channels
from chyff.recursion.amplitudes import BasisSum
from chyff.recursion.basis import Basis, momentum_kernel
from chyff.recursion.gluons import Gluons
from chyff.recursion.scalars import biadjoint
from chyff.recursion.source import NumberSource
from chyff.strings.disks import Disks
from chyff.strings.machines import Numbers
from chyff.theories.theory import COLOUR, Ordering


@dataclass(frozen=True)
class GluonOrders(BasisSum):
    """A_YM(1,β,end) for every β."""

    end: Word

    def table(self, basis: Basis) -> Any:
        return basis.amplitudes(Gluons, self.end)

    @property
    def outputs(self) -> int:
        return factorial(self.legs - 3)


Gluonic: TypeAlias = Callable[[GluonOrders, Kinematics], Sequence[Any]]
"""What runs that recursion at a point."""


def basis_orders(legs: int, end: Word = ()) -> list[Word]:
    """The orders (1,β,end), by default with the end (n-1,n)."""
    return [(1, *beta, *(end or (legs - 1, legs))) for beta in permutations(range(2, legs - 1))]


def _runs(order: Word) -> Iterator[Word]:
    """The planar sets of an order."""
    legs = len(order)
    return (order[a:b] for a in range(legs) for b in range(a + 2, min(legs, a + legs - 1)))


@dataclass(frozen=True)
class DiskSum:
    """A subclass says how its values come from disks. It is at a point that is relabelled by `labels`."""

    legs: int
    orders: tuple[Word, ...] = ()

    name: ClassVar[str]
    takes: ClassVar[tuple[Ordering, ...]] = ()
    max_legs: ClassVar[int]
    formula_weights: ClassVar[dict[int, int]]
    """For each number of legs that has formulas, their highest weight."""
    scale: ClassVar[Fraction] = Fraction(-2)
    """x_I is this times α′ s_I."""
    polarized: ClassVar[bool] = False

    @property
    def labels(self) -> Word:
        """The first order, which becomes 1, …, n."""
        return self.orders[0] if self.orders else tuple(range(1, self.legs + 1))

    @property
    def disks(self) -> int:
        """How many orders of the disk it takes."""
        return 1

    @property
    def outputs(self) -> int:
        return 1

    def values(self, disks: Disks, gluonic: Gluonic) -> list[Any]:
        raise NotImplementedError

    def levels(self) -> dict[Channel, int]:
        """Its poles are where one of these x_I is minus this level, or a lower integer."""
        raise NotImplementedError

    def _gluons(self, disks: Disks, gluonic: Gluonic, end: Word) -> Numbers:
        recursion = GluonOrders(self.legs, (Gluons,), end)
        return np.array([disks.machine.numbers(gluonic(recursion, point)) for point in disks.points])


class OpenString(DiskSum):
    name, takes, max_legs, polarized = "open-string", (COLOUR,), 10, True
    formula_weights: ClassVar = {4: 12, 5: 12, 6: 8, 7: 6}

    def values(self, disks: Disks, gluonic: Gluonic) -> list[Any]:
        fields = self._gluons(disks, gluonic, (self.legs - 1, self.legs))
        return disks.amplitudes([tuple(range(1, self.legs + 1))], fields)

    def levels(self) -> dict[Channel, int]:
        return {channel(run, self.legs): 0 for run in _runs(self.labels)}


class ZTheory(DiskSum):
    name, max_legs, formula_weights = "z-theory", OpenString.max_legs, OpenString.formula_weights
    takes = Ordering("the order of the disk"), Ordering("that of the Parke-Taylor factor")

    @property
    def factor(self) -> Word:
        """The second order, in the new labels."""
        return tuple(self.labels.index(leg) + 1 for leg in self.orders[1])

    def values(self, disks: Disks, gluonic: Gluonic) -> list[Any]:
        orders, factor = basis_orders(self.legs), self.factor
        fields = [
            disks.machine.numbers(biadjoint(source, order, factor) for order in orders)
            for source in map(NumberSource, disks.points)
        ]
        return disks.amplitudes(orders[:1], np.array(fields))

    def levels(self) -> dict[Channel, int]:
        """Each further piece into which the second order cuts a planar set delays its pole by a level."""
        neighbours = list(zip(self.orders[1], self.orders[1][1:] + self.orders[1][:1], strict=True))
        return {
            channel(run, self.legs): sum(a in run and b not in run for a, b in neighbours) - 1
            for run in _runs(self.labels)
        }


class ClosedString(DiskSum):
    name, max_legs, scale, polarized = "closed-string", 8, Fraction(-1, 2), True
    formula_weights: ClassVar = {4: 12, 5: 12, 6: 5}

    @property
    def disks(self) -> int:
        return 2 * factorial(self.legs - 3)

    def values(self, disks: Disks, gluonic: Gluonic) -> list[Any]:
        sides = []
        for end in (self.legs - 1, self.legs), (self.legs, self.legs - 1):
            fields = self._gluons(disks, gluonic, end)[:, composed(self.legs)].swapaxes(0, 1)
            sides.append(disks.amplitudes(basis_orders(self.legs, end), fields))
        return [-reduce(add, map(mul, sides[0], with_sines(sides[1], self.legs, disks.sine)))]

    def levels(self) -> dict[Channel, int]:
        return dict.fromkeys(channels(self.legs), 0)


class DiskMatrix(DiskSum):
    """F, row by row: A(1,α,n-1,n) = Σ_β F[α][β] A_YM(1,β,n-1,n)."""

    name, max_legs = "disk matrix", 8
    formula_weights: ClassVar = {4: 12, 5: 12, 6: 8, 7: 4}

    @property
    def disks(self) -> int:
        return factorial(self.legs - 3)

    @property
    def outputs(self) -> int:
        return self.disks**2

    def values(self, disks: Disks, gluonic: Gluonic) -> list[Any]:
        rows = zip(disks.matrix(basis_orders(self.legs)), composed(self.legs), strict=True)
        return [entry for row, places in rows for entry in disks.values(row.T[np.argsort(places)])]

    def levels(self) -> dict[Channel, int]:
        return {channel(run, self.legs): 1 for order in basis_orders(self.legs) for run in _runs(order)}


@cache
def composed(legs: int) -> Any:
    """Entry (α, β) is the place of the order that β is when its legs are relabelled by α."""
    place = {word: k for k, word in enumerate(permutations(range(legs - 3)))}
    return np.array([[place[word] for word in permutations(alpha)] for alpha in place])


def with_sines(table: Sequence[Any], legs: int, sine: Callable[[int, Word], Any]) -> list[Any]:
    """S′ times a table over the orders of 2..n-2."""
    factor = cache(lambda leg, before: sine(leg, (1, *before)))
    return momentum_kernel(table, range(2, legs - 1), factor, lambda a, b: reduce(add, map(mul, a, b)))


STRINGS: dict[str, type[DiskSum]] = {kind.name: kind for kind in (OpenString, ZTheory, ClosedString)}
