"""What a line is, and the line of vectors, which every route has by itself."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from chyff.errors import InputError
from chyff.formula.nodes import Formula
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint


@dataclass(frozen=True)
class Line:
    """What runs from leg 1 to leg n. It enters a numerator only as W(ρ), which for vectors is ε_1·F_ρ·ε_n.

    A subclass says how a point and a formula of vectors become its own.
    """

    name: str
    polarized: ClassVar[bool] = True
    """Whether its two legs have polarisation vectors, and so may change places with the other legs."""
    has_spinors: ClassVar[bool] = False
    """Whether they have Dirac spinors. No point of vectors stands for those, so `Theory.of` changes."""
    written_out: ClassVar[bool] = False
    """Whether its formulas spell out each n(α) and L."""
    version: ClassVar[int] = 3
    """Of the result files that can hold it."""

    def point(self, point: Point | RoundedPoint) -> Point | RoundedPoint:
        """The point at which the quantity of vectors has the value for this line."""
        if point._scalars:
            raise InputError(f"legs 1 and n of this point are scalars, so they cannot be a {self.name} pair")
        return point

    def tables(self, kinematics: Kinematics) -> Kinematics:
        """As `point`, for tables of any numbers."""
        return kinematics

    def independent(self, kinematics: Kinematics) -> Kinematics:
        """As `tables`, for the checks, which share no code with it. These tables have every polarisation."""
        return kinematics

    def generic(self, kinematics: Kinematics) -> Kinematics:
        """For the checks: from a random modular point of vectors, one at which its formulas have values."""
        return kinematics

    def check_formula(self, legs: int) -> None:
        """Refuse to rewrite a sum of many half ladders, if that is out of reach."""

    def formula(self, formula: Formula, legs: int) -> Formula:
        """A formula of vectors, rewritten for this line."""
        return formula
