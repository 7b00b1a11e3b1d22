"""A quantity on a random line through a point, as a rational function of one variable."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

from flint import nmod, nmod_poly

import reconstruct
from chyff.engine.run import Run
from chyff.errors import InputError
from chyff.integrands.poles import Channel, Poles
from chyff.kinematics.invariants import Kinematics, channels, momentum_coordinates, polarization_coordinates
from chyff.kinematics.loop import loop_channels, with_random_loop

Probe: TypeAlias = Callable[[Kinematics], Any]
"""The values at a generic point modulo a prime, as nmod or in an array. ZeroDivisionError elsewhere."""


def vanishing_channels(kinematics: Kinematics, among: Sequence[Channel] | None = None) -> list[Channel]:
    if among is None:
        among = channels(kinematics.legs) + (loop_channels(kinematics.legs) if kinematics.has_loop else [])
    return [channel for channel in among if kinematics.s(channel) == 0]


def random_kinematics(
    legs: int, prime: int, seed: int, among: Sequence[Channel] | None = None, loop: bool = False
) -> Kinematics:
    """Uniform modulo the prime, among the points where no s_I vanishes, or none of these."""
    rng = random.Random(seed)
    while True:
        momenta, polarizations = (
            [nmod(rng.randrange(prime), prime) for _ in coordinates]
            for coordinates in (momentum_coordinates(legs), polarization_coordinates(legs))
        )
        kinematics = Kinematics.from_coordinates(legs, momenta, polarizations)
        if loop:
            kinematics = with_random_loop(kinematics, lambda: nmod(rng.randrange(prime), prime))
        if not vanishing_channels(kinematics, among):
            return kinematics


class KinematicLine:
    """point + t·direction, for a random direction that moves every s_I, or all of those `among`."""

    def __init__(
        self, point: Kinematics, run: Run, polarizations: bool = True, among: Sequence[Channel] | None = None
    ) -> None:
        self.point, self.run, self.prime = point, run, point.one.modulus()
        self.direction = random_kinematics(point.legs, self.prime, run.seed, among, point.has_loop)
        # A point may have tables of free coordinates too, as a fermion pair has for its spinors.
        rng = random.Random(f"{run.seed} others")
        for name in sorted(point.tables.keys() - self.direction.tables.keys()):
            self.direction.tables[name] = {
                key: nmod(rng.randrange(self.prime), self.prime) for key in point.tables[name]
            }
        if not polarizations:
            self.direction = self.direction.map(lambda name, _, value: value * int(name == "kk"))

    def s(self, channel: Channel) -> nmod_poly:
        return nmod_poly([self.point.s(channel), self.direction.s(channel)], self.prime)

    def integers(self) -> tuple[Kinematics, Kinematics]:
        """The point and the direction as workers are sent them, since an nmod does not pickle."""
        return self.point.map(lambda _, __, x: int(x)), self.direction.map(lambda _, __, x: int(x))

    def functions(
        self, probe: Probe, poles: Poles | None, max_probes: int = 4000
    ) -> list[tuple[nmod_poly, nmod_poly]]:
        """Each output, as a numerator and a denominator in t."""
        values = partial(_on_line, probe, self.prime, *self.integers())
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
