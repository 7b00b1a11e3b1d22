"""What a caller may say about a point. It imports nothing heavy, since `chyff --help` reads it.

Each field of `PointOptions` is a keyword of every Python call, a flag of every command that takes --at, and a
key of a scan.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypedDict


class Flag(NamedTuple):
    """How the command line shows an option."""

    kind: type
    metavar: str
    help: str
    aliases: tuple[str, ...] = ()


def _option(kind: type, metavar: str, help: str, *aliases: str) -> Any:
    return field(default=None, metadata={"flag": Flag(kind, metavar, help, aliases)})


@dataclass(frozen=True)
class PointOptions:
    legs: int | None = None
    """The number that the caller expects. It is no option, since every subject knows its own."""
    helicities: Any = _option(str, "SIGNS", "Four-dimensional helicity states, such as --+++.")
    metric: Any = _option(str, "SIGNS", "Of a file of momenta that states none, such as +---.")
    prime: int | None = _option(int, "P", "Take the point modulo this prime.")
    normalisation: str | None = _option(
        str,
        "NAME",
        "rational, or textbook for the moduli of the literature (the default for events).",
        "--normalization",
    )
    event: int | None = _option(int, "K", "Which event of a Les Houches file, counted from 1.")
    mass: Any = _option(str, "M", "The mass of legs 1 and N, such as 3/2 or 172.5.")
    mass_squared: Any = _option(str, "M2", "Its square, which need have no rational root.")
    pair: str | None = _option(str, "NAME", "What legs 1 and N are: {lines}.")
    digits: int | None = _option(int, "D", "The significant digits of rounded numbers, whatever they show.")
    reorder: Any = _option(str, "ROWS", "The rows that become legs 1, 2, …, such as 3,1,2,5,4.")
    massless: bool | None = _option(bool, "", "Drop the masses of light quarks and leptons.")
    loop: bool | None = None
    """No option either: whether the subject has a loop. If not, a loop momentum is checked and dropped."""
    square: bool = False
    """No option either: whether the subject is a square, which takes the momenta alone."""

    def __post_init__(self) -> None:
        if self.massless is False:  # which is the same as leaving it out
            object.__setattr__(self, "massless", None)

    @property
    def given(self) -> dict[str, Any]:
        """The options that were not left out."""
        return {name: value for name in POINT_FLAGS if (value := getattr(self, name)) is not None}


POINT_FLAGS: dict[str, Flag] = {f.name: f.metadata["flag"] for f in fields(PointOptions) if f.metadata}


class MomentaKeywords(TypedDict, total=False):
    """The same names for type checkers: first those that go with an array of momenta too."""

    mass: Any
    mass_squared: Any
    pair: str | None
    digits: int | None
    reorder: str | Sequence[int] | None
    massless: bool | None


class ReadingKeywords(MomentaKeywords, total=False):
    """All but `prime`, which makes `as_point` give an exact point."""

    helicities: str | Sequence[int] | None
    metric: Any
    normalisation: str | None
    event: int | None


class PointKeywords(ReadingKeywords, total=False):
    prime: int | None


def point_options(keywords: Mapping[str, Any], legs: int | None = None) -> PointOptions:
    if unknown := keywords.keys() - POINT_FLAGS.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return PointOptions(legs, **keywords)
