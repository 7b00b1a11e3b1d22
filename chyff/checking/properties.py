"""Whether a numerator is local, gauge invariant and crossing symmetric, from its values modulo one prime."""

from __future__ import annotations

import random
from collections.abc import Sequence

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from chyff.checking.comparison.candidate import Candidate, Lane
from chyff.engine.lines import random_kinematics
from chyff.kinematics.invariants import Kinematics, Pair
from chyff.numerators.graphs import Graph, half_ladder, ladder_terms
from reconstruct import FieldArray

MAX_DEGREE = 62
"""In the dot products, of what counts as a polynomial. A gluon numerator of n legs has degree n - 1."""


def random_point(legs: int, prime: int, rng: random.Random) -> Kinematics:
    """It has every ε_i·ε_i too, which no result holds, but an expression may."""
    tables = random_kinematics(legs, prime, rng.getrandbits(128)).tables
    squares = {(leg, leg): nmod(rng.randrange(prime), prime) for leg in range(1, legs + 1)}
    return Kinematics(legs, tables["kk"], tables["ek"], {**tables["ee"], **squares})


class Properties:
    """Each holds for every formula of the candidate, once momentum is conserved."""

    def __init__(self, candidate: Candidate, scale: int, prime: int, rng: random.Random) -> None:
        self._candidate, self._scale, self._prime = candidate, scale, prime
        self._couplings = {name: rng.randrange(2, prime) for name in sorted(candidate.notation.couplings)}
        self._point, self._direction = (random_point(candidate.legs, prime, rng) for _ in range(2))
        self._step = rng.randrange(1, prime)
        self._identity = tuple(range(1, candidate.legs + 1))

    def local(self) -> bool:
        """On a random line, the differences of a polynomial end in zero, and those of a pole never do."""
        slope = self._direction.tables

        def moved(t: int) -> Kinematics:
            return self._point.map(lambda name, pair, value: value + slope[name][pair] * t)

        table = self._values([moved(t) for t in range(MAX_DEGREE + 2)])
        prime = np.uint64(self._prime)
        while table.shape[-1] > 1:
            table = (table[..., 1:] + (prime - table[..., :-1])) % prime
        return not table.any()

    def gauge_invariant_legs(self) -> tuple[int, ...]:
        """Those for which ε → ε + c k changes nothing."""
        table = self._values([self._point, *map(self._regauged, self._identity)])
        return tuple(leg for leg in self._identity if np.array_equal(table[..., leg], table[..., 0]))

    def crossing_symmetric(self) -> bool:
        """Whether the half ladder of any order is the formula relabelled, with every Jacobi identity.

        The half ladder (2, …, k, 1, k+1, …, n) must be the sum of those in its commutator, for each k. All
        relabellings of these identities give every graph that is rooted at n, and the reflection
        f(n, …, 1) = (-1)^n f(1, …, n) then moves the root.
        """
        candidate, identity, legs = self._candidate, self._identity, self._candidate.legs
        identities = [{identity: 1, identity[::-1]: -((-1) ** legs)}]
        for k in range(2, legs):
            order = (*range(2, k + 1), 1, *range(k + 1, legs + 1))
            identities.append({**ladder_terms(_relabelled(half_ladder(legs), order), legs), order: -1})
        orders = sorted({order for terms in identities for order in terms} | {*candidate.orders})
        lanes: list[Lane] = [(self._point, order) for order in orders]
        values = dict(zip(orders, candidate.ladder(lanes, self._scale, self._couplings).T, strict=True))
        for terms in identities:
            if sum(FieldArray(values[order], self._prime) * sign for order, sign in terms.items()) != 0:
                return False
        return np.array_equal(self._values([self._point])[..., 0], [values[o] for o in candidate.orders])

    def _values(self, points: Sequence[Kinematics]) -> NDArray[np.uint64]:
        lanes = [(point, self._identity) for point in points]
        return self._candidate.values(self._candidate.orders, lanes, self._scale, self._couplings)

    def _regauged(self, leg: int) -> Kinematics:
        point = self._point

        def moved(name: str, pair: Pair, value: nmod) -> nmod:
            if name == "ek" and pair[0] == leg:
                return value + point.kk(*pair) * self._step
            if name == "ee" and leg in pair:
                return value + point.ek(sum(pair) - leg, leg) * self._step
            return value

        return point.map(moved)


def _relabelled(graph: Graph, order: Sequence[int]) -> Graph:
    if isinstance(graph, int):
        return order[graph - 1]
    return _relabelled(graph[0], order), _relabelled(graph[1], order)
