"""The exact values of a probe at a point: one prime for a modular point, many for a rational one."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import TypeAlias

import reconstruct
from chyff.engine.limits import Probe, limit, vanishing_channels
from chyff.engine.run import Run
from chyff.integrands.poles import Poles
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.point import Point

Value: TypeAlias = Fraction | int

MAX_PRIMES = 5000
"""Enough for a fraction of 70,000 digits."""


def exact_values(probe: Probe, poles: Callable[[], Poles | None], point: Point, run: Run) -> list[Value]:
    """Fractions, or residues 0..p-1. `probe` raises ZeroDivisionError where it cannot work directly.

    Only then is `poles` called: at small n it costs about a tenth of a probe.
    """
    # The primes depend on the point, so no point can be made of the primes that will be used on it.
    run = run.derived(fingerprint(point))
    if point.prime is not None:
        return list(_residues(probe, poles, point, run, point.prime))
    here = Run(run.seed) if run.executor else run
    residues = partial(_residues, probe, poles, point, here)
    return list(reconstruct.rational_numbers(residues, max_primes=MAX_PRIMES, **run.keywords))


def fingerprint(point: Point) -> str:
    return hashlib.sha256(point.to_json().encode()).hexdigest()[:32]


def _residues(
    probe: Probe, poles: Callable[[], Poles | None], point: Point, run: Run, prime: int
) -> list[int]:
    kinematics, run = point.modulo(prime), run.derived(prime)
    try:
        # `rational_numbers` keeps the residues of a rational point itself.
        return _stored(probe, kinematics, run if point.prime else Run())
    except ZeroDivisionError:
        if vanishing_channels(kinematics) != vanishing_channels(point.kinematics()):
            raise  # an unlucky prime
    return limit(probe, kinematics, poles(), run)


def _stored(probe: Probe, kinematics: Kinematics, run: Run) -> list[int]:
    """The probe's values, from the run's store if it has them."""
    key = f"chyff/probe/{run.seed:x}"
    if run.store is not None and (kept := run.store.get(key)) is not None:
        return [int(word, 16) for word in kept.split()]
    values = [int(value) for value in probe(kinematics)]
    if run.store is not None:
        run.store.put(key, " ".join(f"{value:x}" for value in values).encode())
    return values
