"""A quantity at many generic points, given by their independent coordinates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from flint import nmod
from numpy.typing import NDArray

import reconstruct
from chyff.algebra.lanes import program
from chyff.engine.plan import sampled_form, samples_on_lanes
from chyff.engine.quantities import Quantity
from chyff.engine.solutions import probe
from chyff.kinematics.invariants import Kinematics, momentum_coordinates
from reconstruct import FieldArray


class Sampler:
    """Coordinates are the `momentum_coordinates`, then the `polarization_coordinates` if they are needed."""

    def __init__(self, quantity: Quantity, points: int, outputs: int = 1) -> None:
        """`points` and `outputs` are rough sizes of the job, which decide whether to use the lanes."""
        self.quantity = quantity
        self.compiled = samples_on_lanes(quantity.legs, points, outputs)
        self._form = sampled_form(quantity, points, outputs, self.compiled)

    def single(self, coordinates: Sequence[int], prime: int) -> list[int]:
        """ZeroDivisionError at a special point."""
        legs, values = self.quantity.legs, [nmod(x, prime) for x in coordinates]
        count = len(momentum_coordinates(legs))
        point = Kinematics.from_coordinates(legs, values[:count], values[count:])
        on_trees = self._form if not self.compiled else None
        return list(map(int, on_trees(point) if on_trees else probe(self.quantity, point)))

    def batch(
        self, coordinates: NDArray[np.uint64], prime: int
    ) -> tuple[NDArray[np.uint64], NDArray[np.bool_]]:
        """The outputs, one column a point as in `coordinates`, and which points are generic.

        Without lanes, if no point is generic, there are no rows.
        """
        count = coordinates.shape[1]
        outputs, valid = np.empty((0, count), np.uint64), np.zeros(count, np.bool_)
        if self.compiled and not prime >> program.PRIME_BITS:
            outputs, valid = self.program(coordinates, prime)
        # A lane is also spoiled by a vanishing pivot, which FLINT avoids.
        for index in np.flatnonzero(~valid):
            try:
                column = self.single(coordinates[:, index].tolist(), prime)
            except ZeroDivisionError:
                continue
            if not len(outputs):
                outputs = np.zeros((len(column), count), np.uint64)
            outputs[:, index], valid[index] = column, True
        return outputs, valid

    def arrays(self, *coordinates: FieldArray) -> list[FieldArray]:
        prime = coordinates[0].prime
        outputs, valid = self.batch(np.array([x.values for x in coordinates]), prime)
        mask = None if valid.all() else valid
        return [FieldArray(row, prime, valid=mask) for row in outputs]

    @property
    def box(self) -> Callable[..., Any]:
        """The black box for `reconstruct`."""
        if not self.compiled:
            return reconstruct.pointwise(self.single)
        _ = self.program  # traced once here, and not once in each worker
        return self.arrays

    @cached_property
    def program(self) -> program.LaneProgram:
        if self._form:
            from chyff.engine.trees.routes import tree_program

            return tree_program(self._form)
        return program.LaneProgram(self.quantity.legs, self.quantity.values)
