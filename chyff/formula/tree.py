"""The tree of a formula: sums and products of atoms. Nodes are immutable and compare by value."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Protocol, TypeAlias, TypeVar

from chyff.errors import InputError
from chyff.formula.part import FormulaPart
from chyff.kinematics.invariants import Kinematics, Scalar

T = TypeVar("T")


class AtPoint(Protocol):
    """What an atom may ask of the `Evaluator` that wants its value."""

    kinematics: Kinematics

    def __call__(self, formula: Formula) -> Scalar: ...

    def shared(self, make: Callable[[AtPoint], T]) -> T: ...


class Atom(FormulaPart):
    """A leaf of the tree. Each kind is a frozen dataclass in `chyff.formula.atoms`.

    A kind needs `relabelled`, `encoded` and `decoded`. With a `definition` it is then complete: that serves
    as its value, and as its spelling in every language for which it gives none. No field may be called
    `terms` or `factors`, by which the printers know sums and products.
    """

    __slots__ = ()

    kinds: ClassVar[dict[str, Any]] = {}
    compound: ClassVar[bool] = False
    """Whether it is spelled like a·b, which needs brackets under a power or a fraction bar."""

    def definition(self) -> Formula | None:
        """The same quantity in simpler atoms, if there is a short way to write it so.

        FORM's procedures do not reach a denominator inside a denominator. So an atom that may stand in one
        needs a spelling in FORM, unless its definition is a polynomial.
        """
        return None

    def value(self, at: AtPoint) -> Scalar:
        """Its value, computed with + - * / alone, so that numbers of every kind will do."""
        definition = self.definition()
        if definition is None:
            raise InputError(f"no value was given for {self.encoded()}")
        return at(definition)

    def sympy(self, printer: Any) -> Any:
        """Its SymPy expression. The printer is a `chyff.export.to_sympy.SympyPrinter`."""
        definition = self.definition()
        return printer.written_out(self) if definition is None else printer.convert(definition)


@dataclass(frozen=True, slots=True)
class Sum:
    terms: tuple[Formula, ...]

    def __hash__(self) -> int:
        # A long sum is looked up often, and its ends are enough to tell it from the others.
        return hash((len(self.terms), self.terms[:1], self.terms[-1:]))


@dataclass(frozen=True, slots=True)
class Product:
    """constant × Π factor^exponent, with non-zero exponents of either sign. A number has no factors."""

    constant: Fraction
    factors: tuple[tuple[Formula, int], ...] = ()

    def __hash__(self) -> int:
        return hash((self.constant.numerator, self.factors))


Formula: TypeAlias = Atom | Sum | Product

ZERO = Product(Fraction(0))


def sum_of(terms: Iterable[Formula]) -> Formula:
    """A flat sum, without zeros."""
    flat: list[Formula] = []
    for term in terms:
        if isinstance(term, Sum):
            flat += term.terms
        elif not isinstance(term, Product) or term.constant:
            flat.append(term)
    return Sum(tuple(flat)) if len(flat) > 1 else flat[0] if flat else ZERO


def product_of(factors: Iterable[tuple[Formula, int]], constant: Fraction | int = 1) -> Formula:
    """A flat product, with equal factors merged."""
    value = Fraction(constant)
    powers: dict[Formula, int] = {}
    for factor, exponent in factors:
        if isinstance(factor, Product):
            value *= factor.constant if exponent == 1 else factor.constant**exponent
            for part, power in factor.factors:
                powers[part] = powers.get(part, 0) + power * exponent
        elif exponent:
            powers[factor] = powers.get(factor, 0) + exponent
    kept = tuple(item for item in powers.items() if item[1]) if value else ()
    if len(kept) == 1 and kept[0][1] == 1 and value == 1:
        return kept[0][0]
    return Product(value, kept)


def atoms(formula: Formula) -> Iterator[Atom]:
    """Every atom, in reading order, as often as it occurs."""
    if isinstance(formula, Sum):
        for term in formula.terms:
            yield from atoms(term)
    elif isinstance(formula, Product):
        for factor, _ in formula.factors:
            yield from atoms(factor)
    else:
        yield formula


def substituted(formula: Formula, replace: Callable[[Atom], Formula]) -> Formula:
    if isinstance(formula, Sum):
        return Sum(tuple(substituted(term, replace) for term in formula.terms))
    if isinstance(formula, Product):
        return Product(formula.constant, tuple((substituted(f, replace), e) for f, e in formula.factors))
    return replace(formula)


def relabelled(formula: Formula, label: Mapping[int, int]) -> Formula:
    """Leg i becomes `label[i]`. A formula with a master numerator or v must keep its first and last leg."""
    return substituted(formula, lambda atom: atom.relabelled(label))
