"""The values at many exact points: on the lanes or else one by one, in pieces to store and to spread."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chyff.engine.kept import kept
from chyff.engine.lanes import Mask, Program, kind_of, on_lanes
from chyff.engine.plan import checked_method, points_together, require_memory
from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.engine.values import array_at
from chyff.errors import PoleError
from chyff.kinematics.many import Points, at_point
from chyff.kinematics.point import Point
from reconstruct.probing.scheduling import run_all

Masked: TypeAlias = np.ma.MaskedArray[Any, Any]
Answer: TypeAlias = tuple[NDArray[Any], Mask]
"""A row of values for each point, and which points are poles."""


@dataclass(frozen=True)
class ManyValues:
    """One calculation, by all its routes. It pickles, for workers."""

    outputs: int
    programs: Sequence[Program]
    alone: Callable[[Point, Run], Any]
    """The values at any one point, or PoleError."""
    piece: int
    """How many points are stored, or sent to a worker, together."""

    def __call__(self, points: Sequence[Point], run: Run) -> Masked:
        """A row for each point, which is masked at a pole."""
        require_memory(9 * len(points) * self.outputs)
        values: NDArray[Any] = np.zeros((len(points), self.outputs), kind_of(points))
        poles, done = np.zeros(values.shape, np.bool_), 0

        def keep(label: tuple[slice, str | None], answer: Answer) -> None:
            nonlocal done
            span, key = label
            if key is not None and run.store is not None:
                run.store.put(key, _encoded(answer))
            values[span], poles[span] = answer[0], answer[1][:, None]
            done += len(answer[0])
            if run.progress:
                run.progress("points", done, len(points))

        def missing() -> Iterator[tuple[tuple[slice, str | None], tuple[Any, ...]]]:
            for start in range(0, len(points), self.piece):
                span = slice(start, start + self.piece)
                some, key = points[span], None
                if run.store is not None:
                    key = f"chyff/points/{run.derived(fingerprint(some)).seed:x}"
                    if (data := run.store.get(key)) is not None:
                        keep((span, None), _decoded(data, some))
                        continue
                yield (span, key), (some, start, Run(run.seed))

        run_all(self._piece, missing(), run.executor, keep)
        return np.ma.MaskedArray(values, poles, shrink=False)

    def _piece(self, points: Sequence[Point], start: int, run: Run) -> Answer:
        # The primes depend on the points, so that no point can be made of the primes that are used on it.
        lifting = run if kind_of(points) is np.uint64 else run.derived(fingerprint(points))
        values, found = on_lanes(self.programs, points, self.outputs, lifting)
        poles = np.zeros(len(points), np.bool_)
        for k in np.flatnonzero(~found).tolist():
            try:
                with at_point(start + k):
                    values[k] = self.alone(points[k], run)
            except PoleError:
                values[k], poles[k] = 0, True
        return values, poles


def many_values(quantity: Quantity, points: Sequence[Point], run: Run, method: str = "auto") -> Masked:
    """A row of the quantity's values for each point, which is masked at a pole."""
    method, programs, piece = checked_method(method), list[Program](), 1
    if points:
        chosen, programs = kept(quantity, method).together(points[0], len(points))
        piece = points_together(chosen)
    alone = partial(array_at, quantity, method=method)
    return ManyValues(quantity.outputs, programs, alone, piece)(points, run)


def fingerprint(points: Sequence[Point]) -> str:
    """What stores and seeds know the points by."""
    if isinstance(points, Points):
        content = points._like._fingerprint.encode() + points._table.astype("<u8").tobytes()
    else:
        content = " ".join(point._fingerprint for point in points).encode()
    return hashlib.sha256(content).hexdigest()[:32]


def _encoded(answer: Answer) -> bytes:
    """In hexadecimal, which Python reads at any length. A pole has no row."""
    rows = zip(answer[0].tolist(), answer[1].tolist(), strict=True)
    texts = [None if pole else [f"{x.numerator:x}/{x.denominator:x}" for x in row] for row, pole in rows]
    return json.dumps({"outputs": answer[0].shape[1], "rows": texts}).encode()


def _decoded(data: bytes, points: Sequence[Point]) -> Answer:
    content = json.loads(data)
    values: NDArray[Any] = np.zeros((len(points), content["outputs"]), kind_of(points))
    for k, row in enumerate(content["rows"]):
        if row is not None:
            fractions = [Fraction(*(int(part, 16) for part in text.split("/"))) for text in row]
            values[k] = fractions if points[k].prime is None else list(map(int, fractions))
    return values, np.array([row is None for row in content["rows"]])
