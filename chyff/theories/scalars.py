"""Bi-adjoint scalars and pions, and the double copies that hold pions."""

from __future__ import annotations

from itertools import permutations

from chyff.formula.nodes import ZERO, Formula, Momentum, dot, product_of
from chyff.independent import berends_giele, half_ladders
from chyff.integrands.blocks import ParkeTaylor, ReducedPfaffian, ReducedPfaffianA
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.ladders.weights import Tables
from chyff.lines import SCALARS
from chyff.recursion.gluons import Gluons
from chyff.recursion.scalars import BiadjointScalars, Pions
from chyff.theories.ladders import Column, Columns, HalfLadders, Lanes, Rows
from chyff.theories.theory import COLOUR, Theory


class PionLadders(HalfLadders):
    """L = -Π_j k_j·(the sum of the momenta before j), over the inner legs. For odd n it is zero."""

    polarized, half, cost = False, ReducedPfaffianA() ** 2, 1

    def formula(self, order: Word, alone: bool = False) -> Formula:
        if len(order) % 2:
            return ZERO
        sums = ((Momentum(tuple(sorted(order[:k]))), Momentum((order[k],))) for k in range(1, len(order) - 1))
        return product_of(((dot(*pair), 1) for pair in sums), -1)

    def sub_words(self, legs: int) -> int:
        return 1

    def tables(self, kinematics: Kinematics) -> Tables:
        pairs = permutations(range(1, kinematics.legs + 1), 2)
        return {"kk": {pair: kinematics.kk(*pair) for pair in pairs}}

    def column(self, tables: Columns, rows: Rows) -> Column:
        lanes = Lanes(tables, rows)

        def factor(place: int) -> Column:
            first, *others = (lanes.input("kk", k, place) for k in range(place))
            return sum(others, first)

        value = factor(1) * (0 if tables.legs % 2 else -1)
        for place in range(2, tables.legs - 1):
            value = value * factor(place)
        return value

    def independent(self, kinematics: Kinematics, order: Word) -> Scalar:
        return half_ladders.pions(kinematics, order)

    def independent_amplitude(self, kinematics: Kinematics, order: Word) -> Scalar:
        return half_ladders.pion_amplitude(kinematics, order)


BIADJOINT = Theory(
    "biadjoint",
    lambda legs, alpha, beta: ParkeTaylor(alpha) * ParkeTaylor(beta),
    (COLOUR, COLOUR._replace(meaning="a second one")),
    currents=(BiadjointScalars,),
    independent=berends_giele.biadjoint,
    lines=(SCALARS,),
)
NLSM = Theory(
    "nlsm",
    lambda legs, alpha: ParkeTaylor(alpha) * ReducedPfaffianA() ** 2,
    (COLOUR,),
    currents=(Pions,),
    why_massless="its pions are Goldstone bosons, and a mass breaks the symmetry that defines it",
    ladders=PionLadders(),
)
BORN_INFELD = Theory(
    "born-infeld",
    lambda legs: ReducedPfaffian() * ReducedPfaffianA() ** 2,
    currents=(Gluons, Pions),
    why_massless="its photons carry no charge, and it has no matter for them to scatter off",
)
GALILEON = Theory(
    "galileon",
    lambda legs: ReducedPfaffianA() ** 4,
    currents=(Pions, Pions),
    why_massless="a mass breaks the shift symmetry that defines it",
)
