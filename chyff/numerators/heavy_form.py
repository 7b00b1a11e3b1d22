"""The heavy-mass limit of two scalars, legs 1 and n, with v = (p_1 - p_n)/2, which is m times the velocity.

For a word w of the legs 2..n-1 with first leg a, and c over sub-words:

    H(w) = 1/(v·k_a) Σ_c v·F_a·F_c·v h({a} ∪ c)
    h(E) = -1/(v·k_E) Σ_{∅≠c} (Y·F_c·v) h(E ∪ c),        c in w without E;  h(all) = 1

Y is the sum of the momenta in E that stand before the first leg of c in w. These are the numerators of
Brandhuber, Chen, Johansson, Travaglini and Wen, arXiv:2111.15649. A cubic graph Γ of the massless legs has
the sum H(Γ) over the words of its commutator that start with leg 2, and the product D(Γ) of its s_I:

    A(1,u,n) → (-1)^(n+1) Σ H(Γ)/D(Γ), over the graphs that are planar in u;    gravity → Σ H(Γ)²/D(Γ)
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import permutations
from math import factorial, prod
from typing import NamedTuple, Self

from chyff.errors import LimitError
from chyff.formula.atoms.chain import Chains
from chyff.formula.nodes import (
    Chain,
    Formula,
    Mandelstam,
    Momentum,
    Polarization,
    Product,
    Velocity,
    dot,
    product_of,
    sum_of,
)
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.numerators import forms
from chyff.numerators.graphs import Graph, ladder_terms
from chyff.numerators.sub_words import splits

MAX_VALUE_LEGS = {"numerator": 18, "all": 10, "yang-mills": 11, "gravity": 9}
"""At each, a prime takes a few seconds."""
MAX_FORMULA_LEGS = {"numerator": forms.MAX_FORMULA_LEGS[forms.HEAVY], "yang-mills": 7, "gravity": 7}
"""Written out, H has 75 terms at seven legs, and 4,683 at nine; gravity at seven legs has 105 graphs."""


@dataclass(frozen=True)
class Heavy:
    """`what` is a key of MAX_VALUE_LEGS, and `word` the order of the legs 2..n-1."""

    legs: int
    what: str
    word: Word

    @property
    def recursion(self) -> Self:
        """It needs no scattering equations."""
        return self

    @property
    def outputs(self) -> int:
        return factorial(self.legs - 2) if self.what == "all" else 1

    @property
    def seconds(self) -> float:
        """Roughly, for one probe: each different sub-word costs about n²/5 µs."""
        legs = self.legs
        words = {"numerator": 2 ** (legs - 3), "yang-mills": 4.5 ** (legs - 3), "all": 3 * self.outputs}
        return 1e-4 + 2e-7 * legs**2 * words.get(self.what, 20 * factorial(legs - 3))

    def poles(self) -> None:
        """Some are in v·k_E, which is no s_I."""

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        numerator = _Numerators(kinematics)
        if self.what in ("numerator", "all"):
            return list(map(numerator, permutations(self.word) if self.what == "all" else [self.word]))
        total = kinematics.zero
        for signs, channels in _graphs(self.word, self.what == "yang-mills"):
            value = sum((numerator(word) * sign for word, sign in signs.items()), kinematics.zero)
            above = value * value if self.what == "gravity" else value
            total = total + above / prod(map(kinematics.s, channels), start=kinematics.one)
        return [total * self._sign]

    def check_formula(self) -> None:
        if self.legs > (most := MAX_FORMULA_LEGS[self.what]):
            raise LimitError(
                f"this heavy-mass formula reaches {most} legs. Use --at for the value at a point"
            )

    def formula(self) -> Formula:
        self.check_formula()
        numerator = cache(lambda word: _written_out(word, Velocity(self.legs)))
        if self.what == "numerator":
            return numerator(self.word)
        terms = []
        for signs, channels in _graphs(self.word, self.what == "yang-mills"):
            value = sum_of(product_of([(numerator(word), 1)], sign) for word, sign in signs.items())
            below = ((Mandelstam(channel), -1) for channel in channels)
            terms.append(product_of([*below, (value, 1 + (self.what == "gravity"))], self._sign))
        return sum_of(terms)

    @property
    def _sign(self) -> int:
        return -1 if self.what == "yang-mills" and self.legs % 2 == 0 else 1


class _Numerators:
    """H at one point, by the recursion of `chyff.formula.atoms.local`. The words share their sub-words."""

    def __init__(self, kinematics: Kinematics) -> None:
        self._point, self._chains, self._v = kinematics, Chains(kinematics), Velocity(kinematics.legs)
        inner = range(2, kinematics.legs)
        self._v_k = {leg: self._chains.chain(self._v, (), Momentum((leg,))) for leg in inner}
        self._v_e = {leg: self._chains.chain(self._v, (), Polarization(leg)) for leg in inner}
        self._words: dict[Word, tuple[Scalar, list[tuple[Scalar, Scalar]]]] = {}

    def __call__(self, word: Word) -> Scalar:
        return self._word(word)[0]

    def _word(self, word: Word) -> tuple[Scalar, list[tuple[Scalar, Scalar]]]:
        """The sum of the ways to use up the word; and P·k_j and P·ε_j for each leg j but the first."""
        if word not in self._words:
            point, v_k, v_e = self._point, self._v_k, self._v_e
            value, products = self._chains.chain(self._v, word, self._v) / v_k[word[0]], []
            for place, j in enumerate(word[1:], 1):
                shorter = word[:place] + word[place + 1 :]
                with_k = with_e = point.zero
                # v·F_a·v is zero, so no chain starts from one leg alone.
                if len(shorter) > 1:
                    before, open_chains = self._word(shorter)
                    weight = -before / sum((v_k[leg] for leg in shorter), point.zero)
                    for i, (x, y) in zip(word[:place], [(point.zero,) * 2, *open_chains], strict=False):
                        with_k = with_k + point.kk(i, j) * (weight - y) + point.ek(i, j) * x
                        with_e = with_e + point.ek(j, i) * (weight - y) + point.ee(i, j) * x
                products.append((with_k, with_e))
                value = value + with_k * v_e[j] - with_e * v_k[j]
            self._words[word] = value, products
        return self._words[word]


class _Diagram(NamedTuple):
    signs: dict[Word, int]
    channels: tuple[Word, ...]


@lru_cache(maxsize=2)
def _graphs(word: Word, planar: bool) -> list[_Diagram]:
    def trees(legs: Word) -> Iterator[tuple[Graph, tuple[Word, ...]]]:
        if len(legs) == 1:
            yield legs[0] - 1, ()  # so that leg 2 is the 1 of `ladder_terms`
            return
        halves = [(legs[:k], legs[k:]) for k in range(1, len(legs))]
        if not planar:
            halves = [((legs[0], *others), c) for c, others in splits(legs[1:], 1)]
        for left, right in halves:
            branches = list(trees(right))
            for a, first in trees(left):
                yield from (((a, b), (*first, *second, tuple(sorted(legs)))) for b, second in branches)

    return [
        _Diagram(
            {tuple(leg + 1 for leg in w[:-1]): sign for w, sign in ladder_terms(tree, 0).items()}, channels
        )
        for tree, channels in trees(word)
    ]


def _written_out(word: Word, v: Velocity) -> Formula:
    @cache
    def h(rest: Word) -> Formula:
        if not rest:
            return Product(Fraction(1))
        used, terms = [leg for leg in word if leg not in rest], []
        for c, others in splits(rest, 1):
            before = Momentum(tuple(sorted(leg for leg in used if word.index(leg) < word.index(c[0]))))
            terms.append(product_of([(Chain(before, c, v), 1), (h(others), 1)]))
        return product_of([(dot(v, Momentum(tuple(sorted(used)))), -1), (sum_of(terms), 1)], -1)

    first = dot(v, Momentum(word[:1]))
    return sum_of(
        product_of([(first, -1), (Chain(v, (word[0], *c), v), 1), (h(rest), 1)])
        for c, rest in splits(word[1:], 1)
    )
