"""The formulas of expansions. One row of F is reconstructed from probes, and all else follows from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from math import comb, factorial
from operator import add, mul
from typing import TypeAlias

import numpy as np
from flint import fmpq_mpoly, nmod

import reconstruct
from chyff.engine.plan import kernels_pay
from chyff.engine.run import Run
from chyff.formula.nodes import ZERO, Formula, Mandelstam, product_of, sum_of
from chyff.formula.spelling import polynomial_formula
from chyff.kinematics.invariants import Kinematics, Scalar, Word, channel
from chyff.strings.atoms import GluonAmplitude, joined, scalar_amplitudes
from chyff.strings.disks import subsets
from chyff.strings.machines import Machine, Residues
from chyff.strings.products import ZetaProduct, through, weight_of
from chyff.strings.series import ZetaSeries, series_rows, sine, vectors
from chyff.strings.theories import (
    ClosedString,
    DiskMatrix,
    DiskSum,
    OpenString,
    ZTheory,
    basis_orders,
    composed,
    with_sines,
)
from reconstruct import FieldArray

Row: TypeAlias = list[dict[ZetaProduct, fmpq_mpoly]]
"""The coefficients of each F^β, in the planar invariants."""

# A batch of probes holds about so many numbers.
_NUMBERS_IN_A_BATCH = 2**22


def planar(legs: int) -> list[Word]:
    """The runs of legs whose s_I are independent. F is sparse in them."""
    return [tuple(range(a, b + 1)) for a, b in combinations(range(1, legs), 2) if b - a < legs - 2]


def _point(legs: int, values: Sequence[Scalar]) -> Kinematics:
    table = {(run[0], run[-1]): x for run, x in zip(planar(legs), values, strict=True)}

    def s(a: int, b: int) -> Scalar:
        return table.get((a, b), values[0] * 0)

    pairs = (pair for pair in combinations(range(1, legs), 2) if pair != (1, legs - 1))
    return Kinematics.from_coordinates(
        legs, [s(a, b) - s(a + 1, b) - s(a, b - 1) + s(a + 1, b - 1) for a, b in pairs]
    )


def monomials(legs: int, weight: int) -> int:
    """How many a polynomial of the highest degree has room for."""
    return comb(len(planar(legs)) + weight - 1, weight)


@dataclass(frozen=True)
class _Box:
    """The coefficients of each product of zeta values in each F^β, at arrays of the planar s_I."""

    legs: int
    weight: int
    compiled: bool

    def __call__(self, *values: FieldArray) -> list[FieldArray]:
        point, prime = _point(self.legs, values), values[0].prime
        sets = subsets(self.legs - 1)
        x = np.array([(point.s(legs) * -2).values for legs in sets]).T
        valid = x[:, [1 < len(legs) < self.legs - 1 for legs in sets]].all(axis=1)
        x[~valid] = 1
        machine = Residues(prime) if self.compiled else Machine(nmod(1, prime))
        if not self.compiled:
            x = machine.fractions(x.ravel().tolist()).reshape(x.shape)
        found = series_rows(machine, self.legs, self.weight, x[:, None]).reshape(len(x), -1)
        return [FieldArray(column.astype(np.uint64), prime, valid=valid) for column in found.T]


def first_row(legs: int, weight: int, run: Run) -> tuple[Row, int]:
    """F^β for the order 1, …, n, and the number of probes."""
    size, products = factorial(legs - 3), through(weight)
    numbers = size * vectors(weight)
    compiled = kernels_pay("recursion.kernels.modular", 2e-5 * numbers * (monomials(legs, weight) + 40))
    names = [f"x{k}" for k in range(len(planar(legs)))]
    functions = reconstruct.rational_function(
        _Box(legs, weight, compiled),
        names,
        degrees=(weight, 0),
        homogeneous=True,
        batch_size=max(16, _NUMBERS_IN_A_BATCH // numbers),
        **run.keywords,
    )
    polynomials = [function.numerator / function.denominator for function in functions]
    row = [dict(zip(products, polynomials[beta::size], strict=True)) for beta in range(size)]
    return row, functions[0].probes


def _spelled(polynomial: fmpq_mpoly, order: Word) -> Formula:
    """In the planar invariants of this order."""
    legs = len(order)
    names = [Mandelstam(channel([order[leg - 1] for leg in run], legs)) for run in planar(legs)]
    return polynomial_formula(polynomial, names) if polynomial else ZERO


def _sum(row: Row, order: Word, fields: Sequence[Formula]) -> Formula:
    """Σ_β F^β times a formula for each β."""

    def coefficient(product: ZetaProduct) -> Formula:
        terms = zip(row, fields, strict=True)
        return sum_of(product_of([(_spelled(f[product], order), 1), (field, 1)]) for f, field in terms)

    return joined({product: coefficient(product) for product in row[0]})


def _basis(order: Word) -> list[Word]:
    return [tuple(order[leg - 1] for leg in beta) for beta in basis_orders(len(order))]


def _open(what: DiskSum, row: Row) -> list[Formula]:
    return [_sum(row, what.labels, list(map(GluonAmplitude, _basis(what.labels))))]


def _scalars(what: DiskSum, row: Row) -> list[Formula]:
    return [
        _sum(row, what.labels, scalar_amplitudes([(beta, what.orders[1]) for beta in _basis(what.labels)]))
    ]


def _matrix(what: DiskSum, row: Row) -> list[Formula]:
    return [
        joined({product: _spelled(polynomial, order) for product, polynomial in row[beta].items()})
        for order, places in zip(basis_orders(what.legs), composed(what.legs), strict=True)
        for beta in np.argsort(places)
    ]


def _closed(what: DiskSum, row: Row) -> list[Formula]:
    """-Σ A(1,γ,n-1,n) G(γ|δ) A(1,δ,n,n-1), with G = Fᵀ S′ F. A row of G gives the others by relabelling."""
    legs, weight = what.legs, max(map(weight_of, row[0]))
    ring = next(iter(row[0].values())).context()
    point, scale = _point(legs, ring.gens()), ring.constant(what.scale.numerator) / what.scale.denominator
    inverse = np.argsort(composed(legs), axis=1)
    lefts, rights = basis_orders(legs), basis_orders(legs, (legs, legs - 1))

    def entry(order: Word, beta: int) -> ZetaSeries:
        moved = point.relabelled(order)
        values = [moved.s(run) * scale / -2 for run in planar(legs)]
        return ZetaSeries(weight, {product: f.compose(*values) for product, f in row[beta].items() if f})

    def factor(leg: int, others: Word) -> ZetaSeries:
        return sine(point.s((leg, *others)) - point.s(others), scale, weight)

    column = with_sines([entry(order, inverse[alpha, 0]) for alpha, order in enumerate(lefts)], legs, factor)
    kernel = [
        -reduce(
            add, map(mul, column, (entry(order, inverse[beta, delta]) for beta, order in enumerate(rights)))
        )
        for delta in range(len(rights))
    ]

    def term(product: ZetaProduct, left: Word, series: ZetaSeries, right: Word) -> Formula:
        moved = GluonAmplitude(tuple(left[leg - 1] for leg in right))
        polynomial = _spelled(series.terms.get(product, ring.constant(0)), left)
        return product_of([(polynomial, 1), (GluonAmplitude(left), 1), (moved, 1)])

    pairs = [(left, *pair) for left in lefts for pair in zip(kernel, rights, strict=True)]
    return [joined({product: sum_of(term(product, *pair) for pair in pairs) for product in row[0]})]


_WRITERS: dict[type[DiskSum], Callable[[DiskSum, Row], list[Formula]]] = {
    OpenString: _open,
    ZTheory: _scalars,
    ClosedString: _closed,
    DiskMatrix: _matrix,
}


def formulas(what: DiskSum, weight: int, run: Run) -> tuple[list[Formula], int]:
    """The formula of each value, and the number of probes."""
    row, probes = first_row(what.legs, weight, run)
    return _WRITERS[type(what)](what, row), probes
