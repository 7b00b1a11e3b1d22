"""The values of a quantity or of formulas at a rounded point, each with its two errors."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

from flint import acb, arb

from chyff.engine.lines import Probe
from chyff.engine.run import Run
from chyff.errors import PoleError
from chyff.integrands.poles import Poles
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates
from chyff.kinematics.loop import with_random_loop
from chyff.kinematics.precision import ball, precision
from chyff.kinematics.rounded import RoundedPoint
from chyff.rounded.gaussian import gaussian_values, limit_values, vanishing
from chyff.rounded.solutions import UnsolvedError
from chyff.rounded.value import RoundedValue, from_ball

# Up to four limbs cost FLINT little more than one, and are enough for real events at 20 legs.
_FIRST_BITS, _MOST_BITS = 256, 2**14
# So far beyond a double that two routes round alike, and that the effect of a 17th digit can be told.
_GOOD_BITS = 96
# A limit is extrapolated from up to so many points at this distance, where solutions can still be told apart.
# Each gains about as many bits, and loses about six to cancellation.
_MOST_STEPS, _DISPLACEMENT_BITS, _LIMIT_BITS = 32, 16, 512
# How many neighbours are tried, and what their largest change is multiplied by. At 600 boosted, soft,
# collinear and near-axis points of 7 to 17 digits, the true effect was 0.13 of the estimate in the median,
# and at most 0.74.
_NEIGHBOURS, _MARGIN = 3, 3
_FEWER_NEIGHBOURS, _WIDER_MARGIN = 2, 6


@dataclass(frozen=True)
class Calculation:
    """The same list of rational functions of the invariants, in two kinds of number."""

    balls: Callable[[Kinematics], Sequence[acb]]
    probe: Probe
    """Modulo a prime. It raises ZeroDivisionError at a special point."""
    poles: Callable[[], Poles | None]
    slow: bool = False
    """Whether one evaluation takes many seconds."""


def rounded_values(
    calculation: Calculation, point: RoundedPoint, run: Run, estimate: bool = True
) -> list[RoundedValue]:
    """PoleError if the repaired point is a pole. Without `estimate`, the `rounding` of each value is NaN."""
    return with_errors(partial(_accurate, calculation), point, run, calculation.slow, estimate)


def with_errors(
    accurate: Callable[..., list[acb]], point: RoundedPoint, run: Run, slow: bool, estimate: bool
) -> list[RoundedValue]:
    """From a function like `_accurate`, at the point and at its neighbours."""
    run = run.derived(point.to_json())
    if run.progress and slow:
        run.progress("the value in ball arithmetic", 0, None)
    values = accurate(point, run)
    count, margin = (_FEWER_NEIGHBOURS, _WIDER_MARGIN) if slow else (_NEIGHBOURS, _MARGIN)
    changes = [0.0 if estimate else math.nan] * len(values)
    for index, neighbour in enumerate(point._neighbours(count * estimate)):
        if run.progress and slow:
            run.progress("the effect of rounding", index, count)
        try:
            moved = accurate(neighbour, run.derived("neighbour", index), values)
        except PoleError:
            changes = [math.inf] * len(values)
            break
        with precision(_FIRST_BITS):
            changes = [max(c, _distance(a, b)) for c, a, b in zip(changes, values, moved, strict=True)]
    with precision(_FIRST_BITS):
        return [
            from_ball(x, float(f"{min(margin * c, 1e308):.1e}")) for x, c in zip(values, changes, strict=True)
        ]


def _accurate(
    calculation: Calculation, point: RoundedPoint, run: Run, near: Sequence[acb] | None = None
) -> list[acb]:
    """Narrow balls, or exact zeros. A value that is zero in `near` needs no proof to be zero here."""
    zeros = cache(partial(vanishing, calculation.probe, point, run))
    with suppress(ZeroDivisionError, UnsolvedError):
        if (values := _narrowed(calculation, point._balls, zeros, near)) is not None:
            return values
    # A special point. The primes tell whether it is a pole. If not, points next to it give the value.
    limits = partial(limit_values, calculation.probe, calculation.poles, Run(run.seed))
    vanishing_limits = vanishing(limits, point, run)
    with suppress(UnsolvedError):
        if (values := _extrapolated(calculation, point, vanishing_limits)) is not None:
            return values
    exact = gaussian_values(calculation.probe, calculation.poles, point, run)
    with precision(_FIRST_BITS):
        return list(map(ball, exact))


def _narrowed(
    calculation: Calculation,
    tables: Callable[[], Kinematics],
    zeros: Callable[[], set[int]],
    near: Sequence[acb] | None = None,
    bits: int = _FIRST_BITS,
) -> list[acb] | None:
    """Raise the precision until each ball is narrow. No precision tells a zero or a pole, so `zeros` must."""
    while bits <= _MOST_BITS:
        with precision(bits):
            try:
                values = list(calculation.balls(tables()))
            except ZeroDivisionError:
                values = []
        unsure = {place for place, value in enumerate(values) if value.contains(0) and not value.is_zero()}
        if not (values and all(value.is_finite() for value in values)):
            unsure = zeros()
        elif unsure:
            unsure &= zeros() if near is None else {place for place in unsure if near[place].is_zero()}
        values = [acb(0) if place in unsure else value for place, value in enumerate(values)]
        if values and all(map(_is_narrow, values)):
            return values
        bits *= 2
    return None


def _extrapolated(calculation: Calculation, point: RoundedPoint, zeros: set[int]) -> list[acb] | None:
    """On a line through the point the values are rational, and finite there: Neville's scheme converges."""
    steps: list[int] = []
    tableau: list[list[acb]] = []
    for step in range(_MOST_STEPS, 2 * _MOST_STEPS):
        tables = partial(_displaced, point, step)
        if (values := _narrowed(calculation, tables, lambda: zeros, bits=_LIMIT_BITS)) is None:
            return None
        with precision(_LIMIT_BITS):
            row = [values]
            for earlier, above in zip(reversed(steps), tableau, strict=True):
                row.append(
                    [(b * earlier - a * step) / (earlier - step) for a, b in zip(above, row[-1], strict=True)]
                )
            best = [acb(0) if place in zeros else x for place, x in enumerate(row[-1])]
            if len(row) > 2 and all(
                x.is_zero() or (_is_narrow(x) and not _distance(x, a) and not _distance(x, b))
                for x, a, b in zip(best, row[-2], row[-3], strict=True)
            ):
                return best
        steps.append(step)
        tableau = row
    return None


