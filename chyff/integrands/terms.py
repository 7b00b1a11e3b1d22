"""An integrand as the paper has it: sums of products of powers of the σ_ij, with up to two Pfaffian halves.

All is in the gauge of `Punctures`, so only the legs 1..n-1 appear.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from itertools import product
from math import prod
from operator import mul

from chyff.integrands import blocks
from chyff.integrands.expression import Integrand, Monomial, Number, Product, Sum
from chyff.kinematics.invariants import Pair

# A sum that holds a Pfaffian is multiplied out, and each term then needs a recursion.
_MOST_MULTIPLIED_OUT = 1000


class NoClosedFormError(Exception):
    """Its text, if it has one, says which factor is the cause."""


@dataclass(frozen=True)
class Term:
    """The product of all its fields."""

    sign: int = 1
    scalars: tuple[tuple[Integrand, int], ...] = ()
    """Powers of factors that hold no puncture."""
    powers: Mapping[Pair, int] = field(default_factory=dict)
    """The exponent of each σ_ij, for i < j. None is zero."""
    sums: tuple[tuple[tuple[Term, ...], int], ...] = ()
    """Positive powers of sums, whose terms hold no Pfaffian."""
    pfaffians: tuple[Integrand, ...] = ()

    def __mul__(self, other: Term) -> Term:
        powers = dict(self.powers)
        for pair, exponent in other.powers.items():
            if total := powers.pop(pair, 0) + exponent:
                powers[pair] = total
        sums, pfaffians = self.sums + other.sums, self.pfaffians + other.pfaffians
        return Term(self.sign * other.sign, self.scalars + other.scalars, powers, sums, pfaffians)

    def __pow__(self, exponent: int) -> Term:
        """The exponent is not zero, and is positive if the term has sums or Pfaffians."""
        scalars = tuple((base, power * exponent) for base, power in self.scalars)
        powers = {pair: power * exponent for pair, power in self.powers.items()}
        sign = self.sign if exponent % 2 else 1
        sums = tuple((terms, power * exponent) for terms, power in self.sums)
        return Term(sign, scalars, powers, sums, self.pfaffians * exponent)


def monomial(links: Iterable[tuple[int, int, int]], legs: int) -> Term:
    """Π σ_ij^e over the links (i, j, e), with σ_in = -1 and σ_ni = 1."""
    sign, powers = 1, Counter[Pair]()
    for i, j, exponent in links:
        if exponent % 2 and (j == legs or j < i < legs):
            sign = -sign
        if legs not in (i, j):
            powers[min(i, j), max(i, j)] += exponent
    return Term(sign, powers={pair: exponent for pair, exponent in powers.items() if exponent})


def terms_of(node: Integrand, legs: int) -> list[Term]:
    """The terms whose sum is this integrand. NoClosedFormError if it is not of the paper's kind."""
    if isinstance(node, Number) and abs(node.value) == 1:
        return [Term(int(node.value))]
    if all(isinstance(part, Number | blocks.Invariant | Sum | Product) for part in node.walk()):
        return [Term(scalars=((node, 1),))]
    if isinstance(node, Sum):
        return _as_difference([term for part in node.terms for term in terms_of(part, legs)], legs)
    if isinstance(node, Product):
        factors = [factor for base, power in node.factors for factor in _power(base, power, legs)]
        if prod(map(len, factors)) > _MOST_MULTIPLIED_OUT:
            raise NoClosedFormError(f"its sums of Pfaffians make more than {_MOST_MULTIPLIED_OUT} terms")
        return [reduce(mul, choice, Term()) for choice in product(*factors)]
    return _block(node, legs)


def _power(base: Integrand, exponent: int, legs: int) -> list[list[Term]]:
    """The power, as a product of sums that are to be multiplied out."""
    terms = terms_of(base, legs) if exponent else [Term()]
    if exponent < 0 and (len(terms) != 1 or terms[0].sums or terms[0].pfaffians):
        raise NoClosedFormError(f"it divides by {base!s:.200}, which is no product of z(i,j)")
    if len(terms) == 1:
        return [[terms[0] ** exponent]]
    if not terms or any(term.pfaffians for term in terms):
        return [terms] * exponent
    return [[Term(sums=((tuple(terms), exponent),))]]


def _block(node: Integrand, legs: int) -> list[Term]:
    def over(factor: Integrand, i: int, j: int, exponent: int = -1) -> Term:
        return Term(scalars=((factor, 1),)) * monomial([(i, j, exponent)], legs)

    if isinstance(node, Monomial):
        return [monomial(node.links(), legs)]
    if isinstance(node, blocks.Position):
        return [] if node.labels == (1,) else [monomial([(node.labels[0] or legs - 1, 1, 1)], legs)]
    if isinstance(node, blocks.Projector):
        word = node.labels[:-2] if len(node.labels) == legs else (1, *node.labels)
        sums = (tuple(over(blocks.KK(m, k), m, k) for m in word[:at]) for at, k in enumerate(word) if at)
        return [Term(sums=tuple((terms, 1) for terms in sums))]
    if isinstance(node, blocks.PartialPfaffian) and len(node.labels) == 1:
        [i] = node.labels
        if i == legs:
            return [over(blocks.EK(i, j), 1, j, 1) for j in range(2, legs)]
        return [over(blocks.EK(i, j), j, i) for j in range(1, legs) if j != i]
    if isinstance(node, blocks.ReducedPfaffian | blocks.ReducedPfaffianA) or (
        isinstance(node, blocks.PartialPfaffian) and len(node.labels) <= legs - 2
    ):
        return [Term(pfaffians=(node,))]
    raise NoClosedFormError(f"it has the factor {node}")


def _as_difference(terms: list[Term], legs: int) -> list[Term]:
    """In a residue, z3 - z2 is z(3,2), and so may be divided by."""
    if len(terms) != 2:
        return terms
    ends = {}
    for term in terms:
        # In the gauge, the number 1 is σ_{n-1,1}.
        sign, powers = (term.sign, term.powers) if term.powers else (-term.sign, {(1, legs - 1): 1})
        (_, leg), *_ = powers
        if powers == {(1, leg): 1} and not (term.scalars or term.sums or term.pfaffians):
            ends[sign] = leg
    if len(set(ends.values())) < 2:
        return terms
    return [monomial([(ends[-1], ends[1], 1)], legs)]
