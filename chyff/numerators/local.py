"""The local and the symmetric form: every graph as a sum of half ladders L, which are polynomials.

In the local form a graph is the sum of the L(1,α,n) in its commutator. The symmetric form takes every word
σ of the commutator, appends the root, and averages over the choice of the two ends:

    L_sym(graph) = 1/(n(n-1)) Σ_σ ± Σ_{the n rotations of σ} L(rotated σ)

Each theory has its own L, in `chyff.theories`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import factorial

import numpy as np
from numpy.typing import NDArray

from chyff.engine import analytic_costs as costs
from chyff.engine.analytic_costs import Work
from chyff.engine.quantities import DirectQuantity, Quantity
from chyff.engine.run import Run
from chyff.errors import InputError, LimitError
from chyff.formula.evaluation import Evaluator
from chyff.formula.monomials import monomials
from chyff.formula.nodes import Formula, product_of, sum_of
from chyff.independent import half_ladders
from chyff.integrands.poles import Poles
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.numerators.form import Form, Numerator, commas
from chyff.numerators.graphs import Graph, half_ladder, ladder_count, ladder_terms, words
from chyff.theories import ladders
from chyff.theories.ladders import HalfLadders

MAX_SUB_WORDS = 2**22
"""Of the half ladders of one graph in the local form. Within these limits a prime takes under a minute."""

# Measured: with this many sub-words for each pair of ends, one number at a time is as quick as arrays.
_FEW_SUB_WORDS = 600
# For each sub-word and each n², fitted to benchmarks/local_numerators.py on an AMD EPYC (Zen 5).
_SECONDS_ALONE, _SECONDS_IN_ARRAYS = 2e-7, 6e-9
# For each order and each leg.
_SECONDS_COMPILED, _BYTES_COMPILED = 2e-8, 22


@dataclass(frozen=True)
class _Polynomials(DirectQuantity):
    legs: int
    ladders: HalfLadders
    symmetric: bool

    def poles(self) -> Poles:
        return {}

    @property
    def _ends(self) -> int:
        """How many pairs of legs its half ladders run between."""
        return self.legs * (self.legs - 1) if self.symmetric else 1


@dataclass(frozen=True)
class LocalNumerator(_Polynomials):
    """One graph, whose leg i is leg `order[i - 1]`."""

    order: Word
    graph: Graph

    def terms(self) -> tuple[dict[Word, int], int]:
        """The sign of each L, and the number that their sum is divided by."""
        legs, graph = self.legs, self.graph
        if not self.symmetric:
            signs, divisor = ladder_terms(graph, legs), 1
        else:
            cycles = {(*word, legs): sign for word, sign in words(graph).items()}
            signs = {cycle[k:] + cycle[:k]: sign for cycle, sign in cycles.items() for k in range(legs)}
            divisor = legs * (legs - 1)
        return {tuple(self.order[leg - 1] for leg in word): signs[word] for word in sorted(signs)}, divisor

    def formula(self) -> Formula:
        signs, divisor = self.terms()
        if len(signs) > 1:
            return self._sum(signs, divisor)
        [(order, sign)] = signs.items()
        whole = self.ladders.formula(order, alone=True)
        return whole if sign > 0 else product_of([(whole, 1)], -1)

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
        values = ladders.listed(self.ladders.values(kinematics, np.array(list(signs), np.uint8)))
        signed = (value * sign for value, sign in zip(values, signs.values(), strict=True))
        return [sum(signed, kinematics.zero) / divisor]

    @property
    def _sub_words(self) -> int:
        """Of all its half ladders, as if they shared none."""
        count = self.legs << (self.legs - 2) if self.symmetric else ladder_count(self.graph)
        return count * self.ladders.sub_words(self.legs)

    def _sum(self, signs: dict[Word, int], divisor: int) -> Formula:
        total = sum_of(product_of([(self.ladders.formula(order), 1)], sign) for order, sign in signs.items())
        return product_of([(total, 1)], Fraction(1, divisor))


@dataclass(frozen=True)
class AllLocalNumerators(_Polynomials):
    """The half ladders (1,α,n) for every α, in lexicographic order."""

    @property
    def outputs(self) -> int:
        return factorial(self.legs - 2)

    @property
    def seconds(self) -> float:
        """Roughly, for one probe."""
        return self._ends * self.legs**2 * (5e-5 + self.outputs * self.ladders.cost * _SECONDS_IN_ARRAYS)

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        return ladders.listed(self._column(kinematics))

    @property
    def compiled_cost(self) -> tuple[float, float] | None:
        if self.symmetric or not self.ladders.has_kernels:
            return None
        return 1e-3 + self.outputs * self.legs * _SECONDS_COMPILED, self.outputs * self.legs * _BYTES_COMPILED

    def compiled(self, kinematics: Kinematics) -> NDArray[np.uint64]:
        return self.ladders.compiled(kinematics)

    def _column(self, kinematics: Kinematics) -> ladders.Column:
        legs = self.legs
        rows = ladders.orders(legs - 1, 0 if self.symmetric else 1)
        cycles = np.hstack([rows, np.full((len(rows), 1), legs, np.uint8)])
        if not self.symmetric:
            return self.ladders.values(kinematics, cycles)
        rotated = np.vstack([np.roll(cycles, k, axis=1) for k in range(legs)])
        values = self.ladders.values(kinematics, rotated)
        first, *others = (
            ladders.taken(values, slice(k * len(rows), (k + 1) * len(rows))) for k in range(legs)
        )
        total, keys = sum(others, first), ladders.keys(rows)
        # One bracket of the commutator at a time, from the outermost: [u, j] = uj - ju.
        for place in range(legs - 2, 0, -1):
            swapped = rows[:, [place, *range(place), *range(place + 1, legs - 1)]]
            total = total - ladders.taken(total, np.searchsorted(keys, ladders.keys(swapped)))
        return ladders.taken(total, slice(self.outputs)) / (legs * (legs - 1))


class LocalForm(Form):
    polynomial = True
    symmetric = False

    def checked_order(self, word: Word) -> Word:
        if (word[0], word[-1]) != (1, len(word)):
            raise InputError(
                f"the order of a local numerator must start with 1 and end with {len(word)}, "
                f"not {commas(word)}. The symmetric form takes any order"
            )
        return word

    def quantity(self, numerator: Numerator) -> Quantity:
        legs = numerator.legs
        if not numerator.order:
            return AllLocalNumerators(legs, numerator.ladders, self.symmetric)
        if numerator.graph is not None and not self.symmetric:
            count, most = ladder_count(numerator.graph), MAX_SUB_WORDS // numerator.ladders.sub_words(legs)
            if count > most:
                raise LimitError(
                    f"the graph is a sum of {count:,} half ladders, and the limit at {legs} legs is {most:,}"
                )
        return self._one(numerator)

    def check_formula(self, numerator: Numerator) -> None:
        if numerator.line is not None and (numerator.graph is not None or self.symmetric):
            numerator.line.check_formula(numerator.legs)
        super().check_formula(numerator)

    def formula(self, numerator: Numerator, run: Run, method: str) -> tuple[Formula, int]:
        return self._one(numerator).formula(), 0

    def work(self, numerator: Numerator, method: str) -> Iterator[Work]:
        if numerator.line is not None and numerator.line.written_out:
            yield costs.written_out(numerator.legs, len(self._one(numerator).terms()[0]))

    def independent(self, numerator: Numerator, kinematics: Kinematics) -> Scalar:
        return half_ladders.graph_numerator(
            kinematics.relabelled(numerator.order),
            numerator.graph or half_ladder(numerator.legs),
            symmetric=self.symmetric,
            ladder=numerator.ladders.independent,
        )

    def _one(self, numerator: Numerator) -> LocalNumerator:
        graph = numerator.graph or half_ladder(numerator.legs)
        return LocalNumerator(numerator.legs, numerator.ladders, self.symmetric, numerator.order, graph)


class SymmetricForm(LocalForm):
    symmetric = True

    def checked_order(self, word: Word) -> Word:
        return word

    def quantity(self, numerator: Numerator) -> Quantity:
        if numerator.line is not None and numerator.line.has_spinors:
            raise InputError(
                f"the symmetric form treats all legs alike, so it has no {numerator.line.name} line: "
                "use the local form"
            )
        return super().quantity(numerator)

    def formula(self, numerator: Numerator, run: Run, method: str) -> tuple[Formula, int]:
        formula = self._one(numerator).formula()
        # Its half ladders hold F_1 and F_n, which for a massive pair are not those of the true momenta.
        return formula if numerator.line is None else monomials(formula, numerator.order), 0

    def work(self, numerator: Numerator, method: str) -> Iterator[Work]:
        if numerator.line is not None:
            yield costs.expansion(numerator.legs)


# A formula reaches as far as it can be multiplied out: L has 674,964 monomials at nine legs.
LOCAL = LocalForm(
    "local", "a polynomial, for any order from 1 to N", max_legs=20, max_all_legs=12, max_formula_legs=9
)
SYMMETRIC = SymmetricForm(
    "symmetric", "one polynomial in all N legs", max_legs=13, max_all_legs=10, max_formula_legs=7
)
