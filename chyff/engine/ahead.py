"""Keeping an executor busy on a line, whose fit asks for one point at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial

from flint import nmod

from chyff.engine.run import Run
from chyff.kinematics.invariants import Kinematics
from reconstruct.field.primes import generator
from reconstruct.scheduling import workers


class Ahead:
    """Starts the probes at the next few values of t, drawn as `univariate_functions` will draw them."""

    def __init__(
        self, probe: Callable[..., Sequence[nmod]], at: Callable[[int], Kinematics], run: Run
    ) -> None:
        self._probe, self._at, self._executor = probe, at, run.executor
        self._prime = at(0).one.modulus()
        self._draw = partial(generator(run.seed, "univariate").randrange, self._prime)
        self._drawn: list[int] = []
        self._started: dict[int, Future[list[int]]] = {}

    def values(self, call: int, t: int, kinematics: Kinematics) -> Sequence[nmod]:
        """The probe at the fit's t number `call`, from 0. At a t that was not foreseen it is only slower."""
        if self._executor is None:
            return self._probe(kinematics)
        end = call + (workers(self._executor) or 8)
        self._drawn += [self._draw() for _ in range(len(self._drawn), end)]
        for coming in (t, *self._drawn[call + 1 : end]):
            if coming not in self._started:
                integers = self._at(coming).map(lambda _, __, value: int(value))  # an nmod does not pickle
                self._started[coming] = self._executor.submit(_residues, self._probe, integers, self._prime)
        return [nmod(value, self._prime) for value in self._started.pop(t).result()]

    def close(self) -> None:
        for future in self._started.values():
            future.cancel()


def _residues(probe: Callable[..., Sequence[nmod]], integers: Kinematics, prime: int) -> list[int]:
    return list(map(int, probe(integers.map(lambda _, __, value: nmod(value, prime)))))
