"""What an analytic job typically takes, in seconds on one core and in bytes. It decides nothing.

The figures are fitted to fresh runs on one thread, on the processor that `costs` describes. Each function
gives what a job adds to a process that has started, and `whole` adds those up.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from chyff.engine import costs


class Work(NamedTuple):
    """One step of a job."""

    seconds: float
    memory: float = 0
    compiled: bool = False
    """Whether it loads numba."""


class StageSize(NamedTuple):
    """One stage of partial fractions."""

    nodes: int
    """The probes behind each value on a face."""
    faces: list[tuple[int, int]]
    """For each: how many coefficients a dense leading singularity has, and how many outputs may have one."""


# Of the c coefficients that a leading singularity has room for, about c^0.6 are not zero.
_FILLING = 0.6


def whole(steps: Iterable[Work]) -> costs.Cost:
    """A process that does these steps."""
    seconds, memory, compiled = zip(Work(costs.START_SECONDS + 0.1), *steps, strict=True)
    if any(compiled):
        return costs.Cost(sum(seconds) + 1.5 * costs.LOAD_SECONDS, sum(memory) + costs.COMPILED_BYTES)
    return costs.Cost(sum(seconds), sum(memory) + costs.PLAIN_BYTES)


def rewriting(terms: float) -> Work:
    """To build, relabel or write out this many products of a dozen factors each."""
    return Work(1.2e-4 * terms, 3e3 * terms)


def graphs(legs: int, pairs: int) -> Work:
    """The cubic graphs of this many pairs of orders."""
    return Work(4e-5 * legs * pairs + 2 * costs.sample(legs, 1), 5e3 * pairs)


def partial_fractions(legs: int, outputs: int, stages: Sequence[StageSize], compiled: bool) -> Work:
    """Much of the time goes into evaluating the terms already known, at each batch of a later stage."""
    # Every face is tested for zero at one point. Lanes take the few more points of most faces for nothing.
    each = 1.2 * costs.sample_on_lanes(legs, outputs) if compiled else 3 * costs.sample(legs, outputs)
    seconds = known = 0.0
    for nodes, faces in stages:
        points = nodes * len(faces) * (1 + 0.016 * max(size for size, _ in faces) ** _FILLING)
        seconds += 0.029 + points * each + 1.1e-4 * known
        known += sum(size**_FILLING * count for size, count in faces)
    pairs = sum(count for stage in stages for _, count in stage.faces)
    return Work(seconds, 15e6 + 7e3 * pairs + 200 * known + 40e6 * (legs > 7), compiled)


def quotients(legs: int, sizes: Sequence[int], compiled: bool) -> Work:
    """`sizes` counts the coefficients of each output, as if it were dense. The largest sets the probes."""
    each = 4e-5 + costs.sample_on_lanes(legs, len(sizes)) if compiled else costs.sample(legs, len(sizes)) / 2
    return Work(max(sizes) * each + 2e-5 * sum(sizes), 10e6 + 400 * max(sizes) + 150 * sum(sizes), compiled)


def local_residue(probe_seconds: float, monomials: float, dimension: int, bits: float) -> Work:
    """From the bound on a probe, the room for terms, the parameters that count, and a coefficient's height.

    The more parameters there are, the more of the room is in corners that no term reaches.
    """
    terms = monomials ** max(0.75, 1.08 - 0.08 * dimension)
    probes = 5 + bits / 100 + (terms + 10 * dimension if dimension else 0)
    return Work(0.45 * probe_seconds * probes, 5e6 + 2e3 * terms + 40e6 * probe_seconds ** (2 / 3))


def written_out(legs: int, ladders: int) -> Work:
    """The cost of writing this many half ladders term by term, as a scalar pair needs."""
    terms = ladders * {4: 3, 5: 13, 6: 75, 7: 541, 8: 4683, 9: 47_293}[legs]
    return Work(1.2e-5 * terms, 400 * terms)


def expansion(legs: int) -> Work:
    """A symmetric numerator in monomials, which a massive pair needs."""
    return {6: Work(0.3, 10e6), 7: Work(7, 170e6)}.get(legs, Work(0))
