"""What the commands do. It is apart from their flags so that `--help` need not import the library."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from chyff.api.computing import answer, settled
from chyff.cli.flags import OutputFlags
from chyff.cli.output import Destination
from chyff.cli.running import RunFlags
from chyff.cli.tables import TableDestination
from chyff.engine.plan import plan, processes
from chyff.errors import InputError
from chyff.kinematics.notices import warn
from chyff.kinematics.point import Point
from chyff.reading.keywords import PointOptions
from chyff.reading.points import announced
from chyff.results import values
from chyff.results.result import Result, load
from chyff.subjects.commands import ask
from chyff.subjects.orders import read_order
from chyff.subjects.requests import Request


def compute(
    command: str,
    legs: int,
    *argument: str,
    at: Path | None,
    where: PointOptions,
    output: OutputFlags,
    run: RunFlags,
    **keywords: Any,
) -> None:
    """Print or save what the Python call of this name gives."""
    request = ask(command, legs, *map(str.strip, argument), pair=where.pair, **keywords)
    destination = (TableDestination if request.subject.every else Destination)(output, at, run.store)
    request, point = settled(request, at, where)
    subject = request.subject
    if point is not None:
        destination.check(point)
    if not request.quantity.rational:
        destination.check_float("a finite α′")
    with run.options(_unasked_processes(request, point)) as options:
        found = answer(request, point, options)
    if point is None:
        return destination.result(found)
    warn(subject.remark)
    if isinstance(destination, TableDestination):
        destination.table(subject.every_order_as_text(), found, subject, point)
    else:
        destination.value(found, subject, point)


def _unasked_processes(request: Request, point: object) -> int:
    """The primes of a fraction are worth a process each, if they take long enough."""
    if not isinstance(point, Point) or point.prime is not None or not request.quantity.rational:
        return 1
    chosen = plan(request.quantity, request.method, point)
    return processes(chosen.seconds, chosen.memory)


def local_residue(function: str, ideal: str, variables: str, output: OutputFlags, run: RunFlags) -> None:
    from chyff.isolated import residues

    destination = Destination(output, run.store)
    with run.options() as options:
        found = residues.local_residue(function.strip(), ideal, variables, **options)
    if isinstance(found, Result):
        destination.result(found)
    else:
        destination.value(found, residues.local_subject(function, ideal, variables), None)


def evaluate(
    file: Path,
    order: str | None,
    dimension: int | None,
    seed: int,
    at: Path | None,
    where: PointOptions,
    output: OutputFlags,
) -> None:
    destination = Destination(output, file, at)
    if at is None:
        raise InputError("eval needs a point: --at POINT")
    result = load(file)
    subject = result.subject.with_dimension(dimension)[0]
    if result.legs:
        point = announced(values.read_for(subject, at, where))
        destination.check(point)
        value = values.evaluate(result, point, order, None, None, PointOptions(), seed, dimension)
    else:
        from chyff.isolated.parameters import read_parameters

        point, value = None, values.evaluate(result, read_parameters(at), order, None, None, where)
    if order is not None:
        subject = subject.reordered(read_order(order, subject.legs))
    warn(subject.remark)
    # Programs read this command's JSON on standard output as one string.
    destination.value(value, subject, point, errors_on_stdout=False)
