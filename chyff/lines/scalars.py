"""A line of scalars: ε_1·ε_n = 1, and every other product of ε_1 or ε_n is zero."""

from __future__ import annotations

from chyff.errors import LimitError
from chyff.formula.nodes import Formula
from chyff.formula.pairs import for_scalars
from chyff.kinematics.conversion import as_scalars
from chyff.kinematics.invariants import Kinematics, Pair, Scalar
from chyff.kinematics.masses import with_scalars
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.lines.line import Line

# For scalars each n(α) and L is written out: 541 terms at seven legs, 4,683 at eight and 47,293 at nine.
# So one L reaches nine legs, and a sum of a hundred of either reaches seven.
MAX_FORMULA_LEGS = 7


class ScalarLine(Line):
    polarized, written_out = False, True

    def point(self, point: Point | RoundedPoint) -> Point | RoundedPoint:
        return as_scalars(point)

    def tables(self, kinematics: Kinematics) -> Kinematics:
        return with_scalars(kinematics)

    def independent(self, kinematics: Kinematics) -> Kinematics:
        ends = (1, kinematics.legs)

        def entry(name: str, pair: Pair, value: Scalar) -> Scalar:
            if name == "kk" or not set(pair[:1] if name == "ek" else pair) & set(ends):
                return value
            return kinematics.one if (name, pair) == ("ee", ends) else kinematics.zero

        return kinematics.map(entry)

    def check_formula(self, legs: int) -> None:
        if legs > MAX_FORMULA_LEGS:
            raise LimitError(
                f"this formula for a {self.name} pair reaches {MAX_FORMULA_LEGS} legs. "
                "Use --at for the value at a point"
            )

    def formula(self, formula: Formula, legs: int) -> Formula:
        return for_scalars(formula, legs)
