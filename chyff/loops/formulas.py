"""The formulas of one loop: an n-gon written out, and graphs and integrands as sums of named n-gons."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

from chyff.formula.nodes import Formula, LoopMomentum, Mandelstam, Momentum, Polygon, dot, product_of, sum_of
from chyff.kinematics.invariants import LOOP, Word
from chyff.loops.graphs import LoopGraph, polygon_terms, propagators


def numerator_formula(graph: LoopGraph, order: Word, particle: str, dimension: int) -> Formula:
    """Leg i of the graph is leg `order[i - 1]`. A dimension of 0 is the symbol D."""
    terms = [
        (Polygon(particle, dimension, tuple(order[leg - 1] for leg in word)), sign)
        for word, sign in polygon_terms(graph).items()
    ]
    if len(terms) == 1:
        return terms[0][0].definition()
    return sum_of(product_of([(polygon, 1)], sign) for polygon, sign in terms)


def integrand_formula(graphs: Iterable[LoopGraph], legs: int, copies: Sequence[tuple[str, int]]) -> Formula:
    """The sum over the graphs, with a numerator for each particle and its dimension."""

    def term(graph: LoopGraph) -> Formula:
        signs = polygon_terms(graph).items()
        numerators = (
            sum_of(product_of([(Polygon(*copy, word), 1)], sign) for word, sign in signs) for copy in copies
        )
        lines = ((_invariant(line, legs), -1) for line in propagators(graph, legs))
        return product_of([*lines, *((numerator, 1) for numerator in numerators)])

    return sum_of(map(term, graphs))


@cache
def _invariant(line: Word, legs: int) -> Formula:
    if line[0] != LOOP:
        return Mandelstam(line)
    linear = dot(LoopMomentum(), Momentum(line[1:]))
    return sum_of([linear, Mandelstam(line[1:])]) if 2 < len(line) < legs else linear
