"""The sizes of an integral's reconstructions, for `engine.analytic_costs`. Some take a few probes."""

from __future__ import annotations

from collections.abc import Iterator
from math import comb

from chyff.analytic.faces import dense_size
from chyff.analytic.integral import reconstructions, small_formulas
from chyff.analytic.leading import node_count
from chyff.analytic.reconstructions import Graphs, PeeledFractions, Quotients, Reconstruction, Structures
from chyff.engine import analytic_costs as costs
from chyff.engine.analytic_costs import StageSize, Work
from chyff.engine.quantities import Quantity
from chyff.integrands.expression import Integrand
from chyff.kinematics.invariants import momentum_coordinates


def integral_work(quantity: Quantity, expression: Integrand, method: str) -> Iterator[Work]:
    if small_formulas(quantity, expression) is None:
        yield from map(_reconstruction, reconstructions(quantity, expression, method))


def _reconstruction(planned: Reconstruction | Graphs) -> Work:
    if isinstance(planned, Structures):
        return _reconstruction(planned.scalars)
    if isinstance(planned, Graphs):
        return costs.graphs(planned.legs, sum(map(len, planned.integrands)))
    legs, compiled = planned.sampler.quantity.legs, planned.sampler.compiled
    if isinstance(planned, Quotients):
        free = len(momentum_coordinates(legs)) - planned.homogeneous
        sizes = [comb(s.zeros + free, free) + comb(s.other_poles + free, free) for s in planned.shapes]
        return costs.quotients(legs, sizes, compiled)
    return costs.partial_fractions(legs, len(planned.degrees), list(_stages(planned)), compiled)


def _stages(planned: PeeledFractions) -> Iterator[StageSize]:
    for stage in planned.stages:
        degree = max(planned.degrees[j] for live in stage.outputs.values() for j in live)
        # Finding the poles that move takes a change of basis, so a few faces stand for all.
        nodes = node_count(list(stage.outputs)[:4], stage.level, degree)
        yield StageSize(
            nodes, [(dense_size(f, stage.level, degree), len(js)) for f, js in stage.outputs.items()]
        )
