"""The products of zeta values in which an expansion is written, and their names.

ζ(n_1,…,n_r) is Σ 1/(k_1^n_1 ⋯ k_r^n_r) over 0 < k_1 < … < k_r, and its weight is n_1 + … + n_r.
"""

from __future__ import annotations

from collections import Counter
from functools import cache
from typing import TypeAlias

Indices: TypeAlias = tuple[int, ...]
ZetaProduct: TypeAlias = tuple[Indices, ...]
"""Its factors, in rising weight."""

MAX_WEIGHT = 12
GENERATORS: tuple[Indices, ...] = (
    *((2,), (3,), (5,), (7,), (3, 5), (9,), (3, 7)),
    *((11,), (3, 3, 5), (3, 9), (1, 1, 4, 6)),
)
"""The choice of the literature. That their products are a basis is found anew by `zeta.reduction`."""


def weight_of(product: ZetaProduct) -> int:
    return sum(map(sum, product))


def times(first: ZetaProduct, second: ZetaProduct) -> ZetaProduct:
    return tuple(sorted(first + second, key=GENERATORS.index))


@cache
def of_weight(weight: int) -> tuple[ZetaProduct, ...]:
    """The products of exactly this weight."""
    if weight <= 0:
        return ((),) if weight == 0 else ()
    found = {times((factor,), rest) for factor in GENERATORS for rest in of_weight(weight - sum(factor))}
    return tuple(sorted(found, key=lambda product: (len(product), list(map(GENERATORS.index, product)))))


@cache
def through(weight: int) -> tuple[ZetaProduct, ...]:
    """The products up to this weight, the lightest first.

    >>> [name_of(product) for product in through(5)]
    ['1', 'zeta(2)', 'zeta(3)', 'zeta(2)^2', 'zeta(5)', 'zeta(2)*zeta(3)']
    """
    return tuple(product for own in range(weight + 1) for product in of_weight(own))


def name_of(product: ZetaProduct) -> str:
    factors = (
        f"zeta({','.join(map(str, factor))})" + f"^{power}" * (power > 1)
        for factor, power in Counter(product).items()
    )
    return "*".join(factors) or "1"


@cache
def named() -> dict[str, ZetaProduct]:
    return {name_of(product): product for product in through(MAX_WEIGHT)}
