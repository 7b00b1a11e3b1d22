"""A scan with an `accuracy`: its usual points go through the kernels for floats, as in `amplitudes`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chyff.api.floats import float_kernels
from chyff.batch.array_files import ArrayPoint, stacked
from chyff.batch.making import PointMaker
from chyff.batch.sources import MAX_COUNT
from chyff.errors import InputError
from chyff.kinematics.floats import METRIC
from chyff.kinematics.normalisation import checked_normalisation
from chyff.kinematics.signs import metric_signs
from chyff.reading.building import Reading, generator_notes
from chyff.reading.flavours import processes
from chyff.reading.floats import FloatRows, outgoing, read_floats
from chyff.reading.formats.event_arrays import EventBlock
from chyff.reading.keywords import POINT_FLAGS, PointOptions
from chyff.reading.points import needs_vectors
from chyff.rounded.arrays import FloatValues
from chyff.subjects.requests import Request

# If one of so many points of an archive can be read, then its keys agree with those of the task.
_SAMPLES = 3


@dataclass
class FloatBatch:
    """What the kernels have made of a batch. The points without a value are still to be done one by one."""

    found: FloatValues
    noted: NDArray[np.bool_]
    """The points that `notes` has counted."""
    notes: Counter[str] = field(default_factory=Counter)
    faults: dict[int, InputError] = field(default_factory=dict)
    """Why some points have no value, where that is plain."""


@dataclass(frozen=True)
class FloatRoute:
    request: Request
    maker: PointMaker
    accuracy: float

    def __call__(self, givens: Sequence[Any]) -> FloatBatch:
        batch = FloatBatch(FloatValues.missing(len(givens)), np.zeros(len(givens), bool))
        if isinstance(givens[0], ArrayPoint):
            with suppress(InputError):  # then each point gets its own message
                self._arrays(givens, batch)
        else:
            self._events(givens, batch)
        return batch

    def _events(self, texts: Sequence[Any], batch: FloatBatch) -> None:
        block, options, legs = EventBlock(texts), self.maker.options, self.request.subject.legs
        for place in np.flatnonzero((block.legs != legs) & (block.legs > 0)).tolist():
            batch.faults[place] = InputError(f"the event has {block.legs[place]} legs, not {legs}")
        places, events, masses = block.with_legs(legs)
        notes = generator_notes(options.metric is not None, options.normalisation is not None)
        options = replace(
            options, metric=options.metric or METRIC, normalisation=options.normalisation or "textbook"
        )
        rows = FloatRows(events.momenta, events.helicities, masses, events.codes)
        if not needs_vectors(options):
            self._run(rows, places, options, notes, batch)
        elif options.reorder is None:
            # The spins of heavy quarks are along their own momenta, which is not our axis.
            events.helicities[masses.any(axis=1)] = 0
            for some, said in processes(events.codes, events.momenta, options):
                if isinstance(said, PointOptions):
                    self._run(
                        FloatRows._make(x if x is None else x[some] for x in rows),
                        places[some],
                        said,
                        notes,
                        batch,
                    )

    def _arrays(self, points: Sequence[ArrayPoint], batch: FloatBatch) -> None:
        arrays, common, options = stacked(points), points[0].common, self.maker.options
        momenta, helicities = arrays.pop("momenta", None), arrays.pop("helicities", None)
        if (
            arrays
            or momenta is None
            or momenta.dtype.kind != "f"
            or momenta.shape[1:] != (self.request.subject.legs, 4)
        ):
            return
        # A file's own helicities are those of its rows, and must agree with those of the task.
        if common.keys() - POINT_FLAGS.keys() or ("helicities" in common and options.reorder is not None):
            return
        if helicities is not None and (options.helicities is not None or not _are_signs(helicities, momenta)):
            return
        if not any(isinstance(self.maker.alone(point), Reading) for point in points[:_SAMPLES]):
            return
        momenta, assumed = outgoing(momenta)
        rows = FloatRows(momenta.astype(float), None if helicities is None else helicities.astype(np.int64))
        options = replace(options, **(common | options.given))
        self._run(rows, np.arange(len(points)), options, [assumed] * bool(assumed), batch)

    def _run(
        self,
        rows: FloatRows,
        places: NDArray[np.intp],
        options: PointOptions,
        notes: list[str],
        batch: FloatBatch,
    ) -> None:
        options = replace(options, normalisation=checked_normalisation(options.normalisation or "rational"))
        kernels = float_kernels(self.request, options, MAX_COUNT, self.accuracy, estimate=True)
        if not len(places) or kernels is None or not _is_mostly_minus(options.metric):
            return
        points, sure, _, counted = read_floats(rows, options, units=True)
        batch.noted[places[sure]] = True
        batch.notes += counted + Counter(dict.fromkeys(notes, int(sure.sum())))
        try:
            self.request.subject.check_mass()
        except InputError:
            sure &= points.shells == 0
        batch.found.put(places[sure], kernels[0](points.at(sure)))


def _is_mostly_minus(metric: Any) -> bool:
    with suppress(InputError):
        return metric_signs(metric, 4) == METRIC
    return False


def _are_signs(helicities: NDArray[Any], momenta: NDArray[Any]) -> bool:
    fits = helicities.shape == momenta.shape[:2] and helicities.dtype.kind in "iuf"
    return fits and bool((np.abs(helicities) == 1).all())
