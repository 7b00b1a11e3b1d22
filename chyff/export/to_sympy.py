"""Results as SymPy expressions in plain symbols: s12 = k_1·k_2, s123, ek12 = ε_1·k_2 and ee12 = ε_1·ε_2."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, cached_property
from itertools import combinations, permutations
from typing import Any

from chyff.errors import ChyffError
from chyff.export.contents import rows
from chyff.formula.atoms.ordered import OfOrder
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import Atom, DiracChain, Formula, Product, Sum
from chyff.kinematics.invariants import Kinematics
from chyff.subjects.record import ResultRecord

try:
    import sympy
except ImportError:
    raise ChyffError("to_sympy needs SymPy: pip install sympy") from None


def to_sympy(result: ResultRecord) -> Any:
    entries = list(map(SympyPrinter(result.legs).convert, result.formulas))
    return sympy.Matrix(rows(entries)) if result.subject.kind == "matrix" else entries[0]


class SympyPrinter:
    """It converts formulas of this many legs. `Atom.sympy` calls its methods, or uses `module` itself."""

    module = sympy

    def __init__(self, legs: int) -> None:
        self.legs = legs
        self.convert = cache(self._convert)

    def symbol(self, stem: str, labels: Iterable[int] = ()) -> Any:
        return sympy.Symbol(("_" if self.legs > 9 else "").join([stem, *map(str, labels)]))

    def function(self, atom: OfOrder) -> Any:
        """The atom as a function of its order, which `doit()` writes out."""
        kind: type = type(atom)
        return _function(kind)(*atom.order)

    @cached_property
    def written_out(self) -> Evaluator:
        """It gives the value of a formula at the point whose invariants are symbols."""
        labels = range(1, self.legs + 1)
        kk = {pair: self.symbol("s", pair) for pair in combinations(labels, 2)}
        ek = {pair: self.symbol("ek", pair) for pair in permutations(labels, 2)}
        ee = {pair: self.symbol("ee", pair) for pair in combinations(labels, 2)}
        lk, le = ([self.symbol(stem, [leg]) for leg in labels] for stem in ("lk", "le"))
        return _InSymbols(Kinematics(self.legs, kk, ek, ee, lk=lk, le=le))

    def _convert(self, formula: Formula) -> Any:
        match formula:
            case Sum(terms):
                return sympy.Add(*map(self.convert, terms))
            case Product(constant, factors):
                powers = (self.convert(base) ** exponent for base, exponent in factors)
                return sympy.Mul(sympy.Rational(constant.numerator, constant.denominator), *powers)
        return formula.sympy(self)


class _InSymbols(Evaluator):
    """A chain between spinors is no function of the invariants, so it stays a symbol."""

    def atom(self, atom: Atom) -> Any:
        own = isinstance(atom, DiracChain)
        return atom.sympy(SympyPrinter(self.kinematics.legs)) if own else super().atom(atom)


@cache
def _function(kind: type[OfOrder]) -> Any:
    def doit(self: Any, **hints: Any) -> Any:
        order = tuple(map(int, self.args))
        return SympyPrinter(len(order) + 2 * kind.fixed).written_out(kind(order))

    members = {"doit": doit, "is_number": False, "is_commutative": True, "__doc__": kind.__doc__}
    return type(kind.name, (sympy.Function,), members | {"__module__": __name__})


def __getattr__(name: str) -> Any:
    """The SymPy function of an atom, such as n or L, which a pickle of an expression looks for here."""
    for kind in Atom.kinds.values():
        if issubclass(kind, OfOrder) and kind.name == name:
            return _function(kind)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
