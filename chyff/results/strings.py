"""The values of strings, in the shapes that users hold."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.errors import PoleError
from chyff.kinematics.many import at_point
from chyff.kinematics.point import Point
from chyff.strings.expansion import Expansion
from chyff.subjects.subject import Subject
from reconstruct.probing.scheduling import run_all


def expansion(subject: Subject, values: Any, shape: Callable[[Any], Any]) -> Expansion:
    """From all the values of each product in turn. Zeros are left out, unless nothing else is left."""
    size = len(values) // len(subject.terms)
    terms = {name: values[k * size : (k + 1) * size] for k, name in enumerate(subject.terms)}
    kept = [name for name, own in terms.items() if not all(map(_is_zero, own))] or ["1"]
    return Expansion({name: shape(terms[name]) for name in kept})


def _is_zero(value: Any) -> bool:
    return isinstance(value, int | Fraction | float | complex) and not value


def many_floats(quantity: Quantity, points: Sequence[Point], run: Run) -> Any:
    """A row of `RoundedValue`s for each point, which is masked at a pole."""
    values, done = (
        np.ma.MaskedArray(np.zeros((len(points), quantity.outputs), object), False, shrink=False),
        0,
    )

    def keep(index: int, row: list[Any] | None) -> None:
        nonlocal done
        values[index] = np.ma.masked if row is None else np.fromiter(row, object)
        done += 1
        if run.progress:
            run.progress("points", done, len(points))

    run_all(
        partial(_floats, quantity), ((k, (k, point)) for k, point in enumerate(points)), run.executor, keep
    )
    return values


def _floats(quantity: Quantity, index: int, point: Point) -> list[Any] | None:
    try:
        with at_point(index):
            return quantity.floats(point, Run())
    except PoleError:
        return None
