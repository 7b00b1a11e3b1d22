"""The things that can be computed at a point, each in terms of any representation of the algebra."""

from __future__ import annotations

from dataclasses import dataclass
from math import factorial
from typing import Any, ClassVar, Self

import numpy as np
from flint import acb, acb_mat, nmod, nmod_mat
from numpy.typing import NDArray

from chyff.algebra.punctures import Punctures
from chyff.duality.prepared import canonical_exponents
from chyff.integrands.blocks import Projector, ReducedPfaffian
from chyff.integrands.expression import Integrand, Sum
from chyff.integrands.poles import Poles, pole_orders
from chyff.integrands.words import projector_integrals
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.recursion.amplitudes import Numerators, Ordered, Recursion
from chyff.recursion.gluons import Gluons
from chyff.recursion.traces import OrderedTrace


class Quantity:
    """A list of rational functions of the invariants. Quantities pickle, so workers can be sent them."""

    legs: int
    by_duality: ClassVar[bool] = True
    """Whether it has `values`, so that the paper's method applies."""
    rational: ClassVar[bool] = True
    """If not, it has no exact values, and only `floats` gives any."""

    @property
    def outputs(self) -> int:
        """How many values it has."""
        return 1

    @property
    def recursion(self) -> Recursion | DirectQuantity | None:
        """What gives the same values from a `Kinematics` of any scalars, with no algebra."""
        return None

    def values(self, punctures: Punctures) -> list[Scalar]:
        """By the paper's method."""
        raise NotImplementedError

    def poles(self) -> Poles | None:
        """Bounds on the orders of all poles, or None if they are not known."""
        return None

    def at(self, point: Any) -> Quantity:
        """What it is at this point, if it depends on the normalisation through more than the invariants."""
        return self

    def floats(self, point: Any, run: Any, estimate: bool = True) -> list[Any]:
        """The `RoundedValue`s of one that is not `rational`, at a rational or a rounded point."""
        raise NotImplementedError


class DirectQuantity(Quantity):
    """One that is no CHY integral: it is called with a `Kinematics`, and so is its own recursion."""

    by_duality = False
    takes_arrays: ClassVar[bool] = False
    """Whether it only does arithmetic on its scalars, so that they may be FieldArrays of many points."""

    @property
    def recursion(self) -> Self:
        return self

    @property
    def seconds(self) -> float:
        """The rough time of one call modulo a prime."""
        raise NotImplementedError

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        raise NotImplementedError

    @property
    def compiled_cost(self) -> tuple[float, float] | None:
        """The seconds and the bytes of `compiled`, if it has kernels."""
        return None

    def compiled(self, kinematics: Kinematics) -> NDArray[np.uint64]:
        """The same values modulo a prime, by kernels."""
        raise NotImplementedError


@dataclass(frozen=True)
class Integrals(Quantity):
    legs: int
    integrands: tuple[Integrand, ...]
    recursion: Recursion | None = None

    @property
    def outputs(self) -> int:
        return len(self.integrands)

    def values(self, punctures: Punctures) -> list[Scalar]:
        return punctures.integrals([punctures.one], [f.element(punctures) for f in self.integrands])[0]

    def poles(self) -> Poles | None:
        if isinstance(self.recursion, OrderedTrace):
            return dict.fromkeys(self.recursion.poles(), 1)
        if isinstance(self.recursion, Ordered):
            # The same bound, without a walk over the 500,000 channels of twenty legs.
            return dict.fromkeys(self.recursion.channels(), 1)
        return pole_orders(Sum(self.integrands), self.legs)


@dataclass(frozen=True)
class Pairings(Quantity):
    """The integral of each product of two half-integrands, row by row."""

    legs: int
    halves: tuple[Integrand, ...]

    @property
    def outputs(self) -> int:
        return len(self.halves) ** 2

    def values(self, punctures: Punctures) -> list[Scalar]:
        elements = [half.element(punctures) for half in self.halves]
        return [value for row in punctures.integrals(elements, elements) for value in row]

    def poles(self) -> Poles | None:
        return pole_orders(Sum(self.halves) ** 2, self.legs)


@dataclass(frozen=True)
class AllNumerators(Quantity):
    """N(1,α,n-1,n) for every α, in lexicographic order."""

    legs: int

    @property
    def recursion(self) -> Recursion:
        return Numerators(self.legs, (Gluons,))

    @property
    def outputs(self) -> int:
        return factorial(self.legs - 3)

    def values(self, punctures: Punctures) -> list[Scalar]:
        return list(projector_integrals(punctures, ReducedPfaffian().element(punctures)).values())

    def poles(self) -> Poles | None:
        return pole_orders(Projector(range(2, self.legs - 1)) * ReducedPfaffian(), self.legs)


@dataclass(frozen=True)
class FixedPolarizations(Quantity):
    """A quantity as a function of the momenta alone: its polarisations stand still in a limit too."""

    legs: int
    quantity: Quantity
    polarizations: Kinematics
    """Its `ek` and `ee` are integers, and its `kk` is not used."""

    def values(self, punctures: Punctures) -> list[Scalar]:
        here, fixed = punctures.kinematics, Punctures(punctures.algebra)
        fixed.kinematics = self.polarizations.map(
            lambda name, pair, value: here.kk(*pair) if name == "kk" else here.number(value)
        )
        return self.quantity.values(fixed)

    def poles(self) -> Poles | None:
        return self.quantity.poles()


@dataclass(frozen=True)
class Residue(Quantity):
    """The paper's I_n."""

    legs: int
    function: Integrand

    def values(self, punctures: Punctures) -> list[Scalar]:
        return [punctures.residue(self.function.element(punctures))]


@dataclass(frozen=True)
class ReductionMatrix(Quantity):
    """M_q, row by row: row γ is σ^γ/q in the basis of the canonical monomials."""

    legs: int
    q: Integrand

    @property
    def outputs(self) -> int:
        return factorial(self.legs - 3) ** 2

    def values(self, punctures: Punctures) -> list[Scalar]:
        count = self.legs - 3
        powers = [[punctures.power(punctures.sigma(k + 2), e) for e in range(count)] for k in range(count)]
        basis = [
            punctures.product(row[e] for row, e in zip(powers, gamma, strict=True) if e)
            for gamma in canonical_exponents(self.legs)
        ]
        # The residue pairs the algebra with itself, so M·G = H, where G and H are symmetric.
        inverse = punctures.algebra.inverse(self.q.element(punctures))
        gram = punctures.algebra.residues(basis, basis)
        divided = punctures.algebra.residues([monomial * inverse for monomial in basis], basis)
        return [entry for row in zip(*_solve(gram, divided), strict=True) for entry in row]


def _solve(matrix: list[list[Scalar]], right: list[list[Scalar]]) -> list[list[Scalar]]:
    if isinstance(matrix[0][0], nmod):
        prime = matrix[0][0].modulus()
        return nmod_mat(matrix, prime).solve(nmod_mat(right, prime)).tolist()
    if isinstance(matrix[0][0], acb):
        return acb_mat(matrix).solve(acb_mat(right), nonstop=True).tolist()
    # Lanes cannot choose pivots. One that vanishes spoils its point, which is then done alone.
    rows = [a + b for a, b in zip(matrix, right, strict=True)]
    for k in range(len(rows)):
        top = [entry / rows[k][0] for entry in rows[k][1:]]
        rows = [[entry - row[0] * above for entry, above in zip(row[1:], top, strict=True)] for row in rows]
        rows[k] = top
    return rows
