"""The linear form with small integer coefficients that vanishes at given points modulo a prime.

The vectors a with a·x ≡ 0 at k points form a lattice of determinant p^k, in which such a form is an
unusually short vector.
"""

import math
from functools import lru_cache

from flint import fmpz_mat, nmod_mat

from reconstruct.lifting.fractions import small_fraction

# A vector is believed when chance would put one so short in the lattice less than once in 2^26 times.
_EVIDENCE_BITS = 26
# A factor such as x - √2·y exists modulo p only, and some multiple of it has entries near √p however many
# points there are. The squares of a form's entries must be this many bits smaller than p.
_MULTIPLE_BITS = 14


def largest_coefficient(p: int) -> int:
    return math.isqrt(p >> _MULTIPLE_BITS)


def vanishing_form(points: list[list[int]], p: int, first_columns: bool) -> list[int] | None:
    """The form, if there is a convincing one. With `first_columns`, the pivots must be in those."""
    width = len(points[0])
    rank = min(len(points), width - 1)
    if rank < 1:
        return None
    reduced = [list(map(int, row)) for row in nmod_mat(points[:rank], p).rref()[0].tolist()]
    pivots = [next((j for j, entry in enumerate(row) if entry), None) for row in reduced]
    # A form without the last variables, or without a constant, makes the first columns dependent.
    if None in pivots or (first_columns and pivots != list(range(rank))):
        return None
    basis = [[p * (i == j) for j in range(width)] for i in pivots]
    rows = dict(zip(pivots, reduced, strict=True))
    for i in range(width):
        if i not in rows:
            basis.append([-rows[j][i] if j in rows else int(i == j) for j in range(width)])
    if rank == width - 1 and not first_columns:
        form = _smallest_multiple(basis[-1], p)
    else:
        lattice = fmpz_mat(basis).lll()
        form = [int(lattice[0, j]) for j in range(width)]
    if form is None or max(map(abs, form)) > largest_coefficient(p):
        return None
    return form if is_convincing(sum(map(abs, form)), width, rank, p) else None


def _smallest_multiple(residues: list[int], p: int) -> list[int] | None:
    """When the points leave one form modulo p, Euclid's algorithm does what the lattice would, sooner."""
    scale = 1
    for residue in residues:
        if (fraction := small_fraction(residue * scale % p, p, _MULTIPLE_BITS)) is None:
            return None
        scale *= fraction[1]
    return [(residue * scale + p // 2) % p - p // 2 for residue in residues] if scale < p else None


@lru_cache(maxsize=256)
def is_convincing(norm: int, width: int, points: int, p: int) -> bool:
    """Whether chance is unlikely to have put a vector with Σ|a_i| ≤ norm in the lattice."""
    vectors = sum(2**k * math.comb(width, k) * math.comb(norm, k) for k in range(width + 1))
    return bool(vectors << _EVIDENCE_BITS < p**points)