def _displaced(point: RoundedPoint, step: int) -> Kinematics:
    """The tables of the point, moved in a direction that is not special, by far less than its k_i·k_j."""
    tables, stream, legs = point._balls(), random.Random("direction"), point.legs
    momenta, polarizations = (
        [stream.randint(-(2**30), 2**30) for _ in coordinates]
        for coordinates in (momentum_coordinates(legs), polarization_coordinates(legs))
    )
    draw = partial(stream.randint, -(2**30), 2**30)
    moved = Kinematics.from_coordinates(legs, momenta, polarizations)
    direction = (with_random_loop(moved, draw) if tables.has_loop else moved).tables
    for name in sorted(tables.tables.keys() - direction.keys()):
        direction[name] = {key: draw() for key in tables.tables[name]}
    shifts = {}
    for name, table in tables.tables.items():
        sizes = sorted(abs(x).mid() for x in table.values() if not x.contains(0)) or [arb(1)]
        # A k_i·k_j that only the rounding keeps from zero does not count.
        size = next(x for x in sizes if x * 2**30 > sizes[-1]) if name == "kk" else sizes[-1]
        shifts[name] = _power_of_two(size) * step / _MOST_STEPS * arb(2) ** -(_DISPLACEMENT_BITS + 30)
    return tables.map(lambda name, pair, value: value + shifts[name] * direction[name][pair])


def _power_of_two(size: arb) -> arb:
    """One near a positive number, so that the line is the same at every precision."""
    mantissa, exponent = size.man_exp()
    return arb(2) ** (exponent + mantissa.bit_length())


def _is_narrow(value: acb) -> bool:
    return value.is_zero() or (value.is_finite() and value.rel_accuracy_bits() >= _GOOD_BITS)


def _distance(first: acb, second: acb) -> float:
    """What is below the width of the balls is no change."""
    change = abs(first - second)
    return float(change) if change > abs(first) * arb(2) ** (8 - _GOOD_BITS) else 0.0
