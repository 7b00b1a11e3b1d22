"""Many Les Houches events at once, as arrays of floats."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chyff.errors import InputError
from chyff.kinematics.notices import warn
from chyff.kinematics.numerals import numeral
from chyff.kinematics.scalars import shown, whole_number
from chyff.reading.formats.codes import code_in
from chyff.reading.formats.detection import is_events
from chyff.reading.formats.events import COLUMNS, FINAL, INCOMING, SKIPPED, event_legs
from chyff.reading.formats.markup import EventReader
from chyff.reading.text import chunks_of, opened, start_of

# The columns of a particle that are kept: its code, its status, E, px, py, pz, its mass and its spin.
_KEPT = [0, 1, 9, 6, 7, 8, 10, 12]
_COUNTS = {str(count): count for count in range(1, 501)}
_EVENTS_AT_ONCE = 2048


class Events(NamedTuple):
    """What `read_events` gives. Each array has the events first, and then the legs in the file's order."""

    momenta: NDArray[np.float64]
    """E, px, py and pz, all outgoing: an incoming leg is reversed, and so has a negative energy."""
    helicities: NDArray[np.int64]
    """±1 for outgoing legs, so those of incoming legs are reversed too. 0 where the file gives none."""
    codes: NDArray[np.int64]
    """The PDG codes as the file gives them: that of an incoming leg is not reversed."""


class EventBlock:
    """The incoming and the final particles of some events, from the texts that an `EventReader` gives."""

    def __init__(self, texts: Sequence[Any]) -> None:
        self.faults: dict[int, InputError] = {}
        """Why some events, by their places, cannot be read."""
        owners, numbers, odd = _usual_events(texts)
        tables = [(owners, numbers)]
        for place in odd:
            try:
                rows = _unusual_event(texts[place])
                tables.append((np.full(len(rows), place), rows))
            except InputError as error:
                self.faults[place] = error.with_traceback(None)
        owners, numbers = (np.concatenate(parts) for parts in zip(*tables, strict=True))
        order = np.argsort(owners, kind="stable")
        self._owners, self._numbers = owners[order], numbers[order]
        self.legs = np.bincount(owners, minlength=len(texts))
        """How many each event has."""

    def with_legs(self, legs: int) -> tuple[NDArray[np.intp], Events, NDArray[np.float64]]:
        """The places of the events with so many legs, their arrays, and their columns of masses."""
        numbers = self._numbers[self.legs[self._owners] == legs].reshape(-1, legs, len(_KEPT))
        code, sign, mass, spin = (numbers[:, :, column] for column in (0, 1, 6, 7))
        events = Events(
            numbers[:, :, 2:6] * sign[:, :, None] + 0.0,
            np.where(np.abs(spin) == 1, spin * sign, 0).astype(np.int64),
            np.where((code == np.rint(code)) & (np.abs(code) < 2**31), code, 0).astype(np.int64),
        )
        return np.flatnonzero(self.legs == legs), events, mass


