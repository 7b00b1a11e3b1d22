"""Amplitudes, integrals, residues and matrices, and random points."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations
from typing import TYPE_CHECKING, Any, Unpack, overload

from chyff.api.computing import AnyValue, CallOptions, PointSource, call, located, shaped_values, split
from chyff.engine.exact import Value
from chyff.engine.quantities import Pairings
from chyff.errors import InputError
from chyff.integrands.blocks import ParkeTaylor, Projector
from chyff.integrands.expression import Integrand, Operand
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.results.result import Result
from chyff.rounded.value import RoundedValue
from chyff.subjects.commands import ask
from chyff.subjects.orders import Orders

if TYPE_CHECKING:
    from chyff.strings.expansion import Expansion


class AmplitudeOptions(CallOptions, total=False):
    orders: Orders
    order: Orders
    heavy: bool
    loop: str | Sequence[str] | None
    dimension: int | None


class StringOptions(CallOptions, total=False):
    orders: Orders
    order: Orders


class IntegralOptions(CallOptions, total=False):
    loop: bool


@overload
def amplitude(legs: int, theory: str, *, at: None = None, **options: Unpack[AmplitudeOptions]) -> Result: ...
@overload
def amplitude(legs: int, theory: str, *, at: Point, **options: Unpack[AmplitudeOptions]) -> Value: ...
@overload
def amplitude(
    legs: int, theory: str, *, at: RoundedPoint, **options: Unpack[AmplitudeOptions]
) -> RoundedValue: ...
@overload
def amplitude(
    legs: int, theory: str, *, at: PointSource, **options: Unpack[AmplitudeOptions]
) -> AnyValue: ...
@overload
def amplitude(
    legs: int, theory: str, *, weight: int, at: None = None, **options: Unpack[StringOptions]
) -> Result: ...
@overload
def amplitude(
    legs: int, theory: str, *, weight: int, at: PointSource, **options: Unpack[StringOptions]
) -> Expansion: ...
@overload
def amplitude(
    legs: int, theory: str, *, alpha_prime: Any, at: PointSource, **options: Unpack[StringOptions]
) -> RoundedValue: ...
def amplitude(
    legs: int,
    theory: str,
    *,
    at: PointSource | None = None,
    orders: Orders = None,
    order: Orders = None,
    heavy: bool = False,
    loop: str | Sequence[str] | None = None,
    dimension: int | None = None,
    weight: int | None = None,
    alpha_prime: Any = None,
    **options: Unpack[CallOptions],
) -> Result | AnyValue | Expansion:
    """A tree amplitude: its formula or, with `at`, its value. No coupling, i or √2 is included.

    It is the CHY integral of the theory's integrand, such as ∫ PT(α) Pf′Ψ for "yang-mills".
    `chyff amplitude --help` lists the theories, with the orders that each takes and its most legs.
    `orders`, or `order`, is one order or two, and each defaults to 1, …, n.

    `at` is anything that `as_point` reads, with all its keywords, such as `helicities` and `prime`. The value
    is a Fraction at a rational point, an integer 0..p-1 at a modular one, and a `RoundedValue` at rounded
    momenta. `method` is "duality", the paper's, or "recursion"; "auto" takes the faster, and the value is the
    same. `seed`, `executor`, `store` and `progress` say how the job runs.

    Legs 1 and n may have a mass, in a theory that has matter. `pair` says what they are, such as "scalar",
    and gives a formula that holds for any mass. `heavy` gives the leading term of two scalars at a large
    mass, in v = (p_1 - p_n)/2.

    `loop` gives the one-loop integrand of "yang-mills" or "gravity", with a "scalar", "gluon", "fermion" or
    "maximal" multiplet in the loop; gravity may have two names. It is no integrated amplitude: its
    propagators are linear in ℓ, and 1/ℓ² is left out. `dimension` is that of a gluon in the loop.

    "open-string", "z-theory" and "closed-string" take either a `weight` to 12 or an `alpha_prime`. The first
    gives the expansion through α′^weight, at a point as a mapping from products of zeta values to their
    coefficients. The second gives the value at that α′, as a `RoundedValue`.

    PoleError names the pole if the point is one, and LimitError the limit that a job is past.

    >>> amplitude(4, "biadjoint", at=Point(4, {(1, 2): 2, (2, 3): 3}))  # 1/s12 + 1/s14
    Fraction(5, 6)
    >>> amplitude(5, "yang-mills", order=(1, 3, 2, 4, 5))
    <Result: 5-leg yang-mills amplitude A(1,3,2,4,5)>
    >>> jets = "tests/data/inputs/twelve-gluons.txt"
    >>> reading = {"metric": "+---", "helicities": "-+" * 6, "normalisation": "textbook"}
    >>> value = amplitude(12, "yang-mills", at=jets, **reading)
    >>> f"{abs(value):.9e}"
    '4.883559764e-20'
    """
    if orders is not None and order is not None:
        raise InputError("give order or orders, not both: they mean the same")
    order = order if orders is None else orders
    choice = {"order": order, "heavy": heavy, "loop": loop, "dimension": dimension}
    return call(
        "amplitude", legs, theory, at=at, options=options, weight=weight, alpha_prime=alpha_prime, **choice
    )


@overload
def integral(
    legs: int, integrand: str | Integrand, *, at: None = None, **options: Unpack[IntegralOptions]
) -> Result: ...
@overload
def integral(
    legs: int, integrand: str | Integrand, *, at: Point, **options: Unpack[IntegralOptions]
) -> Value: ...
@overload
def integral(
    legs: int, integrand: str | Integrand, *, at: RoundedPoint, **options: Unpack[IntegralOptions]
) -> RoundedValue: ...
@overload
def integral(
    legs: int, integrand: str | Integrand, *, at: PointSource, **options: Unpack[IntegralOptions]
) -> AnyValue: ...
def integral(
    legs: int,
    integrand: str | Integrand,
    *,
    at: PointSource | None = None,
    loop: bool = False,
    **options: Unpack[CallOptions],
) -> Result | AnyValue:
    """The CHY integral ∫f of any integrand of Möbius weight 4 in every leg.

    It reaches 13 legs where the closed form applies, and else 11.
    It is (-1)^(n-3) Σ f/det′Φ over the solutions of the scattering equations, so that ∫ PT(α)² is the sum of
    the planar cubic graphs, each +1/Πs_I. The integrand is built from `chyff.integrands`, or is text in
    z(i,j), PT(…), s(i,j,…), kk, ek, ee, PfPsi, PfA, Pf(…), C(i) and projector(…). `at` and the other keywords
    are those of `amplitude`. InputError names a leg whose weight is not 4.

    With `loop=True` the sum is over the regular solutions on the nodal sphere, to seven gluons, and "l" and
    "-l" are two more labels.

    >>> integral(4, "PT(1,2,3,4)*PT(1,3,2,4)", at=Point(4, {(1, 2): 2, (2, 3): 3}))  # -1/s23
    Fraction(-1, 3)
    >>> integral(4, "PT(1,2,3,4)^2").to_sympy()
    1/s14 + 1/s12
    """
    return call("integral", legs, integrand, at=at, options=options, loop=loop)


@overload
def residue(
    legs: int, function: str | Operand, *, at: None = None, **options: Unpack[CallOptions]
) -> Result: ...
@overload
def residue(legs: int, function: str | Operand, *, at: Point, **options: Unpack[CallOptions]) -> Value: ...
@overload
def residue(
    legs: int, function: str | Operand, *, at: RoundedPoint, **options: Unpack[CallOptions]
) -> RoundedValue: ...
@overload
def residue(
    legs: int, function: str | Operand, *, at: PointSource, **options: Unpack[CallOptions]
) -> AnyValue: ...
def residue(
    legs: int, function: str | Operand, *, at: PointSource | None = None, **options: Unpack[CallOptions]
) -> Result | AnyValue:
    """The paper's I_n: Σ f/det(∂h_t/∂σ_i), over the zeros of the polynomial scattering equations h_t.

    f is any rational function of z2, …, z(n-2), which are the σ_i in the gauge σ_1 = 0, σ_{n-1} = 1, σ_n = ∞.
    `at` and the other keywords are those of `amplitude`, and the limits those of `integral`.

    >>> residue(4, "1", at=Point(4, {(1, 2): 2, (2, 3): 3}))  # h_1 = s13 σ_2 + s12, so this is 1/s13
    Fraction(-1, 5)
    """
    return call("residue", legs, function, at=at, options=options)


@overload
def matrix(legs: int, q: str | Operand, *, at: None = None, **options: Unpack[CallOptions]) -> Result: ...
@overload
def matrix(
    legs: int, q: str | Operand, *, at: Point, **options: Unpack[CallOptions]
) -> list[list[Value]]: ...
@overload
def matrix(
    legs: int, q: str | Operand, *, at: RoundedPoint, **options: Unpack[CallOptions]
) -> list[list[RoundedValue]]: ...
@overload
def matrix(
    legs: int, q: str | Operand, *, at: PointSource, **options: Unpack[CallOptions]
) -> list[list[Value]] | list[list[RoundedValue]]: ...
def matrix(
    legs: int, q: str | Operand, *, at: PointSource | None = None, **options: Unpack[CallOptions]
) -> Result | list[list[Value]] | list[list[RoundedValue]]:
    """The paper's reduction matrix M_q, which stands for 1/q; at a point, as a list of (n-3)! rows.

    Row γ holds σ^γ/q in the basis of the canonical monomials σ^γ, so M_{pq} = M_p·M_q. q is a function of
    z2, …, z(n-2) and z0, which is σ_0. `at` and the other keywords are those of `amplitude`, and the limit is
    nine legs. PoleError if q vanishes on a solution.

    >>> matrix(4, "z2", at=Point(4, {(1, 2): 2, (2, 3): 3}))  # σ_2 = -s12/s13
    [[Fraction(5, 2)]]
    """
    return call("matrix", legs, q, at=at, options=options)


@overload
def propagator_matrix(legs: int, *, at: Point, **options: Unpack[CallOptions]) -> list[list[Value]]: ...
@overload
def propagator_matrix(
    legs: int, *, at: PointSource, **options: Unpack[CallOptions]
) -> list[list[Value]] | list[list[RoundedValue]]: ...
def propagator_matrix(
    legs: int, *, at: PointSource, **options: Unpack[CallOptions]
) -> list[list[Value]] | list[list[RoundedValue]]:
    """m(α|β) = ∫ PT(1,α,n-1,n) PT(1,β,n-1,n), which takes numerators to amplitudes: A = m·N.

    The orders α and β of the legs 2..n-2 are in lexicographic order. `at` and the other keywords are those of
    `amplitude`, and the limit is nine legs.

    >>> propagator_matrix(4, at=Point(4, {(1, 2): 2, (2, 3): 3}))
    [[Fraction(5, 6)]]
    """
    return _pairings(ParkeTaylor, legs, at, options)


@overload
def klt_matrix(legs: int, *, at: Point, **options: Unpack[CallOptions]) -> list[list[Value]]: ...
@overload
def klt_matrix(
    legs: int, *, at: PointSource, **options: Unpack[CallOptions]
) -> list[list[Value]] | list[list[RoundedValue]]: ...
def klt_matrix(
    legs: int, *, at: PointSource, **options: Unpack[CallOptions]
) -> list[list[Value]] | list[list[RoundedValue]]:
    """S(α|β) = ∫ projector(α) projector(β), the inverse of the propagator matrix: N = S·A.

    The orders α and β of the legs 2..n-2 are in lexicographic order. `at` and the other keywords are those of
    `amplitude`, and the limit is nine legs.

    >>> klt_matrix(4, at=Point(4, {(1, 2): 2, (2, 3): 3}))
    [[Fraction(6, 5)]]
    """
    return _pairings(Projector, legs, at, options)


def point(
    legs: int,
    *,
    prime: int | None = None,
    seed: int = 0,
    helicities: str | None = None,
    mass: Any = None,
    mass_squared: Any = None,
    loop: bool = False,
    pair: str | None = None,
    spinors: bool = False,
) -> Point:
    """A random point of 4 to 20 legs, with polarisations, at which no s_I vanishes.

    Its invariants are small integers or, with a `prime` from 2^20 to 2^63, residues. It is in general
    dimension or, with `helicities` such as "--+++", in four. The same `seed` gives the same point in every
    release. InputError if the modulus is no prime, or the helicities do not fit the legs.
    Legs 1 and n carry a `mass`, or a `mass_squared`; with helicities they then serve as a scalar pair.
    `loop` adds a loop momentum. With `pair="fermion"` or with `spinors`, it is four-dimensional, and its file
    holds its spinors or, with a mass, its momenta. A square needs those.

    >>> point(5, prime=2**31 - 1, seed=7)
    <Point: 5 legs, modulo 2147483647, with polarisations>
    >>> amplitude(5, "yang-mills", at=point(5, helicities="+++++"))
    Fraction(0, 1)
    """
    said = {"prime": prime, "helicities": helicities, "mass": mass, "mass_squared": mass_squared}
    if pair is None and not spinors:
        return Point.random(legs, seed=seed, loop=loop, **said)
    from chyff.reading.random_vectors import random_with_pair

    return random_with_pair(legs, seed, said, pair, spinors, loop)


def _pairings(block: type[ParkeTaylor | Projector], legs: int, at: Any, options: CallOptions) -> Any:
    method, where, how = split(options)
    # The limits are those of any matrix of (n-3)! rows.
    request = ask("matrix", legs, 1, method=method)
    if (place := located(request, at, where)) is None:
        raise InputError("this matrix has values only: give a point with at=")
    basis = tuple(block(1, *alpha, legs - 1, legs) for alpha in permutations(range(2, legs - 1)))
    return shaped_values(
        request.subject, Pairings(legs, basis), f"pairings of {block.name}", place, how, method
    )
