"""The two kinds of task in a job. Each has an identity, which holds all that its output depends on."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from chyff.batch import rows
from chyff.batch.sources import EventFile, RandomPoints, Source
from chyff.engine.plan import Plan, batch_size, plan, rounded_plan
from chyff.engine.quantities import Quantity
from chyff.errors import InputError
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.reading.building import AnyPoint, PointOptions, Reading
from chyff.reading.points import read, read_written
from chyff.subjects.subject import Subject

_TRIES_FOR_A_SAMPLE, _SAMPLES = 100, 3
# Rounded points have no lanes, so a batch of them is smaller: a few tenths of a second for a named theory.
_ROUNDED_OVER_RATIONAL = 8
# Stores name rows by their recipe, so a key that the first version lacks is in it only where it is used.
_LATER_KEYS = {"normalisation": None, "mass_squared": None, "pair": None, "columns": "text", "bounds": False}


@dataclass(frozen=True)
class Analytic:
    output: Path
    subject: Subject
    form: str | None
    format: str
    compute: Callable[..., Any]
    """The library call, which still takes the keywords of `Options`."""
    method: str = "auto"
    """No part of its identity, since it changes no byte."""

    @property
    def identity(self) -> str:
        return ascii(("analytic", asdict(self.subject), self.form, self.format))

    def __str__(self) -> str:
        return str(self.subject)


@dataclass(frozen=True)
class PointMaker:
    """What a job says about the points of a scan."""

    legs: int
    prime: int | None = None
    helicities: str | None = None
    metric: str | None = None
    normalisation: str | None = None
    mass_squared: str | None = None
    pair: str | None = None

    def __call__(self, given: str | int | InputError) -> Reading:
        if isinstance(given, InputError):
            raise given
        if isinstance(given, int):
            point = Point.random(
                self.legs,
                seed=given,
                prime=self.prime,
                helicities=self.helicities,
                mass_squared=self.mass_squared,
            )
            return read(point, PointOptions(normalisation=self.normalisation, pair=self.pair))
        return read_written(given, PointOptions(**vars(self)))


@dataclass(frozen=True)
class Scan:
    output: Path
    quantity: Quantity
    layout: rows.Layout
    maker: PointMaker
    source: Source
    count: int
    digest: str
    """Of the points, as they were when the job was read."""
    method: str = "auto"
    """No part of its identity, since it changes no row."""

    @property
    def recipe(self) -> str:
        """All that a row depends on, but for its point."""
        return ascii(("scan", rows.VERSION, _fields(self.layout), _fields(self.maker)))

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
        return isinstance(self.source, EventFile) or isinstance(self.sample, RoundedPoint)

    @cached_property
    def plan(self) -> Plan:
        if self.rounded:
            return rounded_plan(self.quantity, self.method, self.count)
        # One point with huge numbers must not get the whole scan refused.
        alike = [x for x in self._samples if isinstance(x, Point) and (x.prime is None) == self.rational]
        typical = min(alike, key=lambda point: len(point.to_json()), default=None)
        return plan(self.quantity, self.method, typical, points=self.count)

    @property
    def batch_size(self) -> int:
        size = batch_size(self.quantity.legs, self.layout.width, self.rational)
        return max(1, size // _ROUNDED_OVER_RATIONAL) if self.rounded else size

    @property
    def rational(self) -> bool:
        return (self.sample or self.maker).prime is None

    def __str__(self) -> str:
        subject = self.layout.subject
        every = subject.kind == "numerator" and not subject.orders
        plural = "BCJ numerators" if type(subject) is Subject else subject
        name = f"all {subject.legs}-leg {plural}" if every else str(subject)
        return f"{name} at {self.count:,} point{'s' * (self.count != 1)}"


def _fields(part: rows.Layout | PointMaker) -> dict[str, Any]:
    return {key: x for key, x in asdict(part).items() if key not in _LATER_KEYS or x != _LATER_KEYS[key]}


Task: TypeAlias = Analytic | Scan
