"""Which s_I an integral can have poles in, and to what order."""

from __future__ import annotations

from typing import TypeAlias

from chyff.integrands.expression import Integrand
from chyff.kinematics.invariants import channels

Channel: TypeAlias = tuple[int, ...]
Poles: TypeAlias = dict[Channel, int]


def pole_orders(integrand: Integrand, legs: int) -> Poles | None:
    """A bound on the order of each possible pole, or None if there may be poles of another kind.

    As s_I → 0 the punctures of I come within s_I of each other on some solutions. Two Parke-Taylor factors
    then grow as 1/s_I^(2|I|-2) and give a simple pole; each further power adds one to the order.
    """
    orders = {}
    for channel in channels(legs):
        cluster = frozenset(channel) ^ frozenset(range(1, legs + 1) if legs in channel else ())
        divergence = integrand.divergence(cluster, legs)
        if divergence is None:
            return None
        if (order := divergence - 2 * len(cluster) + 3) > 0:
            orders[channel] = order
    return orders


def compatible(first: Channel, second: Channel, legs: int) -> bool:
    """Whether both can be propagators of one tree."""
    a, b = set(first), set(second)
    return a <= b or b <= a or not a & b or len(a | b) == legs
