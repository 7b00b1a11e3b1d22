"""The master form's c_α as products of linear forms, by a recursion in the legs behind n-1.

c_α is the coefficient of A(1,…,n) when A(1,α,n) is written in the minimal basis, so it solves the relations
of Bern, Carrasco and Johansson. Write α = (γ, n-1, δ). Then c_α is zero unless γ rises, and one if δ is
empty. Putting a leg j in front of δ multiplies it by

    (k_j·(k_1 + the k_m with m < j outside δ) + [i < j] s_{j,δ,n} - [l < j] s_{δ,n}) / s_{j,δ,n}

where i is the leg of δ that will stand before j, and l the one after it; a missing leg gives no term.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import prod
from typing import NamedTuple

from chyff.formula.linear import unit_kinematics
from chyff.formula.nodes import Formula, Product, product_of
from chyff.formula.spelling import Speller, simplest
from chyff.kinematics.invariants import Word


class Step(NamedTuple):
    """What the factor of one leg of δ depends on."""

    leg: int
    behind: Word
    """The legs after it, sorted, with n."""
    lower_before: bool
    lower_after: bool

    def above(self) -> list[tuple[Word, int]]:
        """The numerator, as a signed sum of s_I."""
        terms = [((m, self.leg), 1) for m in range(1, self.leg) if m not in self.behind]
        return terms + [(self.below, 1)] * self.lower_before + [(self.behind, -1)] * self.lower_after

    @property
    def below(self) -> Word:
        return tuple(sorted((self.leg, *self.behind)))


def steps(legs: int) -> Iterator[tuple[Word, tuple[Step, ...]]]:
    """Each α with a c_α that is not zero, and its factors."""

    def grown(gamma: Word, delta: Word, known: tuple[Step, ...]) -> Iterator[tuple[Word, tuple[Step, ...]]]:
        """`known` lacks the factor of δ's first leg, which waits for its neighbour."""
        behind, lower_after = (*sorted(delta[1:]), legs), len(delta) > 1 and delta[1] < delta[0]
        choices = [
            (*known, Step(delta[0], behind, low, lower_after)) if delta else () for low in (False, True)
        ]
        yield (*gamma, legs - 1, *delta), choices[0]
        for k, leg in enumerate(gamma):
            yield from grown(gamma[:k] + gamma[k + 1 :], (leg, *delta), choices[(leg,) < delta])

    return grown(tuple(range(2, legs - 1)), (), ())


def master_coefficients(legs: int) -> dict[Word, Product]:
    """The c_α that are not zero, in lexicographic order."""
    s, speller = unit_kinematics(legs).s, Speller(legs)

    # Factors go by number, since hashing their trees would be most of the work.
    numbers: dict[Formula, int] = {}

    @cache
    def factor(step: Step) -> tuple[Fraction, list[tuple[int, int]]]:
        above = sum((s(subset) * sign for subset, sign in step.above()), s(()))
        quotient = product_of([(speller.linear(s(step.below)), -1), (speller.linear(above), 1)])
        assert isinstance(quotient, Product)
        return quotient.constant, [(numbers.setdefault(f, len(numbers)), e) for f, e in quotient.factors]

    parts = {alpha: list(map(factor, own)) for alpha, own in steps(legs)}
    forms = list(numbers)
    ranks = [simplest((form, 1)) for form in forms]

    def coefficient(own: list[tuple[Fraction, list[tuple[int, int]]]]) -> Product:
        powers: dict[int, int] = {}
        for _, factors in own:
            for number, exponent in factors:
                powers[number] = powers.get(number, 0) + exponent
        kept = sorted((number for number in powers if powers[number]), key=ranks.__getitem__)
        constant = prod((c for c, _ in own if c != 1), start=Fraction(1))
        return Product(constant, tuple((forms[number], powers[number]) for number in kept))

    return {alpha: coefficient(parts[alpha]) for alpha in sorted(parts)}
