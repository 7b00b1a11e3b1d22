"""The paper's form: N(1,…,n) as a sum of gauge-invariant structures, each times one CHY integral.

On the solutions s_1i C_i = Σ_j k_1·F_i·k_j/σ_ji, so Pf′Ψ is a sum over an open chain ρ, closed cycles c
and single legs i, of ε_1·F_ρ·ε_n Π tr(F_c) Π (k_1·F_i·k_j)/s_1i times a function of the punctures alone.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from math import prod

from chyff.algebra.protocol import Element
from chyff.algebra.punctures import Punctures
from chyff.engine.quantities import Quantity
from chyff.formula.nodes import Chain, Formula, Mandelstam, Momentum, Polarization, Product, Trace
from chyff.integrands.cycles import cycle_covers, cycle_weight
from chyff.integrands.parke_taylor import parke_taylor, projector
from chyff.kinematics.invariants import Pair, Scalar, Word

_ONE = Fraction(1)

Closure = tuple[tuple[Word, ...], tuple[Pair, ...]]
"""What the legs outside the chain do: their cycles, and a pair (i, j) for each single leg i."""

Parents = tuple[int, ...]
"""p(i) for each leg i from 2 to n-1, which stands for Π 1/σ_{i,p(i)}."""


@dataclass(frozen=True)
class PfaffianCoefficients(Quantity):
    """The integrals that multiply `structures()`."""

    legs: int

    @property
    def probes(self) -> int:
        """Roughly how many a reconstruction takes."""
        return 7000 if self.legs >= 6 else 100

    def structures(self) -> list[Formula]:
        return [
            self._structure(rho, *closure)
            for chains, closures in _terms(self.legs)
            for rho in chains
            for closure in closures
        ]

    def graphs(self) -> Iterator[tuple[int, Parents]]:
        """For each structure, the function that the projector is integrated with, and its sign."""
        for chains, closures in _terms(self.legs):
            for rho, (cycles, pairs) in product(chains, closures):
                edges = [*zip(rho, (1, *rho), strict=False), *pairs]
                edges += [edge for c in cycles for edge in zip(c, c[1:] + c[:1], strict=True)]
                yield -((-1) ** len(pairs)), tuple(parent for _, parent in sorted(edges))

    def values(self, punctures: Punctures) -> list[Scalar]:
        dual = projector(punctures, range(2, self.legs - 1)) * punctures.measure

        @cache
        def head(rho: Word) -> Element:
            """dual × (-1)^|ρ| PT(1,ρ,n), in which the two links at leg n give -1."""
            return head(rho[:-1]) * punctures.inverse_difference(rho[-1], (1, *rho)[-2]) if rho else -dual

        @cache
        def closed(cycles: tuple[Word, ...], pairs: tuple[Pair, ...]) -> Element:
            if not pairs:
                return punctures.product(parke_taylor(punctures, cycle) for cycle in cycles)
            i, j = pairs[-1]
            last = punctures.inverse_difference(j, i)
            return closed(cycles, pairs[:-1]) * last if cycles or pairs[:-1] else last

        values = []
        for chains, closures in _terms(self.legs):
            table = punctures.algebra.residues(list(map(head, chains)), [closed(*c) for c in closures])
            values += [value for row in table for value in row]
        return values

    def _structure(self, rho: Word, cycles: tuple[Word, ...], pairs: tuple[Pair, ...]) -> Formula:
        factors: list[tuple[Formula, int]] = [(Trace(cycle), 1) for cycle in cycles]
        for i, j in pairs:
            factors += [(Chain(Momentum((1,)), (i,), Momentum((j,))), 1), (Mandelstam((1, i)), -1)]
        factors.append((Chain(Polarization(1), rho, Polarization(self.legs)), 1))
        return Product(prod(map(cycle_weight, cycles), start=_ONE), tuple(factors))


@cache
def _terms(legs: int) -> list[tuple[list[Word], list[Closure]]]:
    """For each set of legs in the chain, the longest first: its orders, and the closures of the rest."""
    inner = range(2, legs)
    return [
        (list(permutations(chain)), list(_closures(tuple(leg for leg in inner if leg not in chain), inner)))
        for size in range(len(inner), -1, -1)
        for chain in combinations(inner, size)
    ]


def _closures(rest: Word, inner: range) -> Iterator[Closure]:
    for cycles, singles in cycle_covers(rest):
        for pairs in product(*([(i, j) for j in inner if j != i] for i in singles)):
            yield cycles, pairs
