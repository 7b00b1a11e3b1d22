"""What the commands do. It is apart from their flags so that `--help` need not import the library."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from chyff import api
from chyff.api.computing import for_formula
from chyff.cli.flags import OutputFlags, PointFlags
from chyff.cli.output import Destination
from chyff.cli.running import RunFlags
from chyff.engine.plan import methods, plan, processes
from chyff.engine.quantities import Quantity
from chyff.errors import InputError
from chyff.kinematics.point import Point
from chyff.reading.building import AnyPoint, PointOptions
from chyff.reading.points import announced, read
from chyff.results.result import Result, load
from chyff.subjects.definition import Definition, define, read_order
from chyff.subjects.subject import Subject


def compute(
    function: Callable[..., Any],
    definition: Definition,
    where: PointFlags,
    output: OutputFlags,
    run: RunFlags,
    method: str = "auto",
) -> None:
    """Print or save `function(at=..., **options)`."""
    methods(definition.quantity, method)
    destination = Destination(output, where.at, run.store)
    point = flagged_point(where, definition.subject.legs, definition.subject)
    destination.check(point)
    with run.options(unasked_processes(definition.quantity, method, point)) as options:
        answer = function(at=point, **options)
    if point is None:
        destination.result(answer)
    else:
        destination.value(answer, definition.subject, point)


def unasked_processes(quantity: Quantity, method: str, point: AnyPoint | None) -> int:
    """The primes of a fraction are worth a process each, if they take long enough."""
    if not isinstance(point, Point) or point.prime is not None:
        return 1
    chosen = plan(quantity, method, point)
    return processes(chosen.seconds, chosen.memory)


def quantity(
    kind: str,
    legs: int,
    expression: str,
    orders: Sequence[str],
    where: PointFlags,
    output: OutputFlags,
    run: RunFlags,
    method: str = "auto",
    heavy: bool = False,
) -> None:
    """An amplitude, an integral, a residue or a matrix."""
    expression = expression.strip()
    choice: dict[str, Any] = {"pair": where.pair, "heavy": heavy} if kind == "amplitude" else {}
    definition = define(kind, legs, expression, orders, **choice)
    extra = {"orders": orders, "method": method, **choice} if kind == "amplitude" else {}
    compute(partial(getattr(api, kind), legs, expression, **extra), definition, where, output, run, method)


def local_residue(function: str, ideal: str, variables: str, output: OutputFlags, run: RunFlags) -> None:
    from chyff.isolated import residues

    destination = Destination(output, run.store)
    with run.options() as options:
        answer = residues.local_residue(function.strip(), ideal, variables, **options)
    if isinstance(answer, Result):
        destination.result(answer)
    else:
        destination.value(answer, residues.local_subject(function, ideal, variables), None)


def evaluate(file: Path, order: str | None, where: PointFlags, output: OutputFlags) -> None:
    destination = Destination(output, file, where.at)
    if where.at is None:
        raise InputError("eval needs a point: --at POINT")
    result = load(file)
    point, subject = None, result.subject
    if not result.legs:
        from chyff.isolated.parameters import read_parameters

        at: Any = read_parameters(where.at)
    else:
        at = point = flagged_point(where, result.legs, subject)
        destination.check(point)
    value = result.evaluate(at, order=order, pair=where.pair)
    if order is not None:
        subject = subject.reordered(read_order(order, subject.legs))
    # Programs read this command's JSON on standard output as one string.
    destination.value(value, subject, point, errors_on_stdout=False)


def flagged_point(where: PointFlags, legs: int, subject: Subject | None = None) -> Any:
    """The Point or the RoundedPoint of --at, if it is given. A subject may say which pair it has."""
    flags = {name: value for name, value in vars(where).items() if name != "at"}
    flags["pair"] = getattr(subject, "pair", None) or where.pair
    if where.at is not None:
        point = announced(read(where.at, PointOptions(legs, **flags)))
        if subject is not None and point.mass_squared:
            subject.check_mass()
        return point
    if where.pair is not None and not hasattr(subject, "pair"):
        raise InputError("--pair needs --at here: only amplitudes and numerators have formulas for a pair")
    if (where.helicities, where.metric, where.prime, where.event) != (None, None, None, None):
        raise InputError(
            "--helicities, --metric, --prime and --event describe the point of --at; `chyff point` makes one"
        )
    for_formula(
        {"normalisation": where.normalisation, "mass": where.mass, "mass_squared": where.mass_squared}
    )
    return None
