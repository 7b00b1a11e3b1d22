"""The one plain form that every format is read into."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Literal

from chyff.errors import InputError
from chyff.kinematics.completion import LOOP_TABLES, TABLES
from chyff.kinematics.digits import Digits
from chyff.kinematics.field import as_list
from chyff.kinematics.numerals import Numeral, numeral
from chyff.kinematics.scalars import shown
from chyff.reading.entries import DIRAC_SPINORS, VECTORS, integer, numbered_rows, sorted_entries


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
    digits: int | None = None
    massless: bool | tuple[int, ...] = False
    """Whether light masses are dropped, or the legs whose masses are."""
    invariants: Mapping[str, Any] = field(default_factory=dict)
    """Those of `kk`, `mandelstams`, `ek`, `ee`, `lk` and `le` that are given."""
    vectors: Mapping[str, Any] = field(default_factory=dict)
    """Those of `momenta`, `polarizations`, `angles` and `squares` that are given: rows, or rows by leg."""
    loop: Any = None
    """The components of a loop momentum."""
    dirac: Mapping[str, Any] = field(default_factory=dict)
    """Those of the spinors `ubar`, `v` and `xi` that are given."""
    masses: Mapping[int, Any] = field(default_factory=dict)
    """A column of masses, by leg."""
    codes: Mapping[int, int] = field(default_factory=dict)
    """The PDG codes by leg, as the file gives them: that of an incoming leg is not reversed. 0 is unknown."""
    layout: Literal["plain", "headed", "event"] = "plain"
    """A headed table and an event say which component is the energy, and it is put first here."""
    incoming: tuple[int, ...] = ()
    """The legs that an event marks as incoming. Their momenta and helicities are still as it gives them."""
    notes: tuple[str, ...] = ()
    """What the parser has to tell the user."""

    @property
    def has_loop(self) -> bool:
        return self.loop is not None or not self.invariants.keys().isdisjoint(LOOP_TABLES)

    @property
    def as_tree(self) -> Record:
        """Without the loop momentum."""
        invariants = {name: table for name, table in self.invariants.items() if name not in LOOP_TABLES}
        return replace(self, loop=None, invariants=invariants)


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
        digits=integer(entries["digits"], "digits") if "digits" in entries else None,
        loop=entries.get("loop"),
        dirac={name: entries[name] for name in DIRAC_SPINORS if name in entries},
        massless=_massless(entries.get("massless", False)),
        invariants={name: entries[name] for name in TABLES if name in entries},
        vectors={name: numbered_rows(name, entries[name]) for name in VECTORS if name in entries},
    )


def shown_digits(record: Record) -> int:
    """The digits that its numbers show. 0 if they are exact, or if one of them is no number."""

    def numbers(entry: Any) -> Iterator[Numeral]:
        items = entry.values() if isinstance(entry, Mapping) else as_list(entry)
        if items is not None:
            yield from chain.from_iterable(map(numbers, items))
        elif entry is not None:
            yield numeral(entry, "a number")

    try:
        return Digits(numbers([record.invariants, record.vectors])).count
    except (InputError, RecursionError):
        return 0


def _massless(value: Any) -> bool | tuple[int, ...]:
    if isinstance(value, bool):
        return value
    if (legs := as_list(value)) is None:
        raise InputError(f"massless must be true, false or a list of legs, not {shown(value)}")
    return tuple(integer(leg, "a leg in massless") for leg in legs)
