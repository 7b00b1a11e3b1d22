"""Yang-Mills and gravity."""

from __future__ import annotations

from chyff.formula.nodes import Formula, Local
from chyff.formula.sub_words import written_out
from chyff.independent import berends_giele, half_ladders, klt
from chyff.integrands.blocks import ParkeTaylor, ReducedPfaffian
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.lines import SCALARS, VECTORS
from chyff.recursion.gluons import Gluons
from chyff.theories.ladders import Column, DotProducts, HalfLadders, Rows, levels, taken
from chyff.theories.theory import COLOUR, HeavyLimit, Theory

# Written out, a half ladder has 1,082 terms at seven legs, 9,366 at eight and 94,586 at nine.
_MOST_LEGS_WRITTEN_OUT = 7


class GluonLadders(HalfLadders):
    """`chyff.formula.atoms.local` has their definition."""

    polarized, half, cost = True, ReducedPfaffian(), 8

    def formula(self, order: Word, alone: bool = False) -> Formula:
        if alone and len(order) <= _MOST_LEGS_WRITTEN_OUT:
            return written_out(order, local=True)
        return Local(order)

    def sub_words(self, legs: int) -> int:
        return 2 ** (legs - 2)

    def column(self, tables: DotProducts, rows: Rows) -> Column:
        first, last = rows[:1, 0], rows[:1, -1]
        f = tables.dots(first, last)[3]
        # ε_first·F_w = x ε - y k, and P(w, j)·F_j likewise, with the vectors of w's last leg or of leg j.
        head: tuple[Column, Column] | None = None
        chains: list[tuple[Column, Column]] = []
        for words, without in levels(rows[:, 1:-1]):
            length = words.shape[1]
            unused = tables.legs - 1 - length
            weighted = f / unused if unused > 1 else f
            longer = []
            for place in range(length):
                leg, shorter = words[:, place], without[place]
                y_k, start_k, y_e, start_e = tables.dots(first, leg)
                with_k = with_e = 0
                for earlier in range(place):
                    kk, ek, ke, ee = tables.dots(words[:, earlier], leg)
                    x, y = (taken(part, shorter) for part in chains[earlier])
                    y_k, y_e, with_e = y_k + kk, y_e + ke, x * ee - y * ke + with_e
                    if unused > 1:  # no chain goes on from a whole order
                        with_k = x * ek - y * kk + with_k
                weight = taken(weighted, shorter)
                longer.append((y_k * weight + with_k if unused > 1 else None, y_e * weight + with_e))
            if head is None:
                head = start_k, start_e
            else:
                x, y = (taken(part, shorter) for part in head)
                head = x * ek - y * kk, x * ee - y * ke
            _, _, ke, ee = tables.dots(leg, last)
            chains, f = longer, head[0] * ee - head[1] * ke
            for _, closed in chains:
                f = f - closed
        return -f if tables.legs % 2 else f

    def independent(self, kinematics: Kinematics, order: Word) -> Scalar:
        return half_ladders.gluons(kinematics, order)

    def independent_amplitude(self, kinematics: Kinematics, order: Word) -> Scalar:
        return berends_giele.yang_mills(kinematics, order)


YANG_MILLS = Theory(
    "yang-mills",
    lambda legs, alpha: ParkeTaylor(alpha) * ReducedPfaffian(),
    (COLOUR,),
    currents=(Gluons,),
    independent=berends_giele.yang_mills,
    lines=(VECTORS, SCALARS),
    heavy=HeavyLimit(power=1, max_legs=11, max_formula_legs=7),
    ladders=GluonLadders(),
)
GRAVITY = Theory(
    "gravity",
    lambda legs: ReducedPfaffian() ** 2,
    currents=(Gluons, Gluons),
    independent=klt.gravity,
    lines=(VECTORS, SCALARS),
    heavy=HeavyLimit(power=2, max_legs=9, max_formula_legs=7),
)
