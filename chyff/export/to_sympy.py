"""Results as SymPy expressions in plain symbols: s12 = k_1·k_2, s123, ek12 = ε_1·k_2 and ee12 = ε_1·ε_2."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import combinations, permutations
from typing import Any

from chyff.errors import ChyffError
from chyff.export.contents import rows
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import Formula, Local, Mandelstam, Master, Product, Sum, Symbol
from chyff.kinematics.invariants import Kinematics
from chyff.subjects.record import ResultRecord

try:
    import sympy
except ImportError:
    raise ChyffError("to_sympy needs SymPy: pip install sympy") from None

# Written out, one n(α) has about 10³ operations at six legs and over ten times as many with each further leg.
MAX_LEGS_WRITTEN_OUT = 6


class n(sympy.Function):
    """The master numerator n(α). `doit()` writes it out in the invariants."""

    is_number = False
    is_commutative = True

    def doit(self, **hints: Any) -> Any:
        return _invariants(len(self.args) + 2)(Master(tuple(map(int, self.args))))


class L(sympy.Function):
    """The local numerator of a half ladder. `doit()` writes it out in the invariants."""

    is_number = False
    is_commutative = True

    def doit(self, **hints: Any) -> Any:
        return _invariants(len(self.args))(Local(tuple(map(int, self.args))))


def to_sympy(result: ResultRecord) -> Any:
    legs = result.legs
    written_out = _invariants(legs) if legs else None

    @cache
    def convert(formula: Formula) -> Any:
        match formula:
            case Sum(terms):
                return sympy.Add(*map(convert, terms))
            case Product(constant, factors):
                powers = (convert(base) ** exponent for base, exponent in factors)
                return sympy.Mul(sympy.Rational(constant.numerator, constant.denominator), *powers)
            case Symbol(name):
                return sympy.Symbol(name)
            case Mandelstam(subset):
                return _symbol("s", subset, legs)
            case Master(order) if legs > MAX_LEGS_WRITTEN_OUT:
                return n(*order)
            case Local(order) if legs > MAX_LEGS_WRITTEN_OUT:
                return L(*order)
        assert written_out is not None
        return written_out(formula)

    entries = list(map(convert, result.formulas))
    return sympy.Matrix(rows(entries)) if result.subject.kind == "matrix" else entries[0]


def _invariants(legs: int) -> Evaluator:
    labels = range(1, legs + 1)
    kk = {pair: _symbol("s", pair, legs) for pair in combinations(labels, 2)}
    ek = {(i, j): _symbol("ek", (i, j), legs) for i, j in permutations(labels, 2)}
    ee = {pair: _symbol("ee", pair, legs) for pair in combinations(labels, 2)}
    return Evaluator(Kinematics(legs, kk, ek, ee))


def _symbol(stem: str, labels: Iterable[int], legs: int) -> Any:
    return sympy.Symbol(("_" if legs > 9 else "").join([stem, *map(str, labels)]))
