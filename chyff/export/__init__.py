"""Results and values in other languages. Every export defines what it uses and states its conventions."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from types import ModuleType

from chyff.errors import InputError
from chyff.subjects.record import ResultRecord

__all__ = ["FORMATS", "export", "export_value"]

FORMATS = ("text", "latex", "mathematica", "form", "python", "c")
"""Each is a module here, with `write(result)` and `write_value(value)`."""


def export(result: ResultRecord, format: str = "text") -> str:
    """A whole file, with its last newline."""
    return str(_writer(format).write(result))


def export_value(value: Fraction | int | Sequence[Sequence[Fraction | int]], format: str = "text") -> str:
    """A number, or a matrix of numbers, as one expression of that language, with a last newline."""
    exact = [list(map(Fraction, row)) for row in value] if isinstance(value, Sequence) else Fraction(value)
    return f"{_writer(format).write_value(exact)}\n"


def _writer(format: str) -> ModuleType:
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}: use one of {', '.join(FORMATS)}")
    # Each is imported when it is needed, since most jobs write one format or none.
    match format:
        case "text":
            import chyff.export.text as writer
        case "latex":
            import chyff.export.latex as writer  # type: ignore[no-redef]
        case "mathematica":
            import chyff.export.mathematica as writer  # type: ignore[no-redef]
        case "form":
            import chyff.export.form as writer  # type: ignore[no-redef]
        case "python":
            import chyff.export.python as writer  # type: ignore[no-redef]
        case _:
            import chyff.export.c as writer  # type: ignore[no-redef]
    return writer
