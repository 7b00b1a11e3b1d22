"""What the formula of an expansion is made of: α′, zeta values, and ordered amplitudes of gluons."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import permutations
from math import prod
from typing import Any, Self

from flint import nmod

from chyff.analytic.cubic import graph_sums
from chyff.errors import InputError
from chyff.formula.nodes import Atom, Formula, Local, Product, Sum, product_of, sum_of
from chyff.formula.part import Language, Preamble, Scope, call, commas, read_legs
from chyff.formula.tree import AtPoint
from chyff.kinematics.invariants import Scalar, Word
from chyff.recursion.gluons import Gluons
from chyff.recursion.source import NumberSource, require_polarizations
from chyff.strings import zeta
from chyff.strings.products import (
    GENERATORS,
    Indices,
    ZetaProduct,
    of_weight,
    through,
    times,
    weight_of,
)

# An export has each zeta value to so many decimals.
_DECIMALS = 36


class Indeterminate(Atom):
    """One that is no rational function of the invariants. `coefficients` takes a formula apart by these."""

    __slots__ = ()

    def relabelled(self, label: Mapping[int, int]) -> Self:
        return self

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Self | None:
        return None

    def value(self, at: AtPoint) -> Scalar:
        """To verify and to compare: a residue that stands for an indeterminate, and differs at each point."""
        point = at.kinematics
        if not isinstance(point.one, nmod):
            raise InputError(f"no value was given for {self.encoded()}")
        stream = random.Random(f"{self.encoded()} {point.kk(1, 2)} {point.kk(2, 3)}")
        return point.one * stream.getrandbits(128)


@dataclass(frozen=True, slots=True)
class AlphaPrime(Indeterminate):
    def encoded(self) -> str:
        return "ap"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> AlphaPrime | None:
        return cls() if scope.strings and text == "ap" else None

    def spelling(self, language: Language, legs: int) -> str:
        own = {"latex": r"{\alpha'}", "python": "(one * ALPHA_PRIME)", "c": "N(ALPHA_PRIME)"}
        return own.get(language, "ap")

    def sympy(self, printer: Any) -> Any:
        return printer.symbol("ap")

    def preambles(self) -> Iterable[Preamble]:
        yield Preamble(
            place=20,
            legend="ap is the inverse string tension: the open string has a pole at (Σ k)² = 1/ap",
            latex=r"The open string has its first massive pole at $(\sum k)^2 = 1/\alpha'$.",
            python="\n# Set this to the value of ap, in the units of the momenta.\nALPHA_PRIME = 1\n",
            c="/* Set chyff_alpha_prime to the value of ap, in the units of the momenta. */\n"
            "#define ALPHA_PRIME CHYFF_PUBLIC(CHYFF_PREFIX, alpha_prime)\ndouble ALPHA_PRIME = 1;\n",
            form="Symbol ap;\n",
        )


@dataclass(frozen=True, slots=True)
class Pi(Indeterminate):
    """Only the formulas of others hold it."""

    def encoded(self) -> str:
        return "pi"


@dataclass(frozen=True, slots=True)
class Zeta(Indeterminate):
    """A file holds only the generators. Any other one is reduced to them."""

    indices: Indices

    def value(self, at: AtPoint) -> Scalar:
        if self.indices == (2,):
            return at(Pi()) ** 2 / 6
        if self.indices in GENERATORS:
            return Indeterminate.value(self, at)
        weight = sum(self.indices)
        terms = zip(
            zeta.reduction(weight)[zeta.word_of(self.indices)].entries(), of_weight(weight), strict=True
        )
        return sum(prod(at(Zeta(factor)) for factor in product) * c for c, product in terms)

    def encoded(self) -> str:
        return f"zeta({commas(self.indices)})"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Zeta | None:
        return next((own for own in map(cls, GENERATORS) if scope.strings and own.encoded() == text), None)

    def spelling(self, language: Language, legs: int) -> str:
        if language in ("python", "c"):
            return f"(one * {self._name.upper()})" if language == "python" else f"N({self._name.upper()})"
        if language == "latex":
            return rf"\zeta_{{{commas(self.indices)}}}"
        return call(language, "zeta", "", self.indices)

    def sympy(self, printer: Any) -> Any:
        """A symbol, since SymPy's zeta(3, 5) is another function."""
        return printer.symbol(self._name)

    def preambles(self) -> Iterable[Preamble]:
        yield Preamble(
            place=21,
            legend="zeta(a,…,c) = Σ 1/(i^a … k^c) over 0 < i < … < k",
            latex=r"$\zeta_{a,\dots,c} = \sum_{0<i<\dots<k} i^{-a}\cdots k^{-c}$.",
            form="CFunction zeta;\n",
        )
        name, number = self._name.upper(), _decimals(self.indices)
        yield Preamble(place=22, python=f"{name} = {number}\n", c=f"#define {name} {number}L\n")

    @property
    def _name(self) -> str:
        return "zeta" + "_".join(map(str, self.indices))


