"""The text of the input, and the text of the results."""

from __future__ import annotations

import gzip
import io
import sys
import zlib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from pathlib import Path
from typing import Any

from reconstruct.expressions.compiler import MAX_CHARACTERS
from reconstruct.results.exports import export
from reconstruct.results.files import json_text

FORMATS = ["text", "json", "latex", "mathematica", "form", "python", "c"]


def read_text(name: str) -> str:
    """Of a file or, for -, the standard input; in UTF-8 or UTF-16, and perhaps compressed by gzip."""
    too_long = ValueError(f"it has more than {MAX_CHARACTERS:,} bytes")
    if name == "-":
        data = sys.stdin.buffer.read(MAX_CHARACTERS + 1)
    elif Path(name).stat().st_size > MAX_CHARACTERS:
        raise too_long
    else:
        with open(name, "rb") as file:
            data = file.read(MAX_CHARACTERS + 1)
    if data.startswith(b"\x1f\x8b") and len(data) <= MAX_CHARACTERS:
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_CHARACTERS + 1)
        except (EOFError, OSError, zlib.error):
            raise ValueError("it is a gzip file that is damaged or cut short") from None
    if len(data) > MAX_CHARACTERS:
        raise too_long
    try:
        text = data.decode("utf-16" if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise ValueError(f"it is not text in UTF-8: see byte {error.start + 1}") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def formatted(results: Any, format: str) -> str:
    return json_text(results) if format == "json" else export(results, format)


def as_formulas(results: Any, parameter: str | None) -> str:
    """Text that can be read again: an expression, lists in square brackets, or a statement for each name."""
    if isinstance(results, dict) and any(isinstance(key, str) for key in results):
        return "".join(f"{name} = {_formula(value, parameter)};\n" for name, value in results.items())
    return _formula(results, parameter) + "\n"


def _formula(value: Any, parameter: str | None) -> str:
    if isinstance(value, list):
        return "[" + ",\n ".join(_formula(entry, parameter) for entry in value) + "]"
    if isinstance(value, dict):
        # A series by its powers, or a solution by its free unknowns.
        terms = [
            f"({_formula(c, parameter)})*{f'{parameter}^({key})' if isinstance(key, int) else key}"
            for key, c in value.items()
            if c
        ]
        return "\n  + ".join(terms) or "0"
    return str(value)
