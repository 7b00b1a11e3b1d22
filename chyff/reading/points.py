"""Reading a point from a file, from text, or from a Python object. docs/points.md has the formats."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack, overload

from chyff.errors import InputError
from chyff.kinematics.conversion import as_tree, normalised, reduced
from chyff.kinematics.field import Field, as_list
from chyff.kinematics.invariants import Kinematics, no_loop
from chyff.kinematics.masses import squared_mass
from chyff.kinematics.normalisation import checked_normalisation
from chyff.kinematics.notices import warn
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.scalars import checked_prime, shown, whole_number
from chyff.lines import line_at, line_named
from chyff.reading.building import (
    UNUSED_DIGITS,
    UNUSED_METRIC,
    AnyPoint,
    Reading,
    build,
    check_mass_agrees,
    helicities_need_four_dimensions,
)
from chyff.reading.formats.detection import is_events, no_events, parse
from chyff.reading.keywords import PointKeywords, PointOptions, ReadingKeywords, point_options
from chyff.reading.legs import remedy
from chyff.reading.options import check_expected
from chyff.reading.particles import is_particles, particles_content
from chyff.reading.record import Record, record_of
from chyff.reading.text import chunks_of, normalized, opened, start_of, whole_text


@overload
def as_point(
    source: object, *, legs: int | None = None, prime: int, **options: Unpack[ReadingKeywords]
) -> Point: ...
@overload
def as_point(
    source: object, *, legs: int | None = None, **options: Unpack[PointKeywords]
) -> Point | RoundedPoint: ...
def as_point(source: object, *, legs: int | None = None, **options: Any) -> Point | RoundedPoint:
    """A checked point, from whatever form you have it in.

    `source` is the path of a file (JSON, TOML, Mathematica, a table of momenta, or Les Houches events), a
    mapping shaped like such a file, rows of momenta, a lips `Particles`, a `Kinematics`, or a point. Numbers
    that meet the conditions exactly give a `Point`. Those that meet them as far as their digits go give a
    `RoundedPoint`, and so do exact ones whose invariants are complex.

    `legs` is the number of legs to expect. `helicities` such as "--+++", for outgoing legs, and `metric` such
    as "+---" supply what the source leaves out, and must agree with what it states. With a `prime`, an exact
    point is reduced modulo it. `normalisation` is "rational" or "textbook", and `event` counts from 1.

    Legs 1 and n carry a `mass`, or a `mass_squared`. They are vectors, unless `pair` is "scalar": then they
    need no polarisations, and any that they have are ignored. `reorder`, such as "3,1,2,5,4", makes
    row 3 leg 1, and so on; with a `pair`, two massive rows go first and last unasked. `massless` drops the
    masses of light particles, and `digits` states how many digits of rounded numbers are right.

    InputError names what is wrong, and the leg. A ChyffWarning says what was assumed, such as that two beams
    with positive energy are incoming.

    >>> as_point({"mandelstams": {"1,2": 6, "2,3": -1}}).kinematics().kk(1, 3)
    Fraction(-5, 2)
    >>> as_point("tests/data/inputs/forward-jets.txt", metric="+---", helicities="++--++")
    <RoundedPoint: 6 legs, 10 digits, with polarisations>
    >>> as_point([[-5, 0, 0, -5], [-5, 0, 0, 5], [5, 3, 0, 4], [5, -3, 0, -3]], metric="+---")
    Traceback (most recent call last):
    chyff.errors.InputError: leg 4 is off the mass shell: k·k in the metric +--- is 7, not 0
    """
    return announced(read(source, point_options(options, legs)))


def needs_vectors(options: PointOptions) -> bool:
    """Whether invariants are not enough, as for a fermion pair or a square."""
    return options.square or (options.pair is not None and line_named(options.pair).has_spinors)


def announced(reading: Reading) -> AnyPoint:
    """The point, after a warning for each note."""
    warn(*reading.notes)
    return reading.point


def read(source: object, options: PointOptions) -> Reading:
    """`as_point`, with its notes handed back."""
    if options.event is not None and whole_number(options.event, "the event") < 1:
        raise InputError(f"events are counted from 1, so there is no event {shown(options.event)}")
    if isinstance(source, str | os.PathLike):
        return _from_file(source, options)
    if options.event is not None:
        raise no_events()
    if isinstance(source, Point | RoundedPoint):
        return _adapted(source, options)
    if isinstance(source, Kinematics):
        source = {"legs": source.legs, **source.entries}
    elif is_particles(source):
        source = particles_content(source, options.helicities)
    elif as_list(source) is not None:
        source = {"momenta": source}
    if not isinstance(source, Mapping):
        raise InputError(
            "a point must be a Point, a path, a mapping, rows of momenta or a lips Particles, "
            f"not {type(source).__name__}"
        )
    return _advised(record_of(source), options)


def read_written(text: str, options: PointOptions) -> Reading:
    """The point in the text of a file. A scan's row holds the error, so it has no advice on flags."""
    return build(parse(normalized(text), options.event), options)


