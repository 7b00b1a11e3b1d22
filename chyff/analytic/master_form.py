"""The master form: N(1,…,n) = Σ_α c_α n(α), with c_α = ∫ projector(2,…,n-2) PT(1,α,n)."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import permutations

from chyff.algebra.punctures import Punctures
from chyff.engine.quantities import Quantity
from chyff.formula.nodes import Formula, Master
from chyff.integrands.parke_taylor import projector
from chyff.integrands.words import parke_taylor_integrals
from chyff.kinematics.invariants import Scalar


@dataclass(frozen=True)
class MasterCoefficients(Quantity):
    """The c_α that multiply `structures()`."""

    legs: int
    probes = 20
    """Roughly how many a reconstruction takes: the c_α are products of linear forms."""

    def structures(self) -> list[Formula]:
        return [Master(alpha) for alpha in permutations(range(2, self.legs))]

    def values(self, punctures: Punctures) -> list[Scalar]:
        return list(parke_taylor_integrals(punctures, projector(punctures, range(2, self.legs - 1))).values())
