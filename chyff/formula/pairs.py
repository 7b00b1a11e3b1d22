"""Legs 1 and n as a massive pair. They are massless in one more dimension, so massless formulas hold.

There they have the momenta +m and -m, which changes only k_1·k_n, to p_1·p_n + m². They are scalars when
ε_1·ε_n = 1 and every other product of ε_1 or ε_n is zero.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache

from chyff.formula.nodes import (
    ZERO,
    Atom,
    Chain,
    Formula,
    Local,
    Mandelstam,
    Master,
    Momentum,
    Polarization,
    Product,
    Sum,
    product_of,
    sum_of,
)
from chyff.formula.sub_words import written_out


def for_scalars(formula: Formula, legs: int) -> Formula:
    """Without ε_1 and ε_n. The formula has no F_1 or F_n, so each L in it runs from leg 1 to leg n."""
    ends = {Polarization(1), Polarization(legs)}

    def replace(atom: Atom) -> Formula:
        match atom:
            case Master(order):
                return written_out((1, *order, legs), local=False, scalars=True)
            case Local(order):
                return written_out(order, local=True, scalars=True)
            case Chain(left, fields, right) if {left, right} & ends:
                return Product(Fraction(1)) if {left, right} == ends and not fields else ZERO
        return atom

    return _rebuilt(formula, replace)


def for_any_mass(formula: Formula, legs: int) -> Formula:
    """Without k_1·k_n, so that each dot product is that of the true momenta, and the mass never shows."""

    def s(subset: tuple[int, ...]) -> Formula:
        if {1, legs} <= set(subset):
            subset = tuple(leg for leg in range(2, legs) if leg not in subset)
        return Mandelstam(tuple(sorted(subset))) if len(subset) > 1 else ZERO

    def replace(atom: Atom) -> Formula:
        match atom:
            case Mandelstam(subset):
                return s(subset)
            case Chain(Momentum(a), (), Momentum(b)) if {1, legs} & set(a) and {1, legs} & set(b):
                return sum_of([s(a + b), *(product_of([(s(part), 1)], -1) for part in (a, b))])
        return atom

    return _rebuilt(formula, replace)


def _rebuilt(formula: Formula, replace: Callable[[Atom], Formula]) -> Formula:
    """Like `substituted`, but zeros and ones go, and a part that recurs is rebuilt once."""

    @cache
    def rebuilt(node: Formula) -> Formula:
        if isinstance(node, Sum):
            return sum_of(map(rebuilt, node.terms))
        if isinstance(node, Product):
            return product_of(((rebuilt(base), power) for base, power in node.factors), node.constant)
        return replace(node)

    return rebuilt(formula)
