"""Which route a quantity takes at a rounded point."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import acb

from chyff.engine.plan import Plan, plan, rounded_plan
from chyff.engine.quantities import Quantity
from chyff.engine.routes import Words
from chyff.engine.run import Run
from chyff.engine.trees.evaluation import closed_form
from chyff.engine.values import recursion_on_balls, route_of
from chyff.kinematics.conversion import as_rounded
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.recursion.traces import OrderedTrace
from chyff.rounded.evaluation import Calculation, rounded_values
from chyff.rounded.solutions import SolutionSum
from chyff.rounded.value import RoundedValue

# An evaluation is slow from here on, by either method, if it needs all (n-3)! orders or solutions.
_SLOW_LEGS = 10


def quantity_values(
    quantity: Quantity, point: Point | RoundedPoint, run: Run, method: str = "auto", estimate: bool = True
) -> list[RoundedValue]:
    """The values in floating point, which do not depend on the method. See `rounded_values`."""
    if not quantity.rational:
        return quantity.floats(point, run, estimate)
    quantity = quantity.at(point)
    chosen = rounded_plan(quantity, method)
    recursion = quantity.recursion
    # A trace counts as slow, since the number of neighbours decides the errors that scans have stored.
    quick = getattr(recursion, "max_legs", 0) >= 20 and not isinstance(recursion, OrderedTrace)
    calculation = Calculation(
        _on_balls(chosen, run),
        partial(_probe, quantity, method),
        quantity.poles,
        slow=quantity.legs >= _SLOW_LEGS and not quick,
    )
    return rounded_values(calculation, as_rounded(point), run, estimate)


def _on_balls(chosen: Plan, run: Run) -> Callable[[Kinematics], list[acb]]:
    if chosen.method == "recursion":
        return partial(recursion_on_balls, chosen.quantity.recursion)
    if chosen.trees:
        progress = run.progress if chosen.quantity.legs >= _SLOW_LEGS else None
        return partial(closed_form(chosen.quantity), recursion=recursion_on_balls, progress=progress)
    return SolutionSum(chosen.quantity, run)


def _probe(quantity: Quantity, method: str, kinematics: Kinematics) -> Words:
    """Most points need none, so it is planned only now."""
    return route_of(plan(quantity, method)).probe(kinematics)
