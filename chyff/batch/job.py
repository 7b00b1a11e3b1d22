"""Reading and checking a job file. docs/batch.md describes it."""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from chyff import export
from chyff.api.computing import check_formula
from chyff.batch import rows
from chyff.batch.array_files import ArrayFile
from chyff.batch.estimates import estimate
from chyff.batch.making import PointMaker
from chyff.batch.output import draft_of
from chyff.batch.sources import MAX_COUNT, EventFile, PointFolder, RandomPoints, Source, census, stored_points
from chyff.batch.tasks import Analytic, Scan, Task
from chyff.engine.plan import require_memory
from chyff.errors import InputError, LimitError
from chyff.files import check_writable, identity, is_stream
from chyff.kinematics.digits import checked_digits
from chyff.kinematics.field import Field
from chyff.kinematics.masses import squared_mass
from chyff.kinematics.normalisation import checked_normalisation
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.scalars import MAX_DIMENSION, checked_prime, shown
from chyff.kinematics.signs import helicity_signs, metric_signs, spelled
from chyff.lines import line_named
from chyff.reading.entries import integer
from chyff.reading.formats.keyed import parse_toml, unique
from chyff.reading.keywords import POINT_FLAGS, PointOptions
from chyff.reading.legs import checked_order, signs_or_zeros, spelled_order
from chyff.reading.text import read_text
from chyff.subjects.commands import COMMANDS, KINDS, ask
from chyff.subjects.requests import Request
from chyff.subjects.subject import Subject
from reconstruct.console.suffixes import named_format

VERSION = 1

_ACCURACIES = (1e-12, 1e-2)
_LOCAL_RESIDUE_KEYS = ("function", "ideal", "variables")
_SCAN_KEYS = ("points", "count", "seed", "include_points", "columns", "accuracy", *POINT_FLAGS)
_KEYS = {
    name: ("legs", *filter(None, [command.argument]), *command.keywords, "method")
    for name, command in COMMANDS.items()
} | {"local-residue": _LOCAL_RESIDUE_KEYS}


def read_job(path: Path, store: Path, seed: int) -> list[Task]:
    """`seed` is that of the random points of a task that states none."""
    text = read_text(path)
    with located(str(path)):
        content = _lowered(parse_toml(text))
        if (version := integer(content.pop("version", VERSION), "the version")) != VERSION:
            raise InputError(f"format version {shown(version)}, but this release reads version {VERSION}")
        _check_keys(content, ("version", "task"), "at the top of a job")
        tables = content.get("task", [])
        tables = [tables] if isinstance(tables, dict) else tables
        if not (isinstance(tables, list) and tables and all(isinstance(table, dict) for table in tables)):
            raise InputError("there is no task: start each with a line [[task]]")
        tasks = []
        for number, table in enumerate(tables, 1):
            with located(f"task {number}"):
                tasks.append(_task(_lowered(table), path.parent, seed))
                if isinstance(tasks[-1], Scan):
                    require_memory(estimate(tasks[-1]).memory)
        _check_files(tasks, path, store)
    return tasks


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put the place before the message of any bad input."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None
    except OSError as error:
        raise InputError(f"{where}: {shown(error.filename)}: {error.strerror}") from None


def _task(table: dict[str, Any], folder: Path, seed: int) -> Task:
    _check_keys(table, ["command", "output", "format", *_SCAN_KEYS, *sum(_KEYS.values(), ())], "in a task")
    if (command := _text(table, "command").lower()) not in KINDS:
        raise InputError(f"unknown command {shown(command)}: choose from {', '.join(KINDS)}")
    scan_keys = _SCAN_KEYS if command in COMMANDS else ()
    _refuse(table, table.keys() - {"command", "output", "format", *_KEYS[command], *scan_keys}, command)
    output = _path(table, "output", folder)
    check_writable(output)
    if is_stream(output):
        raise InputError(f"cannot write {output}: the output of a task must be a regular file")
    if "points" in table or "count" in table:
        return _scan(command, table, folder, output, seed)
    scan_only = [key for key in _SCAN_KEYS if key in table and key not in _KEYS[command]]
    if stray := scan_only + (["all"] if _flag(table, "all") else []):
        raise InputError(f"{stray[0]} belongs to a scan, which needs points or count")
    return _analytic(command, table, output)


def _analytic(command: str, table: dict[str, Any], output: Path) -> Analytic:
    format = _format(table, output, ("json", *export.FORMATS), "an analytic result")
    if command not in COMMANDS:
        from chyff.isolated.residues import local_subject

        problem = [_text(table, key, joined=key != "function") for key in _LOCAL_RESIDUE_KEYS]
        return Analytic(output, local_subject(*problem), format, None)
    check_formula(request := _request(command, table))
    return Analytic(output, request.subject, format, request)


def _request(command: str, table: dict[str, Any]) -> Request:
    entry, legs = COMMANDS[command], integer(_required(table, "legs"), "legs")
    argument = [] if entry.argument is None else [_text(table, entry.argument)]
    keywords = {key: _keyword(command, table, key) for key in entry.keywords if key in table}
    return ask(
        command, legs, *argument, method=_text(table, "method") if "method" in table else "auto", **keywords
    )


