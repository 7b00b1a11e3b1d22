"""What a task will cost, and from that how to cut up a scan.

The figures are rough, for one core with AVX-512. They depend on the task alone, never on a timing, so every
run cuts a scan into the same batches.
"""

from __future__ import annotations

from contextlib import suppress
from math import lcm
from typing import NamedTuple

from chyff.algebra.lanes import program
from chyff.analytic.cost import seconds_per_lane
from chyff.analytic.faces import plan
from chyff.analytic.separation import NotSeparableError, bounds, separated
from chyff.batch.sources import RandomPoints
from chyff.batch.tasks import Analytic, Scan, Task
from chyff.results.definition import redefine

# By the number of legs, for a Yang-Mills amplitude at one point modulo one prime.
_SECONDS_ALONE = {4: 2.5e-4, 5: 4e-4, 6: 7e-4, 7: 1.7e-3, 8: 0.015, 9: 0.027, 10: 0.45, 11: 37.0}
_SECONDS_ON_LANES = {4: 4e-7, 5: 4e-7, 6: 3e-6, 7: 5e-5, 8: 2e-3}
# A batch takes a few tenths of a second, so that storing it costs a percent or two. At a rational point a
# batch has a quarter as many points, but on the lanes no fewer than one block of them.
_BATCH_SIZES = {4: 2048, 5: 2048, 6: 2048, 7: 1024, 8: 128, 9: 8, 10: 1, 11: 1}
_BLOCK = 64
_MOST_VALUES_IN_A_BATCH = 50_000
# FLINT does this much while numba loads.
_PATIENCE_SECONDS = 1.0
# The traced elimination of a larger matrix has millions of instructions.
_MOST_VALUES_ON_LANES = 1000

_START_SECONDS = 0.5
_PLAIN_BYTES, _COMPILED_BYTES = 70e6, 200e6
_ALGEBRA_BYTES = {10: 110e6, 11: 900e6}
_NUMERATOR_SECONDS = {6: 1.5, 8: 1.0, 9: 5.0, 10: 80.0}


class Cost(NamedTuple):
    seconds: float
    memory: float
    """In bytes, for each process."""


def batch_size(scan: Scan) -> int:
    legs = scan.quantity.legs
    size = _BATCH_SIZES[legs]
    if scan.rational:
        size = max(size // 4, _BLOCK if legs <= program.MAX_LEGS else 1)
    return max(1, min(size, _MOST_VALUES_IN_A_BATCH // scan.layout.width))


def uses_lanes(scan: Scan) -> bool:
    legs = scan.quantity.legs
    if legs > program.MAX_LEGS or scan.layout.width > _MOST_VALUES_ON_LANES:
        return False
    return scan.count * _primes(scan) * _SECONDS_ALONE[legs] > _PATIENCE_SECONDS


def estimate(task: Task) -> Cost:
    """For a scan it is typical, and for an analytic result it is nearer a worst case."""
    return _scan_cost(task) if isinstance(task, Scan) else _analytic_cost(task)


def _scan_cost(scan: Scan) -> Cost:
    legs, width, primes = scan.quantity.legs, scan.layout.width, _primes(scan)
    lanes = uses_lanes(scan) and not ((scan.sample or scan.maker).prime or 0) >> program.PRIME_BITS
    probe = (_SECONDS_ON_LANES if lanes else _SECONDS_ALONE)[legs] + 2e-6 * width
    probe *= 4 if lanes and scan.maker.helicities else 1  # Pfaffians without division
    reading = legs**2 * (5e-6 if isinstance(scan.source, RandomPoints) else 2.5e-5)
    lifting = width * primes * (1e-5 + 1e-6 * primes) if scan.rational else 0
    compiled = lanes or legs > program.MAX_LEGS
    memory = (_COMPILED_BYTES if compiled else _PLAIN_BYTES) + _ALGEBRA_BYTES.get(legs, 0)
    return Cost(
        _START_SECONDS * (1 + compiled) + scan.count * (reading + primes * probe + lifting),
        memory + min(scan.count, batch_size(scan)) * (150 * legs**2 + width * (300 + 50 * primes)),
    )


def _primes(scan: Scan) -> int:
    """For each point. A denominator is about the product of the poles, and its numerator is as long."""
    if not scan.rational or scan.sample is None:
        return 1
    invariants = scan.sample.kinematics().tables["kk"].values()
    common = lcm(*(x.denominator for x in invariants))
    bits = int(max(map(abs, invariants)) * common).bit_length()
    poles = scan.quantity.poles()
    return 2 + bits * (2 ** (scan.quantity.legs - 2) if poles is None else sum(poles.values())) // 40


def _analytic_cost(task: Analytic) -> Cost:
    subject, legs = task.subject, task.subject.legs
    if subject.kind == "numerator":
        seconds = _NUMERATOR_SECONDS.get(legs, 0)
        return Cost(_START_SECONDS + seconds, _COMPILED_BYTES + 9e6 * seconds if seconds else _PLAIN_BYTES)
    # Without a bound from its poles, only the number of legs tells.
    seconds = 0.5 * 10.0 ** max(0, legs - 5) if legs else 10.0
    if subject.kind in ("amplitude", "integral"):
        with suppress(NotSeparableError):
            terms = separated(redefine(subject).expression, legs)
            probes = plan(legs, *bounds(terms, legs))[1] if terms else 0
            seconds = probes * seconds_per_lane(legs, len(terms))
    return Cost(2 * _START_SECONDS + seconds, 1.5 * _COMPILED_BYTES)
