"""The values of one quantity at a batch of points: on the lanes where they serve, else one by one."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import reconstruct
from chyff.algebra.lanes.program import PRIME_BITS, LaneProgram
from chyff.algebra.punctures import Punctures
from chyff.engine.exact import Value
from chyff.engine.plan import Plan
from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.engine.values import values_at
from chyff.errors import ChyffError, InputError, LimitError, PoleError
from chyff.kinematics.invariants import momentum_coordinates, polarization_coordinates
from chyff.kinematics.point import Point
from chyff.reading.building import AnyPoint
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.compiled import ManyPoints

PointLanes: TypeAlias = LaneProgram | ManyPoints

# The lanes cost the same for one point as for 64, which at eight legs is what FLINT needs for eight.
_FEWEST_POINTS = 8


def programs_for(chosen: Plan) -> list[PointLanes]:
    """The quickest first. In four dimensions the pivots of Pf′Ψ vanish, so a second does without them."""
    quantity = chosen.quantity
    if not chosen.lanes:
        return []
    if chosen.method == "recursion":
        assert isinstance(quantity.recursion, Recursion)
        return [ManyPoints(quantity.recursion)]

    def without_pivots(punctures: Punctures) -> list[Any]:
        punctures.pivots = False
        return quantity.values(punctures)

    quick, careful = (LaneProgram(quantity.legs, values) for values in (quantity.values, without_pivots))
    return [quick] if careful.products == quick.products else [quick, careful]


def batch_values(
    quantity: Quantity, method: str, programs: Sequence[PointLanes], points: Sequence[AnyPoint], run: Run
) -> list[list[Any] | ChyffError]:
    """The values at each point, or why it has none. The run's seed must depend on the points."""
    found: dict[int, list[Value]] = {}
    for program in programs:
        found |= _on_lanes(
            program,
            quantity.legs,
            {k: p for k, p in enumerate(points) if k not in found and isinstance(p, Point)},
            run,
        )
    return [
        found[k] if k in found else _alone(quantity, method, point, run) for k, point in enumerate(points)
    ]


def _alone(quantity: Quantity, method: str, point: AnyPoint, run: Run) -> list[Any] | ChyffError:
    try:
        if not isinstance(point, Point):
            from chyff.rounded.quantities import quantity_values

            return quantity_values(quantity, point, run, method)
        return values_at(quantity, point, run, method)
    except (InputError, PoleError) as error:
        return error
    except (reconstruct.BudgetError, reconstruct.SingularError) as error:
        return LimitError(f"the value is out of reach: {error}")


def _on_lanes(program: PointLanes, legs: int, points: dict[int, Point], run: Run) -> dict[int, list[Value]]:
    """The values at the points that are generic, by their places."""
    names = [("kk", pair) for pair in momentum_coordinates(legs)]
    names += [(name, (i, j)) for name, i, j in polarization_coordinates(legs)]
    by_prime: dict[int | None, dict[int, list[Value]]] = defaultdict(dict)
    for place, point in points.items():
        tables = point.kinematics().tables
        try:
            column = [tables[name][pair] for name, pair in names[: program.inputs]]
        except KeyError:
            continue  # some legs have no polarisation
        by_prime[point.prime][place] = column if point.prime is None else list(map(int, column))
    found: dict[int, list[Value]] = {}
    for prime, columns in by_prime.items():
        if len(columns) < _FEWEST_POINTS or (isinstance(program, LaneProgram) and (prime or 0) >> PRIME_BITS):
            continue
        if prime is None:
            found |= _rational(program, columns, run)
        else:
            outputs, valid = program(np.array(list(columns.values()), np.uint64).T, prime)
            found |= {k: row for k, row, good in zip(columns, outputs.T.tolist(), valid, strict=True) if good}
    return found


def _rational(program: PointLanes, columns: dict[int, list[Value]], run: Run) -> dict[int, list[Value]]:
    """All the values as one list of fractions, each confirmed in a prime that had no part in finding it."""
    numerators = np.array([[x.numerator for x in column] for column in columns.values()], object).T
    denominators = np.array([[x.denominator for x in column] for column in columns.values()], object).T

    def modulo(prime: int) -> tuple[NDArray[np.uint64], NDArray[np.bool_]]:
        top, bottom = (
            reconstruct.FieldArray((table % prime).astype(np.uint64).ravel(), prime)
            for table in (numerators, denominators)
        )
        coordinates = top / bottom
        outputs, valid = program(coordinates.values.reshape(numerators.shape), prime)
        return outputs, valid & coordinates.valid.reshape(numerators.shape).all(axis=0)

    def residues(prime: int) -> list[int]:
        outputs, valid = modulo(prime)
        if not valid[generic].all():
            raise ZeroDivisionError("an unlucky prime")
        return outputs[:, generic].T.ravel().tolist()

    generic = modulo(reconstruct.random_prime(random.Random(run.derived("generic").seed), PRIME_BITS))[1]
    if not generic.any():
        return {}
    try:
        numbers: list[Fraction] = reconstruct.rational_numbers(residues, seed=run.seed, prime_bits=PRIME_BITS)
    except reconstruct.BudgetError:
        return {}  # one by one, only the points with huge values will fail
    places, width = [place for place, good in zip(columns, generic, strict=True) if good], program.outputs
    return {place: list(numbers[k * width : (k + 1) * width]) for k, place in enumerate(places)}
