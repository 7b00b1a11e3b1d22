"""The rows that a scan writes, as JSON Lines or CSV. docs/batch.md describes them."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product
from math import factorial
from typing import Any

from chyff.engine.exact import Value
from chyff.errors import ChyffError, PoleError
from chyff.kinematics.point import Point
from chyff.results.storage import as_strings
from chyff.results.subject import Subject
from chyff.results.values import shaped

VERSION = 1
FORMATS = ("jsonl", "csv")


@dataclass(frozen=True)
class Row:
    number: int
    source: str
    point: Point | None
    answer: list[Value] | ChyffError

    @property
    def status(self) -> str:
        if isinstance(self.answer, list):
            return "ok"
        return "pole" if isinstance(self.answer, PoleError) else "invalid"


@dataclass(frozen=True)
class Layout:
    """A numerator's subject with no order stands for all the numerators."""

    subject: Subject
    format: str
    include_points: bool

    @property
    def width(self) -> int:
        """How many values a row has."""
        size = factorial(self.subject.legs - 3)
        return size**2 if self.subject.kind == "matrix" else size if self._orders else 1

    def header(self) -> bytes:
        if self.format != "csv":
            return b""
        names = [f"N({order})" for order in self._orders] or ["value"]
        if self.subject.kind == "matrix":
            places = range(1, factorial(self.subject.legs - 3) + 1)
            names = [f"M({i},{j})" for i, j in product(places, places)]
        last = ["error", "point"] if self.include_points else ["error"]
        return _csv([["version", "index", "source", "prime", "status", *names, *last]])

    def written(self, rows: Iterable[Row]) -> bytes:
        if self.format == "csv":
            return _csv(map(self._cells, rows))
        return "".join(json.dumps(self._fields(row)) + "\n" for row in rows).encode()

    @cached_property
    def _orders(self) -> list[str]:
        legs = self.subject.legs
        if self.subject.kind != "numerator" or self.subject.orders:
            return []
        return [",".join(map(str, (1, *alpha, legs - 1, legs))) for alpha in permutations(range(2, legs - 1))]

    def _fields(self, row: Row) -> dict[str, Any]:
        fields: dict[str, Any] = {"version": VERSION, "index": row.number, "source": row.source}
        if row.point is not None and row.point.prime is not None:
            fields["prime"] = str(row.point.prime)  # many readers of JSON round numbers past 2^53
        fields["status"] = row.status
        if not isinstance(row.answer, list):
            fields["error"] = str(row.answer)
        elif self._orders:
            fields["value"] = dict(zip(self._orders, as_strings(row.answer), strict=True))
        else:
            fields["value"] = shaped(self.subject, as_strings(row.answer))
        if self.include_points and row.point is not None:
            fields["point"] = json.loads(row.point.to_json())
        return fields

    def _cells(self, row: Row) -> list[object]:
        prime = None if row.point is None else row.point.prime
        cells: list[object] = [VERSION, row.number, _as_text(row.source), prime, row.status]
        if isinstance(row.answer, list):
            cells += [*as_strings(row.answer), ""]
        else:
            cells += [*[""] * self.width, _as_text(str(row.answer))]
        if self.include_points:
            cells.append("" if row.point is None else row.point.to_json().strip())
        return cells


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
