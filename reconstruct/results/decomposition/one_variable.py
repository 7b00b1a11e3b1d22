"""Partial fractions in one variable, whose coefficients are rational functions of the others.

For each factor d^m with the variable, the rest of the function is computed modulo d^m, and the result is
written in powers of d. The variable is the first of a lexicographic order. So FLINT's division is the one in
that variable, once the dividend has been multiplied by enough powers of the divisor's leading coefficient.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce

from flint import fmpq_mpoly

from reconstruct.results.decomposition.quotients import (
    Denominator,
    Quotient,
    as_denominator,
    cancelled,
    direction,
    together,
)


def in_first_variable(terms: Sequence[Quotient], factors: list[fmpq_mpoly]) -> list[Quotient]:
    """The partial fractions of a sum. New factors of the coefficients' denominators are added to the list."""
    ring = _Ring(factors)
    by_pole: dict[Denominator, list[Quotient]] = {}
    for term in terms:
        for pole, coefficient in ring.decomposed(*term):
            by_pole.setdefault(pole, []).append(coefficient)
    results = []
    for pole, coefficients in by_pole.items():
        top, below = together(coefficients, factors.__getitem__)
        if top:
            top, below = cancelled(top, dict(below), factors.__getitem__)
            results.append((top, as_denominator(dict(below + pole))))
    return results


class _Ring:
    """Polynomials in the first variable. Each is a quotient whose denominator is free of that variable."""

    def __init__(self, factors: list[fmpq_mpoly]) -> None:
        self._factors = factors
        self._places = {direction(factor): place for place, factor in enumerate(factors)}

    def decomposed(
        self, numerator: fmpq_mpoly, denominator: Denominator
    ) -> Iterator[tuple[Denominator, Quotient]]:
        """The polynomial part, and the coefficient of each power of each factor with the variable."""
        factors = self._factors
        poles = {place: power for place, power in denominator if _degree(factors[place])}
        whole = rest = numerator, tuple(pair for pair in denominator if pair[0] not in poles)
        for place, power in poles.items():
            rest = self._divmod(rest, factors[place] ** power)[0]
        yield (), rest
        for place, power in poles.items():
            modulus = factors[place] ** power
            rest = self._divmod(whole, modulus)[1]
            for other in poles:
                if other != place:
                    inverse, scale = _inverse(factors[other], modulus)
                    for _ in range(poles[other]):
                        rest = self._over((rest[0] * inverse, rest[1]), scale)
                        rest = self._divmod(rest, modulus)[1]
            for lower in range(power, 0, -1):
                rest, digit = self._divmod(rest, factors[place])
                yield ((place, lower),), digit

    def _over(self, value: Quotient, divisor: fmpq_mpoly, power: int = 1) -> Quotient:
        """value/divisor^power, for a divisor without the variable."""
        scale, parts = divisor.factor()
        powers = Counter(dict(value[1]))
        for part, exponent in parts:
            if (place := self._places.setdefault(direction(part), len(self._factors))) == len(self._factors):
                self._factors.append(part)
            scale *= (part.leading_coefficient() / self._factors[place].leading_coefficient()) ** exponent
            powers[place] += exponent * power
        return value[0] / scale**power, as_denominator(powers)

    def _divmod(self, value: Quotient, divisor: fmpq_mpoly) -> list[Quotient]:
        """The quotient and the remainder, each in lowest terms."""
        leading, power = _scaling(value[0], divisor)
        top, below = self._over((value[0] * leading**power, value[1]), leading, power)
        return [cancelled(part, dict(below), self._factors.__getitem__) for part in divmod(top, divisor)]


def _degree(polynomial: fmpq_mpoly) -> int:
    return int(polynomial.degrees()[0])


def _coefficients(polynomial: fmpq_mpoly) -> Iterator[fmpq_mpoly]:
    """Those of the powers of the variable that occur, from the highest down."""
    while polynomial:
        coefficient, polynomial = divmod(polynomial, polynomial.context().gen(0) ** _degree(polynomial))
        yield coefficient


def _scaling(dividend: fmpq_mpoly, divisor: fmpq_mpoly) -> tuple[fmpq_mpoly, int]:
    """The divisor's leading coefficient, and the power of it that lets a division go through."""
    return next(_coefficients(divisor)), max(_degree(dividend) - _degree(divisor) + 1, 0)


def _inverse(polynomial: fmpq_mpoly, modulus: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """u and r with u·polynomial ≡ r, where r is free of the variable. It is Euclid's algorithm."""
    constant = modulus.context().constant
    (u0, r0), (u1, r1) = (constant(0), modulus), (constant(1), polynomial)
    while _degree(r1) > 0:
        leading, power = _scaling(r0, r1)
        quotient, r2 = divmod(r0 * leading**power, r1)
        u2 = u0 * leading**power - quotient * u1
        content = reduce(fmpq_mpoly.gcd, [*_coefficients(r2), *_coefficients(u2)]) * r2.leading_coefficient()
        (u0, r0), (u1, r1) = (u1, r1), (u2 / content, r2 / content)
    return u1, r1
