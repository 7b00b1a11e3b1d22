"""The closed form modulo a prime: at one point, in Python or by kernels, and at many points on the lanes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from chyff import cores
from chyff.algebra.quotient import ALGEBRA_LEGS
from chyff.engine import solutions
from chyff.engine.quantities import Quantity, Residue
from chyff.engine.routes import Route, Words
from chyff.engine.trees.evaluation import ClosedForm, closed_form
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.recursion.source import NumberSource
from reconstruct import Progress

if TYPE_CHECKING:  # the lanes are imported only for a job that uses them
    from chyff.algebra.lanes.program import LaneProgram


@dataclass(frozen=True)
class TreeRoute(Route):
    quantity: Quantity
    compiled: bool = False
    threads: int = 1

    def probe(self, kinematics: Kinematics, progress: Progress | None = None) -> Words:
        quantity = self.quantity
        try:
            values = self._probe(kinematics, progress if quantity.legs > ALGEBRA_LEGS else None)
        except ZeroDivisionError:
            if not isinstance(quantity, Residue) or quantity.legs > ALGEBRA_LEGS:
                raise
            # A residue does not divide by J_n, so the algebra may have it where an s_I vanishes.
            values = solutions.probe(quantity, kinematics)
        return np.array(list(map(int, values)), np.uint64)

    def _probe(self, kinematics: Kinematics, progress: Progress | None = None) -> list[Scalar]:
        form = closed_form(self.quantity)
        if not self.compiled:
            return form(kinematics, progress=progress)
        from chyff.duality.compiled import CompiledOperators
        from chyff.recursion.compiled import compiled_values
        from chyff.recursion.threads import share

        # A worker has only its share of the cores that the plan was made for.
        threads = min(self.threads, cores.available()) if self.threads > 1 else 1
        return form(
            kinematics,
            partial(CompiledOperators, threads=threads, share=share),
            lambda table, point: compiled_values(table, NumberSource(point), threads, progress),
            progress,
        )


def tree_program(form: ClosedForm) -> LaneProgram:
    from chyff.algebra.lanes.program import LaneProgram

    return LaneProgram(form.legs, lambda punctures: form(punctures.kinematics), solves=False)