def _advised(record: Record, options: PointOptions) -> Reading:
    try:
        return build(record, options)
    except InputError as error:
        if "off the mass shell" not in str(error):
            raise
        raise type(error)(f"{error}{remedy(record, options)}") from None


def _from_file(path: str | os.PathLike[str], options: PointOptions) -> Reading:
    with opened(path) as stream:
        text = None if is_events(start_of(stream)) else whole_text(stream, path)
        try:
            if text is not None:
                return _advised(parse(text, options.event), options)
            from chyff.reading.formats.events import chosen_event  # only to spare start-up time

            return _advised(chosen_event(chunks_of(stream), options.event), options)
        except InputError as error:
            raise type(error)(f"{path}: {error}") from None


def _record_of(point: AnyPoint) -> Record:
    """What gives the point again: its vectors, if it knows them."""
    if isinstance(point, Point) and point._source is not None and not point._written:
        normalisation = "textbook" if point._states == "textbook" else None
        record = record_of(point._source | {"prime": point.prime, "normalisation": normalisation})
    else:
        record = record_of(json.loads(point.to_json()))
    return replace(record, codes=dict(enumerate(point._codes, 1)))


def _from_its_vectors(point: AnyPoint, options: PointOptions) -> Reading:
    """For a fermion pair or a square."""
    same_pair = options.pair is None or line_named(options.pair) == line_at(point)
    if (
        point._fermions
        and same_pair
        and options.given.keys() <= {"pair"}
        and not (options.square or options.loop)
    ):
        return Reading(point)
    record = _record_of(point)
    if point.mass_squared and not point._fermions and record.helicities is not None:
        # Its massive legs were read without helicities, and a rounded point holds + in their place.
        if options.helicities is not None:
            record = replace(record, helicities=None)
        elif isinstance(point, RoundedPoint):
            record = replace(record, helicities=f"0{record.helicities[1:-1]}0")
    return build(record, replace(options, mass=None, mass_squared=None))


def _adapted(point: AnyPoint, options: PointOptions) -> Reading:
    check_expected(point.legs, options.legs)
    if (square := squared_mass(options.mass, options.mass_squared, Field(point.prime))) is not None:
        # The point's own may have the sign of its metric, and the factor 2 of its normalisation.
        textbook = (
            point.normalisation == "textbook"
            if isinstance(point, RoundedPoint)
            else point._states == "textbook"
        )
        if (1 + textbook) * square not in (point.mass_squared, -point.mass_squared):
            check_mass_agrees(point.mass_squared, square)
    if point._fermions or needs_vectors(options):
        return _from_its_vectors(point, options)
    anew = options.given.keys() & {"helicities", "prime", "digits", "reorder", "massless"}
    if options.loop and not point._loop:
        raise no_loop()
    needless_loop = options.loop is False and point._loop
    if isinstance(point, RoundedPoint) and (anew or needless_loop):
        return build(_record_of(point), replace(options, metric=None))
    if isinstance(point, Point) and needless_loop:
        point = as_tree(point)
    if options.helicities is not None:
        raise helicities_need_four_dimensions()
    if stray := anew & {"reorder", "massless"}:
        raise InputError(f"{min(stray)} is for rows that are being read, and this is an exact Point already")
    if options.prime is not None and isinstance(point, Point):
        point = point if (prime := checked_prime(options.prime)) == point.prime else reduced(point, prime)
    notes = [] if options.metric is None else [UNUSED_METRIC]
    if options.digits is not None:
        notes.append(UNUSED_DIGITS)
    if options.normalisation is not None:
        point = normalised(point, checked_normalisation(options.normalisation), notes)
    if options.pair is not None:
        point = line_named(options.pair).point(point)
    return Reading(point, tuple(notes))
