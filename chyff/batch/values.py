"""The values of one quantity at a batch of points: on the lanes where they serve, else one by one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import reconstruct
from chyff.engine.lanes import Program, on_lanes
from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.engine.values import values_at
from chyff.errors import ChyffError, InputError, LimitError, PoleError
from chyff.kinematics.point import Point
from chyff.reading.building import AnyPoint


def batch_values(
    quantity: Quantity, method: str, programs: Sequence[Program], points: Sequence[AnyPoint], run: Run
) -> list[list[Any] | ChyffError]:
    """The values at each point, or why it has none. The run's seed must depend on the points."""
    values, found = on_lanes(programs, points, quantity.outputs, run)
    return [
        row.tolist() if good else _alone(quantity, method, points[k], run)
        for k, (row, good) in enumerate(zip(values, found.tolist(), strict=True))
    ]


def _alone(quantity: Quantity, method: str, point: AnyPoint, run: Run) -> list[Any] | ChyffError:
    try:
        if not isinstance(point, Point) or not quantity.rational:
            from chyff.rounded.quantities import quantity_values

            return quantity_values(quantity, point, run, method)
        return values_at(quantity, point, run, method)
    except (InputError, PoleError) as error:
        return error
    except (reconstruct.BudgetError, reconstruct.SingularError) as error:
        return LimitError(f"the value is out of reach: {error}")
