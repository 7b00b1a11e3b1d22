"""What a theory is."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from chyff.engine.plan import DUALITY_LEGS
from chyff.engine.quantities import Integrals
from chyff.integrands.expression import Integrand
from chyff.kinematics.invariants import Scalar, Word
from chyff.lines import Line
from chyff.recursion.amplitudes import DoubleCopy, Ordered, Recursion
from chyff.recursion.currents import Currents
from chyff.theories.ladders import HalfLadders


class Ordering(NamedTuple):
    """One of the orders that an amplitude takes."""

    meaning: str
    """What the help calls it."""
    whole: bool = True
    """Whether it lists every leg. If not, it lists at least two."""


COLOUR = Ordering("a colour order")


class HeavyLimit(NamedTuple):
    """The leading term at a large mass: a sum over cubic graphs, with H to this power in each numerator."""

    power: int
    max_legs: int
    """At this many legs a prime takes a few seconds."""
    max_formula_legs: int


@dataclass(frozen=True)
class Theory:
    """All that chyff knows of one theory. Its reach and its cost follow from its currents."""

    name: str
    integrand: Callable[..., Integrand]
    """From the number of legs and the orders to the CHY integrand."""
    orders: tuple[Ordering, ...] = ()
    currents: tuple[type[Currents], ...] = ()
    """One kind for an ordered amplitude, two for a double copy, and none if there is no recursion."""
    independent: Callable[..., Scalar] | None = None
    """From a point and the orders to the amplitude, by a route of `chyff.independent`."""
    lines: tuple[Line, ...] = ()
    """What legs 1 and n may be if they have a mass. The first is what they are in the massless theory."""
    why_massless: str = "it has no matter that is minimally coupled to its gluons or gravitons"
    """The reason that is given if it has no lines."""
    heavy: HeavyLimit | None = None
    ladders: HalfLadders | None = None
    """Its local numerators, if it has BCJ numerators."""
    changes: Mapping[Line, Mapping[str, Any]] = field(default_factory=dict, compare=False)
    """For each line that no point of vectors can stand for, the fields that are different."""

    def of(self, line: Line | None) -> Theory:
        """The theory whose values are those for this line."""
        return replace(self, **self.changes[line]) if line and line in self.changes else self

    @property
    def max_legs(self) -> int:
        """The most legs for which some method gives its amplitudes."""
        return (DUALITY_LEGS, Ordered.max_legs, DoubleCopy.max_legs)[len(self.currents)]

    def recursion(self, legs: int, orders: tuple[Word, ...]) -> Recursion | None:
        if len(self.currents) == 2:
            return DoubleCopy(legs, self.currents)
        return Ordered(legs, self.currents, orders) if self.currents else None

    def amplitude(self, legs: int, orders: tuple[Word, ...]) -> Integrals:
        return Integrals(legs, (self.integrand(legs, *orders),), self.recursion(legs, orders))
