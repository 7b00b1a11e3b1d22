"""A SymPy expression, read node by node. A sub-expression that recurs is read once."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, reduce
from typing import Any

import sympy

from chyff.checking.comparison.notation import Notation
from chyff.checking.comparison.operations import Thing
from chyff.checking.comparison.parsing import Parser
from chyff.checking.comparison.tape import MAX_BITS, bounded
from chyff.errors import InputError


def convert(expression: Any, notation: Notation) -> Thing:
    if isinstance(expression, sympy.Poly):
        expression = expression.as_expr()
    is_matrix = isinstance(expression, sympy.MatrixBase)
    table = expression.tolist() if is_matrix else [[expression]]
    parser = cache(lambda: Parser(notation))
    # Nodes are told apart by identity, since SymPy's hash and equality recurse.
    done: dict[int, Thing] = {}
    stack = [entry for row in table for entry in row]
    while stack:
        node = stack[-1]
        if waiting := [child for child in _children(node) if id(child) not in done]:
            stack += waiting
        elif id(stack.pop()) not in done:
            done[id(node)] = _node(node, [done[id(child)] for child in _children(node)], notation, parser)
    rows = [[done[id(entry)] for entry in row] for row in table]
    return rows if is_matrix else rows[0][0]


def _children(node: Any) -> tuple[Any, ...]:
    if isinstance(node, sympy.Indexed):
        return tuple(node.indices)
    inner = sympy.Add | sympy.Mul | sympy.Pow | sympy.Function | sympy.UnevaluatedExpr
    return tuple(node.args) if isinstance(node, inner) else ()


def _node(node: Any, children: list[Thing], notation: Notation, parser: Callable[[], Parser]) -> Thing:
    if isinstance(node, sympy.Add):
        return reduce(notation.add, children)
    if isinstance(node, sympy.Mul):
        return reduce(notation.multiply, children)
    if isinstance(node, sympy.Pow):
        return notation.power(*children)
    if isinstance(node, sympy.Rational):
        return bounded(Fraction(int(node.p), int(node.q)))
    if isinstance(node, sympy.Float):
        return _exact(node)
    if isinstance(node, sympy.Symbol):
        return _symbol(node.name, notation, parser)
    if node is sympy.I:
        return notation.tape.imaginary_unit()
    if isinstance(node, sympy.Indexed):
        return notation.call(node.base.name, children)
    if isinstance(node, sympy.Function):
        return notation.call(node.func.__name__, children)
    if isinstance(node, sympy.UnevaluatedExpr):
        return children[0]
    raise InputError(
        f"the expression must be a rational function, but it holds SymPy's {type(node).__name__}"
    )


def _symbol(name: str, notation: Notation, parser: Callable[[], Parser]) -> Thing:
    """A symbol may have a name such as e1.F2.k3 or s(1,2)."""
    if not notation.legs or not set(name) & set(".·(["):
        return notation.name(name)
    try:
        return parser().parse(name)
    except InputError as error:
        raise InputError(f"in the name of the symbol {name[:40]!r}, {error}") from None
    finally:
        notation.tape.place = ""


def _exact(value: Any) -> Fraction:
    """A float that is just what it prints, such as 0.5. Nobody can tell what 0.1 or 0.333 stood for."""
    *_, exponent, _ = value._mpf_
    if abs(exponent) < MAX_BITS // 100:
        exact = sympy.Rational(value)
        if Fraction(str(value)) == Fraction(exact.p, exact.q):
            return Fraction(exact.p, exact.q)
    raise InputError(f"the expression holds the rounded float {value}: write it as a sympy.Rational")
