"""The coefficients of an expansion in α′. They are rational in the invariants, so the engine serves them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import factorial
from typing import Any

import numpy as np
from flint import acb, ctx
from numpy.typing import NDArray

from chyff import cores
from chyff.engine import costs
from chyff.engine.plan import kernels_pay, require_memory
from chyff.engine.quantities import DirectQuantity
from chyff.engine.values import recursion_on_balls
from chyff.integrands.poles import Poles
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.recursion.compiled import compiled_values
from chyff.recursion.source import NumberSource, require_polarizations
from chyff.strings.machines import Balls, Machine, Residues
from chyff.strings.products import through
from chyff.strings.series import SeriesDisks, vectors
from chyff.strings.theories import DiskSum, Gluonic, GluonOrders
from chyff.theories.gluons import YANG_MILLS

# For one entry of one vector, through all steps.
_PLAIN_SECONDS, _COMPILED_SECONDS = 1.5e-5, 1.5e-7


def is_textbook(point: Point | RoundedPoint) -> bool:
    """Whether its k_i·k_j are twice those of the true momenta."""
    return (point._states if isinstance(point, Point) else point.normalisation) == "textbook"


@dataclass(frozen=True)
class Expanded(DirectQuantity):
    """For each product of zeta values in turn, its coefficient in each value of `what`."""

    legs: int
    what: DiskSum
    weight: int
    textbook: bool = False

    def at(self, point: Point | RoundedPoint) -> Expanded:
        return replace(self, textbook=is_textbook(point))

    @property
    def outputs(self) -> int:
        return self.what.outputs * len(through(self.weight))

    def poles(self) -> Poles:
        return {channel: 1 for channel, level in self.what.levels().items() if not level}

    @property
    def seconds(self) -> float:
        gluons = costs.plain_recursion(YANG_MILLS.recursion(self.legs, ((),)), self.legs)
        return 2e-3 + self._entries * _PLAIN_SECONDS + self.what.polarized * factorial(self.legs - 3) * gluons

    @property
    def compiled_cost(self) -> tuple[float, float]:
        return 2e-3 + self._entries * _COMPILED_SECONDS, self._bytes(8)

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        if not isinstance(kinematics.one, acb):
            return self._values(Machine(kinematics.one), kinematics, GluonOrders.__call__)
        # The limbs are those that the recursion has at the first two precisions of a rounded point.
        compiled = ctx.prec <= 512 and kernels_pay("recursion.kernels.balls", 4 * self.seconds)
        machine = Balls(4 if ctx.prec <= 256 else 6) if compiled else Machine(acb(1))
        require_memory(self._bytes(machine.dtype.itemsize if compiled else 200))
        return self._values(machine, kinematics, recursion_on_balls)

    def compiled(self, kinematics: Kinematics) -> NDArray[np.uint64]:
        def gluonic(recursion: GluonOrders, point: Kinematics) -> Any:
            return compiled_values(recursion, NumberSource(point), cores.available())

        machine = Residues(kinematics.one.modulus())
        return machine.numbers(self._values(machine, kinematics, gluonic))

    def residues(self, kinematics: Kinematics) -> list[int]:
        """At one generic point modulo a prime, with kernels or without."""
        compiled = kernels_pay("recursion.kernels.modular", self.seconds)
        return list(map(int, self.compiled(kinematics) if compiled else self(kinematics)))

    def _values(self, machine: Machine, kinematics: Kinematics, gluonic: Gluonic) -> list[Scalar]:
        what = self.what
        if what.polarized:
            require_polarizations(kinematics)
        scale = what.scale / 2 if self.textbook else what.scale
        found = what.values(
            SeriesDisks(machine, kinematics.relabelled(what.labels), scale, self.weight), gluonic
        )
        return [series.terms[product] for product in through(self.weight) for series in found]

    @property
    def _entries(self) -> int:
        return self.what.disks * vectors(self.weight) * factorial(self.legs - 3)

    def _bytes(self, each: int) -> float:
        return each * (self._entries / self.what.disks + 10 * self.outputs)
