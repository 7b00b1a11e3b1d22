"""What a process keeps of a quantity between calls, so that repeated calls get fast by themselves."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from chyff.engine.plan import Plan, plan, spend
from chyff.engine.quantities import Quantity
from chyff.kinematics.point import Point
from chyff.recursion import DOUBLE_BITS, KEPT_TAPES

if TYPE_CHECKING:  # the lanes are imported only for a job that uses them
    from chyff.engine.lanes import Program


class Kept:
    """It plans as if all the points so far were still to come. So a start-up is paid when it would have paid
    off by now, which at worst doubles the time of the best choice.
    """

    def __init__(self, quantity: Quantity, method: str) -> None:
        self.quantity, self.method = quantity, method
        self._points = 0
        self._on_lanes: dict[bool, tuple[Plan, list[Program]]] = {}

    def together(self, like: Point, count: int) -> tuple[Plan, list[Program]]:
        """The plan and the programs for `count` more points like this one, which come at once."""
        self._points += count
        wide = bool((like.prime or 0) >> DOUBLE_BITS)
        if wide in self._on_lanes and like.prime:
            return self._on_lanes[wide]
        together = count if self._points > 1 else 0
        chosen = plan(self.quantity, self.method, like, points=self._points, together=together)
        if count == 1 and not chosen.lanes:
            return chosen, []
        if chosen.lanes and wide in self._on_lanes:
            return chosen, self._on_lanes[wide][1]
        from chyff.engine.lanes import programs_for

        programs = programs_for(chosen)
        if chosen.lanes:
            self._on_lanes[wide] = chosen, programs
        return chosen, programs

    def alone(self, point: Point, counted: bool) -> Plan:
        """The plan for one point that the lanes do not serve, which `together` may have counted."""
        if not counted:
            self._points += 1
        chosen = plan(self.quantity, self.method, point, points=self._points, together=0)
        spend(chosen)
        return chosen


_kept = lru_cache(maxsize=KEPT_TAPES)(Kept)


def kept(quantity: Quantity, method: str) -> Kept:
    try:
        return _kept(quantity, method)
    except TypeError:  # it has no hash
        return Kept(quantity, method)
