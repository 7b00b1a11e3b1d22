"""A SymPy expression, read node by node with the `Meaning` that reads text. SymPy itself is not imported."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from reconstruct.expressions.grammar import Meaning


def read_sympy(
    expression: Any,
    meaning: Meaning,
    parts: Callable[[Any], Sequence[Any]],
    other: Callable[[Any, list[Any]], Any],
) -> Any:
    """The value of an expression, or nested lists for a matrix. A part that recurs is read once.

    `parts` gives the nodes to read before a node. `other` gets each node that is no sum, product, power or
    fraction, or that has no parts, with the values of its parts.
    """
    # Nodes are told apart by identity, since SymPy's hash and equality recurse. So each is kept alive.
    done: dict[int, tuple[Any, Any]] = {}

    def value(node: Any, values: list[Any]) -> Any:
        if values and (node.is_Add or node.is_Mul):
            return reduce(meaning.add if node.is_Add else meaning.multiply, values)
        if values and node.is_Pow:
            return meaning.power(*values)
        if getattr(node, "is_Rational", False):
            return meaning.number(Fraction(int(node.p), int(node.q)), "")
        return other(node, values)

    def read(root: Any) -> Any:
        if isinstance(root, list):
            return list(map(read, root))
        stack = [root]
        while stack:
            children = parts(node := stack[-1])
            if waiting := [child for child in children if id(child) not in done]:
                stack += waiting
            elif id(stack.pop()) not in done:
                done[id(node)] = node, value(node, [done[id(child)][1] for child in children])
        return done[id(root)][1]

    if hasattr(expression, "tolist"):
        return read(expression.tolist())
    return read(expression.as_expr() if getattr(expression, "is_Poly", False) else expression)
