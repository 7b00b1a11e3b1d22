"""The known theories. Each is one function from the number of legs and the orders to an integrand."""

from __future__ import annotations

from collections.abc import Callable
from math import prod
from typing import NamedTuple

from chyff.errors import InputError
from chyff.integrands.blocks import Diagonal, ParkeTaylor, PartialPfaffian, ReducedPfaffian, ReducedPfaffianA
from chyff.integrands.expression import Integrand

PT, PfPsi, PfA = ParkeTaylor, ReducedPfaffian(), ReducedPfaffianA()


class Theory(NamedTuple):
    orders: tuple[str, ...]
    """For each order that it takes: "full" if it lists every leg, "trace" if it lists at least two."""
    integrand: Callable[..., Integrand]


def _single_trace(legs: int, trace: tuple[int, ...]) -> Integrand:
    """The legs of the trace have spin one less than the others."""
    others = [leg for leg in range(1, legs + 1) if leg not in trace]
    return PT(trace) * PartialPfaffian(others) if others else PT(trace)


def _w(legs: int) -> Integrand:
    return prod((Diagonal(leg) for leg in range(2, legs + 1)), start=Diagonal(1))


THEORIES = {
    "biadjoint": Theory(("full", "full"), lambda n, alpha, beta: PT(alpha) * PT(beta)),
    "yang-mills": Theory(("full",), lambda n, alpha: PT(alpha) * PfPsi),
    "gravity": Theory((), lambda n: PfPsi**2),
    "nlsm": Theory(("full",), lambda n, alpha: PT(alpha) * PfA**2),
    "born-infeld": Theory((), lambda n: PfPsi * PfA**2),
    "galileon": Theory((), lambda n: PfA**4),
    "yang-mills-scalar": Theory(
        ("full", "trace"), lambda n, alpha, trace: PT(alpha) * _single_trace(n, trace)
    ),
    "einstein-yang-mills": Theory(("trace",), lambda n, trace: _single_trace(n, trace) * PfPsi),
    "df2": Theory(("full",), lambda n, alpha: PT(alpha) * _w(n)),
    "conformal-gravity": Theory((), lambda n: _w(n) * PfPsi),
}


def theory(name: str) -> Theory:
    if name not in THEORIES:
        raise InputError(f"unknown theory {name!r}: choose from {', '.join(THEORIES)}")
    return THEORIES[name]
