"""How this machine compares with the one that `costs` describes. It scales forecasts, and decides nothing."""

from __future__ import annotations

import time
from functools import cache

from chyff.engine import costs
from chyff.engine.quantities import AllNumerators
from chyff.engine.solutions import probe
from chyff.kinematics.point import Point
from chyff.recursion.amplitudes import Ordered
from chyff.recursion.gluons import Gluons

# Of processor time: six ticks of the clock of Windows, and too short to be noticed.
_SECONDS = 0.1


@cache
def slowness() -> float:
    """The time of two small probes, one in FLINT and one in Python, over the model's."""
    point, numerators = Point.random(7, prime=2**50 - 27), AllNumerators(7)
    gluons = Ordered(7, (Gluons,), (tuple(range(1, 8)),))
    probe(numerators, point.kinematics())  # the first one lays out the pencil
    rounds, start = 0, time.thread_time()
    while (taken := time.thread_time() - start) < _SECONDS:
        probe(numerators, point.kinematics())
        gluons(point.kinematics())
        rounds += 1
    return taken / rounds / (costs.duality(numerators).seconds + costs.plain_recursion(gluons, 7))