def read_events(path: str | os.PathLike[str], legs: int | None = None) -> Events:
    """The momenta, helicities and particle codes of a Les Houches file, which may be gzipped.

    They are arrays of the shapes (events, legs, 4), (events, legs) and (events, legs), and `amplitudes` takes
    the first two as they are. All legs are outgoing, so a beam has a negative energy and the opposite of the
    file's helicity. A helicity that the file does not give is 0. The codes are the file's own.

    With `legs`, only the events with so many legs are taken. Without it, InputError if their numbers differ.
    A ChyffWarning counts the events that are left out, for their legs or for damage.

    >>> momenta, helicities, codes = read_events("tests/data/inputs/top-pair.lhe", legs=5)
    >>> momenta.shape, momenta[0, 0].tolist(), codes.tolist()
    ((1, 5, 4), [-479.24450573, 0.0, 0.0, -479.24450573], [[21, 21, 6, -6, 21]])
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the events must be given by the path of their file, not by {type(path).__name__}")
    if legs is not None and (legs := whole_number(legs, "legs")) < 1:
        raise InputError(f"legs must be positive, not {shown(legs)}")
    wanted, total, parts = legs, 0, list[Events]()
    counts, faults, notes = Counter[int](), dict[int, InputError](), list[str]()
    for block in _blocks(path, notes):
        faults |= {total + place + 1: fault for place, fault in block.faults.items()}
        counts.update(np.delete(block.legs, list(block.faults)).tolist())
        total += len(block.legs)
        if legs is None and len(counts) > 1:
            raise InputError(f"{path} has events with {_listed(counts)} legs: choose one number with legs=")
        if (wanted := wanted or max(counts, default=None)) and counts[wanted]:
            parts.append(block.with_legs(wanted)[1])
    if faults:
        number, fault = min(faults.items())
        notes.append(
            f"{len(faults):,} of {total:,} events cannot be read. The first is event {number}: {fault}"
        )
    if not parts:
        found = f"has events with {_listed(counts)} legs, and none with {shown(legs)}"
        raise InputError("; ".join([f"{path} {found if counts and legs else 'has no events'}", *notes]))
    if others := counts.total() - counts[wanted or 0]:
        notes.append(f"{others:,} of {total:,} events do not have {legs} legs, and are left out")
    warn(*(f"{path}: {note}" for note in notes))
    return Events(*map(np.concatenate, zip(*parts, strict=True)))


def _blocks(path: str | os.PathLike[str], notes: list[str]) -> Iterator[EventBlock]:
    """At the end, the notes say where the file is not whole."""

    def texts(reader: EventReader) -> Iterator[str | InputError]:
        try:
            yield from reader
        except InputError as error:  # the events of an archive that was cut short are still good
            notes.append(f"the file is not whole: {error}")
        notes.extend(reader.notes)

    with opened(path) as stream:
        if not is_events(start_of(stream)):
            raise InputError(f"{path} is not a file of Les Houches events")
        events = texts(EventReader(chunks_of(stream)))
        while some := list(islice(events, _EVENTS_AT_ONCE)):
            yield EventBlock(some)


def _listed(counts: Counter[int]) -> str:
    return " and ".join(map(str, sorted(counts)))


def _usual_events(texts: Sequence[Any]) -> tuple[NDArray[np.intp], NDArray[np.float64], list[int]]:
    """For each leg the place of its event and its numbers; and the events that NumPy's parser leaves."""
    lines: list[str] = []
    counts = [0] * len(texts)
    for place, text in enumerate(texts):
        if isinstance(text, str):
            rows = text.replace("D", "e").replace("d", "e").split("\n")  # Fortran's exponents
            count = _COUNTS.get(rows[1].split(None, 1)[0], len(rows))
            if count + 2 < len(rows) and len(rows[count + 2].split()) != COLUMNS:
                lines += rows[2 : count + 2]
                counts[place] = count
    owners, numbers = np.repeat(np.arange(len(texts)), counts), _numbers(lines)
    status, odd = numbers[:, 1], np.array(counts) == 0
    odd[owners[~(np.isfinite(numbers).all(axis=1) & np.isin(status, (INCOMING, FINAL, *SKIPPED)))]] = True
    kept = np.isin(status, (INCOMING, FINAL)) & ~odd[owners]
    return owners[kept], numbers[kept], np.flatnonzero(odd).tolist()


def _numbers(lines: list[str]) -> NDArray[np.float64]:
    """The kept columns of each line, or NaN for a line that is not thirteen plain numbers."""
    try:
        if lines and (table := np.loadtxt(lines, comments=None, ndmin=2)).shape == (len(lines), COLUMNS):
            return table[:, _KEPT]
    except ValueError:
        pass
    if len(lines) < 2:
        return np.full((len(lines), len(_KEPT)), np.nan)
    return np.concatenate([_numbers(lines[: len(lines) // 2]), _numbers(lines[len(lines) // 2 :])])


def _unusual_event(text: str | InputError) -> NDArray[np.float64]:
    """The kept columns of its legs, by the reader of single events."""
    if isinstance(text, InputError):
        raise text
    rows = []
    for number, leg in enumerate(event_legs(text), 1):
        numbers = (_float(cell, f"a number of leg {number}") for cell in (*leg.momentum, leg.mass, leg.spin))
        rows.append([code_in(leg.code), INCOMING if leg.incoming else FINAL, *numbers])
    return np.array(rows, float).reshape(-1, len(_KEPT))


def _float(cell: str, name: str) -> float:
    real, imag, _ = numeral(cell, name)
    if imag or abs(real) > math.ldexp(1, 1023):
        raise InputError(f"{name} must be a real number that a float can hold, not {shown(cell)}")
    return float(real)
