"""Carrying out one probe, or one limit, by either method."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from chyff import cores
from chyff.engine.lines import KinematicLine, Probe
from chyff.engine.run import Run
from chyff.integrands.poles import Channel, Poles
from chyff.kinematics.invariants import Kinematics
from chyff.recursion import laurent
from chyff.recursion.amplitudes import Numerators, Recursion
from chyff.recursion.source import NumberSource
from reconstruct import FieldArray, Progress
from reconstruct.probing.scheduling import run_all

Words: TypeAlias = NDArray[np.uint64]

# Past this many values, a row is stored as bytes: as text, 13 legs would take seconds.
_MOST_VALUES_AS_TEXT = 10_000


def stored(run: Run, name: str, compute: Callable[[], Words]) -> Words:
    """`compute()`, from the run's store if it is there."""
    if run.store is None:
        return compute()
    key = f"chyff/{name}/{run.seed:x}"
    if (kept := run.store.get(key)) is not None:
        return np.array([int(word, 16) for word in kept.split()], np.uint64)
    if (kept := run.store.get(f"{key}/array")) is not None:
        return np.frombuffer(kept, "<u8").astype(np.uint64)
    values = compute()
    if len(values) > _MOST_VALUES_AS_TEXT:
        run.store.put(f"{key}/array", values.astype("<u8").tobytes())
    else:
        run.store.put(key, " ".join(f"{value:x}" for value in values.tolist()).encode())
    return values


def _words(values: Sequence[Any] | Words) -> Words:
    return values if isinstance(values, np.ndarray) else np.array(list(map(int, values)), np.uint64)


class Route:
    """Any probe. For a limit, it reconstructs the whole function on the line."""

    def __init__(self, probe: Probe) -> None:
        self._probe = probe

    @property
    def channels(self) -> list[Channel] | None:
        """The s_I that must not vanish at a probe, or None for all."""
        return None

    def probe(self, kinematics: Kinematics, progress: Progress | None = None) -> Words:
        """The values at a point modulo a prime. ZeroDivisionError at a special one."""
        return _words(self._probe(kinematics))

    def limit_on(self, line: KinematicLine, poles: Poles | None) -> Words | None:
        """The values as t → 0, or None if one is infinite."""
        functions = line.functions(self._probe, poles)
        if any(denominator[0] == 0 for _, denominator in functions):
            return None
        return _words([numerator[0] / denominator[0] for numerator, denominator in functions])

    def true_poles(self, line: KinematicLine, poles: Poles | None, suspects: list[Channel]) -> list[Channel]:
        """The suspects in which some value has a pole on a generic line."""
        denominators = [denominator for _, denominator in line.functions(self._probe, poles)]
        return [channel for channel in suspects if any(d % line.s(channel) == 0 for d in denominators)]


@dataclass(frozen=True)
class RecursionRoute(Route):
    """For a limit, it needs only the first terms of a series."""

    recursion: Recursion
    compiled: bool = False
    threads: int = 1

    @property
    def channels(self) -> list[Channel]:
        return self.recursion.channels()

    def probe(self, kinematics: Kinematics, progress: Progress | None = None) -> Words:
        return self._values(NumberSource(kinematics), progress)

    def _values(self, source: NumberSource, progress: Progress | None = None) -> Words:
        if not self.compiled:
            return _words(self.recursion.values(source))
        from chyff.recursion.compiled import compiled_values

        # A worker has only its share of the cores that the plan was made for.
        threads = min(self.threads, cores.available()) if self.threads > 1 else 1
        return compiled_values(self.recursion, source, threads, progress)

    def limit_on(self, line: KinematicLine, poles: Poles | None) -> Words | None:
        values = stored(line.run, "limit", partial(self._constant_term, line))
        return values if len(values) else None

    def _constant_term(self, line: KinematicLine) -> Words:
        """Empty if a negative power is left."""
        prime, run = line.prime, line.run
        order = laurent.pole_order(self.recursion, (c for c in self.channels if line.point.s(c) == 0))
        count = laurent.evaluations(self.recursion, order)
        if run.executor is None:
            on_line = partial(self._on_line, line.point, line.direction, order)
        else:
            on_line = partial(self._in_a_worker, prime, *line.integers(), order)
        terms: list[Any] = [0] * (order + 1)
        done = 0

        def add(weights: list[int], row: Words) -> None:
            nonlocal done
            values = FieldArray(row, prime) if len(row) > 1 else nmod(int(row[0]), prime)
            terms[:] = [term + values * weight for term, weight in zip(terms, weights, strict=True)]
            done += 1
            if run.progress:
                run.progress("points on a line", done, count)

        points = [(weights, (t,)) for t, weights in enumerate(laurent.weights(count, order, prime), 1)]
        run_all(on_line, points, run.executor, add)
        *negative, constant = (
            term.values if isinstance(term, FieldArray) else _words([term]) for term in terms
        )
        return constant[:0] if any(term.any() for term in negative) else constant

    def _on_line(self, point: Kinematics, direction: Kinematics, order: int, t: int) -> Words:
        return self._values(laurent.on_line(point, direction, self.channels, order, t))

    def _in_a_worker(self, prime: int, point: Kinematics, direction: Kinematics, order: int, t: int) -> Words:
        point, direction = (tables.map(lambda _, __, x: nmod(x, prime)) for tables in (point, direction))
        return self._on_line(point, direction, order, t)

    def true_poles(self, line: KinematicLine, poles: Poles | None, suspects: list[Channel]) -> list[Channel]:
        # An amplitude has every pole that its graphs allow, and the momentum kernel is invertible there.
        if not isinstance(self.recursion, Numerators) or self.recursion.terms is None:
            return suspects
        return [channel for channel in suspects if self._has_residue(line, channel)]

    def _has_residue(self, line: KinematicLine, channel: Channel) -> bool:
        """A numerator is linear in each propagator: the slope where the line meets the pole is a residue."""
        t = -line.point.s(channel) / line.direction.s(channel)
        point = line.point.map(lambda name, pair, value: value + line.direction.tables[name][pair] * t)
        others = {c: 1 / point.s(c) for c in self.channels if point.s(c) != 0}
        if len(others) < len(self.channels) - 1:  # by chance another pole lies there too
            seed = line.run.derived("again")
            return self._has_residue(KinematicLine(line.point, seed, among=self.channels), channel)
        without, with_it = (
            self._values(laurent.GivenPropagators(point, {**others, channel: value}))
            for value in (point.zero, point.one)
        )
        return not np.array_equal(without, with_it)