def _keyword(command: str, table: dict[str, Any], key: str) -> Any:
    """The value of a key, as the command's function takes it. That checks what is no flag, text or order."""
    parameter = inspect.signature(COMMANDS[command].build).parameters.get(key)
    kind = "" if parameter is None else str(parameter.annotation).removesuffix(" | None")
    if kind in ("Order", "Orders"):
        return _order(command, table[key], several=kind == "Orders")
    return _flag(table, key) if kind == "bool" else _text(table, key) if kind == "str" else table[key]


def _order(command: str, orders: Any, several: bool) -> Any:
    if not isinstance(orders, list) or any(isinstance(item, int) for item in orders):
        orders = [orders]
    if any(isinstance(leg, bool) for order in orders if isinstance(order, list) for leg in order):
        raise InputError("an order lists legs, not true or false")
    if several:
        return orders
    if len(orders) > 1:
        raise InputError(f"a {command} takes one order, not {len(orders)}")
    return orders[0] if orders else None


def _scan(command: str, table: dict[str, Any], folder: Path, output: Path, seed: int) -> Scan:
    if _flag(table, "all"):
        _refuse(table, {"order", "graph"}, "all = true")
    request = _request(command, table)
    request.check_values()
    format = _format(table, output, rows.FORMATS, "a scan")
    layout = rows.Layout(request.subject, format, _flag(table, "include_points"), _columns(table))
    layout = replace(layout, width=request.quantity.outputs)
    maker = PointMaker(_point_options(table, request.subject))
    if not request.quantity.rational:
        _refuse(table, {"prime"}, "alpha_prime, whose values are floats")
    source = _source(table, folder, seed)
    if isinstance(source, EventFile):
        _refuse(table, {"prime"}, "events, whose momenta are rounded")
        source = replace(source, only=maker.options.event)
    else:
        _refuse(table, {"event"}, "points that are not Les Houches events")
    scan = Scan(output, request, layout, maker, source, *census(source))
    if "accuracy" in table:
        scan = replace(scan, accuracy=_accuracy(table, scan))
    if format == "npy":
        _refuse(table, {"include_points", "columns"}, "the format npy")
        if scan.rational and not scan.rounded:
            raise InputError(
                "the format npy holds residues or floats, and no fractions: give a prime, or use csv"
            )
        return replace(scan, layout=replace(layout, dtype=rows.FLOATS if scan.rounded else rows.RESIDUES))
    return replace(scan, layout=replace(layout, bounds=True)) if scan.rounded else scan


def _accuracy(table: dict[str, Any], scan: Scan) -> float:
    accuracy, (finest, coarsest) = table["accuracy"], _ACCURACIES
    with suppress(ValueError, TypeError, OverflowError):
        accuracy = accuracy if isinstance(accuracy, bool) else float(accuracy)
    if not (isinstance(accuracy, float) and finest <= accuracy <= coarsest):
        raise InputError(f"accuracy must be from {finest:g} to {coarsest:g}, not {shown(table['accuracy'])}")
    archive = isinstance(scan.source, ArrayFile) and isinstance(scan.sample, RoundedPoint)
    if not (archive or isinstance(scan.source, EventFile)):
        raise InputError("accuracy is for Les Houches events, and for rounded momenta in an .npz file")
    if scan.method == "duality" or scan.layout.include_points:
        other = 'method = "duality"' if scan.method == "duality" else "include_points"
        raise InputError(f"{other} does not go with accuracy")
    return accuracy


def _point_options(table: dict[str, Any], subject: Subject) -> PointOptions:
    """They are checked now, and not at each point. Those that can be spelled in several ways get one."""
    given = {key: table[key] for key in POINT_FLAGS if key in table}
    for key in given:
        if POINT_FLAGS[key].kind is int:
            given[key] = integer(given[key], f"the {key}")
    if subject.loop:
        _refuse(table, {"pair", "mass", "mass_squared"}, "a loop, whose legs are massless gluons")
    line = line_named(_text(table, "pair")) if "pair" in given else subject.line
    if line is not None:
        given["pair"] = line.name
    square = squared_mass(given.pop("mass", None), given.get("mass_squared"), Field(None))
    if square is not None:
        given["mass_squared"] = str(square)
    if square:
        subject.check_mass()
    if "prime" in given:
        checked_prime(given["prime"])
    if "helicities" in given and (subject.kind == "square" or (line is not None and line.has_spinors)):
        given["helicities"] = "".join("0+-"[x] for x in signs_or_zeros(given["helicities"], subject.legs))
    elif "helicities" in given:
        bare = bool(square) or (line is not None and not line.polarized)
        given["helicities"] = spelled(helicity_signs(given["helicities"], subject.legs, bare))
    if "metric" in given:
        given["metric"] = _metric(_text(table, "metric"))
    if "normalisation" in given:
        given["normalisation"] = checked_normalisation(_text(table, "normalisation"))
    if "digits" in given:
        checked_digits(given["digits"])
    if "reorder" in given:
        given["reorder"] = spelled_order(checked_order(given["reorder"], subject.legs))
    given["massless"] = _flag(table, "massless")
    return PointOptions(subject.legs, **given, loop=bool(subject.loop), square=subject.kind == "square")


