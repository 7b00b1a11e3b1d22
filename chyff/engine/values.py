"""The exact values of a quantity at one point, by the route that the planner chooses."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from flint import acb, ctx
from numpy.typing import NDArray

from chyff import cores
from chyff.engine.exact import Evaluation, Value
from chyff.engine.kept import kept
from chyff.engine.plan import Plan, ball_limbs, in_fractions, plan
from chyff.engine.quantities import Quantity
from chyff.engine.rational import rational_values
from chyff.engine.routes import RecursionRoute, Route
from chyff.engine.run import Run
from chyff.engine.solutions import Solutions, probe
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.point import Point
from chyff.recursion.amplitudes import Recursion

# A limit takes two to four lines, of at least this many probes for each leg.
_LIMIT_PROBES_FOR_A_LEG = 15


def route_of(chosen: Plan, shared: Solutions | None = None) -> Route:
    """Its `probe(kinematics)` gives the values at a generic point modulo any prime, as an array."""
    quantity = chosen.quantity
    if chosen.trees:
        from chyff.engine.trees.routes import TreeRoute

        return TreeRoute(quantity, chosen.compiled, chosen.threads)
    if chosen.method == "duality":
        return Route(partial(probe if shared is None else shared._probe, quantity))
    recursion = quantity.recursion
    assert recursion is not None
    if isinstance(recursion, Recursion):
        return RecursionRoute(recursion, chosen.compiled, chosen.threads)
    return Route(recursion.compiled if chosen.compiled else recursion)


def recursion_on_balls(recursion: Any, kinematics: Kinematics) -> list[acb]:
    """`recursion(kinematics)` for acb at the working precision, by kernels where they pay."""
    if limbs := ball_limbs(recursion, ctx.prec):
        from chyff.recursion.balls import ball_values

        return ball_values(recursion, limbs, cores.available(), kinematics)
    return recursion(kinematics)


def array_at(quantity: Quantity, at: Point | Solutions, run: Run, method: str = "auto") -> NDArray[Any]:
    """Of uint64 at a modular point, and of Fractions at a rational one."""
    point, shared = (at.point, at) if isinstance(at, Solutions) else (at, None)
    quantity = quantity.at(point)
    if shared is None and in_fractions(quantity, method, run) and (found := rational_values(quantity, point)):
        return np.fromiter(found, object, len(found))
    known = kept(quantity, method)
    # The lanes know nothing of stores, progress, or an algebra that is shared.
    plain = shared is None and run.store is None and run.progress is None and point.prime is not None
    if plain and (programs := known.together(point, 1)[1]):
        from chyff.engine.lanes import at_one_point

        if (values := at_one_point(programs, point)) is not None:
            return values
    chosen = known.alone(point, counted=plain)
    for_limits = partial(_route_for_limits, quantity, method, point)
    return Evaluation(point, route_of(chosen, shared), quantity.poles, for_limits).array(run)


def values_at(quantity: Quantity, at: Point | Solutions, run: Run, method: str = "auto") -> list[Value]:
    return array_at(quantity, at, run, method).tolist()


def _route_for_limits(quantity: Quantity, method: str, point: Point) -> Route:
    return route_of(plan(quantity, method, point, repeats=_LIMIT_PROBES_FOR_A_LEG * quantity.legs))
