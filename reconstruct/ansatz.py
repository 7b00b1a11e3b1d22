"""Fitting a black box to a linear combination of given functions."""

import random
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar, Unpack, overload

import numpy as np
from flint import nmod_mat

from reconstruct.errors import AnsatzError, SingularError, Unlucky, UnluckyPrime
from reconstruct.field import FieldArray, vector
from reconstruct.field.array import Operand
from reconstruct.field.vector import ResidueArray
from reconstruct.lifting.coefficients import Coefficients, margin_after
from reconstruct.lifting.numbers import check_primes
from reconstruct.multivariate.checking import check_points
from reconstruct.multivariate.lines import random_sample, spare_points
from reconstruct.probing.boxes import Box, SequenceBox, SingleBox
from reconstruct.probing.jobs import JobOptions, JobSettings, probing, read_variables, with_retries
from reconstruct.probing.prober import Prober
from reconstruct.probing.scheduling import Progress
from reconstruct.probing.store import StoreLike
from reconstruct.shapes import Nested

K = TypeVar("K")

# A random prime divides a denominator of the ansatz so rarely that this many in a row are no accident.
_SINGULAR_PRIMES = 10


@dataclass(frozen=True)
class LinearFit:
    """output = Σ coefficients[i] × ansatz[i].

    `redundant` lists the functions that are combinations of earlier ones; their coefficients are 0.
    `probes` counts the points at which the box was evaluated, for all its outputs together.

    >>> linear_fit(lambda x: 3 * x + 1, lambda x: [x, 2 * x, 1], ["x"])  # doctest: +ELLIPSIS
    LinearFit(coefficients=(Fraction(3, 1), Fraction(0, 1), Fraction(1, 1)), redundant=(1,), probes=...)
    """

    coefficients: tuple[Fraction, ...]
    redundant: tuple[int, ...]
    probes: int


@overload
def linear_fit(
    box: SingleBox, ansatz: Box | Sequence[Box], variables: Sequence[str], **options: Unpack[JobOptions]
) -> LinearFit: ...
@overload
def linear_fit(
    box: SequenceBox, ansatz: Box | Sequence[Box], variables: Sequence[str], **options: Unpack[JobOptions]
) -> list[LinearFit]: ...
@overload
def linear_fit(
    box: Callable[..., Mapping[K, Operand]],
    ansatz: Box | Sequence[Box],
    variables: Sequence[str],
    **options: Unpack[JobOptions],
) -> dict[K, LinearFit]: ...
@overload
def linear_fit(
    box: Callable[..., Mapping[K, object]],
    ansatz: Box | Sequence[Box],
    variables: Sequence[str],
    **options: Unpack[JobOptions],
) -> dict[K, Any]: ...
@overload
def linear_fit(
    box: Callable[..., Sequence[object]],
    ansatz: Box | Sequence[Box],
    variables: Sequence[str],
    **options: Unpack[JobOptions],
) -> Sequence[Any]: ...
@overload
def linear_fit(
    box: Box, ansatz: Box | Sequence[Box], variables: Sequence[str], **options: Unpack[JobOptions]
) -> Nested[LinearFit]: ...
def linear_fit(
    box: Box,
    ansatz: Box | Sequence[Box],
    variables: Sequence[str],
    *,
    seed: int = 0,
    prime_bits: int = 62,
    max_probes: int = 1_000_000,
    max_primes: int = 500,
    batch_size: int | None = None,
    executor: Executor | None = None,
    store: StoreLike = None,
    progress: Progress | None = None,
) -> object:
    """The rational numbers c_i with box = Σ c_i × ansatz_i, as a `LinearFit`, from about one probe for each.

    The ansatz is a box that returns a flat sequence of functions, or a sequence of boxes with one each. Its
    evaluations are not counted as probes. A box with several outputs gives a fit for each. Their shape, the
    options and the errors are those of `rational_function`; `AnsatzError` says that no such numbers exist.

    >>> linear_fit(lambda x: x / (x**2 - 1), lambda x: [1 / (x - 1), 1 / (x + 1)], ["x"]).coefficients
    (Fraction(1, 2), Fraction(1, 2))
    """
    names = read_variables(variables)
    basis = Prober(_as_box(ansatz), len(names), seed=seed, max_probes=sys.maxsize)
    job = JobSettings(seed, prime_bits, max_probes, max_primes, batch_size, executor, store, progress)
    with probing("linear_fit", box, names, job) as (prober, primes):
        rows, pivots = with_retries(
            prober, lambda failures, rng: _Fitter(prober, basis, primes.uniform(rng), rng).fit(failures)
        )
        size = basis.outputs or 0
        redundant = tuple(sorted(set(range(size)) - set(pivots)))
        fits = []
        for row in rows:
            found = dict(zip(pivots, row, strict=True))
            fits.append(
                LinearFit(tuple(found.get(i, Fraction(0)) for i in range(size)), redundant, prober.count)
            )
        return prober.shaped(fits)


