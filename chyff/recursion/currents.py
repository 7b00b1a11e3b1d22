"""What every family of Berends-Giele currents has in common."""

from __future__ import annotations

from typing import ClassVar

from chyff.kinematics.invariants import Scalar, Word
from chyff.recursion.source import NumberSource, require_polarizations


class Currents:
    """The currents of one kind of particle at one point. A subclass gives its Feynman rules."""

    name: ClassVar[str]
    """What a report of progress calls them."""
    polarized: ClassVar[bool] = True
    """Whether they read ε·k and ε·ε. Tables leave those out only for currents that say they do not."""
    even: ClassVar[bool] = False
    """Whether every vertex joins an even number of lines, so that amplitudes of odd legs vanish."""
    line_ends: ClassVar[bool] = False
    """Whether legs 1 and n are other particles than the rest, so that no relabelling may move them."""
    cost: ClassVar[float] = 1.0
    """The time for the amplitudes of all orders, relative to that of the gluons."""

    def __init__(self, source: NumberSource) -> None:
        self.source = source

    @classmethod
    def require(cls, source: NumberSource) -> None:
        """InputError if the point lacks a polarisation or a spinor that they read."""
        if cls.polarized:
            require_polarizations(source)

    def amplitude(self, order: Word, varied: range = range(0)) -> Scalar:
        """A(order). `varied` are the places at which the orders of other calls differ from this one."""
        raise NotImplementedError

    def ordered(self, orders: tuple[Word, ...]) -> Scalar:
        """The amplitude with all the orders that its theory takes, which by default is one."""
        [order] = orders
        return self.amplitude(order)
