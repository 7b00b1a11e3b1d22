"""The polynomials in a candidate factor that is text, a SymPy expression or a result. Nothing is executed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from reconstruct.expressions.compiler import Compiler, whole_exponent
from reconstruct.expressions.objects import compiled
from reconstruct.polynomial import IntegerPolynomial, monomial_count
from reconstruct.results.record import FunctionRecord, polynomial_context
from reconstruct.shapes import Shape, is_container

# A sum with more terms than this, about 50 MB, or with higher powers, is no factor that anyone means.
_MOST_TERMS, _HIGHEST_POWER = 10**6, 10**5
_DEEPEST = 100


def polynomial_hints(factors: Any, context: fmpq_mpoly_ctx) -> Iterator[Any]:
    """Each hint as python-flint polynomials. What is neither text, SymPy's nor a result passes unchanged."""
    if isinstance(factors, dict):
        factors = factors.values()
    alone = not is_container(factors) and not isinstance(factors, set | frozenset)
    reader = None
    for factor in [factors] if alone or hasattr(factors, "as_expr") else factors:
        if isinstance(factor, str) or hasattr(factor, "as_expr"):
            reader = reader or _Reader(context)
            yield from reader.polynomials(factor if isinstance(factor, str) else factor.as_expr())
        elif isinstance(factor, FunctionRecord):
            yield from (part.to_flint(polynomial_context(factor.variables)) for part in factor._parts)
        elif is_container(factor) and _holds_results(factor):
            yield from polynomial_hints(Shape.of(factor)[1], context)
        else:
            yield factor


def _holds_results(structure: Any) -> bool:
    """By its first value alone, as there may be a great many lists of coefficients."""
    for _ in range(_DEEPEST):
        if not hasattr(structure, "__len__") or not is_container(structure):
            break
        structure = next(iter(structure.values() if isinstance(structure, dict) else structure), None)
    return isinstance(structure, FunctionRecord)


_Powers = tuple[tuple[fmpq_mpoly, int], ...]


@dataclass(slots=True)
class _Product:
    """It is kept as its factors and their exponents, so that only sums are multiplied out."""

    powers: _Powers


@dataclass(slots=True)
class _Sum:
    """Each part is less than half as long as the one before, so that a term is not added to a long one."""

    parts: tuple[fmpq_mpoly, ...]


class _Reader(Compiler):
    """Reads what a box may be, but computes with polynomials, and writes no tape."""

    def __init__(self, context: fmpq_mpoly_ctx) -> None:
        super().__init__(context.names())
        self._context, self.takes_monomials = context, False
        self._generators = [_Product(((generator, 1),)) for generator in context.gens()]

    def polynomials(self, expression: Any) -> list[fmpq_mpoly]:
        """Those that are multiplied or divided in the expression."""
        try:
            _, values = Shape.of(compiled(expression, self))
            bases = [base for value in values for base, _ in self._powers(value)]
        except (TypeError, ValueError) as error:
            raise ValueError(f"cannot read the factor {expression!r:.80}: {error}") from None
        return [base for base in bases if base.is_zero() or not base.is_constant()]

    def variable(self, text: str) -> Any:
        return self._generators[self.place_of(text)]

    def add(self, left: Any, right: Any) -> Any:
        if type(left) is type(right) is Fraction:
            return super().add(left, right)
        parts = [*self._parts(left), *self._parts(right)]
        while len(parts) > 1 and 2 * len(parts[-1]) >= len(parts[-2]):
            parts[-2:] = [parts[-2] + parts[-1]]
        return _Sum(tuple(parts))

    def multiply(self, left: Any, right: Any) -> Any:
        if type(left) is type(right) is Fraction:
            return super().multiply(left, right)
        return _Product(self._powers(left) + self._powers(right))

    def power(self, base: Any, exponent: Any) -> Any:
        if isinstance(base, Fraction):
            return super().power(base, exponent)
        power = whole_exponent(exponent)
        return _Product(tuple((factor, e * power) for factor, e in self._powers(base)))

    def _powers(self, value: Any) -> _Powers:
        if isinstance(value, _Product):
            return value.powers
        if isinstance(value, _Sum):
            return ((sum(value.parts[::-1], self._context.constant(0)), 1),)
        if isinstance(value, list):
            raise ValueError("a list stands where a number is needed; group terms with round brackets")
        return ((self._context.constant(fmpq(value.numerator, value.denominator)), 1),)

    def _parts(self, value: Any) -> tuple[fmpq_mpoly, ...]:
        if isinstance(value, _Sum):
            return value.parts
        term = self._powers(value)
        if any(exponent < 0 and (base.is_zero() or not base.is_constant()) for base, exponent in term):
            raise ValueError("a sum must be of polynomials, with no division but by a number other than 0")
        degree = sum(max(int(base.total_degree()), 1) * abs(exponent) for base, exponent in term)
        if degree > _HIGHEST_POWER or _terms_at_most(term, degree) > _MOST_TERMS:
            raise ValueError("it is too large to multiply out")
        product = self._context.constant(1)
        for base, exponent in term:
            product = product * base**exponent if exponent >= 0 else product / base**-exponent
        return (product,)


def _terms_at_most(term: _Powers, degree: int) -> int:
    """Weighted by the length of the coefficients, which grows with the powers of sums."""
    sums = [(base, exponent) for base, exponent in term if len(base) > 1]
    if not sums:
        return 1
    used = {
        variable
        for base, _ in term
        if not base.is_constant()
        for variable in IntegerPolynomial.from_flint(base).used
    }
    count = min(
        math.prod(monomial_count(len(base) - 1, e) for base, e in sums), monomial_count(len(used), degree)
    )
    return count * (1 + sum(exponent for _, exponent in sums) // 64)
