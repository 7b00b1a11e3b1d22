"""Kira's format for user-defined systems: one term a line, and an empty line after each equation.

A term is `family[1,1,0]*(coefficient)`, or has an integer weight in place of the integral. Without a star
and a coefficient, its coefficient is 1.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reconstruct.expressions.compiler import MAX_CHARACTERS, Compiled, Compiler
from reconstruct.sources.equations import PackedEquations, SparseRows

_WEIGHT, _INDEX = "[0-9]{1,100}", r"\s*[-+]?[0-9]{1,100}\s*"
_UNKNOWN = re.compile(
    rf"\s*(?:([A-Za-z]\w*)\s*\[({_INDEX}(?:,{_INDEX})*)\]|(?:([A-Za-z]\w*)[@#])?({_WEIGHT}))\s*", re.A
)
_PLAIN_INDEX = "(?:0|-?[1-9][0-9]{0,99})"
_PLAIN_UNKNOWN = re.compile(rf"[A-Za-z]\w*\[{_PLAIN_INDEX}(?:,{_PLAIN_INDEX})*\]", re.A)
# In a list of unknowns, what stands between commas or line breaks, other than those between indices.
_LISTED = re.compile(r"(?:[^,\n\[]++|\[[^\]]*+\]?)+")


class KiraSystem(NamedTuple):
    """The arguments of `solve`. Unknowns are text, in the spelling of `unknown_name`."""

    equations: PackedEquations
    unknowns: list[str]
    variables: list[str]


def unknown_name(text: str) -> str:
    """One spelling for each unknown: without blanks and plus signs, and weight[12] for the weight 12."""
    if _PLAIN_UNKNOWN.fullmatch(text):
        return text
    if not (found := _UNKNOWN.fullmatch(text)):
        raise ValueError(f"expected an integral such as box[1,1,0,2], or a weight, not {text.strip()!r:.60}")
    # A bare integer would pass for a factor in the solution.
    family, indices = (found[3] or "weight", found[4]) if found[4] else (found[1], found[2])
    return f"{family}[{','.join(str(int(index)) for index in indices.split(','))}]"


def read_unknowns(text: str) -> list[str]:
    """Unknowns with commas or line breaks between them, perhaps in braces, and with comments after a #.

    >>> read_unknowns("{f[1, 2], f[2,1],  # the first two\\n 7}")
    ['f[1,2]', 'f[2,1]', 'weight[7]']
    """
    text = re.sub(r"(?<!\w)#.*", "", text).strip()
    if text.startswith("{") and text.endswith("}"):
        text = text[1:-1]
    if not (names := [unknown_name(name) for name in _LISTED.findall(text) if name.strip()]):
        raise ValueError("there is no unknown")
    return names


def read_kira(text: str | Iterable[str], variables: Sequence[str] | None = None) -> KiraSystem:
    """The system in a text, or in its pieces, which may end anywhere and are not kept.

    Unknowns are ordered by family, the first in the file being the simplest; then by weight, or by the
    number of propagators, the sector, the sum of all powers, and the numerators' share of it.

    >>> read_kira("f[2]*(2*m)\\nf[1]*(2-d)\\n")[1:]
    (['f[2]', 'f[1]'], ['d', 'm'])
    """
    reader = _Reader(Compiler(variables))
    for lines in _lines([text] if isinstance(text, str) else text):
        reader.read(lines)
    if not reader.names:
        raise ValueError("there is no equation")
    reader.compiler.warn_of_doubts()
    if variables is None:
        reader.compiler.sort_variables()
    unknowns = [name for family in reader.families.values() for name in _simplest_first(family)]
    return KiraSystem(reader.equations(), unknowns[::-1], reader.compiler.variables)


def _lines(pieces: Iterable[str]) -> Iterator[list[str]]:
    unfinished: list[str] = []
    for piece in pieces:
        whole, newline, rest = piece.rpartition("\n")
        if newline:
            yield "".join([*unfinished, whole, newline]).splitlines()
            unfinished.clear()
        unfinished.append(rest)
        if sum(map(len, unfinished)) > MAX_CHARACTERS:
            raise ValueError(f"a line has more than {MAX_CHARACTERS:,} characters")
    yield [*"".join(unfinished).splitlines(), ""]


class _Reader:
    """Each spelling of an unknown or a coefficient is parsed once, and a term is then two numbers."""

    def __init__(self, compiler: Compiler) -> None:
        self.compiler = compiler
        self.names: list[str] = []
        self.families: dict[str, list[str]] = {}
        self._coefficients: list[Compiled] = []
        self._column_of: dict[str, int] = {}
        self._entry_of: dict[str, int] = {}
        self._ends, self._columns, self._entries = array("q"), array("i"), array("i")
        self._lines_read = 0

    def read(self, lines: list[str]) -> None:
        columns, column_of, entry_of = self._columns, self._column_of.get, self._entry_of.get
        add_column, add_entry = columns.append, self._entries.append
        for number, line in enumerate(lines, self._lines_read + 1):
            unknown, star, coefficient = line.partition("*")
            try:
                if (column := column_of(unknown)) is None:
                    if not (line := line.strip()):
                        self._ends.append(len(columns))
                    if not line or line[0] == "#":
                        continue
                    column = self._new_unknown(unknown)
                if (entry := entry_of(coefficient if star else "1")) is None:
                    entry = self._new_coefficient(coefficient if star else "1")
            except ValueError as error:
                reason = re.sub(r"^line 1, column \d+: ", "", str(error))
                raise ValueError(f"line {number}: {reason}") from None
            add_column(column)
            add_entry(entry)
        self._lines_read += len(lines)

    def _new_unknown(self, text: str) -> int:
        name = unknown_name(text)
        if (column := self._column_of.setdefault(name, len(self.names))) == len(self.names):
            family = self.families.setdefault(head := name.partition("[")[0], [])
            if family and (commas := family[0].count(",")) != name.count(","):
                raise ValueError(f"{head:.40} has {commas + 1} indices in earlier lines")
            family.append(name)
            self.names.append(name)
        self._column_of[text] = column
        return column

    def _new_coefficient(self, text: str) -> int:
        compiler, before = self.compiler, len(self.compiler.variables)
        compiler.operand(value := compiler.expression(text))
        if others := [name for name in compiler.variables[before:] if "[" in name]:
            raise ValueError(f"the coefficient holds {others[0]:.40}: each term needs its own line")
        self._coefficients.append(value)
        return self._entry_of.setdefault(text, len(self._coefficients) - 1)

    def equations(self) -> PackedEquations:
        """With the terms of one unknown in an equation added up."""
        starts, columns, entries = SparseRows.of(self._ends, self._columns, self._entries)
        keys = np.repeat(np.arange(len(starts) - 1) << 32, np.diff(starts))
        keys += columns
        order = keys.argsort(kind="stable")
        keys.sort(kind="stable")
        pairs = np.flatnonzero(keys[1:] == keys[:-1])
        values, sums = self._coefficients, dict[tuple[int, int], int]()
        for earlier, later in zip(order[pairs].data, order[pairs + 1].data, strict=True):
            if (pair := (entries.item(earlier), entries.item(later))) not in sums:
                sums[pair] = len(values)
                values.append(self.compiler.add(values[pair[0]], values[pair[1]]))
            entries[later] = sums[pair]
        dropped = np.sort(order[pairs])
        rows = SparseRows(
            starts - dropped.searchsorted(starts), np.delete(columns, dropped), np.delete(entries, dropped)
        )
        return PackedEquations(rows, self.names, values, self.compiler)


def _simplest_first(family: list[str]) -> list[str]:
    start = family[0].index("[") + 1
    try:
        indices = np.loadtxt((name[start:-1] for name in family), np.int32, delimiter=",", ndmin=2).T
    except ValueError:  # weights can have any size
        indices = np.array([list(map(int, name[start:-1].split(","))) for name in family], object).T
    total = object if indices.dtype == object else np.int64
    sector = indices > 0
    numerators = -np.minimum(indices, 0).sum(axis=0, dtype=total)
    powers = np.maximum(indices, 0).sum(axis=0, dtype=total) + numerators
    order = np.lexsort([*indices[::-1], numerators, powers, *sector, sector.sum(axis=0)])
    return [family[place] for place in order.tolist()]
