"""The text of the input, and the text of the results."""

from __future__ import annotations

import gzip
import io
import math
import os
import sys
import zlib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE, getincrementaldecoder
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any, BinaryIO

from reconstruct.expressions.compiler import MAX_CHARACTERS
from reconstruct.printing.tree import bracketed_name
from reconstruct.probing.scheduling import Progress
from reconstruct.results.exports import TABLE_FORMATS, export, table_text
from reconstruct.results.files import json_text

FORMATS = ["text", "json", "latex", "mathematica", "form", "python", "c", *TABLE_FORMATS]
_PIECE = 1 << 20


def read_text(name: str) -> str:
    """All of what `text_pieces` gives, up to a limit."""
    return "".join(text_pieces(name, limit=MAX_CHARACTERS))


def text_pieces(name: str, progress: Progress | None = None, limit: float = math.inf) -> Iterator[str]:
    """Of a file or, for -, the standard input; in UTF-8 or UTF-16, and perhaps compressed by gzip."""
    too_long = ValueError(f"it has more than {limit:,} bytes")
    with nullcontext(sys.stdin.buffer) if name == "-" else open(name, "rb") as file:
        size = os.stat(name).st_size if name != "-" else 0
        if size > limit:
            raise too_long
        counted = _Counted(file)
        source: Any = gzip.GzipFile(fileobj=counted) if counted.first == b"\x1f\x8b" else counted
        decoder, length = None, 0
        while True:
            try:
                data = source.read(_PIECE)
            except (EOFError, gzip.BadGzipFile, zlib.error):
                raise ValueError("it is a gzip file that is damaged or cut short") from None
            if (length := length + len(data)) > limit:
                raise too_long
            if decoder is None:
                encoding = "utf-16" if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig"
                decoder = io.IncrementalNewlineDecoder(getincrementaldecoder(encoding)(), translate=True)
            try:
                text = decoder.decode(data, final=not data)
            except UnicodeDecodeError as error:
                place = length - len(error.object) + error.start + 1
                raise ValueError(f"it is not text in UTF-8: see byte {place}") from None
            yield text
            if progress:
                progress("reading", counted.count, max(size, counted.count) if size else None)
            if not data:
                return


class _Counted(io.RawIOBase):
    """A stream that shows its first two bytes beforehand, even if it is a pipe, and counts what is read."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.first, self.count = file, file.read(2), 0

    def read(self, size: int = -1) -> bytes:
        data = self.first[self.count : self.count + size]
        data += self._file.read(size - len(data))
        self.count += len(data)
        return data


def formatted(results: Any, format: str, parameter: str | None, named: bool, progress: Progress) -> str:
    """`parameter` is that of a series. If they are `named`, the results are a dict of statements."""
    if format in TABLE_FORMATS:
        return table_text(results, format, parameter, progress)
    if format != "text":
        return json_text(results) if format == "json" else export(results, format)
    # This text can be read again: an expression, lists in square brackets, or a statement for each name.
    parameter = parameter and bracketed_name(parameter)
    if named:
        return "".join(f"{name} = {_formula(value, parameter)};\n" for name, value in results.items())
    return _formula(results, parameter) + "\n"


def _formula(value: Any, parameter: str | None) -> str:
    if isinstance(value, list):
        return "[" + ",\n ".join(_formula(entry, parameter) for entry in value) + "]"
    if isinstance(value, dict):
        # A series by its powers, or a sum by its integrals.
        terms = [
            f"({_formula(c, parameter)})*{f'{parameter}^({key})' if isinstance(key, int) else key}"
            for key, c in value.items()
            if c
        ]
        return "\n  + ".join(terms) or "0"
    return str(value)
