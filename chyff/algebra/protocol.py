"""What an integrand needs from a representation of the functions on the (n-3)! solutions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

from chyff.kinematics.invariants import Kinematics, Scalar

Element: TypeAlias = Any
"""A function on the solutions. It has +, - and * with its own kind, unary -, and `element * scalar`."""


class Algebra(Protocol):
    """One representation, at one point or at one batch of points.

    Where a representation does not exist or an element has no inverse, a single point raises
    ZeroDivisionError, and a batch marks the points concerned as spoiled.
    """

    kinematics: Kinematics
    one: Element

    def sigma(self, leg: int) -> Element:
        """σ_leg, for a leg from 2 to n-2."""

    def inverse(self, element: Element) -> Element:
        """1/element."""

    def residues(self, lefts: Sequence[Element], rights: Sequence[Element]) -> list[list[Scalar]]:
        """The paper's residue of each product of a left and a right: one row for each left."""
