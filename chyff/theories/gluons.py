"""Yang-Mills and gravity."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from chyff.formula.nodes import Formula, Local
from chyff.formula.sub_words import written_out
from chyff.independent import berends_giele, dirac, half_ladders, klt
from chyff.integrands.blocks import ParkeTaylor, PartialPfaffian, ReducedPfaffian
from chyff.integrands.expression import Integrand
from chyff.integrands.fermions import FermionPfaffian
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.ladders.fermions import FermionWeights
from chyff.ladders.weights import Tables, VectorWeights, Weights
from chyff.ladders.words import OpenChain, dots_of, open_chain, start_of
from chyff.lines import FERMIONS, SCALARS, VECTORS
from chyff.recursion.fermions import FermionPair, ScalarPair
from chyff.recursion.gluons import Gluons
from chyff.theories.ladders import Column, Columns, HalfLadders, Lanes, Rows, levels, taken
from chyff.theories.theory import COLOUR, HeavyLimit, Theory

# Written out, a half ladder has 1,082 terms at seven legs, 9,366 at eight and 94,586 at nine.
_MOST_LEGS_WRITTEN_OUT = 7


@dataclass(frozen=True)
class GluonLadders(HalfLadders):
    """`chyff.ladders.words` has their definition. Their values are for a line with these weights."""

    weights: Weights = field(default_factory=VectorWeights)

    half: ClassVar[Integrand] = ReducedPfaffian()
    polarized, cost, has_kernels = True, 8, True

    def formula(self, order: Word, alone: bool = False) -> Formula:
        if alone and len(order) <= _MOST_LEGS_WRITTEN_OUT:
            return written_out(order, local=True)
        return Local(order)

    def sub_words(self, legs: int) -> int:
        return 2 ** (legs - 2)

    def tables(self, kinematics: Kinematics) -> Tables:
        return self.weights.tables(kinematics)

    def column(self, tables: Columns, rows: Rows) -> Column:
        ends = rows[:1, [0, -1]]
        f = self.weights.function(Lanes(tables, ends), 0, 1)(())
        chains: list[OpenChain] = []
        for words, without in levels(rows[:, 1:-1]):
            length = words.shape[1]
            lanes = Lanes(tables, np.insert(words, [0, length], ends, axis=1))
            unused, places = tables.legs - 1 - length, tuple(range(1, length + 1))
            weighted = f / unused if unused > 1 else f
            f, longer = self.weights.function(lanes, 0, length + 1)(places), []
            for j, shorter in zip(places, without, strict=True):
                earlier = (
                    (dots_of(lanes, i, j), (taken(x, shorter), taken(y, shorter)))
                    for i, (x, y) in enumerate(chains[: j - 1], 1)
                )
                longer.append(
                    open_chain(start_of(lanes, 0, j), taken(weighted, shorter), earlier, unused > 1)
                )
                f = f - longer[-1][1]
            chains = longer
        return -f if tables.legs % 2 else f

    def compiled(self, kinematics: Kinematics) -> NDArray[np.uint64]:
        from chyff.recursion.ladders import all_ladders

        return all_ladders(kinematics, self.weights)

    def independent(self, kinematics: Kinematics, order: Word) -> Scalar:
        return half_ladders.gluons(kinematics, order)

    def independent_amplitude(self, kinematics: Kinematics, order: Word) -> Scalar:
        return self.independent_amplitudes(kinematics)(order)

    def independent_amplitudes(self, kinematics: Kinematics) -> Callable[[Word], Scalar]:
        return berends_giele.GluonCurrents(kinematics).amplitude


@dataclass(frozen=True)
class FermionLadders(GluonLadders):
    weights: Weights = field(default_factory=FermionWeights)

    half = FermionPfaffian()

    def formula(self, order: Word, alone: bool = False) -> Formula:
        return FERMIONS.formula(super().formula(order, alone), len(order))

    def independent(self, kinematics: Kinematics, order: Word) -> Scalar:
        assert isinstance(kinematics, dirac.DiracPoint)
        return half_ladders.gluons(kinematics, order, kinematics.line)

    def independent_amplitudes(self, kinematics: Kinematics) -> Callable[[Word], Scalar]:
        return dirac.amplitudes(kinematics)


YANG_MILLS = Theory(
    "yang-mills",
    lambda legs, alpha: ParkeTaylor(alpha) * ReducedPfaffian(),
    (COLOUR,),
    currents=(Gluons,),
    independent=berends_giele.yang_mills,
    lines=(VECTORS, SCALARS, FERMIONS),
    heavy=HeavyLimit(power=1, max_legs=11, max_formula_legs=7),
    ladders=GluonLadders(),
    changes={
        FERMIONS: {
            "integrand": lambda legs, alpha: ParkeTaylor(alpha) * FermionPfaffian(),
            "currents": (FermionPair,),
            "independent": dirac.yang_mills,
            "ladders": FermionLadders(),
        }
    },
)
GRAVITY = Theory(
    "gravity",
    lambda legs: ReducedPfaffian() ** 2,
    currents=(Gluons, Gluons),
    independent=klt.gravity,
    lines=(VECTORS, SCALARS, FERMIONS),
    heavy=HeavyLimit(power=2, max_legs=9, max_formula_legs=7),
    changes={
        FERMIONS: {
            "integrand": lambda legs: (
                FermionPfaffian() * ParkeTaylor(1, legs) * PartialPfaffian(range(2, legs))
            ),
            "currents": (FermionPair, ScalarPair),
            "independent": dirac.gravity,
        }
    },
)
