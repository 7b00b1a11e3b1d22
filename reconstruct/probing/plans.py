"""The choices that decide which points a job asks for.

A store is of use only to a run that asks for the very same points. So a job that an earlier release began in
a store goes on with that release's choices. None of them can change a result.
"""

import math
from dataclasses import dataclass, replace

from reconstruct.probing.store import Store, digest

_MARKS = "reconstruct/plans/"


@dataclass(frozen=True)
class ProbePlan:
    """The defaults are today's choices."""

    # Whether the factors that a formula shows in its numerator are candidates, as its divisors are.
    uses_shown_factors: bool = True
    # Whether a polynomial that may divide an output is factored only as far as that is quick.
    factors_quickly: bool = True
    # Beyond this many, variables are first moved in √n blocks, which adds at most an eighth if all occur.
    many_variables: float = 64
    # Lattice reduction takes about 10 ms in 50 variables, 0.5 s in 150, and grows as their fourth power.
    widest_lattice: float = 64
    # After so many wide lattices have been reduced in vain, a few probes are spent to need fewer of them.
    lattice_patience: float = 32
    # Whether lattice reduction finds only the forms that leave its first columns independent.
    first_columns_only: bool = False
    # A quadric has two roots on half of all lines. If three quarters of at least this many outputs have all
    # their roots, chance explains that once in 300 times, and one line for all is cheaper than interpolating.
    crowd: float = 32
    # Whether a few roots that chance explains are left alone, and get no further line.
    ignores_chance_roots: bool = True
    # Whether every job is treated as `dense=True` asks.
    always_dense: bool = False
    # Whether a search for the terms of a polynomial uses its degree in each variable, once that is measured.
    uses_degree_bounds: bool = True
    # Whether the tables of one sequence share the points that they have in common.
    shares_points: bool = True
    # From so many roots on, trying candidates may be quicker than FLINT's search. It changes the order of the
    # terms, which decides the coefficient that is scaled to 1, and with that the later probes.
    many_roots: float = 32
    # With more variables, a 62-bit prime leaves under 4 bits for each exponent, and rounding seldom works.
    most_rounded: int = 16
    # In one variable each term is a component, and telling them apart takes their number cubed: 0.4 s a prime
    # for 800. Beyond this many, Euclid's algorithm on the axis takes over.
    most_components: float = 100


TODAY = ProbePlan()
RELEASE_0_2 = replace(TODAY, uses_shown_factors=False, lattice_patience=math.inf)
RELEASE_0_1 = replace(
    RELEASE_0_2,
    factors_quickly=False,
    many_variables=math.inf,
    widest_lattice=math.inf,
    first_columns_only=True,
    crowd=math.inf,
    ignores_chance_roots=False,
    always_dense=True,
    uses_degree_bounds=False,
    shares_points=False,
    many_roots=math.inf,
    most_rounded=0,
    most_components=math.inf,
)


def plan_in(store: Store, first_keys: list[str]) -> ProbePlan:
    """The plan of the job whose first probes have these keys. A new job is marked in the store as today's.

    Release 0.1 left no mark, so its jobs are those that have probes without one.
    """
    mark = _MARKS + digest(first_keys[0].encode())
    if (number := store.get(mark)) is not None:
        return RELEASE_0_2 if number == b"2" else TODAY
    if any(store.get(key) is not None for key in first_keys):
        return RELEASE_0_1
    store.put(mark, b"3")
    return TODAY
