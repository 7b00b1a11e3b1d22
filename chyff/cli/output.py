"""Printing or saving what a command found."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from chyff.cli.flags import OutputFlags
from chyff.errors import InputError
from chyff.export import FORMATS, export_value
from chyff.export.text import one_line_each
from chyff.files import check_writable, identity, write_atomically
from chyff.kinematics.notices import warn
from chyff.kinematics.rounded import RoundedPoint
from chyff.results.result import Result
from chyff.results.storage import as_strings, to_json, value_to_json
from chyff.results.values import shaped
from chyff.rounded.value import errors
from chyff.subjects.subject import Subject
from reconstruct.console.streams import check_standard_output
from reconstruct.console.suffixes import named_format


class Destination:
    """Checked before the work starts, so that no work is lost to a typing mistake."""

    formats: tuple[str, ...] = ("json", *FORMATS)

    def __init__(self, flags: OutputFlags, *inputs: Path | None, default: str | None = None) -> None:
        """`default` is the format without --format. Unless it is given, it is text, or json with -o."""
        self.path = flags.output
        self.format = (flags.format or default or ("json" if self.path else "text")).lower()
        if self.format not in self.formats:
            raise InputError(f"unknown format {flags.format!r}: choose from {', '.join(self.formats)}")
        if self.path is None:
            check_standard_output()
            return
        check_writable(self.path)
        if any(source is not None and identity(source) == identity(self.path) for source in inputs):
            raise InputError(f"cannot write {self.path}: this command also reads it")
        named = named_format(self.path)
        if flags.format is None and named in self.formats and named != self.format:
            warn(f"{self.path} is written as {self.format}: for {named}, add --format {named}")

    def check(self, point: Any) -> None:
        if isinstance(point, RoundedPoint):
            self.check_float("a rounded point")

    def check_float(self, place: str) -> None:
        # Other languages would misread Python's 1e-05 and 2j.
        if self.format not in ("text", "json"):
            raise InputError(f"the value at {place} is a float, and is written as text or json")

    def write(self, content: str | Iterable[str]) -> None:
        if self.path is None:
            sys.stdout.writelines([content] if isinstance(content, str) else content)
            sys.stdout.flush()
        else:
            write_atomically(self.path, content)

    def result(self, result: Result) -> None:
        if self.format != "json":
            self.write(result.export(self.format))
        elif result.subject.kind == "matrix" and self.path is None and not result.subject.terms:
            entries = one_line_each(result)
            self.write(json.dumps(shaped(result.subject, entries)) + "\n")
        else:
            self.write(to_json(result))

    def value(self, value: Any, subject: Subject, point: Any, errors_on_stdout: bool = True) -> None:
        """A number, the rows of a matrix or, as JSON, numbers by their orders."""
        rounded = isinstance(point, RoundedPoint) or bool(subject.alpha_prime)
        if subject.terms and self.format != "json":
            from chyff.export.expansions import write_expansion

            self.write(
                write_expansion(
                    value, self.format, str if rounded else partial(export_value, format=self.format)
                )
            )
        elif self.format == "json":
            strings = as_strings(value)
            content = json.loads(value_to_json(subject, point, strings)) if self.path else strings
            if rounded and (self.path or errors_on_stdout):
                bounds = (
                    dict(zip(strings, value.values(), strict=True)) if isinstance(value, Mapping) else value
                )
                content = (content if self.path else {"value": strings}) | errors(bounds)
            self.write(json.dumps(content) + "\n")
        elif rounded:
            rows = [f"[{', '.join(map(str, row))}]" for row in value] if isinstance(value, list) else []
            self.write("[" + ",\n ".join(rows) + "]\n" if rows else f"{value}\n")
        else:
            self.write(export_value(value, self.format))
