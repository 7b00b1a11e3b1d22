"""Reading a point from a file, from text, or from a Python object."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

from chyff.errors import InputError
from chyff.kinematics.point import FORMAT_VERSION, Point
from chyff.kinematics.text import read_text


def read_point(
    path: str | os.PathLike[str],
    *,
    legs: int | None = None,
    helicities: str | None = None,
    metric: str | None = None,
    prime: int | None = None,
) -> Point:
    """The point in a file."""
    return parse_point(read_text(path), legs=legs, helicities=helicities, metric=metric, prime=prime)


def parse_point(
    text: str,
    *,
    legs: int | None = None,
    helicities: str | None = None,
    metric: str | None = None,
    prime: int | None = None,
) -> Point:
    """The point in the text of a file."""
    try:
        content = json.loads(text, parse_float=str)
    except ValueError as error:
        raise InputError(f"the point is not valid JSON: {error}") from None
    return as_point(content, legs=legs, helicities=helicities, metric=metric, prime=prime)


def as_point(
    source: Any,
    *,
    legs: int | None = None,
    helicities: str | None = None,
    metric: str | None = None,
    prime: int | None = None,
) -> Point:
    """The point that a Point, a path or a mapping stands for."""
    if isinstance(source, str | os.PathLike):
        return read_point(source, legs=legs, helicities=helicities, metric=metric, prime=prime)
    if isinstance(source, Mapping):
        if source.get("version", 1) > FORMAT_VERSION:
            raise InputError("the point file needs a newer chyff")
        tables = {
            name: {tuple(map(int, key.split(","))): value for key, value in source.get(name, {}).items()}
            for name in ("kk", "ek", "ee", "mandelstams")
        }
        source = Point(source["legs"], **tables, prime=source.get("prime", prime))
    if legs is not None and source.legs != legs:
        raise InputError(f"the point has {source.legs} legs, not {legs}")
    return source
