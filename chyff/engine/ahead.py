"""Keeping an executor busy on a line, whose fit asks for one point at a time."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress

from flint import nmod

import reconstruct
from chyff.engine.run import Run
from chyff.kinematics.invariants import Kinematics

Probe = Callable[[Kinematics], Sequence[nmod]]


def worker_count(executor: Executor | None, guess: int) -> int:
    """How many calls it runs at once. The standard executors tell, under a private name."""
    return 1 if executor is None else getattr(executor, "_max_workers", guess)


class Ahead:
    """Starts the probes at the next few values of t, before `univariate_functions` asks for them."""

    def __init__(self, probe: Probe, at: Callable[[int], Kinematics], run: Run) -> None:
        self._probe, self._at, self._run = probe, at, run
        self._foreseen: list[int] = []
        self._started: dict[int, Future[list[int]]] = {}

    def values(self, call: int, t: int, kinematics: Kinematics) -> Sequence[nmod]:
        """The probe at the fit's t number `call`, from 0. At a t that was not foreseen it is only slower."""
        executor, prime = self._run.executor, kinematics.one.modulus()
        if executor is None:
            return self._probe(kinematics)
        end = call + worker_count(executor, 8)
        if len(self._foreseen) < end:
            self._foreseen = _points_asked(prime, self._run.seed, end + end // 2)
        for coming in (t, *self._foreseen[call + 1 : end]):
            if coming not in self._started:
                integers = self._at(coming).map(lambda _, __, value: int(value))  # an nmod does not pickle
                self._started[coming] = executor.submit(_residues, self._probe, integers, prime)
        return [nmod(value, prime) for value in self._started.pop(t).result()]

    def close(self) -> None:
        for future in self._started.values():
            future.cancel()


def _points_asked(prime: int, seed: int, count: int) -> list[int]:
    """A fit's points depend on its seed alone, so a fit to noise shows them."""
    asked, rng = [], random.Random(0)

    def noise(t: int) -> list[int]:
        asked.append(t)
        return [rng.randrange(prime)]

    with suppress(reconstruct.BudgetError):
        reconstruct.univariate_functions(noise, prime, seed=seed, max_probes=count)
    return asked


def _residues(probe: Probe, integers: Kinematics, prime: int) -> list[int]:
    return list(map(int, probe(integers.map(lambda _, __, value: nmod(value, prime)))))
