"""The weights of a line of fermions."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.ladders.weights import Source, Tables, Weights


class FermionWeights(Weights):
    """W(ρ) = ū·F_ρ·ξ, where F = ½ k̸ ε̸ is two blocks of 2×2."""

    def tables(self, kinematics: Kinematics) -> Tables:
        dirac, legs = kinematics.dirac, kinematics.legs
        tables = super().tables(kinematics)
        tables |= {f"ubar{k}": {(): dirac(1, k)} for k in range(4)}
        tables |= {f"xi{k}": {(): dirac(legs, k)} for k in range(4)}
        # F0 to F7 are the entries of the two blocks, row by row.
        for k, place in enumerate((0, 1, 2, 0, 3, 4, 5, 3)):
            sign = -1 if k % 4 == 3 else 1
            tables[f"F{k}"] = {(leg,): dirac(leg, place) * sign for leg in range(2, legs)}
        return tables

    def function(self, source: Source, first: int, last: int) -> Callable[[Word], Scalar]:
        xi = [source.input(f"xi{k}") for k in range(4)]

        @cache
        def row(word: Word) -> list[Scalar]:
            if not word:
                return [source.input(f"ubar{k}") for k in range(4)]
            before, f = row(word[:-1]), [source.input(f"F{k}", word[-1]) for k in range(8)]
            return [
                source.dot(before[block : block + 2], f[2 * block + column :: 2][:2])
                for block in (0, 2)
                for column in (0, 1)
            ]

        return lambda word: source.dot(row(word), xi)
