"""The value of a formula, over any kind of number."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any, TypeVar

from chyff.errors import InputError
from chyff.formula.nodes import Atom, Formula, Product, Sum, Symbol
from chyff.formula.tree import AtPoint
from chyff.kinematics.invariants import Kinematics, Scalar

T = TypeVar("T")


class Arithmetic:
    """Sums and products of atoms with given values. Each power of a factor is computed once.

    It uses + - * / alone, and integers only as the right operand.
    """

    def __init__(self, one: Scalar, symbols: Mapping[str, Scalar] | None = None) -> None:
        self._one = one
        self._symbols = symbols or {}
        self._powers: dict[tuple[Formula, int], Scalar] = {}

    def __call__(self, formula: Formula) -> Scalar:
        if isinstance(formula, Sum):
            return reduce(add, map(self, formula.terms))
        if isinstance(formula, Product):
            return self._product(formula.constant, [self.power(*factor) for factor in formula.factors])
        return self.power(formula, 1)

    def atom(self, atom: Atom) -> Scalar:
        if isinstance(atom, Symbol) and atom.name in self._symbols:
            return self._symbols[atom.name]
        raise InputError(f"no value was given for {atom.encoded()}")

    def _product(self, constant: Fraction, factors: list[Scalar]) -> Scalar:
        value = reduce(mul, factors) if factors else self._one
        if constant.numerator != 1:
            value = value * constant.numerator
        return value if constant.denominator == 1 else value / constant.denominator

    def power(self, base: Formula, exponent: int) -> Scalar:
        key = (base, exponent)
        value = self._powers.get(key)
        if value is None:
            if exponent == 1:
                value = self(base) if isinstance(base, Sum | Product) else self.atom(base)
            elif exponent == -1:
                value = self._one / self.power(base, 1)
            else:
                half = exponent // 2
                value = self.power(base, half) * self.power(base, exponent - half)
            self._powers[key] = value
        return value


class Evaluator(Arithmetic):
    """Formulas at one kinematic point, with their atoms and chains shared."""

    def __init__(self, kinematics: Kinematics) -> None:
        super().__init__(kinematics.one)
        self.kinematics = kinematics
        self._shared: dict[object, Any] = {}

    def atom(self, atom: Atom) -> Scalar:
        return atom.value(self)

    def shared(self, make: Callable[[AtPoint], T]) -> T:
        """`make(self)`, made once for this point. Atoms keep there the work that they have in common."""
        if make not in self._shared:
            self._shared[make] = make(self)
        found: T = self._shared[make]
        return found