def _columns(table: dict[str, Any]) -> str:
    columns = _text(table, "columns").lower() if "columns" in table else rows.COLUMNS[0]
    if columns not in rows.COLUMNS:
        raise InputError(f"columns must be {' or '.join(rows.COLUMNS)}, not {shown(columns)}")
    if columns == "numbers":
        _refuse(table, {"prime"}, 'columns = "numbers"')
    return columns


def _source(table: dict[str, Any], folder: Path, seed: int) -> Source:
    if "points" in table:
        _refuse(table, {"count", "seed"}, "points from a file or a folder")
        return stored_points(_path(table, "points", folder))
    _refuse(table, {"metric", "digits", "reorder", "massless"}, "random points")
    if not 1 <= (count := integer(table["count"], "count")) <= MAX_COUNT:
        kind = LimitError if count > 0 else InputError
        raise kind(f"count must be from 1 to {MAX_COUNT:,}, not {shown(count)}")
    if abs(seed := integer(table.get("seed", seed), "the seed")) >> 128:
        raise LimitError("the seed is past the limit of 128 bits")
    return RandomPoints(count, seed)


def _metric(text: str) -> str:
    """The dimension is that of each point, so any will do here."""
    for dimension in range(2, MAX_DIMENSION + 1):
        with suppress(InputError):
            metric_signs(text, dimension)
            return text
    raise InputError(f"the metric must be signs such as +---, mostly-minus or mostly-plus, not {shown(text)}")


def _format(table: dict[str, Any], output: Path, choices: Sequence[str], what: str) -> str:
    """As stated, or else as the output's name says, or else the first choice."""
    named = named_format(output)
    unstated = choices[0] if named is None or (named in ("json", "npy") and named not in choices) else named
    format = _text(table, "format") if "format" in table else unstated
    if format.lower() not in choices:
        raise InputError(f"{what} is not written as {shown(format)}: the formats are {', '.join(choices)}")
    return format.lower()


def _check_files(tasks: Sequence[Task], job: Path, store: Path) -> None:
    """No file may be written twice, or be both read and written."""
    sources = [task.source for task in tasks if isinstance(task, Scan)]
    used = {identity(s.path): "holds points" for s in sources if not isinstance(s, RandomPoints)}
    used[identity(job)] = "is the job file"
    folders = {identity(source.path) for source in sources if isinstance(source, PointFolder)}
    if identity(job.resolve().parent) in folders:
        raise InputError("the job file lies in a folder of points: give the points a folder of their own")
    written = [(store, "the store")]
    for number, task in enumerate(tasks, 1):
        written += [(path, f"the output of task {number}") for path in (task.output, draft_of(task.output))]
    for path, role in written:
        if (target := identity(path)) in used:
            raise InputError(f"{path} cannot be {role}: it {used[target]}")
        if identity(path.resolve().parent) in folders:
            raise InputError(f"{path} cannot be {role}: it lies in a folder of points")
        used[target] = f"is {role}"


def _lowered(table: dict[str, Any]) -> dict[str, Any]:
    return unique(
        (key.strip().lower().replace("-", "_").replace("normalization", "normalisation"), value)
        for key, value in table.items()
    )


def _check_keys(table: dict[str, Any], known: Sequence[str], where: str) -> None:
    for key in table:
        if key not in known:
            close = ["points"] if key == "at" else get_close_matches(key, known, 1)
            advice = (
                f"did you mean {close[0]}?" if close else f"the keys are {', '.join(dict.fromkeys(known))}"
            )
            raise InputError(f"unknown key {shown(key)} {where}: {advice}")


def _refuse(table: dict[str, Any], keys: set[str], what: str) -> None:
    if stray := keys & table.keys():
        raise InputError(f"{min(stray)} does not go with {what}")


def _required(table: dict[str, Any], key: str) -> Any:
    if key not in table:
        raise InputError(f"the key {key} is missing")
    return table[key]


def _text(table: dict[str, Any], key: str, joined: bool = False) -> str:
    value = _required(table, key)
    if joined and isinstance(value, list) and all(isinstance(item, str) for item in value):
        value = ", ".join(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{key} must be text in quotes, not {shown(value)}")
    return value.strip()


def _flag(table: dict[str, Any], key: str) -> bool:
    if not isinstance(value := table.get(key, False), bool):
        raise InputError(f"{key} must be true or false, not {shown(value)}")
    return value


def _path(table: dict[str, Any], key: str, folder: Path) -> Path:
    """Relative to the job file."""
    if any(character < " " for character in _text(table, key)):
        raise InputError(f"{key} holds a control character: write a path with / and not with \\")
    path = folder / os.path.expanduser(_text(table, key))
    try:
        path.resolve()
    except RuntimeError:
        raise InputError(f"{path} is a link that leads to itself") from None
    return path
