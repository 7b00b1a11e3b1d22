"""The numbers that a recursion starts from, and the one operation that it does with them."""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul

from chyff.kinematics.invariants import Kinematics, Scalar, Word


class NumberSource:
    """One point, with scalars of any kind.

    A recursion is a polynomial in these numbers: it never divides, and never looks at a value. So a subclass
    may record its steps, or give other values for the propagators.
    """

    divides = True
    """Whether `propagator` is the true 1/s, so that a whole table of them can be found at once."""

    def __init__(self, kinematics: Kinematics) -> None:
        self.kinematics, self.legs = kinematics, kinematics.legs
        self.kk, self.ek, self.ee, self.s = kinematics.kk, kinematics.ek, kinematics.ee, kinematics.s
        self.dirac = kinematics.dirac
        self.zero, self.one = kinematics.zero, kinematics.one
        self.half = self.one / 2
        self.minus_one, self.minus_half = -self.one, -self.half

    def propagator(self, word: Word) -> Scalar:
        """1/s_word."""
        return self.one / self.s(word)

    def dot(self, lefts: Sequence[Scalar], rights: Sequence[Scalar]) -> Scalar:
        """Σ left·right, over at least one pair."""
        products = map(mul, lefts, rights)
        return sum(products, next(products))


def require_polarizations(source: NumberSource | Kinematics) -> None:
    """Name the first missing entry that Pf′Ψ would name, so that the message is that of the other method."""
    for leg in range(1, source.legs + 1):
        source.ek(leg, 1 if leg == 2 else 2)