@cache
def _decimals(indices: Indices) -> str:
    return str(zeta.value(indices).str(_DECIMALS, radius=False))


@dataclass(frozen=True, slots=True)
class GluonAmplitude(Atom):
    """The Yang-Mills amplitude with this order."""

    order: Word

    @property
    def polarized(self) -> bool:
        return True

    def value(self, at: AtPoint) -> Scalar:
        return at.shared(_gluons).amplitude(self.order)

    def definition(self) -> Formula:
        return _as_ladders(self.order)

    def relabelled(self, label: Mapping[int, int]) -> GluonAmplitude:
        return GluonAmplitude(tuple(label[leg] for leg in self.order))

    def encoded(self) -> str:
        return f"A({commas(self.order)})"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> GluonAmplitude | None:
        order = read_legs(text, scope, "A(", ")")
        return cls(order) if scope.strings and len(order) == scope.legs else None

    def spelling(self, language: Language, legs: int) -> str | None:
        return self.encoded() if language in ("text", "latex") else None

    def preambles(self) -> Iterable[Preamble]:
        meaning = "the colour-ordered Yang-Mills amplitude"
        yield Preamble(place=23, notation=f"A(…) is {meaning}", latex=rf"$A(\dots)$ is {meaning}.")


def _gluons(at: AtPoint) -> Gluons:
    require_polarizations(at.kinematics)
    return Gluons(NumberSource(at.kinematics))


@cache
def _as_ladders(order: Word) -> Formula:
    """A(order) = Σ_α m(order|1,α,n) L(1,α,n)."""
    ladders = [(1, *alpha, len(order)) for alpha in permutations(range(2, len(order)))]
    graphs = scalar_amplitudes([(order, ladder) for ladder in ladders])
    return sum_of(product_of([(m, 1), (Local(ladder), 1)]) for m, ladder in zip(graphs, ladders, strict=True))


def scalar_amplitudes(orders: list[tuple[Word, Word]]) -> list[Formula]:
    """Each m(α|β), as its sum of cubic graphs."""
    return graph_sums([[(Fraction(1), *pair)] for pair in orders], len(orders[0][0]))


def joined(coefficients: Mapping[ZetaProduct, Formula]) -> Formula:
    """The sum of α′^w times each product of zeta values times its coefficient."""

    def term(product: ZetaProduct, coefficient: Formula) -> Formula:
        zetas = ((Zeta(factor), power) for factor, power in Counter(product).items())
        return product_of([(AlphaPrime(), weight_of(product)), *zetas, (coefficient, 1)])

    return sum_of(term(*item) for item in coefficients.items())


def coefficients(formula: Formula, weight: int) -> dict[ZetaProduct, Formula]:
    """The inverse of `joined`, for all products up to the weight. InputError for any other formula."""
    found = defaultdict[ZetaProduct, list[Formula]](list)
    for term in formula.terms if isinstance(formula, Sum) else [formula]:
        constant, factors = (term.constant, term.factors) if isinstance(term, Product) else (1, ((term, 1),))
        zetas = [base.indices for base, power in factors if isinstance(base, Zeta) for _ in range(power)]
        product = times((), tuple(zetas))
        own = dict(factor for factor in factors if isinstance(factor[0], Indeterminate))
        rest = [factor for factor in factors if factor[0] not in own]
        expected = Counter[Formula](map(Zeta, product)) + Counter({AlphaPrime(): weight_of(product)})
        if own != expected or len(own) + len(rest) < len(factors) or weight_of(product) > weight:
            raise InputError(
                f"the file is damaged: a term is not ap^w times zeta values of a weight w up to {weight}"
            )
        found[product].append(product_of(rest, constant))
    return {product: sum_of(found[product]) for product in through(weight)}
