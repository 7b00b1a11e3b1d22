"""Printing or saving millions of values by their orders, a few thousand at a time."""

from __future__ import annotations

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chyff.cli.flags import OutputFlags
from chyff.cli.output import Destination
from chyff.errors import InputError
from chyff.files import write_atomically
from chyff.kinematics.point import Point
from chyff.results.storage import as_strings, value_to_json
from chyff.subjects.subject import Subject

_VALUES_AT_ONCE = 4096


class TableDestination(Destination):
    formats = ("text", "json", "npy")

    def __init__(self, flags: OutputFlags, *inputs: Path | None) -> None:
        if (flags.format or "text").lower() not in self.formats:
            raise InputError("--all is written as text or json, or with -o as npy")
        super().__init__(flags, *inputs)
        if self.format == "npy" and self.path is None:
            raise InputError("--format npy is binary, so it needs -o FILE")

    def check(self, point: Any) -> None:
        if self.format == "npy" and point.prime is None:
            raise InputError("--format npy holds the residues of a modular point: give --prime, or use json")

    def table(self, orders: Iterator[str], values: NDArray[Any], subject: Subject, point: Any) -> None:
        if self.format == "npy" and self.path:
            return write_atomically(self.path, _npy(values))
        if self.format == "json" and not isinstance(point, Point):  # each value has its errors
            by_order = {(order,): value for order, value in zip(orders, values, strict=True)}
            return self.value(by_order, subject, point)
        if self.format == "json":
            pieces = _json(orders, values, value_to_json(subject, point, {}) if self.path else "{}\n")
        else:
            pieces = (
                "".join([f"{order} {value}\n" for value, order in rows]) for rows in _rows(orders, values)
            )
        self.write(pieces)


def _rows(orders: Iterator[str], values: NDArray[Any]) -> Iterator[Iterator[tuple[Any, str]]]:
    for start in range(0, len(values), _VALUES_AT_ONCE):
        piece = values[start : start + _VALUES_AT_ONCE].tolist()
        yield zip(piece if values.dtype == np.uint64 else as_strings(piece), orders, strict=False)


def _json(orders: Iterator[str], values: NDArray[Any], frame: str) -> Iterator[str]:
    """The frame, with the values put into its last, empty object."""
    head, _, tail = frame.rpartition("{}")
    for index, rows in enumerate(_rows(orders, values)):
        yield (", " if index else head + "{") + ", ".join([f'"{order}": "{value}"' for value, order in rows])
    yield "}" + tail


def _npy(values: NDArray[np.uint64]) -> Iterator[bytes]:
    stream = io.BytesIO()
    np.save(stream, values.astype("<u8"), allow_pickle=False)
    yield stream.getvalue()
