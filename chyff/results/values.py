"""The value of an analytic result at a point."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from math import isqrt
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import fmpq

from chyff.engine.exact import Value, exact_values
from chyff.engine.run import Run, running
from chyff.engine.solutions import Solutions
from chyff.errors import InputError, PoleError
from chyff.formula.evaluation import Arithmetic, Evaluator
from chyff.formula.nodes import Formula
from chyff.formula.spelling import fraction
from chyff.integrands.poles import Poles
from chyff.kinematics.field import Field
from chyff.kinematics.invariants import LOOP, Kinematics, Scalar, Word, channel
from chyff.kinematics.masses import shell_of, squared_mass
from chyff.kinematics.notices import warn
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.scalars import checked_prime
from chyff.kinematics.signs import metric_signs
from chyff.kinematics.vectors import momenta_and_polarizations, unbounded
from chyff.lines import VECTORS, Line, line_named
from chyff.reading.building import UNUSED_METRIC, Reading
from chyff.reading.keywords import PointOptions
from chyff.reading.points import read
from chyff.rounded.value import caution
from chyff.subjects.commands import request_of
from chyff.subjects.orders import Order, read_order
from chyff.subjects.record import ResultRecord
from chyff.subjects.subject import Subject
from reconstruct import FieldArray

if TYPE_CHECKING:  # these are imported only for points that need them
    from chyff.engine.many import Masked
    from chyff.reading.many import ManyReadings
    from chyff.rounded.evaluation import Calculation

# Shared sub-expressions are arrays too, tens of thousands of them, so long arrays are done in pieces.
_POINTS_AT_ONCE = 1024


def evaluate(
    result: ResultRecord,
    at: Any,
    order: Order | None,
    momenta: Any,
    polarizations: Any,
    options: PointOptions,
    seed: int = 0,
    dimension: Any = None,
    loop: Any = None,
) -> Any:
    """See `Result.evaluate`. The seed is that of the primes and the lines of a limit."""
    if (at is None) == (momenta is None) or (momenta is None and polarizations is not None):
        raise InputError("give either a point, or momenta and their polarizations")
    if loop is not None and (momenta is None or not result.subject.loop):
        raise InputError("`loop` is the loop momentum that goes with `momenta`, for a result of one loop")
    subject, formulas = result.subject.with_dimension(dimension, result.formulas)
    result = ResultRecord(subject, tuple(formulas))
    labels = _labels(result.subject, order)
    if not result.legs:
        return _at_parameters(result.formulas[0], at, options)
    options, notes = _for_subject(result.subject, options), list[str]()
    # With any other option, the numbers are read as a point, whatever their kind.
    as_given = options.given.keys() <= {"metric", "mass", "mass_squared", "pair"}
    as_given &= momenta is None or not _line(options).has_spinors
    source, stated = at, options
    if momenta is not None:
        source = {"momenta": momenta, "polarizations": polarizations, "loop": loop}
        stated = replace(options, metric="mostly-minus" if options.metric is None else options.metric)
    unchecked = isinstance(at, Kinematics) and as_given
    if not unchecked and (many := read_many_for(result.subject, source, stated)):
        with running("eval", {"seed": seed}) as run:
            return shaped_many(result.subject, _at_many(result, labels, many.points, run), many.box)
    if momenta is not None and subject.loop and np.ndim(momenta) == 3:
        return _at_each_column(result, order, source, options)
    try:
        if momenta is not None and as_given and not subject.loop:
            values = _at_vectors(result, labels, momenta, polarizations, options, notes)
        elif unchecked:
            _check_legs(result, at.legs)
            if (options.mass, options.mass_squared) != (None, None):
                raise InputError("a Kinematics takes no mass: its k_1·k_n is p_1·p_n + m² already")
            if options.metric is not None:
                notes.append(UNUSED_METRIC)
            values = _numeric(subject.for_values(result.formulas), labels, _line(options).tables(at))
        else:
            point, assumed = read_for(
                result.subject, at.point if isinstance(at, Solutions) else source, stated
            )
            with running("eval", {"seed": seed}) as run:
                if isinstance(point, Point):
                    values = _exact(result, labels, point, run)
                else:
                    values = _rounded(result, point, labels, run)
            notes += filter(None, [*assumed, caution(values)])
    except ZeroDivisionError:
        raise PoleError(
            "pole: a denominator of the formula vanishes; an exact point would give any limit"
        ) from None
    warn(*notes)
    return shaped(result.subject, values)


def read_for(subject: Subject, source: object, options: PointOptions) -> Reading:
    """A point with the subject's legs and its line, and with a mass only if that means something for it."""
    reading = read(source, _for_subject(subject, options))
    if reading.point.mass_squared:
        subject.check_mass()
    return reading


