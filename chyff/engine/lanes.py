"""The values at many exact points at once. Special points are left for the caller to do alone."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import reconstruct
from chyff.algebra.lanes.program import PRIME_BITS, LaneProgram
from chyff.algebra.punctures import Punctures
from chyff.engine import costs
from chyff.engine.plan import Plan
from chyff.engine.quantities import DirectQuantity
from chyff.engine.run import Run
from chyff.engine.trees.evaluation import closed_form
from chyff.engine.trees.routes import tree_program
from chyff.errors import InputError
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates
from chyff.kinematics.many import Points, Words, table_of
from chyff.kinematics.point import Point
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.points import ManyPoints

Mask: TypeAlias = NDArray[np.bool_]
Program: TypeAlias = Callable[[Points], tuple[Words, Mask] | None]
"""It gives a row of values for each point, and which rows are good; or None if it does not serve them."""

# An operation on a short FieldArray takes as long as this many on nmod.
_FEWEST_IN_ARRAYS = 48


@dataclass(frozen=True)
class OnArrays:
    """Any function that does nothing but arithmetic on a `Kinematics`."""

    values: Callable[[Kinematics], Sequence[Any]]

    def __call__(self, points: Points) -> tuple[Words, Mask] | None:
        if len(points) < _FEWEST_IN_ARRAYS:
            return None
        try:
            found = self.values(points._arrays())
        except InputError:
            return None  # a point alone will say what it lacks
        return np.array([x.values for x in found]).T, np.all([x.valid for x in found], axis=0)


@dataclass(frozen=True)
class ByDuality:
    """The paper's method, traced."""

    program: LaneProgram
    fewest: int
    """Fewer points than this are quicker in FLINT."""

    def __call__(self, points: Points) -> tuple[Words, Mask] | None:
        if len(points) < self.fewest or points.prime >> PRIME_BITS:
            return None
        names = [("kk", *pair) for pair in momentum_coordinates(points.legs)]
        names += polarization_coordinates(points.legs)
        columns = points._like._columns()
        try:
            wanted = [columns[name][i, j] for name, i, j in names[: self.program.inputs]]
        except KeyError:
            return None  # some legs have no polarisation
        outputs, valid = self.program(points._table.T[wanted], points.prime)
        return outputs.T, valid


def programs_for(chosen: Plan) -> list[Program]:
    """The quickest first. In four dimensions the pivots of Pf′Ψ vanish, so a second does without them."""
    quantity, recursion = chosen.quantity, chosen.quantity.recursion
    if chosen.method == "recursion" and isinstance(recursion, DirectQuantity):
        return [OnArrays(recursion)] if recursion.takes_arrays and not chosen.compiled else []
    if not chosen.lanes:
        return []
    if chosen.method == "recursion":
        assert isinstance(recursion, Recursion)
        return [ManyPoints(recursion)]
    if chosen.trees:
        return [ByDuality(tree_program(closed_form(quantity)), 1)]

    def without_pivots(punctures: Punctures) -> list[Any]:
        punctures.pivots = False
        return quantity.values(punctures)

    quick, careful = (LaneProgram(quantity.legs, values) for values in (quantity.values, without_pivots))
    fewest = ceil(costs.duality_on_lanes(quantity, 1) / costs.duality(quantity).seconds)
    traced = [quick] if careful.products == quick.products else [quick, careful]
    return [ByDuality(program, fewest) for program in traced]


def on_lanes(
    programs: Sequence[Program], points: Sequence[Any], outputs: int, run: Run
) -> tuple[NDArray[Any], Mask]:
    """A row of values for each point, and which rows were found. The run's seed must depend on the points.

    The array is of uint64 if every point is modular, and else of objects. Rounded points are passed over.
    """
    if isinstance(points, Points):
        return modular(programs, points, outputs)
    values: NDArray[Any] = np.zeros((len(points), outputs), kind_of(points))
    found = np.zeros(len(points), np.bool_)
    groups = defaultdict(list)
    for place, point in enumerate(points if programs else ()):
        if isinstance(point, Point):
            groups[point.prime, point._shape].append(place)
    for (prime, _), places in groups.items():
        alike = [points[place] for place in places]
        if prime is None:
            values[places], found[places] = _rational(programs, alike, outputs, run)
        else:
            stacked = Points._trusted(alike[0], table_of(alike), prime)
            values[places], found[places] = modular(programs, stacked, outputs)
    return values, found


def kind_of(points: Sequence[Any]) -> type:
    """Of an array of the values at these points."""
    return np.uint64 if isinstance(points, Points) or all(point.prime for point in points) else object


def modular(programs: Sequence[Program], points: Points, outputs: int) -> tuple[Words, Mask]:
    """Each program takes the points that those before it have left."""
    answer = programs[0](points) if programs else None
    values, found = answer or (np.zeros((len(points), outputs), np.uint64), np.zeros(len(points), np.bool_))
    for program in programs[1:]:
        if len(left := np.flatnonzero(~found)) and (answer := program(points[left])):
            values[left], found[left] = answer
    return values, found


def at_one_point(programs: Sequence[Program], point: Point) -> Words | None:
    """The values at a modular point, unless it is special."""
    assert point.prime is not None
    points = Points._trusted(point, np.array([point._values], np.uint64), point.prime)
    for program in programs:
        if (answer := program(points)) and answer[1][0]:
            return answer[0][0]
    return None


def _rational(
    programs: Sequence[Program], points: list[Point], outputs: int, run: Run
) -> tuple[NDArray[Any], Mask]:
    """All the values as one list of fractions, each confirmed in a prime that had no part in finding it."""
    numerators = np.array([[x.numerator for x in point._values] for point in points], object)
    denominators = np.array([[x.denominator for x in point._values] for point in points], object)
    whole = bool((denominators == 1).all())

    def modulo(prime: int) -> tuple[Words, Mask]:
        table = (numerators % prime).astype(np.uint64)
        defined: Any = True
        if not whole:
            below = (denominators % prime).astype(np.uint64)
            quotients = reconstruct.FieldArray(table.ravel(), prime) / below.ravel()
            table, defined = quotients.values.reshape(table.shape), below.all(axis=1)
        values, found = modular(programs, Points._trusted(points[0], table, prime), outputs)
        return values, found & defined

    def residues(prime: int) -> list[int]:
        values, found = modulo(prime)
        if not found[generic].all():
            raise ZeroDivisionError("an unlucky prime")
        return values[generic].ravel().tolist()

    values = np.zeros((len(points), outputs), object)
    trial = reconstruct.random_prime(random.Random(run.derived("generic").seed), PRIME_BITS)
    generic = modulo(trial)[1]
    if generic.any():
        try:
            numbers = reconstruct.rational_numbers(residues, seed=run.seed, prime_bits=PRIME_BITS)
        except reconstruct.BudgetError:
            return values, np.zeros_like(generic)  # one by one, only the points with huge values will fail
        values[generic] = np.fromiter(numbers, object, len(numbers)).reshape(-1, outputs)
    return values, generic
