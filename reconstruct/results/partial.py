"""Partial fractions, as users hold them."""

from __future__ import annotations

import operator
import os
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

import numpy as np
from flint import fmpq_mpoly
from numpy.typing import NDArray

from reconstruct.field import FieldArray
from reconstruct.polynomial import IntegerPolynomial
from reconstruct.products import added, expanded
from reconstruct.results import exports, files
from reconstruct.results.record import FunctionRecord, SumRecord, polynomial_context
from reconstruct.results.values import FunctionValues, is_rational

if TYPE_CHECKING:
    import sympy

PartialTerm: TypeAlias = tuple[fmpq_mpoly, tuple[tuple[fmpq_mpoly, int], ...]]
N = TypeVar("N")

_PICKLE_VERSION = 1
# Beyond this many terms, `repr` and notebooks give a summary in place of the formula.
_MOST_TERMS = 500


class PartialFractions(SumRecord):
    """Σ numerator/Π factor^power, as `RationalFunction.apart` returns it. It never changes.

    >>> from reconstruct import rational_function
    >>> p = rational_function("(x + 2*y)/(x*y*(x + y))", ["x", "y"]).apart()
    >>> p
    <PartialFractions 2/(x*(x + y)) + 1/(y*(x + y))>
    >>> p.terms[1]
    (1, ((y, 1), (x + y, 1)))
    >>> p(1, 2)
    Fraction(5, 6)

    Two are equal if they have the same variables and the same terms.
    """

    @cached_property
    def terms(self) -> tuple[PartialTerm, ...]:
        """Pairs of a numerator, and the irreducible factors of its denominator with their positive powers."""
        context = polynomial_context(self.variables)
        return tuple(
            (
                expanded(term.constant, term._parts, context),
                tuple((part.to_flint(context), -e) for part, e in term._parts.items() if e < 0),
            )
            for term in self._summands
        )

    @cached_property
    def _evaluators(self) -> list[FunctionValues]:
        context = polynomial_context(self.variables)
        terms = [FunctionValues(term.constant, term._parts, context) for term in self._summands]
        return terms or [FunctionValues(Fraction(0), {}, context)]

    @cached_property
    def _together(self) -> FunctionValues:
        context = polynomial_context(self.variables)
        return FunctionValues(*added([(t.constant, t._parts) for t in self._summands], context), context)

    @overload
    def __call__(self, *values: int | Fraction) -> Fraction: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *values: float | Fraction) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *values: FieldArray | int | Fraction) -> FieldArray: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *values: NDArray[Any] | complex | Fraction) -> NDArray[Any]: ...
    @overload
    def __call__(self, *values: N | int | Fraction) -> N: ...
    def __call__(self, *values: object) -> object:
        """The value, from one argument for each variable, of any kind that a `RationalFunction` takes.

        Exact numbers and `FieldArray`s are summed term by term. Rounded ones go through the common
        denominator, so that no digits are lost where the terms cancel.

        >>> from reconstruct import rational_function
        >>> p = rational_function("1/(x*(x + 1))", ["x"]).apart()
        >>> p(2), p(2.0**60) == 2.0**-120
        (Fraction(1, 6), True)
        """
        if len(values) != len(self.variables):
            raise TypeError(f"expected a value for each of {list(self.variables)}, but got {len(values)}")
        if all(is_rational(value) or isinstance(value, FieldArray) for value in values):
            return reduce(operator.add, (evaluate(values) for evaluate in self._evaluators))
        return self._together(values)

    @cached_property
    def _key(self) -> object:
        terms = ((t.constant, frozenset((p.key, e) for p, e in t._parts.items())) for t in self._summands)
        return self.variables, frozenset(terms)

    def __eq__(self, other: object) -> bool:
        return self._key == other._key if isinstance(other, PartialFractions) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key)

    def __bool__(self) -> bool:
        return bool(self._summands)

    def __str__(self) -> str:
        """On one line, with ^ for powers."""
        first, *others = map(exports.one_line, self._summands) if self else ["0"]
        return first + "".join(f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in others)

    @property
    def _size(self) -> int:
        return sum(len(part) for term in self._summands for part in term._parts)

    def __repr__(self) -> str:
        if self._size > _MOST_TERMS:
            return (
                f"<PartialFractions of {', '.join(self.variables)} with {len(self._summands)} denominators>"
            )
        return f"<PartialFractions {self}>"

    def _repr_latex_(self) -> str | None:
        """For notebooks, if the formula is short."""
        return exports.show(self)._repr_latex_() if self._size <= _MOST_TERMS else None

    def to_sympy(self) -> sympy.Expr:
        """The SymPy sum, in plain symbols with the names of the variables.

        >>> from reconstruct import rational_function
        >>> rational_function("1/(x^2 + x)", ["x"]).apart().to_sympy()
        -1/(x + 1) + 1/x
        """
        zero = exports.to_sympy(FunctionRecord(self.variables, Fraction(0), {}, 0))
        return sum(map(exports.to_sympy, self._summands), zero)

    def export(self, format: str = "text") -> str:
        """The text of a file in another language: `reconstruct.export(self, format)`."""
        return exports.export(self, format)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a JSON file that `reconstruct.load` reads: `reconstruct.save(self, path)`."""
        files.save(self, path)

    def __getstate__(self) -> tuple[Any, ...]:
        terms = [
            (
                term.constant.as_integer_ratio(),
                [(p.exponents.tolist(), p.coefficients.tolist(), e) for p, e in term._parts.items()],
            )
            for term in self._summands
        ]
        return _PICKLE_VERSION, self.variables, terms

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if state[0] != _PICKLE_VERSION:
            raise ValueError(f"these partial fractions have format {state[0]}; this release reads 1")
        _, self._variables, terms = state
        self._summands = tuple(
            FunctionRecord(
                self._variables,
                Fraction(*constant),
                {IntegerPolynomial(np.array(rows, np.int32), c): e for rows, c, e in parts},
                0,
            )
            for constant, parts in terms
        )


def partial_fractions(functions: Sequence[FunctionRecord], variable: str | None) -> PartialFractions:
    """Those of the sum of some functions of the same variables, in all of them or in one."""
    from reconstruct.results.decomposition.summands import summands_of  # few jobs need it, so it loads late

    names = functions[0].variables
    check_variable(variable, names)
    return PartialFractions(names, summands_of(functions, variable))


def check_variable(variable: str | None, names: Sequence[str]) -> None:
    if variable is not None and variable not in names:
        raise ValueError(f"{variable!r:.40} is not one of the variables ({', '.join(names):.200})")
