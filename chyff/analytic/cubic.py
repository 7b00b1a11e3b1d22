"""The integral of two Parke-Taylor factors, as its sum of cubic graphs."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from chyff.formula.nodes import Formula, Mandelstam, Product, sum_of
from chyff.integrands import expression
from chyff.integrands.blocks import ParkeTaylor, ReducedPfaffian
from chyff.integrands.expression import Integrand, Number
from chyff.integrands.poles import Channel
from chyff.kinematics.invariants import Word, channel

OrderPairs = list[tuple[Fraction, Word, Word]]


def has_only_orders(integrand: Integrand, legs: int) -> bool:
    """Whether it is a polynomial in Pf′Ψ and Parke-Taylor factors of all legs, and so a sum of graphs."""

    def fits(node: Integrand) -> bool:
        if isinstance(node, expression.Product):
            return all(exponent > 0 for _, exponent in node.factors)
        whole = isinstance(node, ParkeTaylor) and len(node.labels) == legs
        return whole or isinstance(node, expression.Sum | Number | ReducedPfaffian)

    return all(map(fits, integrand.walk()))


def order_pairs(integrand: Integrand, legs: int) -> OrderPairs | None:
    """The terms (c, α, β) of an integrand Σ c PT(α) PT(β), with orders of all legs; None for any other."""
    terms = _multiplied_out(integrand, legs)
    if terms is None or any(len(orders) != 2 for _, orders in terms):
        return None
    return [(constant, *orders) for constant, orders in terms]  # type: ignore[misc]


def _multiplied_out(node: Integrand, legs: int) -> list[tuple[Fraction, tuple[Word, ...]]] | None:
    if isinstance(node, Number):
        return [(node.value, ())]
    if isinstance(node, ParkeTaylor) and len(node.labels) == legs:
        return [(Fraction(1), (node.labels,))]
    if isinstance(node, expression.Sum):
        parts = [_multiplied_out(term, legs) for term in node.terms]
        if None in parts:
            return None
        collected: dict[tuple[Word, ...], Fraction] = {}
        for constant, orders in (term for part in parts for term in part or ()):
            collected[orders] = collected.get(orders, 0) + constant
        return [(constant, orders) for orders, constant in collected.items()]
    if not isinstance(node, expression.Product):
        return None
    terms: list[tuple[Fraction, tuple[Word, ...]]] = [(Fraction(1), ())]
    for base, exponent in node.factors:
        if (part := _multiplied_out(base, legs)) is None:
            return None
        if len(part) == 1 and not part[0][1] and (part[0][0] or exponent >= 0):
            part, exponent = [(part[0][0] ** exponent, ())], 1
        most = max(len(orders) for _, orders in terms) + exponent * max(len(orders) for _, orders in part)
        if exponent < 0 or most > 2:
            return None
        for _ in range(exponent):
            terms = [(a * b, first + second) for a, first in terms for b, second in part]
    return terms


def graph_sums(integrands: Sequence[OrderPairs], legs: int) -> list[Formula]:
    """Each Σ c m(α|β), with each graph once, and in the order in which partial fractions would list them."""
    spelled = cache(lambda word: channel(word, legs))

    @cache
    def planar(order: Word) -> set[Channel]:
        return {spelled(order[i:j]) for i in range(legs) for j in range(i + 2, min(legs, i + legs - 1))}

    rank: dict[Channel, int] = {}
    for pairs in integrands:
        possible = {pole for _, alpha, beta in pairs for pole in planar(alpha) & planar(beta)}
        for pole in sorted(possible, key=lambda pole: (len(pole), pole)):
            rank.setdefault(pole, len(rank))
    factors = [(Mandelstam(pole), -1) for pole in rank]

    def graph_sum(pairs: OrderPairs) -> Formula:
        total: dict[tuple[int, ...], Fraction] = {}
        for constant, alpha, beta in pairs:
            for sign, poles in _graphs(alpha, beta):
                key = tuple(sorted(rank[spelled(pole)] for pole in poles))
                total[key] = total.get(key, 0) + sign * constant
        return sum_of(Product(total[key], tuple(factors[k] for k in key)) for key in sorted(total))

    return list(map(graph_sum, integrands))


def _graphs(alpha: Word, beta: Word) -> list[tuple[int, tuple[Word, ...]]]:
    """The propagators of each graph that is planar in both orders, with -1 for each vertex that β flips."""
    root = beta.index(alpha[-1])
    place = {leg: k for k, leg in enumerate(beta[root + 1 :] + beta[:root])}

    @cache
    def current(word: Word) -> list[tuple[int, tuple[Word, ...]]]:
        if len(word) == 1:
            return [(1, ())]
        places = [place[leg] for leg in word]
        if max(places) - min(places) >= len(word):
            return []
        sign, own = 1 if places[0] < places[-1] else -1, (word,) * (len(word) < len(place))
        return [
            (sign * a * b, left + right + own)
            for cut in range(1, len(word))
            for a, left in current(word[:cut])
            for b, right in current(word[cut:])
        ]

    return current(alpha[:-1])
