"""The planar and the gravity integrand, without their 1/ℓ², and with propagators that are linear in ℓ.

With m′ the bi-adjoint amplitude without bubbles on external legs and tadpoles, they are

    planar  = Σ_{the n rotations γ of the order} Σ_α m′(ℓ,γ,-ℓ|ℓ,α,-ℓ) N(α)
    gravity = Σ_{α,β} N_left(α) m′(ℓ,α,-ℓ|ℓ,β,-ℓ) N_right(β)

after He, Schlotterer and Zhang, and Geyer and Monteiro.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import combinations, permutations
from math import factorial, prod

import numpy as np
from numpy.typing import NDArray

from chyff.integrands.poles import Poles
from chyff.kinematics.invariants import LOOP, Kinematics, Scalar, Word, channels
from chyff.kinematics.loop import loop_channels
from chyff.loops.graphs import planar_graphs, polygon_terms, propagators
from chyff.loops.numerators import FromPolygons, compiled_polygons, looked_up
from chyff.theories.ladders import Column, keys, orders, taken
from reconstruct import FieldArray

# For each of the 4^n or so terms of the planar sum, and each of the n! 2^n steps of the double copy.
_SECONDS_OF_A_TERM, _SECONDS_OF_A_STEP, _SECONDS_IN_ARRAYS = 3e-6, 1e-6, 5e-8


@dataclass(frozen=True)
class PlanarIntegrand(FromPolygons):
    """The sum over the planar cubic graphs."""

    order: Word

    @property
    def seconds(self) -> float:
        return super().seconds + 4**self.legs * _SECONDS_OF_A_TERM

    @property
    def compiled_cost(self) -> tuple[float, float]:
        seconds, memory = super().compiled_cost
        return seconds + 4**self.legs * _SECONDS_OF_A_TERM, memory

    def poles(self) -> Poles:
        return _with_orders({line for lines, _ in self._graphs for line in lines})

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        return [self._sum(kinematics, self._polygons(kinematics)[0])]

    def compiled(self, kinematics: Kinematics) -> NDArray[np.uint64]:
        polygon = looked_up(compiled_polygons(kinematics, self.copies[0]), kinematics.one.modulus())
        return np.array([int(self._sum(kinematics, polygon))], np.uint64)

    def _sum(self, kinematics: Kinematics, polygon: Callable[[Word], Scalar]) -> Scalar:
        inverse = cache(lambda line: kinematics.one / kinematics.s(line))
        total = kinematics.zero
        for lines, terms in self._graphs:
            numerator = sum((polygon(order) * sign for order, sign in terms.items()), kinematics.zero)
            total = total + prod(map(inverse, lines), start=numerator)
        return total

    @property
    def _graphs(self) -> list[tuple[list[Word], dict[Word, int]]]:
        return _planar_terms(self.order, self.copies[0].fewest)


@lru_cache(maxsize=4)
def _planar_terms(order: Word, fewest: int) -> list[tuple[list[Word], dict[Word, int]]]:
    return [(propagators(graph, len(order)), polygon_terms(graph)) for graph in planar_graphs(order, fewest)]


@dataclass(frozen=True)
class GravityIntegrand(FromPolygons):
    """The double copy. Eight gluons have two million graphs, so m′ is applied to all orders at once."""

    @property
    def seconds(self) -> float:
        return super().seconds + factorial(self.legs) * 2**self.legs * _SECONDS_OF_A_STEP

    @property
    def compiled_cost(self) -> tuple[float, float]:
        seconds, memory = super().compiled_cost
        return seconds + factorial(self.legs) * 2**self.legs * _SECONDS_IN_ARRAYS, 10 * memory

    def poles(self) -> Poles:
        return _with_orders({*channels(self.legs), *loop_channels(self.legs)})

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        every = list(permutations(range(1, self.legs + 1)))
        left, right = (_objects(list(map(polygon, every))) for polygon in self._polygons(kinematics))
        return [(left * _Propagators(kinematics, _objects).times(right)).sum()]

    def compiled(self, kinematics: Kinematics) -> NDArray[np.uint64]:
        prime = kinematics.one.modulus()
        found = {copy: FieldArray(compiled_polygons(kinematics, copy), prime) for copy in set(self.copies)}
        left, right = (found[copy] for copy in self.copies)
        terms = left * _Propagators(kinematics, lambda values: FieldArray(values, prime)).times(right)
        return np.array([sum(terms.values.tolist()) % prime], np.uint64)


class _Propagators:
    """m′, on a column that has a row for each order.

    A graph cuts the order into runs of places. Each run is a tree, which multiplies by the bi-adjoint current
    b(A|B) of its legs; that recursion exchanges neighbouring runs, and so only moves rows.
    """

    def __init__(self, kinematics: Kinematics, column: Callable[[list[Scalar]], Column]) -> None:
        legs = self._legs = kinematics.legs
        trees, loop = [kinematics.zero] * 2**legs, [kinematics.zero] * 2**legs
        for size in range(1, legs):
            for subset in combinations(range(1, legs + 1), size):
                mask = sum(1 << leg - 1 for leg in subset)
                loop[mask] = kinematics.one / kinematics.s((LOOP, *subset))
                if 1 < size < legs - 1:
                    trees[mask] = kinematics.one / kinematics.s(subset)
        self._trees, self._loop = column(trees), column(loop)

    def times(self, numerators: Column) -> Column:
        legs, before = self._legs, _masks(self._legs)
        # Entry k has all the graphs of the places from k on. The trees to their left are still to come.
        sums = {legs: numerators}
        for end in range(legs, 0, -1):
            passed = sums[end] if end == legs else sums[end] * taken(self._loop, before[end])
            for start, term in self._currents(passed, max(0, end - (legs - 2)), end).items():
                sums[start] = sums[start] + term if start in sums else term
        return sums[0]

    def _currents(self, column: Column, first: int, end: int) -> dict[int, Column]:
        """For each start from `first` on, the column with the places from there to `end` as one tree."""
        found, before = {end - 1: column}, _masks(self._legs)
        for start in range(end - 2, first - 1, -1):
            terms = []
            for cut in range(start + 1, end):
                both = self._currents(found[cut], start, cut)[start]
                terms.append(both - taken(both, _exchanged(self._legs, start, cut, end)))
            found[start] = sum(terms[1:], terms[0]) * taken(self._trees, before[end] - before[start])
        return found


@cache
def _masks(legs: int) -> NDArray[np.intp]:
    """For each place and each order, the set of the legs before that place."""
    bits = 1 << orders(legs, 0).T.astype(np.intp) - 1
    return np.vstack([np.zeros_like(bits[:1]), np.cumsum(bits, axis=0)])


@cache
def _exchanged(legs: int, start: int, cut: int, end: int) -> NDArray[np.intp]:
    """For each order, the row of the one that becomes it if its two runs on either side of `cut` change."""
    rows = orders(legs, 0)
    moved = start + end - cut
    places = [*range(start), *range(moved, end), *range(start, moved), *range(end, legs)]
    return np.searchsorted(keys(rows), keys(rows[:, places]))


def _objects(values: list[Scalar]) -> NDArray[np.object_]:
    return np.fromiter(values, object, len(values))


def _with_orders(lines: set[Word]) -> Poles:
    """A bubble has the same s_I on both of its sides."""
    return {line: 1 if line[0] == LOOP else 2 for line in sorted(lines)}
