"""The values at a finite α′, as floats.

Each is computed twice, with different cuts of the path and with every input changed in its last bits. So the
two share neither their truncation nor their rounding, and the precision rises until they agree well beyond a
double. Where a single step is singular, each of the two is the mean over a small circle around the point.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, count
from math import factorial
from typing import Any

from flint import acb, arb

from chyff.engine.limits import channel_name
from chyff.engine.lines import vanishing_channels
from chyff.engine.plan import kernels_pay
from chyff.engine.quantities import DirectQuantity
from chyff.engine.run import Run
from chyff.engine.values import recursion_on_balls
from chyff.errors import LimitError, PoleError
from chyff.integrands.poles import Channel
from chyff.kinematics.conversion import as_rounded
from chyff.kinematics.invariants import Kinematics, channels, momentum_coordinates
from chyff.kinematics.point import Point
from chyff.kinematics.precision import ball, precision
from chyff.kinematics.rounded import RoundedPoint
from chyff.recursion.source import require_polarizations
from chyff.rounded.evaluation import with_errors
from chyff.rounded.quantities import quantity_values
from chyff.rounded.value import RoundedValue
from chyff.strings.expanded import Expanded, is_textbook
from chyff.strings.finite import FiniteDisks
from chyff.strings.machines import LIMB_BITS, Balls, Machine
from chyff.strings.theories import DiskSum

MOST_X = {4: 2000, 5: 2000, 6: 1000, 7: 500, 8: 200, 9: 200, 10: 200}
"""The limit on every |x_I|. Both the precision and the length of the series grow with it."""

_MOST_BITS = 2**14
# With more limbs than this, FLINT is quicker than the kernel.
_MOST_LIMBS = 7
# The two results must agree to so many bits. A double's last place then bounds the error with room to spare.
_GOOD_BITS = 62
# A value that is so many bits below those next to the point is given as 0, with a bound.
_ZERO_BITS = 100
# Each of the two circles has four points, so its mean is off by the fourth power of its radius.
_CIRCLE, _RADIUS_BITS = 8, 18
# In Python, for one entry of the last vector and one term of the series, through all steps.
_PLAIN_SECONDS = 6e-5


@dataclass(frozen=True)
class AtAlphaPrime(DirectQuantity):
    legs: int
    what: DiskSum
    alpha_prime: Fraction

    rational = False

    @property
    def outputs(self) -> int:
        return self.what.outputs

    @property
    def polarized(self) -> bool:
        return self.what.polarized

    @property
    def seconds(self) -> float:
        return 0.03 * (self.legs - 3) + _plain_seconds(self.what, 150) / (10 if self.what.disks == 1 else 40)

    def floats(self, point: Point | RoundedPoint, run: Run, estimate: bool = True) -> list[RoundedValue]:
        if not self.alpha_prime:
            return quantity_values(Expanded(self.legs, self.what, 0), point, run, estimate=estimate)
        scale = self.what.scale * self.alpha_prime / (2 if is_textbook(point) else 1)
        bounds, bits = dict[int, float](), 0

        def accurate(place: RoundedPoint, *_: Any) -> list[acb]:
            nonlocal bits
            with precision(_MOST_BITS + 256):
                # What is zero at the point comes as a ball around zero, and must not pass for a small number.
                exact = place._balls().map(lambda _, __, x: acb(0) if x.contains(0) else x)
                values, bits = _Values(self.what, exact, scale, run).accurate(bits)
            for k, value in enumerate(values):
                bounds.setdefault(k, 0.0 if value.is_zero() else math.nextafter(value.abs_upper(), math.inf))
            return [acb(0) if value.contains(0) else value for value in values]

        found = with_errors(accurate, as_rounded(point), run, self.seconds > 10, estimate)
        return [x or RoundedValue(0, bounds[k], x.rounding) for k, x in enumerate(found)]


def _plain_seconds(what: DiskSum, terms: int) -> float:
    return 2 * what.disks * factorial(what.legs - 3) * terms * _PLAIN_SECONDS


def _floor(x: arb) -> int:
    mantissa, exponent = map(int, x.mid().man_exp())
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent


def _level(x: acb) -> int | None:
    """-x, if that is 0, 1, 2, …."""
    whole = _floor(x.real + 0.5)
    return -whole if whole <= 0 and (x - whole).contains(0) else None


def _parts(legs: Sequence[int]) -> list[Sequence[int]]:
    """All subsets, the whole last."""
    return [part for size in range(len(legs) + 1) for part in combinations(legs, size)]


def _log2(x: arb) -> int:
    """About, for a positive number of any size."""
    mantissa, exponent = x.mid().man_exp()
    return int(exponent + mantissa.bit_length())


@dataclass(frozen=True)
class _Values:
    """At one point, whose balls are narrower than any precision that is tried."""

    what: DiskSum
    point: Kinematics
    scale: Fraction
    run: Run
    may_vanish: bool = True

    def accurate(self, bits: int = 0) -> tuple[list[acb], int]:
        """Balls that are narrow or that hold zero, and the bits that they took. It tries at least `bits`."""
        self._check()
        # About so many bits cancel, as measured at random points.
        lost = 16 + self._size * max(3, 2 * self.what.legs - 13) + 4 * _RADIUS_BITS * self._singular
        bits = max(bits, _GOOD_BITS + lost)
        for attempt in count():
            bits = LIMB_BITS * math.ceil(bits / LIMB_BITS)
            if bits > _MOST_BITS:
                break
            values = self._estimates(bits)
            missing = [self._missing(k, x, bits, attempt) for k, x in enumerate(values)]
            if not any(missing):
                return values, bits
            bits += max(missing)
        raise LimitError(f"the terms of this value cancel beyond {_MOST_BITS} bits: take a smaller α′")

    def _missing(self, place: int, value: acb, bits: int, attempt: int) -> int:
        """How many more bits this value asks for."""
        if not value.is_finite():
            return bits
        if value.is_zero():
            return 0
        if not value.contains(0):
            lacking = _GOOD_BITS - value.rel_accuracy_bits()
            return lacking + 16 if lacking > 0 else 0
        if not (attempt and self.may_vanish) or (near := self._nearby[place]).is_zero():
            return bits // 2
        lacking = _log2(value.abs_upper()) - _log2(abs(near)) + _ZERO_BITS
        return lacking + 16 if lacking > 0 else 0

    def _check(self) -> None:
        what = self.what
        if what.polarized:
            require_polarizations(self.point)
        first = what.levels()
        levels = {channel: _level(x) for channel, x in self._x.items() if channel in first}
        poles = {c: level for c, level in levels.items() if level is not None and level >= first[c]}
        if poles:
            names = [self._pole(channel, level, len(poles) > 3) for channel, level in poles.items()]
            raise PoleError(f"pole at {', '.join(names)}: the value is infinite at this point")
        if self._size > MOST_X[what.legs]:
            factor = abs(what.scale) / 2
            found = ball(self._size / factor).real.str(4, radius=False)
            raise LimitError(
                f"at {what.legs} legs the limit of α′·|(Σk)²| is {MOST_X[what.legs] / factor}, "
                f"and a channel of this point has about {found}: "
                "α′ is in the units of the momenta, to the power -2"
            )

    def _pole(self, channel: Channel, level: int, brief: bool) -> str:
        if not level:
            return channel_name(channel, self.what.legs, brief)
        name = channel_name(channel, self.what.legs, brief=True).partition(" ")[0]
        square = f"({'+'.join(f'k{leg}' for leg in channel)})² = {-2 * level / self.what.scale}/α′"
        return f"{name}, the resonance {square}"

    @cached_property
    def _x(self) -> dict[Channel, acb]:
        return {c: self.point.s(c) * ball(self.scale) for c in channels(self.point.legs)}

    @cached_property
    def _size(self) -> int:
        return max(-_floor(-abs(x)) for x in self._x.values())

    @cached_property
    def _divisors(self) -> list[acb]:
        """A step divides by one of these plus 0, 1, 2, ….

        They are the x_I, and for the series at z = 0 each 1 + x_J - x_I, with J the legs so far and I in J.
        """
        point, inner = self.point.relabelled(self.what.labels), range(2, self.point.legs - 1)
        so_far = [inner[:k] for k in range(len(inner) + 1)] if self.what.disks == 1 else _parts(inner)
        gaps = (point.s((1, *own)) - point.s((1, *part)) for own in so_far for part in _parts(own)[:-1])
        return [*self._x.values(), *(1 + gap * ball(self.scale) for gap in gaps)]

    @cached_property
    def _singular(self) -> bool:
        return any(_level(x) is not None for x in self._divisors)

    def _moved(self, step: acb) -> Kinematics:
        """The point, moved in a generic direction. A step of 1 could reach the nearest other singularity."""
        offsets = (x - _floor(x.real + 0.5) for x in self._divisors)
        reach = min([arb(1), *(abs(offset).mid() for offset in offsets if not offset.contains(0))])
        direction, longest = self._direction
        step = step * reach / longest / ball(self.scale)
        return self.point.map(lambda name, pair, x: x + step * direction.kk(*pair) if name == "kk" else x)

    @cached_property
    def _direction(self) -> tuple[Kinematics, int]:
        """One that changes every s_I, and its largest change."""
        legs, stream = self.point.legs, random.Random("direction")
        while True:
            steps = [stream.randint(-(2**30), 2**30) for _ in momentum_coordinates(legs)]
            if not vanishing_channels(direction := Kinematics.from_coordinates(legs, steps)):
                return direction, max(abs(direction.s(c)) for c in channels(legs))

    @cached_property
    def _nearby(self) -> list[acb]:
        """The values at a generic point next to this one, which tell how large they would be."""
        point = _shaken(self._moved(acb(2) ** -8), 8, ("ek", "ee"))
        return replace(self, point=point, may_vanish=False).accurate()[0]

    def _estimates(self, bits: int) -> list[acb]:
        """Balls around the first result that reach as far as the second."""
        points, what = [self.point] * 2, self.what
        if self._singular:
            radius = acb(2) ** -max(_RADIUS_BITS, bits // 12 - 4)
            turn = (acb(2) / _CIRCLE).exp_pi_i()
            points = [self._moved(radius * turn**k) for k in range(_CIRCLE)]
        points[1::2] = [_shaken(point, bits - 4, ("kk", "ek", "ee")) for point in points[1::2]]
        points = [point.relabelled(what.labels) for point in points]
        terms = bits + bits // 32 + self._size
        seconds = _plain_seconds(what, terms) * len(points) / 2
        machines = [Machine(acb(1))]
        if bits <= _MOST_LIMBS * LIMB_BITS and kernels_pay("recursion.kernels.balls", seconds):
            machines.insert(0, Balls(bits // LIMB_BITS, radii=False))
        steps = count(1)

        def tick() -> None:
            if self.run.progress:
                self.run.progress(f"steps of the disk at {bits} bits", next(steps), None)

        for machine in machines:  # doubles may overflow, and FLINT's numbers do not
            # The recursion takes 4 limbs for 256 bits, and 6 for 512.
            with precision(256 if bits <= 150 else max(512, bits + 64)), suppress(ZeroDivisionError):
                disks = FiniteDisks(machine, points, ball(self.scale), terms, tick)
                sides = [
                    (x[::2].sum().mid(), x[1::2].sum().mid()) for x in what.values(disks, recursion_on_balls)
                ]
                values = [(a + _around(abs(a - b))) * 2 / len(points) for a, b in sides]
                if all(value.is_finite() for value in values):
                    return values
        return [acb("nan")] * what.outputs


def _around(distance: arb) -> acb:
    # Two errors of one size may happen to be close, so their difference is taken several times.
    return acb(arb(0, 8 * distance), arb(0, 8 * distance))


def _shaken(point: Kinematics, bits: int, names: tuple[str, ...]) -> Kinematics:
    """The point with each entry of these tables changed from this bit on."""
    stream, unit = random.Random("shaken"), acb(2) ** -bits
    return point.map(lambda name, _, x: x + x * unit * stream.uniform(-1, 1) if name in names else x)
