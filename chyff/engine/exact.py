"""The exact values of a probe at a point: one prime for a modular point, many for a rational one."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import reconstruct
from chyff.engine.limits import limit
from chyff.engine.lines import Probe, vanishing_channels
from chyff.engine.routes import Route, Words, stored
from chyff.engine.run import Run
from chyff.integrands.poles import Poles
from chyff.kinematics.point import Point

Value: TypeAlias = Fraction | int

MAX_PRIMES = 5000
"""Enough for a fraction of 70,000 digits."""


def exact_values(probe: Probe, poles: Callable[[], Poles | None], point: Point, run: Run) -> list[Value]:
    """Fractions, or residues 0..p-1. `probe` raises ZeroDivisionError where it cannot work directly."""
    return Evaluation(point, Route(probe), poles).array(run).tolist()


@dataclass(frozen=True)
class Evaluation:
    """The two functions are called only at a special point: at small n they cost a tenth of a probe."""

    point: Point
    route: Route
    poles: Callable[[], Poles | None]
    route_for_limits: Callable[[], Route] | None = None
    """If the many probes of a limit call for another."""

    def array(self, run: Run) -> NDArray[Any]:
        """Of uint64 at a modular point, and of Fractions at a rational one."""
        # The primes depend on the point, so no point can be made of the primes that will be used on it.
        run = run.derived(self.point._fingerprint)
        if self.point.prime is not None:
            return self._residues(run, self.point.prime)
        residues: Callable[[int], Any] = partial(self._residues, Run(run.seed) if run.executor else run)
        fractions = reconstruct.rational_numbers(residues, max_primes=MAX_PRIMES, **run.keywords)
        return np.fromiter(fractions, object, len(fractions))

    def _residues(self, run: Run, prime: int) -> Words:
        kinematics, run = self.point.modulo(prime), run.derived(prime)
        # `rational_numbers` keeps and counts the residues of a rational point itself.
        own = run if self.point.prime else Run()
        try:
            return stored(own, "probe", partial(self.route.probe, kinematics, own.progress))
        except ZeroDivisionError:
            route = self.route_for_limits() if self.route_for_limits else self.route
            exact = self.point.kinematics()
            if any(exact.s(channel) != 0 for channel in vanishing_channels(kinematics, route.channels)):
                raise  # an unlucky prime
        if route != self.route:
            with suppress(ZeroDivisionError):  # the point may be special to the other method alone
                return stored(own, "probe", partial(route.probe, kinematics, own.progress))
        return limit(route, kinematics, self.poles(), run)
