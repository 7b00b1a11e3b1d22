"""Cubic graphs, and their numerators as sums of half ladders, by the Jacobi identities.

A graph is a nested pair of the legs 1..n-1, rooted at leg n, and stands for that nested commutator:
(((1, 2), 3), 4) is the half ladder N(1,2,3,4,5). In the minimal basis a half ladder N(1,β,n) is zero
unless β ends with n-1.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from numbers import Integral
from typing import Any, TypeAlias

from chyff.errors import InputError
from chyff.kinematics.invariants import Word

Graph: TypeAlias = "int | tuple[Graph, Graph]"
GraphLike: TypeAlias = "str | Sequence[int | GraphLike]"
"""Nested pairs, or their text."""

_CLOSING = {"[": "]", "(": ")", "{": "}"}


def read_graph(graph: Any, legs: int) -> Graph:
    """A checked graph, from nested sequences or from text with brackets of any kind."""
    tree = _tree(nested_lists(graph, legs) if isinstance(graph, str) else graph, legs, legs)
    found = sorted(leaves(tree))
    if found != list(range(1, legs)):
        raise InputError(
            f"a graph must hold each of the legs 1 to {legs - 1} once; leg {legs} is its root. "
            f"{graph_text(tree):.80} does not"
        )
    return tree


def half_ladder(legs: int) -> Graph:
    """The graph of the order 1, …, n."""
    return reduce(lambda graph, leg: (graph, leg), range(2, legs), 1)  # type: ignore[arg-type, return-value]


def graph_text(graph: Graph, order: Sequence[int] | None = None) -> str:
    """The graph in brackets. With an order, leg i is written as `order[i - 1]`."""
    if isinstance(graph, int):
        return str(order[graph - 1] if order else graph)
    return f"[{graph_text(graph[0], order)},{graph_text(graph[1], order)}]"


def words(graph: Graph) -> dict[Word, int]:
    """The commutator multiplied out: the sign of each of its 2^(n-2) words."""
    if isinstance(graph, int):
        return {(graph,): 1}
    found, right = {}, words(graph[1])
    for a, first in words(graph[0]).items():
        for b, second in right.items():
            found[a + b], found[b + a] = first * second, -first * second
    return found


def ladder_terms(graph: Graph, legs: int) -> dict[Word, int]:
    """The sign of each half ladder (1,α,n) in the graph, by its whole order."""
    start, branches = _path(graph)
    terms: dict[Word, int] = {(1,): start}
    for branch in map(words, branches):
        terms = {a + b: first * second for a, first in terms.items() for b, second in branch.items()}
    return {(*word, legs): sign for word, sign in terms.items()}


def ladder_count(graph: Graph) -> int:
    """The length of `ladder_terms`, without making them."""
    return 2 ** sum(len(list(leaves(branch))) - 1 for branch in _path(graph)[1])


def basis_terms(graph: Any, legs: int) -> dict[Word, int]:
    """The sign of each N(1,α,n-1,n) in the graph's numerator, by its whole order."""
    found = words(read_graph(graph, legs))
    return {(*word, legs): sign for word, sign in found.items() if word[0] == 1 and word[-1] == legs - 1}


def _path(graph: Graph) -> tuple[int, list[Graph]]:
    """The branches along the way from leg 1 to the root, and the sign of moving them all to the right."""
    if isinstance(graph, int):
        return 1, []
    side = int(1 not in leaves(graph[0]))
    sign, branches = _path(graph[side])
    return (-sign if side else sign), [*branches, graph[1 - side]]


def leaves(graph: Graph) -> Iterator[int]:
    if isinstance(graph, int):
        yield graph
    else:
        for branch in graph:
            yield from leaves(branch)


def _tree(graph: Any, legs: int, depth: int) -> Graph:
    if isinstance(graph, Integral) and not isinstance(graph, bool) and abs(int(graph)) < 10**9:
        return int(graph)
    if isinstance(graph, Sequence) and not isinstance(graph, str | bytes) and len(graph) == 2 and depth:
        return _tree(graph[0], legs, depth - 1), _tree(graph[1], legs, depth - 1)
    raise _not_a_graph(legs)


def nested_lists(text: str, legs: int) -> Any:
    """Nested lists. The outermost brackets may be left out."""
    stack: list[tuple[str, list[Any]]] = [("", [])]
    after_item = False
    for token in re.findall(r"[0-9]{1,9}|\S", text):
        if token == "," and after_item:
            after_item = False
        elif token in _CLOSING and not after_item:
            stack.append((_CLOSING[token], []))
        elif token == stack[-1][0] and after_item:
            _, items = stack.pop()
            stack[-1][1].append(items)
        elif token.isascii() and token.isdecimal() and not after_item:
            stack[-1][1].append(int(token))
            after_item = True
        else:
            raise _not_a_graph(legs, f", and {token!r} is out of place in {text!r:.80}")
    if len(stack) > 1 or not after_item:
        raise _not_a_graph(legs, f", and {text!r:.80} ends too soon")
    items = stack[0][1]
    return items[0] if len(items) == 1 else items


def _not_a_graph(legs: int, detail: str = "") -> InputError:
    example = graph_text((half_ladder(legs - 2), (legs - 2, legs - 1)))
    return InputError(f"a graph is a nested pair of legs, such as {example} at {legs} legs{detail}")
