"""The rows that a scan writes, as JSON Lines, CSV or a NumPy array. docs/batch.md describes them."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, product
from typing import TYPE_CHECKING, Any

import numpy as np

from chyff.batch.array_files import npy_header
from chyff.errors import ChyffError, InputError, PoleError
from chyff.kinematics.point import Point
from chyff.reading.building import AnyPoint
from chyff.results.storage import as_strings
from chyff.results.values import shaped, value_shape
from chyff.rounded.value import RoundedValue, caution, errors, from_fraction
from chyff.subjects.subject import Subject

if TYPE_CHECKING:
    from chyff.rounded.arrays import FloatValues

VERSION = 1
FORMATS = ("jsonl", "csv", "npy")
COLUMNS = ("text", "numbers")

RESIDUES, FLOATS = "<u8", "<c16"
"""The dtypes of an array."""

# What stands in an array where there is no value. Every prime is smaller than the first.
_MISSING = {RESIDUES: 2**64 - 1, FLOATS: complex("nan+nanj")}
_PARTS = ("real", "imaginary", "error")
_BOUNDS = ("error_bound", "rounding_error")
_JSON_START = f'{{"version": {VERSION}, "index": %d, "source": "%s", "status": "ok", '
_FLOAT_LINES = {
    ("csv", "text"): f"{VERSION},%d,%s,,ok,%s,,%.1e,%.1e\n",
    ("csv", "numbers"): f"{VERSION},%d,%s,ok,%r,%r,%.1e,\n",
    ("jsonl", "text"): _JSON_START + '"value": "%s", "error_bound": %.1e, "rounding_error": %.1e}\n',
    ("jsonl", "numbers"): _JSON_START + '"real": %r, "imaginary": %r, "error": %.1e}\n',
}


@dataclass(frozen=True)
class Row:
    number: int
    source: str
    point: AnyPoint | None
    answer: list[Any] | ChyffError
    """Exact values, or RoundedValues."""

    @property
    def note(self) -> str | None:
        return caution(self.answer) if self.rounded and isinstance(self.answer, list) else None

    @property
    def rounded(self) -> bool:
        return isinstance(self.answer, list) and isinstance(self.answer[0], RoundedValue)

    @property
    def status(self) -> str:
        if isinstance(self.answer, list):
            return "ok"
        return "pole" if isinstance(self.answer, PoleError) else "invalid"


@dataclass(frozen=True)
class Layout:
    """What the rows of one scan hold."""

    subject: Subject
    format: str
    include_points: bool
    columns: str = "text"
    """With "numbers", each value is three floats."""
    bounds: bool = False
    """Whether a CSV of text has columns for the errors of rounded values."""
    dtype: str = ""
    """That of the format npy."""
    width: int = 1
    """How many values a row has. That follows from the subject, so it is no part of a recipe."""

    def row(self, number: int, source: str, point: AnyPoint, answer: list[Any] | ChyffError) -> Row:
        if self.dtype == RESIDUES and point.prime is None:
            answer = InputError("the array holds residues, and the point has no prime")
        floats = self.columns == "numbers" or self.dtype == FLOATS
        if floats and isinstance(point, Point) and isinstance(answer, list) and not self.subject.alpha_prime:
            try:
                if point.prime is not None:
                    raise InputError(f"the point is given modulo {point.prime}, so its value is no float")
                answer = list(map(from_fraction, answer))
            except InputError as error:
                answer = error
        return Row(number, source, point, answer)

    def header(self, points: int) -> bytes:
        if self.dtype:
            return npy_header(self.dtype, (points, *value_shape(self.subject, self.width)))
        if self.format != "csv":
            return b""
        names, shape = [f"N({order})" for order in self._orders], value_shape(self.subject, self.width)
        names += self.subject.terms
        if not names:
            places = [",".join(x) for x in product(*([str(i + 1) for i in range(size)] for size in shape))]
            names = [f"{'M' if len(shape) == 2 else 'value'}({x})" for x in places] if shape else ["value"]

        def titled(parts: Sequence[str]) -> list[str]:
            return [part if name == "value" else f"{part} {name}" for name in names for part in parts]

        point = ["point"] * self.include_points
        if self.columns == "numbers":
            return _csv([["version", "index", "source", "status", *titled(_PARTS), "message", *point]])
        bounds = titled(_BOUNDS) * self.bounds
        return _csv([["version", "index", "source", "prime", "status", *names, "error", *point, *bounds]])

    def written(self, rows: Iterable[Row]) -> bytes:
        if self.dtype:
            missing = [_MISSING[self.dtype]] * self.width
            values = [row.answer if isinstance(row.answer, list) else missing for row in rows]
            return np.array(values, self.dtype).tobytes()
        if self.format == "csv":
            return _csv(map(self._cells, rows))
        return "".join(json.dumps(self._fields(row)) + "\n" for row in rows).encode()

    def written_floats(
        self, first: int, sources: Sequence[str], found: FloatValues, others: Mapping[int, Row]
    ) -> bytes:
        """As `written`, and ten times as fast, for single values without a note. `others` replace some."""
        if self.dtype:
            array = found.values.astype(self.dtype)
            array[list(others)] = np.frombuffer(self.written(others.values()), self.dtype)
            return array.tobytes()
        values, line = found.values + 0.0, _FLOAT_LINES[self.format, self.columns]
        if self.columns == "numbers":
            cells = [values.real.tolist(), values.imag.tolist(), (found.errors + found.roundings).tolist()]
        else:
            texts = [repr(x) if x.imag else repr(x.real) if x.real else "0" for x in values.tolist()]
            cells = [texts, found.errors.tolist(), found.roundings.tolist()]
        lines = list(map(line.__mod__, zip(count(first), sources, *cells, strict=False)))
        for place, row in others.items():
            lines[place] = self.written([row]).decode()
        return "".join(lines).encode()

    @cached_property
    def _orders(self) -> list[str]:
        return list(self.subject.every_order_as_text()) if self.subject.every else []

    def _fields(self, row: Row) -> dict[str, Any]:
        fields: dict[str, Any] = {"version": VERSION, "index": row.number, "source": row.source}
        if row.point is not None and row.point.prime is not None:
            fields["prime"] = str(row.point.prime)  # many readers of JSON round numbers past 2^53
        fields["status"] = row.status
        if not isinstance(row.answer, list):
            fields["message" if self.columns == "numbers" else "error"] = str(row.answer)
        elif self.columns == "numbers":
            columns = zip(*map(_numbers, row.answer), strict=True)
            fields |= {part: self._shaped(column) for part, column in zip(_PARTS, columns, strict=True)}
        else:
            fields["value"] = self._shaped(as_strings(row.answer))
            fields |= errors(self._shaped(row.answer)) if row.rounded else {}
        if note := row.note:
            fields["message" if self.columns == "numbers" else "note"] = note
        if self.include_points and row.point is not None:
            fields["point"] = json.loads(row.point.to_json())
        return fields

    def _shaped(self, values: Sequence[Any]) -> Any:
        if names := self._orders or self.subject.terms:
            return dict(zip(names, values, strict=True))
        is_list = len(value_shape(self.subject, self.width)) == 1
        return list(values) if is_list else shaped(self.subject, values)

    def _cells(self, row: Row) -> list[object]:
        values = row.answer if isinstance(row.answer, list) else []
        message = "" if values else _as_text(str(row.answer))
        point = ["" if row.point is None else row.point.to_json().strip()] if self.include_points else []
        start: list[object] = [VERSION, row.number, _as_text(row.source)]
        if self.columns == "numbers":
            numbers: list[Any] = [part for value in values for part in _numbers(value)]
            numbers = numbers or [""] * (3 * self.width)
            return [*start, row.status, *numbers, message or row.note or "", *point]
        bounds = [bound for x in values for bound in (x.error, x.rounding)] if row.rounded else []
        if bounds and not self.bounds:  # among exact points, which decided the columns
            message = f"error_bound {max(bounds[::2]):.2g}, rounding_error {max(bounds[1::2]):.2g}"
        prime = None if row.point is None else row.point.prime
        cells = [*start, prime, row.status, *(as_strings(values) or [""] * self.width), message, *point]
        return [*cells, *(bounds or [""] * (2 * self.width))] if self.bounds else cells


def _numbers(value: RoundedValue) -> tuple[float, float, float]:
    return value.real, value.imag, value.error + value.rounding


def _as_text(text: str) -> str:
    """One line, with an apostrophe wherever a spreadsheet could start a cell and see a formula."""
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    # In many countries a spreadsheet splits at semicolons.
    return ";".join(
        f"'{part}" if part.lstrip(' "')[:1] in tuple("=+-@") else part for part in line.split(";")
    )


def _csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
