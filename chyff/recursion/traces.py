"""A single trace, PT(τ) Pf Ψ_H, is Pf′Ψ at special polarisations. So the gluons' recursion serves it.

The two ends of τ are a scalar pair: ε·ε = 1 between them. Each other leg c of τ has ε_c·k = 1 with the leg
before it, and -1 with the last. Every other product of these polarisations is zero.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Any

from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.recursion.amplitudes import DoubleCopy, Ordered
from chyff.recursion.basis import Basis
from chyff.recursion.source import NumberSource


def with_trace(source: NumberSource, trace: Word) -> NumberSource:
    """The source whose Pf′Ψ is PT(trace) times the Pfaffian of the other legs."""
    first, *inner, last = trace
    before = dict(zip(inner, trace, strict=False))

    def ek(i: int, j: int) -> Scalar:
        if i not in trace:
            return source.ek(i, j)
        if i in before and j in (before[i], last):
            return source.minus_one if j == last else source.one
        return source.zero

    def ee(i: int, j: int) -> Scalar:
        if i not in trace and j not in trace:
            return source.ee(i, j)
        return source.one if {i, j} == {first, last} else source.zero

    changed: Any = copy(source)
    changed.ek, changed.ee = ek, ee
    if hasattr(source, "kinematics"):  # a source that only records has no tables
        legs, kk = range(1, source.legs + 1), source.kinematics.tables["kk"]
        tables = (
            {pair: ek(*pair) for pair in permutations(legs, 2)},
            {p: ee(*p) for p in combinations(legs, 2)},
        )
        changed.kinematics = Kinematics(source.legs, kk, *tables)
    return changed


@dataclass(frozen=True)
class OrderedTrace(Ordered):
    """One ordered amplitude of gluons and a trace of scalars."""

    trace: Word

    @property
    def polarized(self) -> bool:
        """The scalars need no polarisations, and a gluon without one is named when it is read."""
        return False

    def _values(self, source: NumberSource) -> list[Scalar]:
        return super()._values(with_trace(source, self.trace))

    def poles(self) -> list[Word]:
        """The channels that cut the trace at most twice. The others cancel among the graphs."""
        links = list(zip(self.trace, self.trace[1:] + self.trace[:1], strict=True))
        return [side for side in self.channels() if sum((i in side) != (j in side) for i, j in links) <= 2]


@dataclass(frozen=True)
class DoubleCopyTrace(DoubleCopy):
    """Gravitons and a trace of gluons."""

    trace: Word

    def table(self, basis: Basis) -> Any:
        numerators = self._numerators(basis.changed(lambda source: with_trace(source, self.trace)))
        return basis.paired(numerators, basis.amplitudes(self.currents[1], (self.legs - 1, self.legs)))
