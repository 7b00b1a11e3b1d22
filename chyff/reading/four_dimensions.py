"""Reading the points that need their vectors: that of a fermion pair, and that of a square."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from chyff.errors import InputError
from chyff.kinematics.fermions import with_fermions
from chyff.kinematics.field import as_list
from chyff.kinematics.four_vectors import FourVectors, only_invariants
from chyff.kinematics.frames import as_frame, incoming_legs
from chyff.kinematics.signs import helicity_signs
from chyff.reading.flavours import GLUON, checked_line, quark_line
from chyff.reading.keywords import PointOptions
from chyff.reading.legs import pair_order, reordered, signs_or_zeros, spelled_order
from chyff.reading.options import AnyPoint
from chyff.reading.record import Record

UNUSED_STATES = "a square makes its own states, so those of the point are not used: --helicities chooses some"


def with_line_at_ends(
    record: Record, options: PointOptions, quarks: bool | None, read: Callable[[Record], AnyPoint]
) -> tuple[Record, bool]:
    """The record with its quark first and its antiquark last, and whether it has them.

    `quarks` is what the caller says, if anything. `read` gives the point of a record.
    """
    if record.invariants:
        raise only_invariants("a square" if options.square else "a fermion pair")
    if not any(record.codes.values()):
        return record, bool(quarks)
    legs, codes = len(record.codes), record.codes
    line = quark_line(codes, record.incoming) if record.layout == "event" else _line_of_table(record, read)
    checked_line(line, quarks)
    if line is None or line == (1, legs):
        return record, line is not None
    if options.reorder is not None:
        raise InputError(
            f"after the reordering, the quark is leg {line[0]} and the antiquark is leg {line[1]}, "
            f"as outgoing particles. They must be legs 1 and {legs}"
        )
    order = pair_order(*line, legs)
    note = f"the quark is first and the antiquark last, so the legs are the rows {spelled_order(order)}"
    return replace(reordered(record, order), notes=(*record.notes, note)), True


def without_helicities(record: Record) -> Record:
    return replace(record, helicities=[0] * len(record.codes) if record.layout == "event" else None)


def fermion_point(point: AnyPoint, record: Record, options: PointOptions, normalisation: str) -> AnyPoint:
    """`point` is what the record gives without its helicities."""
    return with_fermions(point, _helicities(record, options, point), record.dirac, normalisation)


def square_point(
    point: AnyPoint, record: Record, options: PointOptions, quarks: bool, notes: list[str]
) -> AnyPoint:
    written = record.layout != "event" and record.helicities is not None and options.helicities is None
    if written or record.dirac or "polarizations" in record.vectors:
        notes.append(UNUSED_STATES)
    return as_frame(point, quarks)


def _line_of_table(record: Record, read: Callable[[Record], AnyPoint]) -> tuple[int, int] | None:
    """A table does not mark its incoming rows, and may give their codes before or after crossing."""
    rows = [row for row, code in record.codes.items() if code != GLUON]
    if len(rows) != 2:
        return quark_line(record.codes, ())
    order = pair_order(*rows, len(record.codes))  # type: ignore[call-arg]
    legs = incoming_legs(FourVectors(read(reordered(record, order)), "a quark line"))
    with suppress(InputError):
        return quark_line(record.codes, [order[leg - 1] for leg in legs])
    return quark_line(record.codes, ())


def _helicities(record: Record, options: PointOptions, point: AnyPoint) -> list[int]:
    """One for each leg, with 0 where there is none."""
    legs = point.legs

    def row(given: Any) -> list[int]:
        with suppress(InputError):
            if record.dirac:
                return [0, *helicity_signs(given, legs - 2), 0]
            if "polarizations" in record.vectors:
                first, last = helicity_signs(given, 2)
                return [first, *[0] * (legs - 2), last]
        return signs_or_zeros(given, legs)

    if record.layout == "event":
        if options.helicities is not None:
            return row(options.helicities)
        # An event has the spins of massive quarks along their own momenta, which is not our axis.
        spins = as_list(record.helicities) or []
        if point.mass_squared or not all(spins):
            return [0] * legs
        return [-sign if leg in record.incoming else sign for leg, sign in enumerate(spins, 1)]
    rows = [row(given) for given in (record.helicities, options.helicities) if given is not None]
    if len(rows) == 2 and rows[0] != rows[1]:
        own, other = ("".join("0+-"[sign] for sign in signs) for signs in rows)
        raise InputError(f"the point gives its helicities as {own}, not {other}")
    return rows[0] if rows else [0] * legs
