"""A line of fermions: W(ρ) = ū_1 Π ½k̸ε̸ ξ_n, after Edison and Teng, arXiv:2005.03638."""

from __future__ import annotations

from chyff.errors import InputError
from chyff.formula.nodes import Formula
from chyff.formula.pairs import for_fermions
from chyff.independent.dirac import DiracPoint
from chyff.kinematics.four_vectors import only_invariants
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.lines.line import Line


class FermionLine(Line):
    """Its points have the table `dirac`, which the reader makes from their vectors."""

    polarized, has_spinors, version = False, True, 4

    def point(self, point: Point | RoundedPoint) -> Point | RoundedPoint:
        if not point._fermions:
            raise only_invariants("a fermion pair")
        return point

    def tables(self, kinematics: Kinematics) -> Kinematics:
        if "dirac" not in kinematics.tables:
            raise InputError(
                "a fermion pair needs a point that has its spinors: give helicities, or ubar and v"
            )
        return kinematics

    def generic(self, kinematics: Kinematics) -> Kinematics:
        seed = str([int(value) for value in kinematics.tables["kk"].values()])
        return DiracPoint.random(kinematics.legs, kinematics.one.modulus(), seed)

    def formula(self, formula: Formula, legs: int) -> Formula:
        return for_fermions(formula, legs)
