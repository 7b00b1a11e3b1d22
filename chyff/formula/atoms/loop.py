"""The atoms of one loop: ℓ, the dimension D, the Dirac trace t(ρ), and the numerator N(α) of an n-gon."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import Any

from chyff.errors import InputError
from chyff.formula.atoms import loop_preambles as preambles
from chyff.formula.atoms.chain import Chain, Trace
from chyff.formula.atoms.vectors import Dot, Momentum, Polarization, Vector
from chyff.formula.part import Language, Preamble, Scope, call, commas, read_legs, subscript
from chyff.formula.tree import Atom, AtPoint, Formula, Product, product_of, substituted, sum_of
from chyff.kinematics.invariants import LOOP, Kinematics, Scalar, Word
from chyff.kinematics.loop import opened
from chyff.ladders.closed import PARTICLES, dirac_traces
from chyff.ladders.weights import PlainSource, VectorWeights
from chyff.ladders.words import LocalNumerators


@dataclass(frozen=True, slots=True)
class LoopMomentum(Vector):
    """ℓ, plus the momenta of these legs."""

    legs: Word = ()

    rank = 9

    def times(self, other: Vector, kinematics: Kinematics, dot: Dot) -> Scalar:
        if isinstance(other, LoopMomentum):
            raise InputError("l.l has no value: the propagators here are linear in l, as l.k(1,2) + s12 is")
        return dot(other, Momentum((LOOP, *self.legs)))

    def relabelled(self, label: Mapping[int, int]) -> LoopMomentum:
        return LoopMomentum(tuple(sorted([label[leg] for leg in self.legs])))

    def encoded(self) -> str:
        return f"l({commas(self.legs)})" if self.legs else "l"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> LoopMomentum | None:
        legs = read_legs(text, scope, "l(", ")")
        return cls(legs) if scope.loop and (legs or text == "l") else None

    def spelling(self, language: Language, legs: int) -> str:
        name = {"latex": r"\ell", "c": "LOOP"}.get(language, "l")
        if not self.legs:
            return name
        if language == "latex":
            return rf"(\ell + k{subscript(self.legs, legs)})"
        others = Momentum(self.legs).spelling(language, legs)
        return {"c": "{}|{}", "python": "{}+{}", "form": "{}+{}"}.get(language, "({} + {})").format(
            name, others
        )

    def preambles(self) -> Iterable[Preamble]:
        return preambles.LOOP_MOMENTUM, *Momentum(self.legs).preambles()


@dataclass(frozen=True, slots=True)
class LoopDimension(Atom):
    """The dimension D of a gluon in the loop. `in_dimension` gives it a value."""

    def relabelled(self, label: Mapping[int, int]) -> LoopDimension:
        return self

    def encoded(self) -> str:
        return "D"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> LoopDimension | None:
        return cls() if text == "D" and scope.loop else None

    def spelling(self, language: Language, legs: int) -> str:
        return {"python": 'p["D"]', "c": "DIMENSION"}.get(language, "D")

    def sympy(self, printer: Any) -> Any:
        return printer.symbol("D")

    def preambles(self) -> Iterable[Preamble]:
        return (preambles.DIMENSION,)


@dataclass(frozen=True, slots=True)
class SpinorTrace(Atom):
    """t(ρ) = tr Π (½ k̸_i ε̸_i) / tr 1."""

    fields: Word

    polarized = True

    def value(self, at: AtPoint) -> Scalar:
        return at.shared(_dirac_traces)(self.fields) / 2 ** len(self.fields)

    def relabelled(self, label: Mapping[int, int]) -> SpinorTrace:
        return SpinorTrace(tuple([label[leg] for leg in self.fields]))

    def encoded(self) -> str:
        return f"t({commas(self.fields)})"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> SpinorTrace | None:
        fields = read_legs(text, scope, "t(", ")")
        return cls(fields) if scope.loop and len(fields) > 1 else None

    def spelling(self, language: Language, legs: int) -> str:
        return call(language, "t", "spinor_trace", self.fields)

    def preambles(self) -> Iterable[Preamble]:
        return preambles.SPINOR_TRACE


@dataclass(frozen=True, slots=True)
class Polygon(Atom):
    """N(order) for one of the `PARTICLES`. A dimension of 0 is none or, for a gluon, the symbol D."""

    particle: str
    dimension: int
    order: Word

    polarized = True

    @property
    def name(self) -> str:
        return f"N{self.particle}{self.dimension or ''}"

    def definition(self) -> Formula:
        order = self.order

        @cache
        def g(rest: Word) -> Formula:
            terms = []
            for c, others in _splits(rest)[:-1]:
                y = LoopMomentum(tuple(sorted(leg for leg in order[: order.index(c[0])] if leg not in rest)))
                terms.append(product_of([(Chain(y, c[:-1], Polarization(c[-1])), 1), (g(others), 1)]))
            return product_of([(sum_of(terms), 1)], Fraction(-1, len(rest))) if rest else _number(1)

        weights = ((self._weight(rho), rest) for rho, rest in _splits(order))
        return sum_of(product_of([(w, 1), (g(rest), 1)], (-1) ** len(order)) for w, rest in weights if w)

    def value(self, at: AtPoint) -> Scalar:
        if self._symbolic:
            two, scalar = replace(self, dimension=2), replace(self, particle="scalar")
            return at(two) + at(scalar) * (at(LoopDimension()) - 2)
        ladder = at.shared(_ladders)(self.particle, self.dimension)
        return ladder((1, *(leg + 1 for leg in self.order), len(self.order) + 2))

    def relabelled(self, label: Mapping[int, int]) -> Polygon:
        return replace(self, order=tuple([label[leg] for leg in self.order]))

    def encoded(self) -> str:
        return f"{self.name}({commas(self.order)})"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Polygon | None:
        found = re.match(r"N([a-z]+)([1-9][0-9]{0,9})?(?=\()", text)
        if not (scope.loop and found and found[1] in PARTICLES):
            return None
        order = read_legs(text, scope, f"{found[0]}(", ")")
        has_dimension = PARTICLES[found[1]].states is None
        valid = len(order) == scope.legs and (has_dimension or not found[2])
        return cls(found[1], int(found[2] or 0), order) if valid else None

    def spelling(self, language: Language, legs: int) -> str:
        if language == "latex":
            return rf"N^{{\mathrm{{{self.name[1:]}}}}}{subscript(self.order, legs)}"
        return call(language, self.name, self.name, self.order)

    def preambles(self) -> Iterable[Preamble]:
        symbol = (preambles.DIMENSION,) if self._symbolic else ()
        return *preambles.POLYGON, *symbol, preambles.of_particle(self.particle, self.dimension)

    @property
    def _symbolic(self) -> bool:
        return PARTICLES[self.particle].states is None and not self.dimension

    def _weight(self, rho: Word) -> Formula | None:
        weights = PARTICLES[self.particle].weights(self.dimension)
        if not rho and self._symbolic:
            return sum_of([LoopDimension(), _number(-2)])
        if not rho:
            return _number(weights.states) if weights.states else None
        if len(rho) < max(2, weights.fewest) or not (weights.vector or weights.spinor):
            return None
        parts = (Trace(rho), weights.vector), (SpinorTrace(rho), weights.spinor)
        return sum_of(product_of([(atom, 1)], size) for atom, size in parts)


def in_dimension(formula: Formula, dimension: int) -> Formula:
    """With this number for the symbol D."""

    def fixed(atom: Atom) -> Formula:
        if isinstance(atom, Polygon) and atom._symbolic:
            return replace(atom, dimension=dimension)
        return _number(dimension) if isinstance(atom, LoopDimension) else atom

    return substituted(formula, fixed)


def _number(value: int) -> Formula:
    return Product(Fraction(value))


def _splits(word: Word) -> list[tuple[Word, Word]]:
    parts = (c for size in range(len(word), -1, -1) for c in combinations(word, size))
    return [(c, tuple(leg for leg in word if leg not in c)) for c in parts]


def _dirac_traces(at: AtPoint) -> Callable[[Word], Scalar]:
    return dirac_traces(PlainSource(VectorWeights().tables(at.kinematics)))


def _ladders(at: AtPoint) -> Callable[[str, int], LocalNumerators]:
    tree = opened(at.kinematics)
    return cache(lambda particle, dimension: LocalNumerators(tree, PARTICLES[particle].weights(dimension)))
