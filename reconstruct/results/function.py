"""The result of a reconstruction."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Number
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, overload

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpz
from numpy.typing import NDArray

from reconstruct.field import FieldArray, vector
from reconstruct.field.primes import generator
from reconstruct.polynomial import IntegerPolynomial
from reconstruct.products import Factored, added, cancelled, expanded
from reconstruct.results import exports, files
from reconstruct.results.partial import PartialFractions, partial_fractions
from reconstruct.results.record import FunctionRecord, SumRecord, all_variables, polynomial_context
from reconstruct.results.values import FunctionValues, as_fraction, is_rational
from reconstruct.shapes import Nested

if TYPE_CHECKING:
    import sympy

_PICKLE_VERSION = 1
# Beyond this many terms, or digits in a number, `repr` and notebooks give a summary in place of the formula.
_MOST_TERMS, _MOST_DIGITS = 500, 4300
_HASH_PRIME = 2**61 - 1


class _HasPowers(Protocol):
    def __pow__(self, exponent: int, /) -> object: ...


N = TypeVar("N", bound=_HasPowers)


class RationalFunction(FunctionRecord):
    """constant × Π factor^exponent over Q, as `rational_function` returns it. It never changes.

    >>> from reconstruct import rational_function
    >>> r = rational_function(lambda x, y: (x**2 - y**2) / (2 * x * y + 2), ["x", "y"])
    >>> r
    <RationalFunction (x + y)*(x - y)/(2*(x*y + 1))>
    >>> r.numerator, r.denominator
    (1/2*x^2 - 1/2*y^2, x*y + 1)
    >>> r(2, 1), r(0.5, 0)
    (Fraction(1, 2), 0.125)
    >>> r * r**-1 == 1, bool(r - r)
    (True, False)

    Polynomials are python-flint's, in lexicographic order, and are expanded or factored when first asked
    for. `+ - * / **` take other results, whose variables are matched by name, and exact numbers. Two results
    are equal if they are the same number, or the same function of the same variables in the same order.
    """

    @cached_property
    def _factors(self) -> tuple[tuple[fmpq_mpoly, int], ...]:
        return self._factored(quick=False)

    @property
    def factors(self) -> tuple[tuple[fmpq_mpoly, int], ...]:
        """Irreducible, primitive factors with positive leading coefficients, and their exponents.

        Those of the denominator have negative exponents and come last. Nothing else factors completely,
        which can take very long at degrees in the hundreds.
        """
        return self._factors

    @cached_property
    def _expanded(self) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        context, inverse = polynomial_context(self.variables), {p: -e for p, e in self._parts.items()}
        return expanded(self.constant, self._parts, context), expanded(Fraction(1), inverse, context)

    @property
    def numerator(self) -> fmpq_mpoly:
        """The expanded numerator, with the constant. It has no factor in common with the denominator."""
        return self._expanded[0]

    @property
    def denominator(self) -> fmpq_mpoly:
        """The expanded denominator: primitive over Z, with a positive leading coefficient."""
        return self._expanded[1]

    @cached_property
    def _evaluator(self) -> FunctionValues:
        return FunctionValues(self.constant, self._parts, polynomial_context(self.variables))

    @overload
    def __call__(self, *values: int | Fraction) -> Fraction: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *values: float | Fraction) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *values: complex | Fraction) -> complex: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *values: FieldArray | int | Fraction) -> FieldArray: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *values: NDArray[Any] | Sequence[Any] | complex | Fraction) -> NDArray[Any]: ...
    @overload
    def __call__(self, *values: N | int | Fraction) -> N: ...
    def __call__(self, *values: object) -> object:
        """The value, from one argument for each variable.

        Integers and fractions give a Fraction. Floats and complex numbers give the exact value, rounded once.
        A pole raises ZeroDivisionError. Arrays broadcast: those of integers give an array of Fractions, and
        those of floats are right to 10^-10 of each value, with nan at a pole. `FieldArray`s give one, so a
        result is itself a black box. Other numbers, such as mpmath's, use their own arithmetic.

        >>> from reconstruct import rational_function
        >>> r = rational_function(lambda x: 1 / (x - 1), ["x"])
        >>> r(3), r(np.array([0.0, 1.0, 3.0])), r(FieldArray([3], 7))
        (Fraction(1, 2), array([-1. ,  nan,  0.5]), FieldArray([4], 7))
        """
        if len(values) != len(self.variables):
            raise TypeError(f"expected a value for each of {list(self.variables)}, but got {len(values)}")
        return self._evaluator(values)

    def _in(self, variables: tuple[str, ...]) -> Factored:
        """The constant and the parts, in variables that include ours."""
        if variables == self.variables:
            return self.constant, self._parts
        places = [variables.index(name) for name in self.variables]
        constant, parts = self.constant, {}
        for part, exponent in self._parts.items():
            moved, sign = part.moved(places, len(variables))
            constant, parts[moved] = constant * sign ** (exponent % 2), exponent
        return constant, parts

    def _combined(self, other: object, add: bool, power: int = 1) -> RationalFunction:
        """self + power × other, or self × other^power."""
        if is_rational(other):
            other = RationalFunction((), as_fraction(other), {}, 0)
        if not isinstance(other, RationalFunction):
            return NotImplemented
        variables = all_variables([self.variables, other.variables])
        context = polynomial_context(variables)
        (a, left), (b, right) = self._in(variables), (other if add else other**power)._in(variables)
        if add:
            constant, parts = added([(a, left), (power * b, right)], context)
        elif left and right:
            constant, parts = a * b, cancelled([*left.items(), *right.items()], context)
        else:
            constant, parts = a * b, left or right
        return RationalFunction(variables, constant, parts, 0)

    def __add__(self, other: ExactOperand) -> RationalFunction:
        return self._combined(other, add=True)

    def __sub__(self, other: ExactOperand) -> RationalFunction:
        return self._combined(other, add=True, power=-1)

    def __rsub__(self, other: ExactOperand) -> RationalFunction:
        return (-self)._combined(other, add=True)

    def __mul__(self, other: ExactOperand) -> RationalFunction:
        return self._combined(other, add=False)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: ExactOperand) -> RationalFunction:
        return self._combined(other, add=False, power=-1)

    def __rtruediv__(self, other: ExactOperand) -> RationalFunction:
        return (self**-1)._combined(other, add=False)

    def __pow__(self, exponent: int) -> RationalFunction:
        try:
            exponent = operator.index(exponent)
        except TypeError:
            raise TypeError(f"the exponent must be an integer, not {exponent!r}") from None
        if exponent < 0 and not self:
            raise ZeroDivisionError("division by the zero function")
        parts = {part: power * exponent for part, power in self._parts.items()}
        return RationalFunction(self.variables, self.constant**exponent, parts, 0)

    def __neg__(self) -> RationalFunction:
        return self * -1

    def __pos__(self) -> RationalFunction:
        return self

    def __bool__(self) -> bool:
        return bool(self.constant)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalFunction):
            if not isinstance(other, Number | fmpz | fmpq):
                return NotImplemented
            return not self._parts and bool(
                self.constant == (as_fraction(other) if is_rational(other) else other)
            )
        if self.constant != other.constant or not (self._parts and other._parts):
            return (self.constant, self._parts) == (other.constant, other._parts)
        if self.variables != other.variables or self._fingerprint != other._fingerprint:
            return False
        return not (self / other)._parts

    @cached_property
    def _fingerprint(self) -> tuple[int, int]:
        """The numerator and the denominator at one point, which tell most functions apart at once."""
        p = _HASH_PRIME
        point = vector.random_residues(generator(0, "hash"), p, len(self.variables), 1)
        values = [(int(part.evaluate(point, p)[0]), e) for part, e in self._parts.items()]
        above, below = (math.prod(pow(v, abs(e), p) for v, e in values if e * s > 0) % p for s in (1, -1))
        return above, below

    def __hash__(self) -> int:
        return hash((self.constant, self._fingerprint) if self._parts else self.constant)

    def __str__(self) -> str:
        """Factored as far as that is quick, with ^ for powers."""
        return exports.one_line(self)

    def __repr__(self) -> str:
        if (terms := sum(map(len, self._parts))) > _MOST_TERMS:
            return f"<RationalFunction of {', '.join(self.variables)} with {terms} terms>"
        return f"<RationalFunction {self}>"

    def _repr_latex_(self) -> str | None:
        """For notebooks, if the formula is short."""
        short = sum(map(len, self._parts)) <= _MOST_TERMS and len(str(self)) <= _MOST_DIGITS
        return exports.show(self)._repr_latex_() if short else None

    def apart(self, variable: str | None = None) -> PartialFractions:
        """Multivariate partial fractions, whose denominators have only factors of this one's.

        The factors of each term have a common zero and no relation among them, and its numerator is reduced
        by them. The denominator is factored completely. The algebra is exact, and takes no probes.

        >>> from reconstruct import rational_function
        >>> rational_function("(x^2 + y)/(x*(x + 1))", ["x", "y"]).apart()
        <PartialFractions 1 + y/x - (y + 1)/(x + 1)>

        With a `variable`, they are those in that one alone, with coefficients that are rational functions
        of the others. A name that is not one of the variables raises ValueError.

        >>> rational_function("1/((x + 1)*(x + y))", ["x", "y"]).apart(variable="x")
        <PartialFractions 1/((x + 1)*(y - 1)) - 1/((x + y)*(y - 1))>
        """
        return partial_fractions([self], getattr(variable, "name", variable))

    def to_sympy(self) -> sympy.Expr:
        """The SymPy expression, factored as `str` is, in plain symbols with the names of the variables.

        >>> from reconstruct import rational_function
        >>> rational_function(lambda x: (x**2 + x) / 3, ["x"]).to_sympy()
        x*(x + 1)/3
        """
        return exports.to_sympy(self)

    def export(self, format: str = "text") -> str:
        """The text of a file in another language: `reconstruct.export(self, format)`."""
        return exports.export(self, format)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a JSON file that `reconstruct.load` reads: `reconstruct.save(self, path)`."""
        files.save(self, path)

    def __getstate__(self) -> tuple[Any, ...]:
        parts = [(p.exponents.tolist(), p.coefficients.tolist(), power) for p, power in self._parts.items()]
        return _PICKLE_VERSION, self.variables, self.constant.as_integer_ratio(), parts, self.probes

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if state[0] != _PICKLE_VERSION:
            raise ValueError(f"this result has format {state[0]}; this release reads {_PICKLE_VERSION}")
        _, self._variables, constant, parts, self._probes = state
        self._constant = Fraction(*constant)
        self._parts = {IntegerPolynomial(np.array(rows, np.int32), c): power for rows, c, power in parts}


ExactOperand = RationalFunction | int | Fraction | fmpz | fmpq


def load(path: str | os.PathLike[str]) -> Nested[RationalFunction | PartialFractions]:
    """The result, or the nested results, that `save` wrote to a file.

    A file that is not one of results, is of a later format, or does not match its checksum raises ValueError.

    >>> import tempfile
    >>> from reconstruct import rational_function
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rational_function(lambda x: 1 / (x + 1), ["x"]).save(f"{folder}/result.json")
    ...     load(f"{folder}/result.json")
    <RationalFunction 1/(x + 1)>
    """
    shape, records = files.read(path)
    return shape.fill(
        [
            PartialFractions(r.variables, r._summands)
            if isinstance(r, SumRecord)
            else RationalFunction(r.variables, r.constant, r._parts, r.probes)
            for r in records
        ]
    )
