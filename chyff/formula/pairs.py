"""Legs 1 and n as a massive pair. They are massless in one more dimension, so massless formulas hold.

There they have the momenta +m and -m, which changes only k_1·k_n, to p_1·p_n + m². They are scalars when
ε_1·ε_n = 1 and every other product of ε_1 or ε_n is zero.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial

from chyff.formula.nodes import (
    ZERO,
    Atom,
    Chain,
    DiracChain,
    FermionLocal,
    FermionMaster,
    Formula,
    Local,
    Mandelstam,
    Master,
    Momentum,
    Polarization,
    Product,
    Sum,
    atoms,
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


def for_fermions(formula: Formula, legs: int) -> Formula:
    """With ū·F_ρ·ξ for ε_1·F_ρ·ε_n. Where two lines multiply, as in gravity, one becomes that of scalars.

    Such a formula is symmetric in its two lines, so the mean over which one it is gives their double copy.
    """
    scalars = cache(partial(for_scalars, legs=legs))

    def replaced(atom: Atom) -> Atom:
        match atom:
            case Master(order):
                return FermionMaster(order)
            case Local(order):
                return FermionLocal(order)
            case Chain(Polarization(1), fields, Polarization(leg)) if leg == legs:
                return DiracChain(fields)
        return atom

    @cache
    def lines(node: Formula) -> int:
        if isinstance(node, Sum):
            return lines(node.terms[0])
        if isinstance(node, Product):
            return sum(lines(base) * power for base, power in node.factors)
        return replaced(node) is not node

    def rebuilt(node: Formula) -> Formula:
        if not lines(node):
            return node
        if isinstance(node, Sum):
            return sum_of(map(rebuilt, node.terms))
        return (
            sum_of(term(node, base, power) for base, power in node.factors if lines(base))
            if isinstance(node, Product)
            else replaced(node)
        )

    def term(node: Product, chosen: Formula, power: int) -> Formula:
        """The one in which this factor holds the fermions."""
        factors = []
        for base, exponent in node.factors:
            if base is chosen:
                factors.append((rebuilt(base), 1))
            if rest := exponent - (base is chosen):
                factors.append((scalars(base) if lines(base) else base, rest))
        return product_of(factors, node.constant * lines(chosen) * power / lines(node))

    return rebuilt(formula)


def by_dirac_chains(formula: Formula, legs: int, expand: Callable[[Formula], Formula]) -> Formula:
    """A formula for fermions as a flat sum, in which the coefficient of each chain has been expanded."""

    def opened(atom: Atom) -> Formula:
        match atom:
            case FermionMaster(order):
                return for_fermions(written_out((1, *order, legs), local=False), legs)
            case FermionLocal(order):
                return for_fermions(written_out(order, local=True), legs)
        return atom

    def coefficient(chain: DiracChain, atom: Atom) -> Formula:
        return Product(Fraction(atom == chain)) if isinstance(atom, DiracChain) else atom

    whole, terms = _rebuilt(formula, opened), list[Formula]()
    for chain in dict.fromkeys(atom for atom in atoms(whole) if isinstance(atom, DiracChain)):
        found = expand(_rebuilt(whole, partial(coefficient, chain)))
        terms += (
            product_of([(x, 1), (chain, 1)]) for x in (found.terms if isinstance(found, Sum) else [found])
        )
    return sum_of(terms)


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
