"""A Pfaffian half X of an integrand, as the two ends of a product of reduction matrices need it."""

from __future__ import annotations

from dataclasses import dataclass
from math import factorial
from typing import Any

from chyff.recursion.amplitudes import BasisSum
from chyff.recursion.basis import Basis


@dataclass(frozen=True)
class PathTable(BasisSum):
    """For each order w of 2..n-2: ∫ X PT(1,w,n,n-1) or, if `dual`, the coefficient of PT(1,w,n,n-1) in X."""

    dual: bool

    def table(self, basis: Basis) -> Any:
        if self.dual:
            return basis.numerators(basis.amplitudes(self.currents[0], (self.legs - 1, self.legs)))
        return basis.amplitudes(self.currents[0], (self.legs, self.legs - 1))

    @property
    def outputs(self) -> int:
        return factorial(self.legs - 3)
