"""The two-particle cuts of a formula, beside the products of trees that they must equal."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from flint import nmod

from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import Formula
from chyff.independent.cuts import Cut
from chyff.kinematics.invariants import LOOP, Kinematics, Scalar, Word
from chyff.loops.graphs import planar_graphs, polygon_terms, propagators
from reconstruct import FieldArray

# The vectors of a check span five dimensions. The comparison with the definition has them in any.
_DIMENSION = 5


def integrand_has_its_cuts(
    formula: Formula, order: Word, particles: Sequence[str], dimension: int, prime: int, rng: random.Random
) -> bool:
    """One particle gives the planar integrand of the order, and two the double copy."""
    for cut in cuts_of(order, _DIMENSION, prime, rng):
        if len(particles) == 2:
            trees = cut.gravity(particles, dimension)
        else:
            trees = cut.planar(particles[0], dimension, cut.left, cut.right)
        if residue(formula, cut.kinematics) != trees:
            return False
    return True


def polygon_has_its_cuts(
    formula: Formula, order: Word, particle: str, dimension: int, prime: int, rng: random.Random
) -> bool:
    """Whether N(order), relabelled, gives a planar integrand that has them."""
    for cut in cuts_of(order, _DIMENSION, prime, rng):
        found = planar_residue(cut, partial(_relabelled, formula, order, cut.kinematics))
        if found != cut.planar(particle, dimension, cut.left, cut.right):
            return False
    return True


def cuts_of(order: Word, dimension: int, prime: int, rng: random.Random) -> Iterator[Cut]:
    """One cut of each size, at a random rotation of the order."""
    for size in range(2, len(order) - 1):
        start = rng.randrange(len(order))
        word = order[start:] + order[:start]
        yield Cut(word[:size], word[size:], dimension, prime, rng)


def residue(formula: Formula, kinematics: Kinematics) -> Scalar:
    """The coefficient of the one propagator that is infinite at the point."""
    return _OnCut(kinematics, 1)(formula) - _OnCut(kinematics, 0)(formula)


def planar_residue(cut: Cut, polygons: Callable[[list[Word]], Sequence[nmod]]) -> nmod:
    """The same for the planar graphs, given N for a list of orders."""
    point, order, line = cut.kinematics, cut.left + cut.right, (LOOP, *sorted(cut.left))
    weights: dict[Word, nmod] = {}
    for graph in planar_graphs(order, 0):
        if line in (lines := propagators(graph, len(order))):
            weight = point.one
            for other in lines:
                weight = weight if other == line else weight / point.s(other)
            for word, sign in polygon_terms(graph).items():
                weights[word] = weights.get(word, 0) + weight * sign
    return sum(map(nmod.__mul__, weights.values(), polygons(list(weights))), point.zero)


def _relabelled(formula: Formula, own: Word, point: Kinematics, orders: list[Word]) -> list[nmod]:
    """The formula of the order `own` for each of the orders, which are the lanes of one array."""
    prime = point.one.modulus()
    lanes = [point.relabelled([leg for _, leg in sorted(zip(own, order, strict=True))]) for order in orders]
    arrays = point.map(lambda name, pair, _: FieldArray([x.tables[name][pair] for x in lanes], prime))
    return [nmod(value, prime) for value in Evaluator(arrays)(formula).values.tolist()]


class _OnCut(Evaluator):
    """It takes a given number for 1/0."""

    def __init__(self, kinematics: Kinematics, infinity: int) -> None:
        super().__init__(kinematics)
        self._infinity = kinematics.one * infinity

    def power(self, base: Formula, exponent: int) -> Scalar:
        if exponent == -1 and self.power(base, 1) == 0:
            return self._infinity
        return super().power(base, exponent)
