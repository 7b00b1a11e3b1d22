"""The numerator of any cubic graph, from the minimal basis by the Jacobi identities.

A graph is a nested pair of the legs 1..n-1, rooted at leg n, and stands for that nested commutator:
(((1, 2), 3), 4) is the half ladder N(1,2,3,4,5). In the minimal basis a half ladder N(1,β,n) is zero
unless β ends with n-1.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import Any

from chyff.errors import InputError

Word = tuple[int, ...]


def basis_terms(graph: Any, legs: int) -> dict[Word, int]:
    """The sign of each N(1,α,n-1,n) in the graph's numerator, by its whole order."""
    if sorted(_leaves(graph, legs)) != list(range(1, legs)):
        raise InputError(f"a graph must hold each of the legs 1 to {legs - 1} once; leg {legs} is its root")
    return {
        (*word, legs): sign for word, sign in _words(graph).items() if word[0] == 1 and word[-1] == legs - 1
    }


def _leaves(graph: Any, depth: int) -> Iterator[int]:
    if isinstance(graph, Integral):
        yield int(graph)
    elif isinstance(graph, Sequence) and not isinstance(graph, str) and len(graph) == 2 and depth:
        for branch in graph:
            yield from _leaves(branch, depth - 1)
    else:
        raise InputError("a graph is a nested pair of legs, such as ((1, 2), (3, 4)) at five legs")


def _words(graph: Any) -> dict[Word, int]:
    if isinstance(graph, Integral):
        return {(int(graph),): 1}
    words = {}
    for a, first in _words(graph[0]).items():
        for b, second in _words(graph[1]).items():
            words[a + b], words[b + a] = first * second, -first * second
    return words
