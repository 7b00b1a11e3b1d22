"""What the symbols, functions and floats of a SymPy expression mean."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

import sympy

from chyff.checking.comparison.notation import Notation
from chyff.checking.comparison.operations import Thing
from chyff.checking.comparison.parsing import Parser
from chyff.checking.comparison.tape import MAX_BITS
from chyff.errors import InputError
from reconstruct.expressions.sympy_trees import read_sympy


def convert(expression: Any, notation: Notation) -> Thing:
    return read_sympy(expression, Parser(notation), _parts, partial(_node, notation))


def _parts(node: Any) -> tuple[Any, ...]:
    if isinstance(node, sympy.Indexed):
        return tuple(node.indices)
    inner = sympy.Add | sympy.Mul | sympy.Pow | sympy.Function | sympy.UnevaluatedExpr
    return tuple(node.args) if isinstance(node, inner) else ()


def _node(notation: Notation, node: Any, parts: list[Thing]) -> Thing:
    if isinstance(node, sympy.Float):
        return _exact(node)
    if isinstance(node, sympy.Symbol):
        return _symbol(node.name, notation)
    if node is sympy.pi:
        return notation.name("pi")
    if node is sympy.I:
        return notation.tape.imaginary_unit()
    if isinstance(node, sympy.Indexed):
        return notation.call(node.base.name, parts)
    if isinstance(node, sympy.Function):
        return notation.call(node.func.__name__, parts)
    if isinstance(node, sympy.UnevaluatedExpr):
        return parts[0]
    raise InputError(
        f"the expression must be a rational function, but it holds SymPy's {type(node).__name__}"
    )


def _symbol(name: str, notation: Notation) -> Thing:
    """A symbol may have a name such as e1.F2.k3 or s(1,2)."""
    if not notation.legs or not set(name) & set(".·(["):
        return notation.name(name)
    try:
        return Parser(notation).parse(name)
    except InputError as error:
        raise InputError(f"in the name of the symbol {name[:40]!r}, {error}") from None


def _exact(value: Any) -> Fraction:
    """A float that is just what it prints, such as 0.5. Nobody can tell what 0.1 or 0.333 stood for."""
    *_, exponent, _ = value._mpf_
    if abs(exponent) < MAX_BITS // 100:
        exact = sympy.Rational(value)
        if Fraction(str(value)) == Fraction(exact.p, exact.q):
            return Fraction(exact.p, exact.q)
    raise InputError(f"the expression holds the rounded float {value}: write it as a sympy.Rational")
