"""The loop momentum ℓ of a point. In every table it is leg 0, so that k_0·k_j is ℓ·k_j and ε_j·k_0 is ℓ·ε_j.

ℓ is massless in one more dimension, so ℓ² never occurs, and s_{0,I} = ℓ·k_I + s_I is linear in ℓ.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

from chyff.kinematics.invariants import LOOP, Kinematics, Scalar, Word
from chyff.kinematics.vectors import dot


def with_loop(kinematics: Kinematics, lk: Mapping[int, Scalar], le: Mapping[int, Scalar]) -> Kinematics:
    """The same tables with these products, which are by leg."""
    return Kinematics(kinematics.legs, **kinematics.tables, lk=lk, le=le)


def with_loop_vector(
    kinematics: Kinematics,
    loop: Sequence[Scalar],
    momenta: Mapping[int, Sequence[Scalar]],
    polarizations: Mapping[int, Sequence[Scalar]],
    signs: Sequence[int],
) -> Kinematics:
    lk, le = ({leg: dot(loop, x, signs) for leg, x in rows.items()} for rows in (momenta, polarizations))
    return with_loop(kinematics, lk, le)


def with_random_loop(kinematics: Kinematics, draw: Callable[[], Scalar]) -> Kinematics:
    """With a draw for each independent product of ℓ."""
    lk = [draw() for _ in range(kinematics.legs - 1)]
    polarized = sorted({leg for leg, _ in kinematics.tables["ek"]})
    return with_loop(kinematics, dict(enumerate([*lk, -sum(lk)], 1)), {leg: draw() for leg in polarized})


def without_loop(kinematics: Kinematics) -> Kinematics:
    tables = {
        name: {pair: value for pair, value in table.items() if LOOP not in pair}
        for name, table in kinematics.tables.items()
    }
    return Kinematics(kinematics.legs, **tables)


def loop_channels(legs: int) -> list[Word]:
    """The legs of each propagator of the loop: ℓ, and some but not all of the gluons."""
    labels = range(1, legs + 1)
    return [(LOOP, *subset) for size in range(1, legs) for subset in combinations(labels, size)]


def opened(kinematics: Kinematics) -> Kinematics:
    """The tree of n + 2 legs that is the loop cut open: ℓ, the gluons in their order, and -ℓ."""
    legs = kinematics.legs + 2
    kk, ek, ee = (
        {(i + 1, j + 1): value for (i, j), value in table.items()} for table in kinematics.tables.values()
    )
    kk |= {(j, legs): -kk[1, j] for j in range(2, legs)} | {(1, legs): kinematics.zero}
    ek |= {(i, legs): -value for (i, j), value in ek.items() if j == 1}
    return Kinematics(legs, kk, ek, ee)
