"""Gluons with scalars, and gravitons with gluons, in a single trace."""

from __future__ import annotations

from chyff.integrands.blocks import ParkeTaylor, PartialPfaffian, ReducedPfaffian
from chyff.integrands.expression import Integrand
from chyff.kinematics.invariants import Word
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.gluons import Gluons
from chyff.recursion.traces import DoubleCopyTrace, OrderedTrace
from chyff.theories.theory import COLOUR, Ordering, Theory


def _single_trace(legs: int, trace: Word) -> Integrand:
    """The legs of the trace have spin one less than the others."""
    others = [leg for leg in range(1, legs + 1) if leg not in trace]
    return ParkeTaylor(trace) * PartialPfaffian(others) if others else ParkeTaylor(trace)


class TraceTheory(Theory):
    """Its last order is the trace."""

    def recursion(self, legs: int, orders: tuple[Word, ...]) -> Recursion:
        *others, trace = orders
        if len(self.currents) == 2:
            return DoubleCopyTrace(legs, self.currents, trace)
        return OrderedTrace(legs, self.currents, tuple(others), trace)


YANG_MILLS_SCALAR = TraceTheory(
    "yang-mills-scalar",
    lambda legs, alpha, trace: ParkeTaylor(alpha) * _single_trace(legs, trace),
    (COLOUR, Ordering("the order of the scalars; the other legs are gluons", whole=False)),
    currents=(Gluons,),
)
EINSTEIN_YANG_MILLS = TraceTheory(
    "einstein-yang-mills",
    lambda legs, trace: _single_trace(legs, trace) * ReducedPfaffian(),
    (Ordering("the order of the gluons; the other legs are gravitons", whole=False),),
    currents=(Gluons, Gluons),
)
