"""Integrals on the nodal sphere: CHY's sum over the regular solutions of the equations of one loop."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from math import factorial

from flint import nmod

from chyff.algebra.protocol import Element
from chyff.algebra.punctures import Punctures
from chyff.algebra.quotient import QuotientAlgebra
from chyff.duality.nodal import regular_moments
from chyff.engine.quantities import DirectQuantity
from chyff.integrands.expression import Integrand
from chyff.integrands.parke_taylor import parke_taylor
from chyff.integrands.poles import Poles
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.kinematics.loop import opened
from chyff.ladders.words import LocalNumerators
from chyff.loops.integrands import PlanarIntegrand
from chyff.loops.numerators import FromPolygons


@dataclass(frozen=True)
class OnNodalSphere(DirectQuantity):
    """Its `values` get the punctures of the opened loop: ℓ is leg 1, gluon i is leg i + 1, and -ℓ is last."""

    legs: int

    @property
    def seconds(self) -> float:
        return 2e-3 + 1e-5 * factorial(self.legs - 1) ** 2

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        tree = opened(kinematics)
        if isinstance(tree.one, nmod):
            return self.values(Punctures(QuotientAlgebra(tree, compiled=False, moments=regular_moments)))
        from chyff.loops.solutions import RegularSolutionSum

        return RegularSolutionSum(self)(tree)


@dataclass(frozen=True)
class NodalIntegral(OnNodalSphere):
    integrand: Integrand
    """In the labels of the opened loop."""

    def values(self, punctures: Punctures) -> list[Scalar]:
        return [punctures.integral(self.integrand.element(punctures))]


@dataclass(frozen=True)
class NodalIntegrand(OnNodalSphere):
    """The same as `graphs`, if the singular solutions add nothing, as with maximal supersymmetry."""

    graphs: FromPolygons

    def poles(self) -> Poles:
        return self.graphs.poles()

    def values(self, punctures: Punctures) -> list[Scalar]:
        half = _half(punctures, LocalNumerators(punctures.kinematics, self.graphs.copies[0]))
        if not isinstance(self.graphs, PlanarIntegrand):
            return [punctures.integral(half * half)]
        word = tuple(leg + 1 for leg in self.graphs.order)
        cycles = ((1, *word[k:], *word[:k], punctures.legs) for k in range(self.legs))
        return [punctures.integral(half * punctures.sum(parke_taylor(punctures, c) for c in cycles))]


def _half(punctures: Punctures, numerator: Callable[[Word], Scalar]) -> Element:
    """Σ_α N(α) PT(ℓ,α,-ℓ). Each path is cut in the middle, so that few products of elements are taken."""
    last, gluons = punctures.legs, range(2, punctures.legs)

    @cache
    def path(word: Word) -> Element:
        link = punctures.inverse_difference(*word[-2:])
        return link if len(word) == 2 else path(word[:-1]) * link

    def ends(head: Word) -> Element:
        tails = permutations(leg for leg in gluons if leg not in head)
        return punctures.sum(path((head[-1], *tail)) * numerator((1, *head, *tail, last)) for tail in tails)

    heads = permutations(gluons, (len(gluons) + 1) // 2)
    # The two links to -ℓ, which is at infinity, give -1.
    return -punctures.sum(path((1, *head)) * ends(head) for head in heads)
