"""The two kinds of task in a job. Each has an identity, which holds all that its output depends on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from chyff.api.computing import answer
from chyff.batch import rows
from chyff.batch.making import PointMaker
from chyff.batch.sources import MAX_COUNT, EventFile, RandomPoints, Source
from chyff.engine import costs
from chyff.engine.plan import Plan, batch_size, plan, rounded_plan
from chyff.engine.quantities import Quantity
from chyff.engine.run import Options
from chyff.errors import InputError
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.reading.building import AnyPoint
from chyff.subjects.requests import Request
from chyff.subjects.subject import Subject

if TYPE_CHECKING:
    from chyff.batch.floats import FloatRoute

_TRIES_FOR_A_SAMPLE, _SAMPLES = 100, 3
# Rounded points have no lanes, so a batch of them is smaller: a few tenths of a second for a named theory.
_ROUNDED_OVER_RATIONAL = 8
# With an accuracy: the points of a batch, and the time of one over that of its recursion in Python.
_FLOAT_BATCH, _FLOAT_SHARE = 2048, 0.005
# Stores name rows by their recipe, so a key that the first version lacks is in it only where it is used.
_FIRST_OPTIONS = ("legs", "prime", "helicities", "metric")
_LATER_KEYS = {"columns": "text", "bounds": False, "dtype": ""}


@dataclass(frozen=True)
class Analytic:
    output: Path
    subject: Subject
    format: str
    request: Request | None
    """None for a local residue."""

    @property
    def identity(self) -> str:
        """It leaves out the method, which changes no byte."""
        spelling = (None,) if self.request is None else self.request.spelling
        return ascii(("analytic", self.subject.fields, *spelling, self.format))

    def compute(self, **options: Unpack[Options]) -> Any:
        if self.request is not None:
            return answer(self.request, None, options)
        from chyff.isolated.residues import local_residue

        return local_residue(self.subject.expression, self.subject.ideal, self.subject.variables, **options)

    def __str__(self) -> str:
        return str(self.subject)


@dataclass(frozen=True)
class Scan:
    output: Path
    request: Request
    layout: rows.Layout
    maker: PointMaker
    source: Source
    count: int
    digest: str
    """Of the points, as they were when the job was read."""
    accuracy: float | None = None

    @property
    def quantity(self) -> Quantity:
        return self.request.quantity

    @property
    def method(self) -> str:
        """No part of its identity, since it changes no row."""
        return self.request.method

    @property
    def recipe(self) -> str:
        """All that a row depends on, but for its point."""
        layout = {field.name: getattr(self.layout, field.name) for field in fields(self.layout)}
        layout = {key: x for key, x in layout.items() if key not in _LATER_KEYS or x != _LATER_KEYS[key]}
        del layout["width"]
        layout["subject"] = self.layout.subject.fields
        options = {name: getattr(self.maker.options, name) for name in _FIRST_OPTIONS}
        options |= self.maker.options.given | ({} if self.floats is None else {"accuracy": self.accuracy})
        return ascii(("scan", rows.VERSION, layout, options))

    @cached_property
    def floats(self) -> FloatRoute | None:
        """The route of `amplitudes`, if it is asked for and has kernels. The count has no say in that."""
        if self.accuracy is None:
            return None
        from chyff.api.floats import float_kernels
        from chyff.batch.floats import FloatRoute

        kernels = float_kernels(self.request, self.maker.options, MAX_COUNT, self.accuracy, estimate=True)
        return kernels and FloatRoute(self.request, self.maker, self.accuracy)

    @property
    def identity(self) -> str:
        return f"{self.recipe} {self.digest}"

    @cached_property
    def _samples(self) -> list[AnyPoint]:
        def points() -> Iterator[AnyPoint]:
            for _, given in islice(self.source, _TRIES_FOR_A_SAMPLE):
                with suppress(InputError):
                    yield self.maker(given).point

        return list(islice(points(), 1 if isinstance(self.source, RandomPoints) else _SAMPLES))

    @property
    def sample(self) -> AnyPoint | None:
        """The first point that can be read. It stands for all in deciding how to cut up the work."""
        return self._samples[0] if self._samples else None

    @property
    def rounded(self) -> bool:
        given = isinstance(self.source, EventFile) or isinstance(self.sample, RoundedPoint)
        return given or not self.quantity.rational

    @cached_property
    def plan(self) -> Plan:
        if self.floats is not None:
            # Recording a tape takes about as long as a value in balls.
            slow = rounded_plan(self.quantity, self.method, self.count)
            recursion = self.quantity.recursion
            seconds = _FLOAT_SHARE * costs.plain_recursion(recursion, self.quantity.legs)
            startup, memory = costs.LOAD_SECONDS + slow.probe_seconds, costs.COMPILED_BYTES
            return replace(
                slow, compiled=True, lanes=True, probe_seconds=seconds, startup=startup, memory=memory
            )
        if self.rounded:
            return rounded_plan(self.quantity, self.method, self.count)
        # One point with huge numbers must not get the whole scan refused.
        alike = [x for x in self._samples if isinstance(x, Point) and (x.prime is None) == self.rational]
        typical = min(alike, key=lambda point: len(point.to_json()), default=None)
        return plan(self.quantity, self.method, typical, points=self.count)

    @property
    def batch_size(self) -> int:
        if self.floats is not None:
            return _FLOAT_BATCH if self.plan.point_seconds < 1e-4 else _FLOAT_BATCH // 8
        size = batch_size(self.quantity.legs, self.layout.width, self.rational)
        return max(1, size // _ROUNDED_OVER_RATIONAL) if self.rounded else size

    @property
    def rational(self) -> bool:
        return (self.sample or self.maker.options).prime is None

    def __str__(self) -> str:
        subject = self.layout.subject
        name = f"all {subject.legs}-leg {subject}" if subject.every else str(subject)
        return f"{name} at {self.count:,} {'point' if self.count == 1 else 'points'}"


Task: TypeAlias = Analytic | Scan
