"""The particles of a Les Houches event. Numbers stay text, since their digits tell their precision."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from chyff.errors import InputError
from chyff.kinematics.numerals import numeral
from chyff.kinematics.scalars import shown
from chyff.reading.formats.codes import code_in
from chyff.reading.formats.markup import EventReader
from chyff.reading.record import Record

COLUMNS = 13  # id, status, two mothers, two colours, px, py, pz, E, mass, lifetime, spin
INCOMING, FINAL = -1, 1
SKIPPED = (-2, 2, 3, -9)  # propagators, resonances, documentation, and the beams before their partons
_USUAL_STATUSES = {str(status): status for status in (INCOMING, FINAL, *SKIPPED)}
# A call that wants one event reads this far past it, to see whether the file is whole.
_CHARACTERS_PAST_THE_EVENT = 2**22


class EventLeg(NamedTuple):
    """An incoming or a final particle, as the event gives it."""

    code: str
    incoming: bool
    momentum: list[str]
    """E, px, py and pz."""
    mass: str
    spin: str


def chosen_event(chunks: Iterable[str], number: int | None) -> Record:
    """Event `number`, counted from 1; with None, the only one."""
    reader = EventReader(chunks)
    events = iter(reader)
    count, found = 0, None
    for count, event in enumerate(events, 1):
        if number is None and count > 1:
            raise InputError(
                "there are several events here: choose one with --event K (event= in Python), "
                "or give the file as the points of a scan"
            )
        if number in (None, count):
            found = event
        if count == number:
            break
    if found is None:
        held = f"only {count:,} event{'' if count == 1 else 's'}, so there is no event {number}"
        raise InputError("; ".join([f"the file has {held if count else 'no events'}", *reader.notes]))
    if isinstance(found, InputError):
        raise found
    try:
        record = _record(event_legs(found))
    except InputError as error:
        raise type(error)("; ".join([str(error), *reader.notes])) from None
    return replace(record, notes=_notes_after_reading_on(reader, events))


def _notes_after_reading_on(reader: EventReader, events: Iterator[object]) -> tuple[str, ...]:
    end = reader.position + _CHARACTERS_PAST_THE_EVENT
    try:
        for _ in events:
            if reader.position > end:
                break
    except InputError as error:
        return (*reader.notes, f"the file is not whole: {error}")
    return reader.notes


def event_legs(event: str) -> list[EventLeg]:
    """The legs in the text that an `EventReader` gives for an event."""
    rows = [line.split() for line in event.split("\n")[1:-1]]
    if not rows or not re.fullmatch(r"\+?[0-9]{1,4}", rows[0][0]):
        raise InputError("the event does not start with its number of particles")
    count = int(rows[0][0])
    if len(rows) <= count:
        raise InputError(f"the event says that it has {count} particles, but gives {len(rows) - 1}")
    if len(rows) > count + 1 and len(rows[count + 1]) == COLUMNS:
        raise InputError(f"the event says that it has {count} particles, but gives more")
    legs = []
    for number, row in enumerate(rows[1 : count + 1], 1):
        if len(row) != COLUMNS:
            raise InputError(f"particle {number} of the event has {len(row)} columns, not {COLUMNS}")
        status = _USUAL_STATUSES.get(row[1]) or numeral(row[1], f"the status of particle {number}").real
        if status in (INCOMING, FINAL):
            legs.append(EventLeg(row[0], status == INCOMING, [row[9], *row[6:9]], row[10], row[12]))
        elif status not in SKIPPED:
            raise InputError(f"particle {number} of the event has the unknown status {shown(row[1])}")
    return legs


def _record(legs: list[EventLeg]) -> Record:
    # The spin is the cosine of its angle to the momentum, and 9 where it is not known, which is 0 here.
    spins = [numeral(leg.spin, f"the spin of leg {number}").real for number, leg in enumerate(legs, 1)]
    return Record(
        helicities=[int(spin) if abs(spin) == 1 else 0 for spin in spins],
        vectors={"momenta": [leg.momentum for leg in legs]},
        masses={number: leg.mass for number, leg in enumerate(legs, 1)},
        codes={number: code_in(leg.code) for number, leg in enumerate(legs, 1)},
        layout="event",
        incoming=tuple(number for number, leg in enumerate(legs, 1) if leg.incoming),
    )
