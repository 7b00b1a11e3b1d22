"""What the recursion computes: ordered amplitudes, numerators and double copies."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from math import factorial
from typing import Any, ClassVar

from chyff.kinematics.invariants import Kinematics, Scalar, Word, channel, channels
from chyff.recursion.basis import Basis, PlainBasis, rank
from chyff.recursion.currents import Currents
from chyff.recursion.source import NumberSource


@dataclass(frozen=True)
class Recursion:
    """Call it with a `Kinematics` of scalars of any kind. ZeroDivisionError where a graph has a pole."""

    legs: int
    currents: tuple[type[Currents], ...]
    """One for each ordered amplitude in a term."""
    max_legs: ClassVar[int]

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        return self.values(NumberSource(kinematics))

    def values(self, source: NumberSource) -> list[Scalar]:
        self.check(source)
        return [source.zero] * self.outputs if self.vanishes else self._values(source)

    def check(self, source: NumberSource) -> None:
        """InputError if the point lacks a polarisation or a spinor. A table would have zero in its place."""
        for kind in self.currents if self.polarized else ():
            kind.require(source)

    def _values(self, source: NumberSource) -> list[Scalar]:
        raise NotImplementedError

    def channels(self) -> list[Word]:
        """Every s_I that it may divide by, spelled and sorted as `channels` does."""
        return _channels(self)

    def _candidates(self) -> list[Word]:
        raise NotImplementedError

    @property
    def outputs(self) -> int:
        return 1

    @property
    def polarized(self) -> bool:
        return any(kind.polarized for kind in self.currents)

    @property
    def line_ends(self) -> bool:
        return any(kind.line_ends for kind in self.currents)

    @property
    def vanishes(self) -> bool:
        """Pions come in pairs."""
        return self.legs % 2 == 1 and any(kind.even for kind in self.currents)

    @property
    def degree(self) -> int:
        """A bound on the number of invariants in a term, without its propagators."""
        return sum(self.legs - 1 + kind.line_ends for kind in self.currents)

    def _propagates(self, side: Word) -> bool:
        return not self.vanishes and (len(side) % 2 == 1 or not all(kind.even for kind in self.currents))


@dataclass(frozen=True)
class Ordered(Recursion):
    """One ordered amplitude, in O(n⁵) products for gluons and O(n³) for scalars."""

    orders: tuple[Word, ...]
    max_legs = 20

    def _values(self, source: NumberSource) -> list[Scalar]:
        return [self.currents[0](source).ordered(self.orders)]

    def _candidates(self) -> list[Word]:
        legs = self.legs
        runs = (
            {channel(order[a:b], legs) for a in range(legs) for b in range(a + 2, min(legs, a + legs - 1))}
            for order in self.orders
        )
        return sorted(set.intersection(*runs), key=lambda side: (len(side), side))


class BasisSum(Recursion):
    """A quantity that needs the amplitudes of all (n-3)! orders."""

    max_legs = 13

    def table(self, basis: Basis) -> Any:
        """Its values, in the basis's kind of table."""
        raise NotImplementedError

    def _values(self, source: NumberSource) -> list[Scalar]:
        return list(self.table(PlainBasis(source)))

    def _numerators(self, basis: Basis) -> Any:
        return basis.numerators(basis.amplitudes(self.currents[0], (self.legs, self.legs - 1)))

    def _candidates(self) -> list[Word]:
        return channels(self.legs)

    @property
    def degree(self) -> int:
        return super().degree + self.legs - 3


@dataclass(frozen=True)
class Numerators(BasisSum):
    """All the N(1,α,n-1,n), or one signed sum of them."""

    terms: tuple[tuple[Word, int], ...] | None = None
    """Each whole order, with its sign."""

    def table(self, basis: Basis) -> Any:
        if self.terms is None:
            return self._numerators(basis)
        return basis.combination(self._numerators(basis), {rank(order[1:-2]): s for order, s in self.terms})

    @property
    def outputs(self) -> int:
        return factorial(self.legs - 3) if self.terms is None else 1

    @property
    def vanishes(self) -> bool:
        return super().vanishes or self.terms == ()

    def _propagates(self, side: Word) -> bool:
        # Read from leg n, a run of (n-1,1,β) that holds n-1 holds 1 too.
        first, last, root = (leg in side for leg in (1, self.legs - 1, self.legs))
        return super()._propagates(side) and (last == root or first == last)


class DoubleCopy(BasisSum):
    """Σ_α N_left(1,α,n-1,n) A_right(1,α,n-1,n)."""

    def table(self, basis: Basis) -> Any:
        end = (self.legs - 1, self.legs)
        return basis.paired(self._numerators(basis), basis.amplitudes(self.currents[1], end))


@lru_cache(maxsize=32)
def _channels(recursion: Recursion) -> list[Word]:
    return list(filter(recursion._propagates, recursion._candidates()))
