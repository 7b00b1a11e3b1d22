"""What a task of a job will cost. This gathers the task's sizes, and `engine.costs` has the figures."""

from __future__ import annotations

from chyff.batch.sources import RandomPoints
from chyff.batch.tasks import Scan, Task
from chyff.engine import analytic_costs, costs
from chyff.engine.calibration import slowness
from chyff.engine.costs import Cost


def estimate(task: Task) -> Cost:
    if isinstance(task, Scan):
        return _scan_cost(task)
    if task.request is not None:
        return analytic_costs.whole(task.request.work())
    from chyff.isolated.survey import work

    return analytic_costs.whole([work(task.subject.expression, task.subject.ideal, task.subject.variables)])


def forecast(task: Task) -> Cost:
    """The estimate, on this machine."""
    cost = estimate(task)
    return cost._replace(seconds=cost.seconds * slowness())


def route(task: Task) -> str:
    if isinstance(task, Scan):
        return str(task.plan)
    return "duality, with reconstruction" if task.request is None or task.request.probed else "recursion"


def row_cost(scan: Scan) -> Cost:
    """The cost of making or reading one point, and of writing its row."""
    if scan.floats is not None:
        return Cost(6e-6 * scan.quantity.legs, 2000 * scan.quantity.legs)
    # Random spinors are as slow as files.
    random = isinstance(scan.source, RandomPoints) and not scan.maker.options.helicities
    return costs.row(scan.quantity.legs, scan.layout.width, scan.plan.primes, random)


def _scan_cost(scan: Scan) -> Cost:
    row = row_cost(scan)
    return Cost(
        costs.START_SECONDS + scan.plan.seconds + scan.count * row.seconds,
        scan.plan.memory + min(scan.count, scan.batch_size) * row.memory,
    )
