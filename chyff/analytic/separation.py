"""An integrand as Σ structure × scalar integrand, with every polarisation in the structures.

Each scalar integrand is homogeneous in the invariants, and has poles in the s_I alone.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from itertools import permutations
from typing import NamedTuple, TypeAlias

from chyff.engine.plan import hopeless
from chyff.errors import InputError
from chyff.formula import nodes
from chyff.formula.nodes import Formula
from chyff.integrands import blocks
from chyff.integrands.cycles import cycle_covers, cycle_weight
from chyff.integrands.expression import Integrand, Monomial, Number, Product, Sum
from chyff.integrands.poles import Poles, pole_orders

# Each structure is an output of every probe. These admit (Pf′Ψ)² at six legs, which has 300 structures, and
# Pf′Ψ at eight, with 720; they are budgets, and not measured optima.
MAX_STRUCTURES = 5000
_MOST_PRODUCTS = 20 * MAX_STRUCTURES
_ONE = Number(Fraction(1))


class NotSeparableError(Exception):
    """The integrand divides by a function of the punctures other than a product of σ_ij."""


class Key(NamedTuple):
    structure: frozenset[tuple[Formula, int]]
    degree: int
    """The degree of the scalar integrand in the s_I."""


Separation: TypeAlias = dict[Key, Integrand]


def separated(node: Integrand, legs: int) -> Separation:
    match node:
        case Sum(terms):
            return _sum(item for term in terms for item in separated(term, legs).items())
        case Product(factors):
            return reduce(_times, (_power(base, exponent, legs) for base, exponent in factors))
        case blocks.EK() | blocks.EE():
            return {_key(node.atom): _ONE}
        case blocks.ReducedPfaffian():
            orders = permutations(range(2, legs))
            return _sum((_key(nodes.Master(alpha)), blocks.ParkeTaylor(1, *alpha, legs)) for alpha in orders)
        case blocks.PartialPfaffian():
            return _sum(item for cover in cycle_covers(node.labels) for item in _cover(*cover, legs).items())
        case blocks.ReducedPfaffianA():
            return {} if legs % 2 else {Key(frozenset(), legs // 2 - 1): node}
        case blocks.Projector():
            return {Key(frozenset(), legs - 3): node}
    return {Key(frozenset(), int(isinstance(node, blocks.Invariant))): node}


def bounds(terms: Separation, legs: int) -> tuple[list[Poles], list[int]]:
    """The possible poles and the degree of each scalar integral. The measure has degree -(n-3)."""
    poles = [pole_orders(scalar, legs) or {} for scalar in terms.values()]
    return poles, [key.degree - (legs - 3) for key in terms]


def _key(factor: Formula, exponent: int = 1) -> Key:
    return Key(frozenset({(factor, exponent)}), 0)


def _sum(items: Iterable[tuple[Key, Integrand]]) -> Separation:
    collected: dict[Key, list[Integrand]] = {}
    for key, integrand in items:
        collected.setdefault(key, []).append(integrand)
        if len(collected) > MAX_STRUCTURES:
            raise hopeless(f"it has more than {MAX_STRUCTURES} polarisation structures")
    return {key: Sum(tuple(terms)) if len(terms) > 1 else terms[0] for key, terms in collected.items()}


def _times(first: Separation, second: Separation) -> Separation:
    def merged(a: Key, b: Key) -> Key:
        powers = Counter(dict(a.structure))
        powers.update(dict(b.structure))
        return Key(frozenset(item for item in powers.items() if item[1]), a.degree + b.degree)

    if (
        sum(map(_size, first.values())) * len(second) + sum(map(_size, second.values())) * len(first)
        > _MOST_PRODUCTS
    ):
        raise hopeless("it is too long to multiply out")
    return _sum((merged(a, b), f * g) for a, f in first.items() for b, g in second.items())


def _size(integrand: Integrand) -> int:
    return sum(1 for node in integrand.walk() if not node.parts())


def _power(base: Integrand, exponent: int, legs: int) -> Separation:
    if exponent < 0 and not isinstance(base, Monomial):
        # A denominator of invariants need not be compatible with the poles, so it stays outside.
        divisor = given_formula(base)
        if divisor == nodes.ZERO:
            raise InputError("the expression divides by zero at every point")
        return {_key(divisor, exponent): _ONE}
    terms = separated(base, legs)
    if len(terms) == 1:
        [(key, integrand)] = terms.items()
        structure = frozenset((factor, power * exponent) for factor, power in key.structure if exponent)
        return {Key(structure, key.degree * exponent): Product(((integrand, exponent),))}
    return reduce(_times, [terms] * exponent, {Key(frozenset(), 0): _ONE})


def given_formula(node: Integrand) -> Formula:
    """An expression without punctures, as it stands."""
    match node:
        case Number(value):
            return nodes.Product(value)
        case blocks.Invariant():
            return node.atom
        case Sum(terms):
            return nodes.sum_of(map(given_formula, terms))
        case Product(factors):
            return nodes.product_of((given_formula(base), exponent) for base, exponent in factors)
    raise NotSeparableError


def _cover(cycles: tuple[tuple[int, ...], ...], singles: tuple[int, ...], legs: int) -> Separation:
    closed: list[Separation] = [
        {_key(nodes.Trace(c)): cycle_weight(c) * blocks.ParkeTaylor(c)} for c in cycles
    ]
    return reduce(_times, closed + [_diagonal(leg, legs) for leg in singles])


def _diagonal(i: int, legs: int) -> Separation:
    """C_i = Σ_{j≠i,r} ε_i·k_j σ_rj/(σ_ji σ_ri), where momentum conservation has removed ε_i·k_r."""
    z, r = blocks.Difference, legs - (i == legs)
    others = (j for j in range(1, legs + 1) if j not in (i, r))
    return {_key(nodes.polarization_atom("ek", i, j)): z(r, j) / (z(j, i) * z(r, i)) for j in others}
