"""Any quantity in ball arithmetic, as a sum over the solutions of the scattering equations.

Krawczyk's test proves that each ball holds a solution. There are (n-3)! disjoint balls, so they hold them
all.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, pairwise
from operator import mul

import numpy as np
from flint import acb, acb_mat, arb, ctx

from chyff.algebra.punctures import Punctures
from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.kinematics.invariants import Kinematics
from chyff.rounded.tracking import Numbers, centres, equations, newton_step, relative, tracked

# All the solutions at nine legs, which a reduction matrix needs together. Other quantities are sums over
# them.
_SOLUTIONS_AT_ONCE = 720
_MOST_NEWTON_STEPS = 12


class UnsolvedError(Exception):
    """The solutions were not all found, or cannot be told apart."""


class SolutionSum:
    """One quantity at one point and at its neighbours. Each starts from the solutions of the last."""

    def __init__(self, quantity: Quantity, run: Run) -> None:
        self._quantity, self._run = quantity, run
        self._known: Numbers | None = None

    def __call__(self, kinematics: Kinematics) -> list[acb]:
        legs = range(1, kinematics.legs)
        s = np.array([[kinematics.kk(i, j) for j in legs] for i in legs[1:-1]], object)
        balls = None if self._known is None else self._certified(s, self._known)
        if balls is None:
            rough = self._rough(s)
            if rough is None or (balls := self._certified(s, rough)) is None:
                raise UnsolvedError
        self._known = centres(balls)
        totals: list[acb] = []
        for first in range(0, len(balls), _SOLUTIONS_AT_ONCE):
            self._report("sum over solutions", first, len(balls))
            algebra = BallAlgebra(kinematics, s, balls[first : first + _SOLUTIONS_AT_ONCE])
            values = self._quantity.values(Punctures(algebra))
            totals = [a + b for a, b in zip(totals, values, strict=True)] if totals else values
        return totals

    def _rough(self, s: Numbers) -> Numbers | None:
        """All the solutions in floats, or None if some were not found."""
        return tracked(s, lambda done, total: self._report("paths", done, total))

    def _certified(self, s: Numbers, rough: Numbers) -> Numbers | None:
        pieces = []
        for first in range(0, len(rough), _SOLUTIONS_AT_ONCE):
            self._report("solutions", first, len(rough))
            if (piece := _enclosed(s, rough[first : first + _SOLUTIONS_AT_ONCE])) is None:
                return None
            pieces.append(piece)
        balls = np.concatenate(pieces)
        weights = np.array([acb(*(arb(k * k + part).cos().mid() for part in (1, 2))) for k in range(len(s))])
        keys = sorted((key.real for key in balls @ weights), key=arb.mid)
        return balls if all(a < b for a, b in pairwise(keys)) else None

    def _report(self, stage: str, done: int, total: int) -> None:
        if self._run.progress and total > _SOLUTIONS_AT_ONCE:
            self._run.progress(stage, done, total)


class BallAlgebra:
    """Functions on some of the solutions, as arrays of their values there."""

    def __init__(self, kinematics: Kinematics, s: Numbers, solutions: Numbers) -> None:
        self.kinematics, self._solutions = kinematics, solutions
        self.one = np.full(len(solutions), acb(1), object)
        # det(∂h/∂σ) = (-1)^{N(N-1)/2} det Φ Π σ_tr, by the two forms of the CHY measure.
        sigmas = [self.one * 0, *solutions.T, self.one]
        vandermonde = reduce(mul, (later - earlier for earlier, later in combinations(sigmas, 2)))
        determinants = np.array([acb_mat(matrix).det() for matrix in equations(s, solutions)[1].tolist()])
        self._weights = (-1) ** (len(s) * (len(s) - 1) // 2) / (determinants * vandermonde)

    def sigma(self, leg: int) -> Numbers:
        return self._solutions[:, leg - 2]

    def inverse(self, element: Numbers) -> Numbers:
        if any(value.contains(0) for value in element):
            raise ZeroDivisionError
        return 1 / element

    def residues(self, lefts: Sequence[Numbers], rights: Sequence[Numbers]) -> list[list[acb]]:
        weighted = acb_mat([(left * self._weights).tolist() for left in lefts])
        return (weighted * acb_mat([right.tolist() for right in rights]).transpose()).tolist()


def _enclosed(s: Numbers, x: Numbers) -> Numbers | None:
    """A ball around each rough solution that is proved to hold a true one, or None."""
    for _ in range(_MOST_NEWTON_STEPS):
        correction = newton_step(s, x)
        change, x = relative(correction, x).max(), centres(x + correction)
        if not change < 0.5:
            return None
        if change < max(2.0 ** (-ctx.prec // 2), 1e-300):  # the next step would be lost in the last bits
            break
    residuals, matrices = equations(s, x)
    inverses, steps, boxes = [], [], np.empty_like(x)
    identity = acb_mat(np.eye(len(s), dtype=int).tolist())
    for index, (f, matrix) in enumerate(zip(residuals.tolist(), matrices.tolist(), strict=True)):
        try:
            inverses.append(acb_mat(matrix).solve(identity, algorithm="approx").mid())
        except ZeroDivisionError:
            return None
        steps.append(inverses[-1] * acb_mat([[value] for value in f]))
        radius = 8 * max(value.abs_upper() for value in steps[-1].entries()) + arb(2) ** -ctx.prec
        boxes[index] = acb(arb(0, radius), arb(0, radius))
    # If x - Y·f(x) + (1 - Y·Φ(X))(X - x) lies inside the box X, then X holds exactly one solution.
    for box, inverse, step, matrix in zip(
        boxes, inverses, steps, equations(s, x + boxes)[1].tolist(), strict=True
    ):
        image = (identity - inverse * acb_mat(matrix)) * acb_mat([[side] for side in box]) - step
        if not all(box[0].contains_interior(side) for side in image.entries()):
            return None
    return x + boxes
