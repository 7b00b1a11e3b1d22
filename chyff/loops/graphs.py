"""The cubic graphs of one loop: trees that stand in order on the loop, from ℓ to -ℓ.

Each tree is a nested pair of legs, read as a commutator. So the n-gon is n trees of one leg.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, combinations, product
from math import prod
from numbers import Integral
from typing import Any, TypeAlias

from chyff.errors import InputError
from chyff.kinematics.invariants import LOOP, Word, channel
from chyff.numerators.graphs import Graph, graph_text, leaves, nested_lists, words

LoopGraph: TypeAlias = tuple[Graph, ...]
Splits: TypeAlias = Callable[[Word], Iterator[tuple[Word, Word]]]
"""The ways to take a first part, which is not empty, from some legs."""


def read_loop_graph(graph: Any, legs: int) -> LoopGraph:
    """A checked graph, from a list of trees or from its text."""
    example = loop_graph_text(((1, 2), *range(3, legs + 1)))
    wrong = InputError(
        f"a graph of one loop lists the trees that stand on the loop, as nested pairs that hold each of the "
        f"legs 1 to {legs} once, such as {example}; {graph!r:.80} does not"
    )

    def tree(node: Any, depth: int) -> Graph:
        if isinstance(node, Integral) and not isinstance(node, bool):
            return int(node)
        if not (_is_list(node) and len(node) == 2 and depth):
            raise wrong
        return tree(node[0], depth - 1), tree(node[1], depth - 1)

    try:
        listed = nested_lists(graph, legs) if isinstance(graph, str) else graph
    except InputError:
        raise wrong from None
    trees = tuple(tree(node, legs) for node in listed) if _is_list(listed) else ()
    if sorted(leg for node in trees for leg in leaves(node)) != list(range(1, legs + 1)):
        raise wrong
    return trees


def loop_graph_text(graph: LoopGraph, order: Sequence[int] | None = None) -> str:
    return f"[{','.join(graph_text(tree, order) for tree in graph)}]"


def polygon_terms(graph: LoopGraph) -> dict[Word, int]:
    """The sign of each n-gon in the numerator of a graph, by the Jacobi identities."""
    choices = product(*(words(tree).items() for tree in graph))
    return {sum((word for word, _ in choice), ()): prod(sign for _, sign in choice) for choice in choices}


def propagators(graph: LoopGraph, legs: int) -> list[Word]:
    """The legs I of each 1/s_I: those along the loop, which start with ℓ, and then those in the trees."""

    def inside(tree: Graph) -> list[Word]:
        return (
            [] if isinstance(tree, int) else [channel(leaves(tree), legs), *inside(tree[0]), *inside(tree[1])]
        )

    passed = accumulate(tuple(leaves(tree)) for tree in graph[:-1])
    return [(LOOP, *sorted(part)) for part in passed] + [line for tree in graph for line in inside(tree)]


def planar_graphs(order: Word, fewest: int) -> Iterator[LoopGraph]:
    """Those of every rotation of the order, with at least this many trees."""
    for start in range(len(order)):
        found = _forests(order[start:] + order[:start], _cuts, len(order) - 2)
        yield from (graph for graph in found if len(graph) >= fewest)


def all_graphs(legs: int, fewest: int) -> Iterator[LoopGraph]:
    """Each once, in one of its orientations, if it has at least this many trees."""
    found = _forests(tuple(range(1, legs + 1)), _subsets, legs - 2)
    return (graph for graph in found if len(graph) >= fewest)


def _forests(legs: Word, splits: Splits, largest: int) -> Iterator[LoopGraph]:
    """A tree of n - 1 or n gluons would make a bubble on an external leg or a tadpole, so none is larger."""
    if not legs:
        yield ()
    for first, rest in splits(legs):
        if len(first) <= largest:
            for tree, others in product(_trees(first, splits), _forests(rest, splits, largest)):
                yield tree, *others


def _trees(legs: Word, splits: Splits) -> Iterator[Graph]:
    if len(legs) == 1:
        yield legs[0]
    for left, right in splits(legs):
        if right and left[0] == legs[0]:
            yield from product(_trees(left, splits), _trees(right, splits))


def _cuts(legs: Word) -> Iterator[tuple[Word, Word]]:
    return ((legs[:cut], legs[cut:]) for cut in range(1, len(legs) + 1))


def _subsets(legs: Word) -> Iterator[tuple[Word, Word]]:
    for size in range(1, len(legs) + 1):
        for part in combinations(legs, size):
            yield part, tuple(leg for leg in legs if leg not in part)


def _is_list(node: Any) -> bool:
    return isinstance(node, Sequence) and not isinstance(node, str | bytes)
