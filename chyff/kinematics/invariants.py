"""The Lorentz invariants of one point, as numbers of any kind."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeAlias

from chyff.errors import InputError

Scalar: TypeAlias = Any
"""Anything with + - * / among its own kind and with integers: a Fraction, an nmod, a float, an array."""

Pair: TypeAlias = tuple[int, int]

Word: TypeAlias = tuple[int, ...]
"""Different legs, in an order."""

LOOP = 0
"""The label of the loop momentum ℓ, where a point has one."""

PRODUCTS = ("kk", "ek", "ee")
"""The tables that every point has. Any other holds components, by their leg and their place."""


class Kinematics:
    """Full tables of k_i·k_j and ε_i·ε_j (for i < j) and of ε_i·k_j (for i ≠ j).

    Each table maps a pair of legs, counted from 1, to a number. Nothing is checked here, so the numbers may
    be of any kind: fractions, residues, floats, or arrays with one entry a point. `Point` is the exact,
    checked form, and `point.kinematics()` gives its tables. Legs without a polarisation have no entries in
    `ek` and `ee`, and asking for one is an InputError. `Result.evaluate` works in the kind of number that it
    finds here. A point of one loop has `lk` and `le` too: ℓ·k_i and ℓ·ε_i, as lists or by leg.

    >>> kinematics = Kinematics.from_coordinates(4, [2.0, 3.0])  # k_1·k_2 and k_2·k_3
    >>> kinematics
    <Kinematics: 4 legs, float, no polarisations>
    >>> kinematics.kk(1, 3), kinematics.s([1, 2, 3])
    (-5.0, 0.0)
    """

    def __init__(
        self,
        legs: int,
        kk: Mapping[Pair, Scalar],
        ek: Mapping[Pair, Scalar] | None = None,
        ee: Mapping[Pair, Scalar] | None = None,
        *,
        lk: Mapping[Any, Scalar] | Sequence[Scalar] | None = None,
        le: Mapping[Any, Scalar] | Sequence[Scalar] | None = None,
        dirac: Mapping[Pair, Scalar] | None = None,
        frame: Mapping[Pair, Scalar] | None = None,
    ) -> None:
        self.legs = legs
        if lk is not None:
            kk = {**kk, **{(LOOP, leg): value for leg, value in _by_leg(lk)}}
        if le is not None:
            ek = {**(ek or {}), **{(leg, LOOP): value for leg, value in _by_leg(le)}}
        self.tables: dict[str, Mapping[Pair, Scalar]] = {"kk": kk, "ek": ek or {}, "ee": ee or {}}
        if dirac:
            self.tables["dirac"] = dirac
        if frame:
            self.tables["frame"] = frame
        self.zero = self._entry("kk", 1, 2) * 0
        self.one = self.zero + 1
        self._mandelstams: dict[tuple[int, ...], Scalar] = {}

    @classmethod
    def from_coordinates(
        cls, legs: int, momenta: Sequence[Scalar], polarizations: Sequence[Scalar] = ()
    ) -> Kinematics:
        """Complete the values of `momentum_coordinates` and `polarization_coordinates`."""
        kk = dict(zip(momentum_coordinates(legs), momenta, strict=True))
        kk[1, legs - 1] = -_total(kk.values())
        for i in range(1, legs):
            kk[i, legs] = -_total(kk[min(i, j), max(i, j)] for j in range(1, legs) if j != i)
        tables: dict[str, dict[Pair, Scalar]] = {"ek": {}, "ee": {}}
        if len(polarizations):
            for (name, i, j), value in zip(polarization_coordinates(legs), polarizations, strict=True):
                tables[name][i, j] = value
            for i in range(1, legs + 1):
                *others, last = (j for j in range(1, legs + 1) if j != i)
                tables["ek"][i, last] = -_total(tables["ek"][i, j] for j in others)
        return cls(legs, kk, tables["ek"], tables["ee"])

    def kk(self, i: int, j: int) -> Scalar:
        """k_i·k_j."""
        return self.zero if i == j else self._entry("kk", min(i, j), max(i, j))

    def ek(self, i: int, j: int) -> Scalar:
        """ε_i·k_j."""
        return self.zero if i == j else self._entry("ek", i, j)

    def ee(self, i: int, j: int) -> Scalar:
        """ε_i·ε_j, for i ≠ j."""
        return self._entry("ee", min(i, j), max(i, j))

    def dirac(self, leg: int, place: int) -> Scalar:
        """A component of ū at leg 1, of ξ at leg n, or of ½k̸ε̸ at another: see `kinematics.dirac`."""
        if "dirac" not in self.tables:
            raise InputError(
                "a fermion pair needs the state of every leg, and the point lacks some: give --helicities "
                f"(helicities= in Python) for all {self.legs} legs, or polarizations, ubar and v"
            )
        return self.tables["dirac"][leg, place]

    @property
    def has_loop(self) -> bool:
        return (LOOP, 1) in self.tables["kk"]

    @property
    def entries(self) -> dict[str, dict[Word, Scalar]]:
        """The tables as a point file has them, with the products of ℓ apart as `lk` and `le`."""
        found: dict[str, dict[Word, Scalar]] = {name: {} for name in self.tables}
        for name, table in self.tables.items():
            for pair, value in table.items():
                if LOOP in pair and name in PRODUCTS:
                    found.setdefault("lk" if name == "kk" else "le", {})[max(pair),] = value
                else:
                    found[name][pair] = value
        return found

    def s(self, legs: Iterable[int]) -> Scalar:
        """s_I = ½(Σ_{i∈I} k_i)², so that s_ij = k_i·k_j."""
        key = tuple(sorted(legs))
        if len(key) < 3:
            return self.kk(*key) if len(key) == 2 else self.zero
        if key not in self._mandelstams:
            *rest, last = key
            self._mandelstams[key] = sum((self.kk(i, last) for i in rest), self.s(rest))
        return self._mandelstams[key]

    def number(self, value: Fraction | int) -> Scalar:
        """A rational constant, as a number of this point's kind."""
        whole = self.one * value.numerator
        return whole if value.denominator == 1 else whole / value.denominator

    def map(self, function: Callable[[str, Pair, Scalar], Scalar]) -> Kinematics:
        """New tables, with `function(table name, pair, value)` for each value."""
        tables = {
            name: {pair: function(name, pair, value) for pair, value in table.items()}
            for name, table in self.tables.items()
        }
        return Kinematics(self.legs, **tables)

    def relabelled(self, order: Sequence[int]) -> Kinematics:
        """The point whose leg i is leg `order[i - 1]` of this one."""
        label = {old: new for new, old in enumerate((LOOP, *order))}

        def moved(name: str, pair: Pair) -> Pair:
            if name not in PRODUCTS:
                return label[pair[0]], pair[1]
            i, j = label[pair[0]], label[pair[1]]
            return (i, j) if name == "ek" or i < j else (j, i)

        tables = {
            name: {moved(name, pair): value for pair, value in table.items()}
            for name, table in self.tables.items()
        }
        return Kinematics(self.legs, **tables)

    def __repr__(self) -> str:
        kind = type(self.one).__name__
        kind = (
            f"modulo {self.one.modulus()}" if kind == "nmod" else "rational" if kind == "Fraction" else kind
        )
        polarized = polarized_legs(sorted({i for i, _ in self.tables["ek"]}), self.legs)
        return f"<Kinematics: {self.legs} legs, {kind}, {polarized}{', one loop' if self.has_loop else ''}>"

    def _entry(self, name: str, i: int, j: int) -> Scalar:
        try:
            return self.tables[name][i, j]
        except KeyError:
            if LOOP in (i, j) and not self.has_loop:
                raise no_loop() from None
            if name != "kk" and not self.tables["ek"]:
                raise InputError(
                    "this quantity needs polarisations, and the point has none: give --helicities "
                    "(helicities= in Python) with momenta or spinors, or add polarizations, or ek and ee"
                ) from None
            hint = "" if name == "kk" else ": this quantity needs polarisations (ek and ee)"
            if name != "kk" and "dirac" in self.tables:
                hint = f": legs 1 and {self.legs} of this point are fermions, for --pair fermion"
            elif name != "kk" and not any(leg in (1, self.legs) for leg, _ in self.tables["ek"]):
                hint += f". Legs 1 and {self.legs} need polarisation vectors, or --pair scalar"
            entry = f"le[{i}]" if j == LOOP else f"{name}[{i},{j}]"
            raise InputError(f"the point has no {entry}{hint}") from None