def _as_box(ansatz: Box | Sequence[Box]) -> Box:
    if callable(ansatz):
        return ansatz
    if not isinstance(ansatz, Sequence) or not all(map(callable, ansatz)):
        raise TypeError("the ansatz must be a function, or a sequence of functions")

    def box(*variables: FieldArray) -> list[Any]:
        return [function(*variables) for function in ansatz]

    return box


class _Fitter:
    """One attempt at a fit."""

    def __init__(self, prober: Prober, basis: Prober, primes: Iterator[int], rng: random.Random) -> None:
        self.prober, self.basis, self.primes, self.rng = prober, basis, primes, rng

    def fit(self, failures: int) -> tuple[list[list[Fraction]], list[int]]:
        """For each output the coefficients of the independent functions, and which functions those are."""
        p = next(self.primes)
        for _ in range(_SINGULAR_PRIMES):
            with suppress(UnluckyPrime):
                size = len(random_sample(self.basis, p, 1, self.rng).values)
                break
            p = next(self.primes)
        else:
            raise SingularError("the ansatz is singular at every point tried")
        if self.basis.layout:
            raise TypeError("the ansatz must return a flat sequence of functions")
        pivots = _row_reduce(random_sample(self.basis, p, size + 2, self.rng).values.T, p)[1]
        # The later primes depend on the ansatz as they do on the box.
        self.rng.seed(f"{self.rng.getrandbits(128)} {self.basis.signature}")
        self.prober.begin("fit", len(pivots) + spare_points(p))
        matrix, values = self._equations(p, len(pivots) + spare_points(p), pivots)
        image = _solve(matrix, values, p)
        if image is None:
            # One prime may be unlucky, but not two.
            if failures:
                self.prober.check_deterministic()
                raise AnsatzError(f"the black box is not a linear combination of the {size} given functions")
            raise Unlucky("the ansatz does not fit")
        coefficients = Coefficients(image.ravel(), p, margin_after(failures))
        checks = check_primes(p.bit_length())
        while checks:
            p = next(self.primes)
            try:
                known = coefficients.image(p).reshape(image.shape)
                unknown = ~coefficients.known.reshape(image.shape).all(axis=1)
                self.prober.begin("fit" if unknown.any() else "check")
                matrix, values = self._equations(p, int(unknown.sum()) + check_points(p.bit_length()), pivots)
            except UnluckyPrime:
                continue
            rest = vector.subtract(values, vector.matmul(matrix, known, p), p)
            correction = _solve(matrix[:, unknown], rest, p)
            if correction is None or correction[coefficients.known.reshape(image.shape)[unknown]].any():
                raise Unlucky("coefficients from an earlier prime do not hold in a later one")
            checks -= coefficients.complete
            known[unknown] = correction
            coefficients.add(known.ravel(), p)
        fractions = list(map(Fraction, coefficients.numerators, coefficients.denominators))
        return [fractions[output :: image.shape[1]] for output in range(image.shape[1])], pivots

    def _equations(self, p: int, count: int, pivots: list[int]) -> tuple[ResidueArray, ResidueArray]:
        """The ansatz and the box, in one row for each of `count` points at which neither is singular."""
        random_sample(self.basis, p, 1, self.rng)  # fails, at no cost in probes, if the ansatz has no values
        matrices, values = [], []
        while count:
            sample = random_sample(self.prober, p, count, self.rng)
            batch = self.basis.probe(p, sample.points)
            matrices.append(batch.values[pivots].T[batch.valid])
            values.append(sample.values.T[batch.valid])
            count -= len(values[-1])
        return np.concatenate(matrices), np.concatenate(values)


def _row_reduce(matrix: ResidueArray, p: int) -> tuple[nmod_mat, list[int]]:
    """The reduced row echelon form, and its pivot columns."""
    reduced, rank = nmod_mat(matrix.shape[0], matrix.shape[1], matrix.ravel().tolist(), p).rref()
    pivots: list[int] = []
    for column in range(matrix.shape[1]):
        if len(pivots) < rank and reduced[len(pivots), column] != 0:
            pivots.append(column)
    return reduced, pivots


def _solve(matrix: ResidueArray, values: ResidueArray, p: int) -> ResidueArray | None:
    """The solution of matrix·x = values, or None if there is none."""
    size, outputs = matrix.shape[1], values.shape[1]
    reduced, pivots = _row_reduce(np.hstack([matrix, values]), p)
    if pivots and pivots[-1] >= size:
        return None
    if len(pivots) < size:
        raise Unlucky("the ansatz degenerates at the chosen points")
    entries = [int(reduced[i, size + j]) for i in range(size) for j in range(outputs)]
    return np.array(entries, np.uint64).reshape(size, outputs)
