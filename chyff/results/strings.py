"""The values of strings, in the shapes that users hold."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.errors import PoleError
from chyff.kinematics.many import at_point
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.rounded.value import RoundedValue
from chyff.strings.expanded import is_textbook
from chyff.strings.expansion import Expansion
from chyff.subjects.subject import Subject
from reconstruct.probing.scheduling import run_all

Row: TypeAlias = list[tuple[float, float, float]]
"""The two parts and the error of each value at an exact point. A pole has none."""


def expansion(subject: Subject, values: Any, shape: Callable[[Any], Any]) -> Expansion:
    """From all the values of each product in turn. Zeros are left out, unless nothing else is left."""
    size = len(values) // len(subject.terms)
    terms = {name: values[k * size : (k + 1) * size] for k, name in enumerate(subject.terms)}
    kept = [name for name, own in terms.items() if not all(map(_is_zero, own))] or ["1"]
    return Expansion({name: shape(terms[name]) for name in kept})


def _is_zero(value: Any) -> bool:
    return isinstance(value, int | Fraction | float | complex) and not value


def normalisations(points: Iterable[Point | RoundedPoint]) -> str:
    """What the name of a job must add for a store, which knows an exact point by its invariants alone."""
    flags = list(map(is_textbook, points))
    some = "" if all(flags) else f" at the points {[k for k, flag in enumerate(flags) if flag]}"
    return f", textbook{some}" if any(flags) else ""


def many_floats(quantity: Quantity, points: Sequence[Point], run: Run) -> Any:
    """A row of `RoundedValue`s for each point, which is masked at a pole."""
    values = np.ma.MaskedArray(np.zeros((len(points), quantity.outputs), object), False, shrink=False)
    done = count(1)

    def keep(label: tuple[int, str | None], row: Row) -> None:
        index, key = label
        if key is not None and run.store is not None:
            run.store.put(key, json.dumps(row).encode())
        found = [RoundedValue(complex(real, imag), error) for real, imag, error in row]
        values[index] = np.fromiter(found, object) if row else np.ma.masked
        if run.progress:
            run.progress("points", next(done), len(points))

    def missing() -> Iterator[tuple[tuple[int, str | None], tuple[int, Point]]]:
        for index, point in enumerate(points):
            key = f"chyff/floats/{run.derived(point._fingerprint).seed:x}"
            if run.store is not None and (data := run.store.get(key)) is not None:
                keep((index, None), json.loads(data))
            else:
                yield (index, key), (index, point)

    run_all(partial(_row, quantity), missing(), run.executor, keep)
    return values


def _row(quantity: Quantity, index: int, point: Point) -> Row:
    try:
        with at_point(index):
            return [(x.real, x.imag, x.error) for x in quantity.floats(point, Run())]
    except PoleError:
        return []
