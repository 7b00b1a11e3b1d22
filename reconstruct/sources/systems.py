"""A linear system as a black box: its elimination is learnt once, confirmed, and replayed from a tape."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from reconstruct.errors import SingularError
from reconstruct.expressions.denominators import denominators
from reconstruct.field.primes import generator, random_prime
from reconstruct.probing.scheduling import Progress
from reconstruct.results.record import polynomial_context
from reconstruct.sources.elimination import Elimination, RecordedElimination, SparseRow
from reconstruct.sources.equations import PackedEquations, on_one_tape
from reconstruct.sources.learnt import KeptSystem, LearntSystem

if TYPE_CHECKING:
    from reconstruct.sources.kernels import CompiledElimination

# Whatever `prime_bits` is: a pivot of degree d vanishes by chance with probability d/2^61.
_LEARNING_BITS = 62
_ATTEMPTS = 6
# Python takes about 5 µs for each term of a sparse system, and numba half a second to start.
_MOST_TERMS_IN_PYTHON = 50_000


class FieldPoint(NamedTuple):
    prime: int
    coordinates: list[int]


class LinearSystem:
    """Equations whose coefficients are steps of one tape, and whose unknowns are numbered in their order."""

    def __init__(
        self,
        equations: Iterable[Mapping[Any, Any]] | PackedEquations,
        columns: Mapping[Hashable, int],
        variables: Sequence[str],
        progress: Progress | None = None,
    ) -> None:
        self._progress = progress or (lambda *_: None)
        self._rows, compiler = on_one_tape(equations, columns, variables, progress)
        self._writer, self._variables, self._width = compiler.writer, len(variables), len(columns)
        self._order = self._rows.simplest_first()
        self._coefficients = self._writer.finished([])
        self._hints = denominators(compiler, polynomial_context(variables))
        self.records_in_python = False
        """Whether a large system gets the very tape that Python writes, as it did in release 0.2."""

    def digest(self, wanted: Sequence[int]) -> str:
        """Of all that decides what `learn` gives, but for the points."""
        found = hashlib.sha256(f"{self._coefficients.digest:x} {self._width} {len(self._order)}".encode())
        for numbers in (*self._rows, np.unique(np.array(wanted, np.int32))):
            found.update(numbers.astype(numbers.dtype.newbyteorder("<"), copy=False).data)
        return found.hexdigest()[:32]

    def points(self, seed: int) -> Iterator[FieldPoint]:
        """They depend on the coefficients, so that none can have been built from the prime."""
        rng = generator(seed, f"elimination {self._coefficients.digest:x}")
        for _ in range(2 * _ATTEMPTS):
            prime = random_prime(rng, _LEARNING_BITS)
            yield FieldPoint(prime, [rng.randrange(1, prime) for _ in range(self._variables)])

    def learn(
        self, wanted: Sequence[int], points: Iterator[FieldPoint], kept: KeptSystem | None = None
    ) -> LearntSystem:
        """Points are taken in pairs, until the second of a pair confirms what the first has shown."""
        earlier, confirmed = kept.recall(self._hints) if kept else (None, False)
        if earlier and confirmed:
            return earlier
        for first, second in zip(points, points, strict=False):
            if (learnt := earlier or self._learnt_at(first, wanted)) is None:
                continue
            if kept and not earlier:
                kept.keep(learnt)
            earlier = None
            if self._confirms(learnt, wanted, second):
                if kept:
                    kept.confirm()
                return learnt
        raise SingularError("a coefficient of the system divides by zero at every point tried")

    def _elimination(self, values: list[int], prime: int) -> Elimination | CompiledElimination:
        if compiled := self._compiled():
            return compiled(self._rows, self._width, values, prime)
        return Elimination(self._rows, self._width, values, prime)

    def _recording(self, values: list[int], prime: int) -> RecordedElimination | CompiledElimination:
        if not self.records_in_python and (compiled := self._compiled()):
            return compiled(self._rows, self._width, values, prime, self._coefficients)
        return RecordedElimination(self._rows, self._width, values, prime, self._writer)

    def _compiled(self) -> type[CompiledElimination] | None:
        if len(self._rows.columns) <= _MOST_TERMS_IN_PYTHON:
            return None
        from reconstruct.sources import kernels

        return kernels.CompiledElimination if kernels.COMPILED else None

    def _solutions(
        self, elimination: Elimination | CompiledElimination, numbers: Any, wanted: Sequence[int], stage: str
    ) -> dict[int, SparseRow]:
        self._progress(stage, 0, len(numbers))
        elimination.add_all(numbers, partial(self._progress, stage))
        return elimination.solutions(wanted, partial(self._progress, f"{stage}, back substitution"))

    def _learnt_at(self, point: FieldPoint, wanted: Sequence[int]) -> LearntSystem | None:
        if (values := self._coefficients.all_values(point.coordinates, point.prime)) is None:
            return None
        whole = self._elimination(values, point.prime)
        used = whole.equations_behind(self._solutions(whole, self._order, wanted, "eliminating"))
        pivots = whole.pivots()
        del whole
        recorded, numbers = self._recording(values, point.prime), self._order[np.isin(self._order, [*used])]
        operands = _flat(self._solutions(recorded, numbers, wanted, "recording"))
        tape = recorded.tape(list(operands.values())).pruned()
        return LearntSystem.of(tape, self._hints, list(operands), pivots, len(used))

    def _confirms(self, learnt: LearntSystem, wanted: Sequence[int], point: FieldPoint) -> bool:
        """Whether all equations, eliminated afresh, have the same pivots and give what the tape gives."""
        values = self._coefficients.all_values(point.coordinates, point.prime)
        replayed, valid = learnt.box.tape.run(np.array([point.coordinates], np.uint64).T, point.prime)
        if values is None or not valid.all():
            return False
        whole = self._elimination(values, point.prime)
        found = _flat(self._solutions(whole, self._order, wanted, "confirming"))
        expected = dict(zip(learnt.entries, replayed[:, 0].tolist(), strict=True))
        return whole.pivots() == learnt.pivots and found == expected


def _flat(rows: dict[int, SparseRow]) -> dict[tuple[int, int], int]:
    return {(column, free): rows[column][free] for column in sorted(rows) for free in sorted(rows[column])}
