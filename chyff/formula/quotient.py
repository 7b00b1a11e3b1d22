"""Rational functions as scalars, for the few places that compute symbolically."""

from __future__ import annotations

from flint import fmpq_mpoly

from chyff.errors import InputError, LimitError

# A product of polynomials is refused if it may have more terms, more bits in them all, or a higher degree.
_MOST_TERMS = 5_000_000
_MOST_BITS = 10**9
_MOST_DEGREE = 2000


class SymbolicQuotient:
    """A quotient of FLINT polynomials. Sums use the least common denominator; nothing else cancels."""

    def __init__(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly | None = None) -> None:
        self.numerator = numerator
        self.denominator = numerator.context().constant(1) if denominator is None else denominator

    def reduced(self) -> SymbolicQuotient:
        """The same quotient in lowest terms, with a monic denominator."""
        common = self.numerator.gcd(self.denominator) * self.denominator.leading_coefficient()
        return SymbolicQuotient(self.numerator / common, self.denominator / common)

    def __add__(self, other: SymbolicQuotient | int) -> SymbolicQuotient:
        other = self._like(other)
        common = self.denominator.gcd(other.denominator)
        mine, theirs = self.denominator / common, other.denominator / common
        return SymbolicQuotient(
            _times(self.numerator, theirs) + _times(other.numerator, mine), _times(mine, other.denominator)
        )

    def __mul__(self, other: SymbolicQuotient | int) -> SymbolicQuotient:
        other = self._like(other)
        return SymbolicQuotient(
            _times(self.numerator, other.numerator), _times(self.denominator, other.denominator)
        )

    def __truediv__(self, other: SymbolicQuotient | int) -> SymbolicQuotient:
        other = self._like(other)
        if other.numerator.is_zero():
            raise InputError("the expression divides by zero at every point")
        return self * SymbolicQuotient(other.denominator, other.numerator)

    def __pow__(self, exponent: int) -> SymbolicQuotient:
        value = self._like(1)
        for _ in range(abs(exponent)):
            value = value * self if exponent > 0 else value / self
        return value

    def __neg__(self) -> SymbolicQuotient:
        return SymbolicQuotient(-self.numerator, self.denominator)

    def __sub__(self, other: SymbolicQuotient) -> SymbolicQuotient:
        return self + -other

    def _like(self, other: SymbolicQuotient | int) -> SymbolicQuotient:
        return (
            other
            if isinstance(other, SymbolicQuotient)
            else SymbolicQuotient(self.numerator.context().constant(other))
        )


def _times(first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
    terms = len(first) * len(second)
    bits = sum(factor.leading_coefficient().height_bits() for factor in (first, second)) if terms else 0
    degree = first.total_degree() + second.total_degree()
    if terms > _MOST_TERMS or max(terms, 10_000) * bits > _MOST_BITS or degree > _MOST_DEGREE:
        raise LimitError("the expression is too large to expand")
    return first * second