def no_loop() -> InputError:
    return InputError(
        "one loop needs a loop momentum, and the point has none: add the lists lk and le to its invariants, "
        "or a vector `loop` to its momenta. `chyff point N --loop` makes such a point"
    )


def _by_leg(values: Mapping[int, Scalar] | Sequence[Scalar]) -> Iterable[tuple[int, Scalar]]:
    return values.items() if isinstance(values, Mapping) else enumerate(values, 1)


def polarized_legs(polarized: Sequence[int], legs: int) -> str:
    if 0 < len(polarized) < legs:
        return f"polarisations of legs {','.join(map(str, polarized))}"
    return "with polarisations" if polarized else "no polarisations"


def momentum_coordinates(legs: int) -> list[Pair]:
    """The n(n-3)/2 pairs whose k_i·k_j are independent: those among legs 1..n-1, but for (1, n-1)."""
    return [pair for pair in combinations(range(1, legs), 2) if pair != (1, legs - 1)]


def polarization_coordinates(legs: int) -> list[tuple[str, int, int]]:
    """The independent ε_i·k_j (each ε_i with all other momenta but the last), then every ε_i·ε_j."""
    labels = range(1, legs + 1)
    ek = [("ek", i, j) for i in labels for j in [j for j in labels if j != i][:-1]]
    return ek + [("ee", i, j) for i, j in combinations(labels, 2)]


def channels(legs: int) -> list[tuple[int, ...]]:
    """One set I for each distinct s_I: the smaller of I and its complement, shortest first."""
    found = (subset for size in range(2, legs // 2 + 1) for subset in combinations(range(1, legs + 1), size))
    return [subset for subset in found if 2 * len(subset) < legs or subset[0] == 1]


def channel(subset: Iterable[int], legs: int) -> tuple[int, ...]:
    """The spelling of s_I that `channels` uses."""
    inside = tuple(sorted(subset))
    outside = tuple(leg for leg in range(1, legs + 1) if leg not in inside)
    return min(inside, outside, key=lambda side: (len(side), side))


def _total(values: Iterable[Scalar]) -> Scalar:
    first, *rest = values
    return sum(rest, first)
