"""The numerators N(α) of the n-gons: the local numerators L(ℓ,α,-ℓ), with the weights of a closed line."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from math import e, factorial

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from chyff.engine.quantities import DirectQuantity
from chyff.errors import LimitError
from chyff.integrands.poles import Poles
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.kinematics.loop import opened
from chyff.ladders.closed import ClosedWeights
from chyff.ladders.words import LocalNumerators
from chyff.loops.graphs import LoopGraph, polygon_terms

# Fitted on an AMD EPYC (Zen 3): for each sub-word and each n², in Python; and for each order and each leg.
_SECONDS_ALONE, _SECONDS_COMPILED, _BYTES_COMPILED = 6e-7, 3e-8, 25
# A Dirac trace takes this long in Python for each of its 3^n or so steps, which the orders share.
_SECONDS_OF_A_TRACE = 4e-5
_MOST_SECONDS_ALONE = 200


def polygons(kinematics: Kinematics, weights: ClosedWeights) -> Callable[[Word], Scalar]:
    """N as a function of the order, with scalars of any kind."""
    ladder, last = LocalNumerators(opened(kinematics), weights), kinematics.legs + 2
    return cache(lambda order: ladder((1, *(leg + 1 for leg in order), last)))


def compiled_polygons(kinematics: Kinematics, weights: ClosedWeights) -> NDArray[np.uint64]:
    """All of them modulo a prime, in the lexicographic order of α."""
    from chyff.recursion.ladders import all_ladders

    return all_ladders(opened(kinematics), weights)


def looked_up(values: NDArray[np.uint64], prime: int) -> Callable[[Word], nmod]:
    """The same as a function of the order."""

    @cache
    def polygon(order: Word) -> nmod:
        rank = 0
        for place, leg in enumerate(order):
            rank = rank * (len(order) - place) + sum(later < leg for later in order[place:])
        return nmod(int(values[rank]), prime)

    return polygon


@dataclass(frozen=True)
class FromPolygons(DirectQuantity):
    """What is made of many n-gons. Its kernels find all n! of them."""

    legs: int
    copies: tuple[ClosedWeights, ...]

    takes_arrays = True

    @property
    def polygon_count(self) -> int:
        """How many it needs of each copy."""
        return factorial(self.legs)

    @property
    def seconds(self) -> float:
        legs, count = self.legs, self.polygon_count
        sub_words = min(count * 2**legs, e * factorial(legs))
        traces = 3**legs * count**0.5 * _SECONDS_OF_A_TRACE
        return sum(
            3e-4 + sub_words * legs**2 * _SECONDS_ALONE + (traces if weights.spinor else 0)
            for weights in set(self.copies)
        )

    @property
    def compiled_cost(self) -> tuple[float, float]:
        size = factorial(self.legs) * self.legs * len(set(self.copies))
        return 2e-3 + size * _SECONDS_COMPILED, size * _BYTES_COMPILED

    def poles(self) -> Poles:
        return {}

    def _polygons(self, kinematics: Kinematics) -> list[Callable[[Word], Scalar]]:
        if self.seconds > _MOST_SECONDS_ALONE:
            raise LimitError(
                f"this needs {self.polygon_count:,} numerators of {self.legs} gluons, "
                "which is out of reach at a rounded point: give an exact one"
            )
        found = {weights: polygons(kinematics, weights) for weights in self.copies}
        return [found[weights] for weights in self.copies]


@dataclass(frozen=True)
class AllPolygons(FromPolygons):
    """N(α) for every α, in lexicographic order."""

    @property
    def outputs(self) -> int:
        return factorial(self.legs)

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        return list(map(self._polygons(kinematics)[0], permutations(range(1, self.legs + 1))))

    def compiled(self, kinematics: Kinematics) -> NDArray[np.uint64]:
        return compiled_polygons(kinematics, self.copies[0])


@dataclass(frozen=True)
class LoopNumerator(FromPolygons):
    """One graph, whose leg i is leg `order[i - 1]`."""

    order: Word
    graph: LoopGraph

    @property
    def polygon_count(self) -> int:
        return 2 ** (self.legs - len(self.graph))

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        return [graph_value(self.graph, self._polygons(kinematics.relabelled(self.order))[0])]

    def compiled(self, kinematics: Kinematics) -> NDArray[np.uint64]:
        values = compiled_polygons(kinematics.relabelled(self.order), self.copies[0])
        return np.array(
            [int(graph_value(self.graph, looked_up(values, kinematics.one.modulus())))], np.uint64
        )


def graph_value(graph: LoopGraph, polygon: Callable[[Word], Scalar]) -> Scalar:
    first, *others = (polygon(order) * sign for order, sign in polygon_terms(graph).items())
    return sum(others, first)
