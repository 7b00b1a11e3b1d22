"""Cheap questions about the remainders: are they homogeneous, and which variables occur in them?"""

import itertools
import math
import random

import numpy as np

from reconstruct.errors import Unlucky
from reconstruct.field import vector
from reconstruct.multivariate.lines import ProbeLine, sample_at
from reconstruct.multivariate.outputs import Output, Sample


class Structure:
    """Probes next to one point of the first line. `homogeneous` is the caller's word, if any."""

    def __init__(self, line: ProbeLine, homogeneous: bool | None, rng: random.Random) -> None:
        self.prober, self.prime, self.homogeneous, self.rng = line.prober, line.prime, homogeneous, rng
        self._centre = line.sample(1)
        self._scale = rng.randrange(2, self.prime)
        self._scaled: Sample | None = None
        self._moved: Sample | None = None
        self._tested: list[int] = []

    def _around(self, points: vector.ResidueArray) -> Sample:
        """The box at the centre, followed by these points."""
        self.prober.begin("structure")
        sample = sample_at(self.prober, self.prime, points, self.rng)
        return Sample(
            self.prime,
            np.hstack([self._centre.points[:, :1], points]),
            np.hstack([self._centre.values[:, :1], sample.values]),
        )

    def find_variables(self, outputs: list[Output]) -> None:
        """Move one coordinate at a time, if that is cheap next to the interpolation."""
        count = self.prober.variables
        if self._moved is None and max(output.size for output in outputs) > 8 * count > 8:
            self._tested = list(range(count))
            if count > self.prober.plan.many_variables:
                blocks = [block.tolist() for block in np.array_split(np.arange(count), math.isqrt(count))]
                values = self._move(blocks).values
                matters = (values[:, 1:] != values[:, :1]).any(axis=0)
                self._tested = [
                    variable for block in itertools.compress(blocks, matters) for variable in block
                ]
            if not self._tested:
                raise Unlucky("a function changes along a line but with none of its variables")
            self._moved = self._move([[variable] for variable in self._tested])
            self.describe(outputs)

    def _move(self, groups: list[list[int]]) -> Sample:
        """The centre, and for each group of variables a point that differs from it in just those."""
        points = np.repeat(self._centre.points[:, :1], len(groups), axis=1)
        for column, group in enumerate(groups):
            points[group, column] = vector.random_residues(self.rng, self.prime, len(group))
        return self._around(points)

    def describe(self, outputs: list[Output]) -> None:
        """Set `homogeneous` and `variables` of each output from the probes so far."""
        p = self.prime
        for output in outputs:
            if self._moved is None:
                output.variables = list(range(self.prober.variables))
            else:
                values = self._moved.remainder(output)
                output.variables = list(itertools.compress(self._tested, values[1:] != values[0]))
            if not output.variables:
                raise Unlucky("a function changes along a line but with none of its variables")
            if self.homogeneous is not None:
                output.homogeneous = self.homogeneous
                continue
            if self._scaled is None:
                self._scaled = self._around(vector.multiply(self._centre.points[:, :1], self._scale, p))
            centre, scaled = self._scaled.remainder(output).tolist()
            numerator, denominator = output.degrees
            output.homogeneous = scaled == centre * pow(self._scale, numerator - denominator, p) % p