def read_many_for(subject: Subject, source: object, options: PointOptions) -> ManyReadings | None:
    """As `read_for`, with a warning for each note. None if the source is one point."""
    if isinstance(source, Point | RoundedPoint | Solutions | str | os.PathLike):
        return None
    from chyff.reading.many import read_many

    many = read_many(source, _for_subject(subject, options), partial(read_for, subject))
    if many is not None:
        warn(*many.notes)
    return many


def _for_subject(subject: Subject, options: PointOptions) -> PointOptions:
    if subject.pair and options.pair is not None and line_named(options.pair) != subject.line:
        raise InputError(f"the result is that of a {subject.pair} pair, not of a {options.pair} one")
    if subject.loop and options.pair is not None:
        raise InputError("the option pair does not go with a loop, whose legs are massless gluons")
    pair, square = subject.pair or options.pair, subject.kind == "square"
    return replace(options, legs=subject.legs, pair=pair, loop=bool(subject.loop), square=square)


def shaped(subject: Subject, values: Sequence[Any]) -> Any:
    """The one value, the rows of a matrix, or an expansion of either."""
    if subject.terms:
        from chyff.results.strings import expansion

        return expansion(subject, values, partial(_entries, subject))
    return _entries(subject, values)


def _entries(subject: Subject, values: Sequence[Any]) -> Any:
    if subject.kind != "matrix":
        return values[0]
    size = isqrt(len(values))
    return [list(values[start : start + size]) for start in range(0, len(values), size)]


