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
from typing import NamedTuple

from chyff.engine.quantities import DirectQuantity, Quantity
from chyff.engine.run import Run
from chyff.errors import InputError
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
from chyff.formula.sub_words import splits
from chyff.independent import heavy
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.lines import SCALARS
from chyff.numerators.form import Form, Numerator, commas
from chyff.numerators.graphs import Graph, ladder_terms


@dataclass(frozen=True)
class HeavyNumerators(DirectQuantity):
    """H of one order of the legs 2..n-1 or, if the word is empty, of all. Some poles are in v·k_E."""

    legs: int
    word: Word
    takes_arrays = True

    @property
    def outputs(self) -> int:
        return 1 if self.word else factorial(self.legs - 2)

    @property
    def seconds(self) -> float:
        return _seconds(self.legs, 2 ** (self.legs - 3) if self.word else 3 * self.outputs)

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        words = [self.word] if self.word else permutations(range(2, self.legs))
        return list(map(_Numerators(kinematics), words))


@dataclass(frozen=True)
class HeavyAmplitude(DirectQuantity):
    """The sum over graphs of H to this power. It is ordered, by the word of the legs 2..n-1, if that is 1."""

    legs: int
    word: Word
    power: int
    takes_arrays = True

    @property
    def seconds(self) -> float:
        legs = self.legs
        return _seconds(legs, 4.5 ** (legs - 3) if self.power == 1 else 20 * factorial(legs - 3))

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        numerator, total = _Numerators(kinematics), kinematics.zero
        for signs, channels in _graphs(self.word, self.power == 1):
            value = sum((numerator(word) * sign for word, sign in signs.items()), kinematics.zero)
            above = value * value if self.power == 2 else value
            total = total + above / prod(map(kinematics.s, channels), start=kinematics.one)
        return [total * self._sign]

    def formula(self) -> Formula:
        numerator, terms = cache(lambda word: _written_out(word, Velocity(self.legs))), []
        for signs, channels in _graphs(self.word, self.power == 1):
            value = sum_of(product_of([(numerator(word), 1)], sign) for word, sign in signs.items())
            below = ((Mandelstam(channel), -1) for channel in channels)
            terms.append(product_of([*below, (value, self.power)], self._sign))
        return sum_of(terms)

    @property
    def _sign(self) -> int:
        return -1 if self.power == 1 and self.legs % 2 == 0 else 1


class HeavyForm(Form):
    line = SCALARS
    takes_graphs = False

    def described(self, every: bool) -> str:
        return f"{'all ' if every else ''}heavy-mass numerators"

    def title(self, numerator: Numerator) -> str:
        if not numerator.order:
            return "heavy-mass numerators"
        return f"heavy-mass numerator H({commas(numerator.order[1:-1])})"

    def checked_order(self, word: Word) -> Word:
        if (word[0], word[-1]) != (1, len(word)):
            raise InputError(
                f"an order with a heavy pair must start with 1 and end with {len(word)}, not {commas(word)}"
            )
        return word

    def quantity(self, numerator: Numerator) -> Quantity:
        return HeavyNumerators(numerator.legs, numerator.order[1:-1])

    def formula(self, numerator: Numerator, run: Run, method: str) -> tuple[Formula, int]:
        return _written_out(numerator.order[1:-1], Velocity(numerator.legs)), 0

    def independent(self, numerator: Numerator, kinematics: Kinematics) -> Scalar:
        return heavy.numerator(kinematics, numerator.order[1:-1])


# At the most legs a prime takes a few seconds. Written out, H has 75 terms at seven legs, and 4,683 at nine.
HEAVY = HeavyForm(
    "heavy",
    "the leading term for two scalars of a large mass, legs 1 and N",
    max_legs=18,
    max_all_legs=10,
    max_formula_legs=9,
)


def _seconds(legs: int, sub_words: float) -> float:
    """Each different sub-word costs about n²/5 µs."""
    return 1e-4 + 2e-7 * legs**2 * sub_words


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
