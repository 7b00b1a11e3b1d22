"""The matrix of disk integrals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack, overload

from chyff.api.computing import CallOptions, PointSource, answer, located, split
from chyff.engine.plan import checked_method, methods
from chyff.results.result import Result
from chyff.rounded.value import RoundedValue

if TYPE_CHECKING:
    from chyff.strings.expansion import Expansion


@overload
def disk_matrix(legs: int, *, weight: int, at: None = None, **options: Unpack[CallOptions]) -> Result: ...
@overload
def disk_matrix(legs: int, *, weight: int, at: PointSource, **options: Unpack[CallOptions]) -> Expansion: ...
@overload
def disk_matrix(
    legs: int, *, alpha_prime: Any, at: PointSource, **options: Unpack[CallOptions]
) -> list[list[RoundedValue]]: ...
def disk_matrix(
    legs: int,
    *,
    at: PointSource | None = None,
    weight: int | None = None,
    alpha_prime: Any = None,
    **options: Unpack[CallOptions],
) -> Result | Expansion | list[list[RoundedValue]]:
    """The matrix F of disk integrals, with A_open(1,α,n-1,n) = Σ_β F[α][β] A_YM(1,β,n-1,n), to eight legs.

    The orders α and β of the legs 2..n-2 are in lexicographic order. Give either `weight` or `alpha_prime`.
    The first gives an `Expansion`, which maps each product of zeta values to a list of rows or, without `at`,
    a `Result`. The second gives rows of `RoundedValue`s. The other keywords are those of `amplitude`.

    >>> import chyff
    >>> point = chyff.Point(4, {(1, 2): 2, (2, 3): 3})
    >>> disk_matrix(4, at=point, weight=2)  # 1 - ζ2 x12 x23, with x_ij = -2α′ k_i·k_j
    Expansion({'1': [[Fraction(1, 1)]], 'zeta(2)': [[Fraction(-24, 1)]]})
    >>> print(disk_matrix(4, at=point, alpha_prime="-1/2")[0][0])  # Γ(3) Γ(4)/Γ(6)
    0.1
    """
    from chyff.strings.theories import DiskMatrix
    from chyff.subjects.strings import string_request

    method, where, how = split(options)
    request = string_request(legs, DiskMatrix.name, None, weight, alpha_prime)
    methods(request.quantity, method)
    request = request.by_method(checked_method(method))
    return answer(request, located(request, at, where), how)