def shaped_many(subject: Subject, values: Masked, box: FieldArray | None) -> Any:
    """From a row for each point: an array with the points first or, for a box, FieldArrays."""
    count, outputs = values.shape
    if box is not None:
        columns, valid = np.zeros((outputs, len(box)), np.uint64), box.valid.copy()
        columns[:, box.valid], valid[box.valid] = values.data.T, ~np.ma.getmaskarray(values)[:, 0]
        # Adding the box's zero passes on what `reconstruct` watches in its arrays.
        arrays = [box + FieldArray(column, box.prime, valid=valid) for column in columns]
        return arrays if subject.every else shaped(subject, arrays)
    if subject.terms:
        from chyff.results.strings import expansion

        shape = value_shape(subject, outputs // len(subject.terms)) if subject.kind == "matrix" else ()
        return expansion(subject, values.T, lambda columns: columns.T.reshape(count, *shape))
    return values.reshape(count, *value_shape(subject, outputs))


def value_shape(subject: Subject, outputs: int) -> tuple[int, ...]:
    """Of the values at one point, in an array."""
    if subject.kind == "matrix":
        return isqrt(outputs), isqrt(outputs)
    return (outputs,) if subject.every or subject.terms or outputs > 1 else ()


def formula_values(
    formulas: Sequence[Formula], labels: Sequence[int], kinematics: Kinematics
) -> list[Scalar]:
    """Leg i of the formulas is leg `labels[i - 1]` of the point."""
    return list(map(Evaluator(kinematics.relabelled(labels)), formulas))


def _labels(subject: Subject, order: Order | None) -> list[int]:
    if order is None:
        return list(range(1, subject.legs + 1))
    wanted = subject.reordered(read_order(order, subject.legs)).orders[0]
    return [new for _, new in sorted(zip(subject.orders[0], wanted, strict=True))]


def _exact(result: ResultRecord, labels: list[int], point: Point, run: Run) -> list[Value]:
    probe = partial(formula_values, result.subject.for_values(result.formulas, point), labels)
    if point.prime is None:
        try:
            rational = point.kinematics().map(lambda _, __, x: fmpq(x.numerator, x.denominator))
            return [fraction(value) for value in probe(rational)]
        except ZeroDivisionError:
            pass  # the denominator that vanishes may cancel in the sum
    return exact_values(probe, partial(_poles, result.subject, labels), point, run)


def _at_many(result: ResultRecord, labels: list[int], points: Sequence[Point], run: Run) -> Masked:
    from chyff.engine.lanes import OnArrays
    from chyff.engine.many import ManyValues

    # At rational points, fractions are quicker than many primes.
    modular = bool(points) and points[0].prime is not None
    # An expansion depends on the normalisation, in which the points of a list may differ.
    modular &= not (result.subject.terms and isinstance(points, list))
    formulas = result.subject.for_values(result.formulas, points[0] if points else None)
    programs = [OnArrays(partial(formula_values, formulas, labels))] if modular else []
    alone = partial(_exact, result, labels)
    return ManyValues(len(formulas), programs, alone, _POINTS_AT_ONCE)(points, run)


def _rounded(result: ResultRecord, point: RoundedPoint, labels: list[int], run: Run) -> list[Any]:
    from chyff.rounded.evaluation import rounded_values

    return rounded_values(_calculation(result, labels, point), point, run)


def _at_each_column(
    result: ResultRecord, order: Order | None, vectors: Mapping[str, Any], options: PointOptions
) -> Any:
    """For vectors with the points last, which are read and repaired one point at a time."""
    arrays = {name: np.asarray(given) for name, given in vectors.items() if given is not None}
    if len({array.shape[-1:] for array in arrays.values()}) > 1 or np.ndim(arrays.get("loop", 0)) != 2:
        raise InputError("at many points, `loop` has the shape (dimension, points), like each momentum")

    def value(k: int) -> complex:
        point = {name: array[..., k] for name, array in arrays.items()}
        e, loop = point.get("polarizations"), point["loop"]
        return complex(evaluate(result, None, order, point["momenta"], e, options, loop=loop))

    return np.array(list(map(value, range(arrays["loop"].shape[-1]))), complex)


def _at_vectors(
    result: ResultRecord,
    labels: list[int],
    momenta: Any,
    polarizations: Any,
    options: PointOptions,
    notes: list[str],
) -> list[Scalar]:
    from chyff.rounded.vectors import vector_values

    k, e = momenta_and_polarizations(momenta, polarizations)
    signs = metric_signs("mostly-minus" if options.metric is None else options.metric, len(k[1]))
    _check_legs(result, len(k))
    if not _line(options).polarized:
        e = {leg: row for leg, row in e.items() if 1 < leg < len(k)}
    square = squared_mass(options.mass, options.mass_squared, Field(None))
    if square:
        result.subject.check_mass()
    # The formula of a pair holds for any mass, so the momenta may tell it.
    shell = None if square is None and result.subject.pair else shell_of(square or 0, signs)

    def formulas(kinematics: Kinematics) -> list[Scalar]:
        return _numeric(result.subject.for_values(result.formulas), labels, _line(options).tables(kinematics))

    calculation = replace(_calculation(result, labels), balls=formulas, probe=formulas)
    return vector_values(formulas, calculation, k, e, signs, notes, shell)


def _line(options: PointOptions) -> Line:
    return VECTORS if options.pair is None else line_named(options.pair)


def _calculation(result: ResultRecord, labels: list[int], point: Any = None) -> Calculation:
    from chyff.rounded.evaluation import Calculation

    values = partial(formula_values, result.subject.for_values(result.formulas, point), labels)
    return Calculation(values, values, cache(partial(_poles, result.subject, labels)))


def _check_legs(result: ResultRecord, legs: int) -> None:
    if legs != result.legs:
        raise InputError(f"the point has {legs} legs, and the result has {result.legs}")


def _poles(subject: Subject, labels: list[int]) -> Poles | None:
    poles = None if subject.theory is None and not subject.terms else request_of(subject).quantity.poles()
    if poles is None:
        return None

    def moved(old: Word) -> Word:
        new = sorted((LOOP, *labels)[leg] for leg in old)
        return tuple(new) if new[0] == LOOP else channel(new, subject.legs)

    return {moved(old): order for old, order in poles.items()}


def _numeric(formulas: Sequence[Formula], labels: list[int], kinematics: Kinematics) -> list[Scalar]:
    kinematics = kinematics.map(lambda _, __, value: _exactly(value))
    if not isinstance(kinematics.one, np.ndarray) or kinematics.one.ndim == 0:
        return formula_values(formulas, labels, kinematics)

    def piece(start: int) -> list[Scalar]:
        span = slice(start, start + _POINTS_AT_ONCE)
        return formula_values(formulas, labels, kinematics.map(lambda _, __, x: x[span] if np.ndim(x) else x))

    pieces = map(piece, range(0, max(len(kinematics.one), 1), _POINTS_AT_ONCE))
    return [np.concatenate(parts) for parts in zip(*pieces, strict=True)]


def _exactly(value: Scalar) -> Scalar:
    """Python's integers would divide into floats, and NumPy's would overflow."""
    value = unbounded(value)
    return Fraction(value) if isinstance(value, int) else value


def _at_parameters(formula: Formula, values: Any, options: PointOptions) -> Scalar:
    if not isinstance(values, Mapping):
        raise InputError("a local residue is evaluated at a mapping from its parameters to numbers")
    if unused := [name for name in options.given if name != "prime"]:
        warn(f"a local residue has parameters and no legs, so it does not use {' or '.join(unused)}")
    exact = {name: _exactly(x) for name, x in values.items()}
    if options.prime is not None:
        field = Field(checked_prime(options.prime))
        residues = {name: field.number(x, name) for name, x in exact.items()}
        return int(_arithmetic(formula, field.number(1, "one"), residues))
    return _arithmetic(formula, next(iter(exact.values()), Fraction(0)) * 0 + 1, exact)


def _arithmetic(formula: Formula, one: Scalar, values: Mapping[str, Scalar]) -> Scalar:
    try:
        return Arithmetic(one, values)(formula)
    except ZeroDivisionError:
        raise PoleError("pole: the denominator vanishes at these values of the parameters") from None
