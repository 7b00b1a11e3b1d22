"""Gluons with scalars, and gravitons with gluons, in a single trace."""

from __future__ import annotations

from chyff.integrands.blocks import ParkeTaylor, PartialPfaffian, ReducedPfaffian
from chyff.integrands.expression import Integrand
from chyff.kinematics.invariants import Word
from chyff.theories.theory import COLOUR, Ordering, Theory


def _single_trace(legs: int, trace: Word) -> Integrand:
    """The legs of the trace have spin one less than the others."""
    others = [leg for leg in range(1, legs + 1) if leg not in trace]
    return ParkeTaylor(trace) * PartialPfaffian(others) if others else ParkeTaylor(trace)


YANG_MILLS_SCALAR = Theory(
    "yang-mills-scalar",
    lambda legs, alpha, trace: ParkeTaylor(alpha) * _single_trace(legs, trace),
    (COLOUR, Ordering("the order of the scalars; the other legs are gluons", whole=False)),
)
EINSTEIN_YANG_MILLS = Theory(
    "einstein-yang-mills",
    lambda legs, trace: _single_trace(legs, trace) * ReducedPfaffian(),
    (Ordering("the order of the gluons; the other legs are gravitons", whole=False),),
)
