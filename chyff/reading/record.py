"""The one plain form that every format is read into."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from chyff.kinematics.completion import TABLES
from chyff.reading.entries import VECTORS, integer, numbered_rows, sorted_entries


@dataclass(frozen=True)
class Record:
    """What a file or a mapping says. Numbers are as they were written, and only the keys are checked."""

    legs: int | None = None
    prime: int | None = None
    metric: Any = None
    helicities: Any = None
    normalisation: Any = None
    mass: Any = None
    mass_squared: Any = None
    pair: Any = None
    invariants: Mapping[str, Any] = field(default_factory=dict)
    """Those of `kk`, `mandelstams`, `ek` and `ee` that are given."""
    vectors: Mapping[str, Any] = field(default_factory=dict)
    """Those of `momenta`, `polarizations`, `angles` and `squares` that are given: rows, or rows by leg."""
    masses: Mapping[int, Any] = field(default_factory=dict)
    """A column of masses, by leg."""
    layout: Literal["plain", "headed", "event"] = "plain"
    """A headed table and an event say which component is the energy, and it is put first here."""
    incoming: tuple[int, ...] = ()
    """The legs that an event marks as incoming. Their momenta and helicities are still as it gives them."""
    notes: tuple[str, ...] = ()
    """What the parser has to tell the user."""


def record_of(content: Mapping[Any, Any]) -> Record:
    """From a mapping with the keys of a point file, however they are spelled."""
    entries = sorted_entries(content)
    return Record(
        legs=integer(entries["legs"], "legs") if "legs" in entries else None,
        prime=integer(entries["prime"], "the prime") if "prime" in entries else None,
        metric=entries.get("metric"),
        helicities=entries.get("helicities"),
        normalisation=entries.get("normalisation"),
        mass=entries.get("mass"),
        mass_squared=entries.get("mass_squared"),
        pair=entries.get("pair"),
        invariants={name: entries[name] for name in TABLES if name in entries},
        vectors={name: numbered_rows(name, entries[name]) for name in VECTORS if name in entries},
    )
