"""The conventions that a table of momenta leaves unsaid: where the energy is, and which legs are incoming.

A table that meets the conditions as it stands is taken as it stands. Another reading is taken only if it is
the only one that fits, and then the user is told.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, combinations
from typing import TypeAlias

from chyff.errors import InputError
from chyff.kinematics.conditions import Conditions
from chyff.kinematics.digits import Digits, exact
from chyff.kinematics.gaussian import size
from chyff.kinematics.invariants import Scalar
from chyff.kinematics.numerals import Numeral

NumeralRows: TypeAlias = list[list[Numeral]]


class StatedMassError(InputError):
    """A column of masses gives a leg one that it may not have. No loss of digits explains that."""


class Arrangement:
    """One reading of the numbers: the energy first or as written, and some legs, counted from 1, reversed."""

    def __init__(
        self,
        momenta: NumeralRows,
        polarizations: Mapping[int, list[Numeral]],
        signs: Sequence[int],
        digits: Digits,
        energy_last: bool = False,
        shell: Scalar = 0,
        light: Sequence[Scalar] = (),
    ) -> None:
        def arranged(row: list[Numeral]) -> list[Numeral]:
            return [row[-1], *row[:-1]] if energy_last else row

        self._written = list(map(arranged, momenta))
        self.polarizations = {leg: arranged(row) for leg, row in polarizations.items()}
        self.energy_last = energy_last
        self.incoming: tuple[int, ...] = ()
        rows = [list(map(exact, row)) for row in self._written]
        self.conditions = Conditions(rows, signs, digits, shell, light)

    @property
    def momenta(self) -> NumeralRows:
        """All outgoing."""
        return [
            [Numeral(-x.real, -x.imag, x.digits) for x in row] if leg in self.incoming else row
            for leg, row in enumerate(self._written, 1)
        ]

    @cached_property
    def off_shell(self) -> list[str]:
        return list(self.conditions.mass_shell())

    def conserves(self, incoming: Sequence[int]) -> bool:
        return not any(self.conditions.conservation([leg - 1 for leg in incoming]))

    def check(self, masses: Sequence[Numeral]) -> None:
        """InputError names the first condition that fails."""
        for fault in self.conditions.masses(list(map(exact, masses))):
            raise StatedMassError(fault)
        for fault in chain(
            self.off_shell,
            self.conditions.conservation([leg - 1 for leg in self.incoming]),
            self.conditions.transversality(self.polarizations),
        ):
            raise InputError(fault)

    def beams(self) -> Iterator[tuple[int, int]]:
        """The pairs of legs that could be incoming ones written with positive energy."""
        if all(row[0].real > 0 and not any(x.imag for x in row) for row in self._written):
            yield from combinations(range(1, len(self._written) + 1), 2)

    def on_axis(self, legs: Sequence[int]) -> bool:
        return not any(x.real for leg in legs for x in self._written[leg - 1][1:-1])

    def imbalance(self, incoming: Sequence[int]) -> Scalar:
        rows = self.conditions.momenta
        return max(
            size(sum(-x if leg in incoming else x for leg, x in enumerate(column, 1)))
            for column in zip(*rows, strict=True)
        )


def inferred(
    momenta: NumeralRows,
    polarizations: Mapping[int, list[Numeral]],
    signs: Sequence[int],
    digits: Digits,
    energy_known: bool,
    shell: Scalar = 0,
    light: Sequence[Scalar] = (),
) -> Arrangement:
    """The reading that fits or, if none does, the likeliest, whose `check` then says what is wrong."""
    written = Arrangement(momenta, polarizations, signs, digits, False, shell, light)
    time_first = len(signs) > 2 and set(signs[1:]) == {-signs[0]}
    if not time_first or (not written.off_shell and written.conserves(())):
        return written
    layouts = (
        [written]
        if energy_known
        else [written, Arrangement(momenta, polarizations, signs, digits, True, shell, light)]
    )
    fits = [(layout, legs) for layout in layouts if not layout.off_shell for legs in _incoming(layout)]
    if len(fits) > 1:
        readings = "; or ".join(_described(layout.energy_last, legs) for layout, legs in fits[:3])
        raise InputError(
            f"the momenta fit more than one reading: {readings}. "
            "Write them with the energy first, and with a negative energy for each incoming leg"
        )
    if fits:
        fits[0][0].incoming = fits[0][1]
        return fits[0][0]
    best = min(layouts, key=lambda layout: len(layout.off_shell))
    best = best if 2 * len(best.off_shell) < len(momenta) else written
    best.incoming = min([(), *best.beams()], key=best.imbalance)
    return best


def assumptions(arrangement: Arrangement) -> str:
    return _described(arrangement.energy_last, arrangement.incoming)


def _incoming(layout: Arrangement) -> list[tuple[int, ...]]:
    if layout.conserves(()):
        return [()]
    pairs: list[tuple[int, ...]] = [pair for pair in layout.beams() if layout.conserves(pair)]
    # At four legs, the other two would do as well. That reverses all the momenta, and changes no k_i·k_j.
    if len(pairs) == 2 and len({*pairs[0], *pairs[1]}) == len(layout.momenta):
        return [max(pairs, key=layout.on_axis)]
    return pairs


def _described(energy_last: bool, incoming: Sequence[int]) -> str:
    words = ["the energy is the last component"] * energy_last
    if incoming:
        words.append(f"legs {' and '.join(map(str, incoming))} are incoming")
    return ", and ".join(words)
