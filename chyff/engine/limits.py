"""The value at a special point, as the limit along random lines through it.

Where some s_I vanishes or solutions coincide, the algebra does not exist, yet the quantity may be finite.
On a line it is a rational function of one variable, which generic points of the line determine.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from functools import partial

from flint import nmod, nmod_poly

import reconstruct
from chyff.engine.run import Run
from chyff.errors import InputError, PoleError
from chyff.integrands.poles import Channel, Poles
from chyff.kinematics.invariants import Kinematics, channels, momentum_coordinates, polarization_coordinates

Probe = Callable[[Kinematics], Sequence[nmod]]
Quotient = tuple[nmod_poly, nmod_poly]

# Lines that disagree over Q agree modulo p about once in p times; this many bits must confirm a limit.
_AGREEMENT_BITS = 45


def vanishing_channels(kinematics: Kinematics) -> list[Channel]:
    return [channel for channel in channels(kinematics.legs) if kinematics.s(channel) == 0]


def limit(probe: Probe, point: Kinematics, poles: Poles | None, run: Run) -> list[int]:
    """The values at a point modulo a prime. A limit that is infinite or depends on the line is a pole."""
    suspects = [channel for channel in vanishing_channels(point) if poles is None or channel in poles]
    # Where no pole passes through the point, one line tells, and the polarisations can stand still.
    regular = poles is not None and not suspects
    lines = 1 if regular else 1 + -(-_AGREEMENT_BITS // point.one.modulus().bit_length())
    limits: list[list[int]] = []
    for index in range(lines):
        functions = Line(point, run.derived("line", index), polarizations=not regular).functions(probe, poles)
        if any(denominator[0] == 0 for _, denominator in functions):
            raise _pole(probe, point, poles, suspects, run, "the value is infinite")
        limits.append([int(numerator[0] / denominator[0]) for numerator, denominator in functions])
        if limits[-1] != limits[0]:
            raise _pole(probe, point, poles, suspects, run, "the limit depends on the direction")
    return limits[0]


class Line:
    """point + t·direction, for a random direction that moves every s_I."""

    def __init__(self, point: Kinematics, run: Run, polarizations: bool = True) -> None:
        self.point, self.run, self.prime = point, run, point.one.modulus()
        self.direction = random_kinematics(point.legs, self.prime, run.seed)
        if not polarizations:
            self.direction = self.direction.map(lambda name, _, value: value * int(name == "kk"))

    def s(self, channel: Channel) -> nmod_poly:
        return nmod_poly([self.point.s(channel), self.direction.s(channel)], self.prime)

    def functions(self, probe: Probe, poles: Poles | None, max_probes: int = 4000) -> list[Quotient]:
        """Each output, as a numerator and a denominator in t."""
        # Workers are sent integers, since an nmod does not pickle.
        point, direction = (
            tables.map(lambda _, __, value: int(value)) for tables in (self.point, self.direction)
        )
        values = partial(_on_line, probe, self.prime, point, direction)
        guess = nmod_poly([1], self.prime)
        for channel, order in (poles or {}).items():
            guess *= self.s(channel) ** order
        try:
            return reconstruct.univariate_functions(
                values, self.prime, denominator=guess, max_probes=max_probes, **vars(self.run)
            )
        except reconstruct.SingularError:
            raise InputError("the expression divides by zero at every point") from None


def _on_line(probe: Probe, prime: int, point: Kinematics, direction: Kinematics, t: int) -> list[int]:
    moved = point.map(lambda name, pair, value: nmod(value + direction.tables[name][pair] * t, prime))
    return list(map(int, probe(moved)))


def random_kinematics(legs: int, prime: int, seed: int) -> Kinematics:
    """Uniform modulo the prime, among the points where no s_I vanishes."""
    rng = random.Random(seed)
    while True:
        momenta, polarizations = (
            [nmod(rng.randrange(prime), prime) for _ in coordinates]
            for coordinates in (momentum_coordinates(legs), polarization_coordinates(legs))
        )
        kinematics = Kinematics.from_coordinates(legs, momenta, polarizations)
        if not vanishing_channels(kinematics):
            return kinematics


def _pole(
    probe: Probe, point: Kinematics, poles: Poles | None, suspects: list[Channel], run: Run, reason: str
) -> PoleError:
    if len(suspects) > (poles is not None):
        # A line that misses the point meets each true pole at a place of its own.
        elsewhere = random_kinematics(point.legs, point.one.modulus(), run.derived("elsewhere").seed)
        line = Line(elsewhere, run.derived("generic line"))
        denominators = [denominator for _, denominator in line.functions(probe, poles)]
        suspects = [channel for channel in suspects if any(d % line.s(channel) == 0 for d in denominators)]
    if not suspects:
        return PoleError(f"pole: {reason} at this point, where a denominator that is no s_I vanishes")
    names = ", ".join(_name(channel, point.legs, brief=len(suspects) > 3) for channel in suspects)
    return PoleError(f"pole at {names}: {reason} at this point")


def _name(channel: Channel, legs: int, brief: bool) -> str:
    sides = [channel, tuple(leg for leg in range(1, legs + 1) if leg not in channel)]
    listed = [f"s({','.join(map(str, side))})" for side in sides]
    short = [f"s{''.join(map(str, channel))}"] if channel[-1] < 10 else []
    spellings = [*short, *listed, f"½({'+'.join(f'k{leg}' for leg in channel)})²"]
    return " = ".join([*(spellings[:1] if brief else spellings), "0"])
