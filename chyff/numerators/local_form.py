"""The local and the symmetric form: every graph as a sum of half ladders L, which are polynomials.

In the local form a graph is the sum of the L(1,α,n) in its commutator. The symmetric form takes every word
σ of the commutator, appends the root, and averages over the choice of the two ends:

    L_sym(graph) = 1/(n(n-1)) Σ_σ ± Σ_{the n rotations of σ} L(rotated σ)

`chyff.formula.atoms.local` has the gluons' L. The pions' is -Π_j k_j·(the sum of the momenta before j),
over the inner legs, for even n; for odd n their amplitudes vanish, and so do these numerators.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import factorial
from typing import Self

import numpy as np

from chyff.errors import LimitError
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import (
    ZERO,
    Formula,
    Local,
    Momentum,
    dot,
    product_of,
    sum_of,
)
from chyff.integrands.poles import Poles
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.numerators import ladders
from chyff.numerators.forms import check_formula_legs
from chyff.numerators.graphs import Graph, half_ladder, ladder_count, ladder_terms, words
from chyff.numerators.sub_words import written_out

MAX_VALUE_LEGS = {"local": 20, "symmetric": 13}
MAX_ALL_LEGS = {"local": 12, "symmetric": 10}
MAX_SUB_WORDS = 2**22
"""Of the half ladders of one graph in the local form. Within these limits a prime takes under a minute."""

# Written out, a half ladder has 1,082 terms at seven legs, 9,366 at eight and 94,586 at nine.
_MOST_LEGS_WRITTEN_OUT = 7
# Measured: with this many sub-words for each pair of ends, one number at a time is as quick as arrays.
_FEW_SUB_WORDS = 600
# For each sub-word and each n², fitted to benchmarks/local_numerators.py on an AMD EPYC (Zen 5).
_SECONDS_ALONE, _SECONDS_IN_ARRAYS = 2e-7, 6e-9


class _Polynomials:
    """What the engine asks of a quantity that needs no scattering equations: it is its own recursion."""

    @property
    def recursion(self) -> Self:
        return self

    def poles(self) -> Poles:
        return {}


@dataclass(frozen=True)
class LocalNumerator(_Polynomials):
    """One graph, by default the half ladder, whose leg i is leg `order[i - 1]`."""

    legs: int
    form: str
    theory: str
    order: Word
    graph: Graph | None = None

    def terms(self) -> tuple[dict[Word, int], int]:
        """The sign of each L, and the number that their sum is divided by."""
        legs, graph = self.legs, self.graph or half_ladder(self.legs)
        if self.form == "local":
            signs, divisor = ladder_terms(graph, legs), 1
        else:
            cycles = {(*word, legs): sign for word, sign in words(graph).items()}
            signs = {cycle[k:] + cycle[:k]: sign for cycle, sign in cycles.items() for k in range(legs)}
            divisor = legs * (legs - 1)
        return {tuple(self.order[leg - 1] for leg in word): signs[word] for word in sorted(signs)}, divisor

    def checked(self) -> Self:
        """Refuses a graph that is out of reach."""
        if self.form == "local" and self.graph and (count := ladder_count(self.graph)) > self._most_ladders():
            raise LimitError(
                f"the graph is a sum of {count:,} half ladders, and the limit at {self.legs} legs is "
                f"{self._most_ladders():,}"
            )
        return self

    def formula(self) -> Formula:
        check_formula_legs(self.legs, self.form)
        signs, divisor = self.terms()
        if self.theory == "yang-mills" and len(signs) == 1 and self.legs <= _MOST_LEGS_WRITTEN_OUT:
            [(order, sign)] = signs.items()
            whole = written_out(order, local=True)
            return whole if sign > 0 else product_of([(whole, 1)], -1)
        return self._sum(signs, divisor)

    @property
    def seconds(self) -> float:
        """Roughly, for one probe."""
        few = min(self._sub_words, _FEW_SUB_WORDS * self._ends)
        return 1e-4 + self.legs**2 * (few * _SECONDS_ALONE + self._sub_words * _SECONDS_IN_ARRAYS)

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        """The value, as a list of one. It divides by no invariant, so it holds at special points too."""
        signs, divisor = self.terms()
        if self._sub_words < _FEW_SUB_WORDS * self._ends:
            return [Evaluator(kinematics)(self._sum(signs, divisor))]
        values = ladders.listed(ladders.values(kinematics, self.theory, np.array(list(signs), np.uint8)))
        signed = (value * sign for value, sign in zip(values, signs.values(), strict=True))
        return [sum(signed, kinematics.zero) / divisor]

    @property
    def _ends(self) -> int:
        return 1 if self.form == "local" else self.legs * (self.legs - 1)

    @property
    def _sub_words(self) -> int:
        """Of all its half ladders, as if they shared none. The pions' are single products."""
        legs = self.legs
        count = ladder_count(self.graph or half_ladder(legs)) if self.form == "local" else legs << (legs - 2)
        return count if self.theory == "nlsm" else count << (legs - 2)

    def _most_ladders(self) -> int:
        return MAX_SUB_WORDS if self.theory == "nlsm" else MAX_SUB_WORDS >> (self.legs - 2)

    def _sum(self, signs: dict[Word, int], divisor: int) -> Formula:
        ladder = _pions if self.theory == "nlsm" else Local
        total = sum_of(product_of([(ladder(order), 1)], sign) for order, sign in signs.items())
        return product_of([(total, 1)], Fraction(1, divisor))


@dataclass(frozen=True)
class AllLocalNumerators(_Polynomials):
    """The half ladders (1,α,n) for every α, in lexicographic order."""

    legs: int
    form: str
    theory: str

    @property
    def outputs(self) -> int:
        return factorial(self.legs - 2)

    @property
    def seconds(self) -> float:
        """Roughly, for one probe."""
        ends = 1 if self.form == "local" else self.legs * (self.legs - 1)
        words = self.outputs * (1 if self.theory == "nlsm" else 8)
        return ends * self.legs**2 * (5e-5 + words * _SECONDS_IN_ARRAYS)

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        return ladders.listed(self._column(kinematics))

    def _column(self, kinematics: Kinematics) -> ladders.Column:
        legs = self.legs
        rows = ladders.orders(legs - 1, 0 if self.form == "symmetric" else 1)
        cycles = np.hstack([rows, np.full((len(rows), 1), legs, np.uint8)])
        if self.form == "local":
            return ladders.values(kinematics, self.theory, cycles)
        rotated = np.vstack([np.roll(cycles, k, axis=1) for k in range(legs)])
        values = ladders.values(kinematics, self.theory, rotated)
        first, *others = (
            ladders.taken(values, slice(k * len(rows), (k + 1) * len(rows))) for k in range(legs)
        )
        total, keys = sum(others, first), ladders.keys(rows)
        # One bracket of the commutator at a time, from the outermost: [u, j] = uj - ju.
        for place in range(legs - 2, 0, -1):
            swapped = rows[:, [place, *range(place), *range(place + 1, legs - 1)]]
            total = total - ladders.taken(total, np.searchsorted(keys, ladders.keys(swapped)))
        return ladders.taken(total, slice(self.outputs)) / (legs * (legs - 1))


def _pions(order: Word) -> Formula:
    if len(order) % 2:
        return ZERO
    sums = ((Momentum(tuple(sorted(order[:k]))), Momentum((order[k],))) for k in range(1, len(order) - 1))
    return product_of(((dot(*pair), 1) for pair in sums), -1)
