"""The BCJ numerators: one, all of them, that of a graph, or one coefficient."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from chyff.api.computing import (
    AnyValue,
    CallOptions,
    PointSource,
    call,
    line_of,
    located,
    shaped_values,
    split,
)
from chyff.engine.exact import Value
from chyff.engine.plan import methods
from chyff.engine.quantities import FixedPolarizations
from chyff.errors import InputError
from chyff.integrands.expression import Integrand
from chyff.integrands.language import read_expression
from chyff.kinematics.point import Point
from chyff.numerators.graphs import GraphLike
from chyff.numerators.monomials import probing_polarizations
from chyff.results.result import Result
from chyff.subjects.commands import ask
from chyff.subjects.orders import Order


class FormOptions(CallOptions, total=False):
    form: str | None
    theory: str | None
    loop: str | None
    dimension: int | None


class NumeratorOptions(FormOptions, total=False):
    order: Order | None
    graph: GraphLike | None
    expand: bool


@overload
def numerator(legs: int, *, at: None = None, **options: Unpack[NumeratorOptions]) -> Result: ...
@overload
def numerator(legs: int, *, at: Point, **options: Unpack[NumeratorOptions]) -> Value: ...
@overload
def numerator(legs: int, *, at: PointSource, **options: Unpack[NumeratorOptions]) -> AnyValue: ...
def numerator(
    legs: int,
    *,
    at: PointSource | None = None,
    order: Order | None = None,
    form: str | None = None,
    graph: GraphLike | None = None,
    theory: str | None = None,
    expand: bool = False,
    loop: str | None = None,
    dimension: int | None = None,
    **options: Unpack[CallOptions],
) -> Result | AnyValue:
    """A BCJ numerator: its value with `at`, and without it a formula. s_ij means k_i·k_j.

    By default it is N(1,α,n-1,n) of the minimal basis, for which A(β) = Σ_α m(β|1,α,n-1,n) N(1,α,n-1,n). That
    is gauge invariant and has poles. Its formula is the paper's, `form="pfaffian"`, to six legs, and the
    shorter `form="master"` to ten; its values reach 13 legs.

    `form="local"` gives the polynomial L(1,α,n), which is summed over all (n-2)! orders; its formulas reach
    nine legs, and its values 20. `form="symmetric"` gives the polynomial that is one function of all n legs,
    to seven and 13. `theory="nlsm"` gives the pions' numerators, which are local by default.

    Legs 1 and n may have a mass. `pair` says whether they are a "vector", as by default, or a "scalar", and
    gives a formula that holds for any mass. `form="heavy"` gives H(w), the numerator of two scalars at a
    large mass, for the order (1,w,n): its formulas reach nine legs, and its values 18.

    `loop` gives the numerator of the one-loop n-gon, for propagators that are linear in ℓ, with a "scalar",
    "gluon", "fermion" or "maximal" multiplet in the loop. `dimension` is that of such a gluon: without it a
    value has 4, and a formula the symbol D. Formulas reach seven gluons, and values ten.

    `order` is the whole order of a half ladder, by default 1, …, n. In its place, `graph` is any cubic graph,
    as for `graph_numerator`. `expand` multiplies a formula out, as `Result.expand` does. `at`, `method` and
    the other keywords are those of `amplitude`. Raises PoleError at a pole, LimitError past a limit, and
    InputError for an order that the form does not have.

    >>> import chyff
    >>> numerator(4)
    <Result: BCJ numerator N(1,2,3,4)>
    >>> numerator(5, form="symmetric", graph="[[1,2],[3,4]]")
    <Result: symmetric BCJ numerator of the graph [[1,2],[3,4]], rooted at 5>
    >>> numerator(4, theory="nlsm", at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    Fraction(4, 1)
    """
    choice = {"order": order, "form": form, "graph": graph, "theory": theory, "expand": expand}
    return call("numerator", legs, at=at, options=options, loop=loop, dimension=dimension, **choice)


def numerator_array(
    legs: int,
    *,
    at: PointSource,
    form: str | None = None,
    theory: str | None = None,
    loop: str | None = None,
    dimension: int | None = None,
    **options: Unpack[CallOptions],
) -> NDArray[Any]:
    """All half ladders of a basis at a point, in the lexicographic order of α.

    They are the (n-3)! numerators N(1,α,n-1,n), to 13 legs. With `form="local"` or "symmetric", or with
    `theory="nlsm"`, they are the (n-2)! of the orders (1,α,n): to 12 legs if local, and to ten if symmetric.
    So are those of `form="heavy"`, to ten legs. With a `loop` they are all n! orders, to ten gluons.

    The array is of uint64 at a modular point, of Fractions at a rational one, and of RoundedValues at a
    rounded one. `method` is "duality", the paper's, or "recursion"; "auto" takes the faster, and the values
    are the same. PoleError names the pole if any numerator has one at the point, and LimitError the limit
    that a job is past.

    >>> import chyff
    >>> here = chyff.point(6)
    >>> numerator_array(6, at=here).shape, numerator_array(6, at=here, form="local").shape
    ((6,), (24,))
    >>> numerator_array(6, at=here)[-1] == chyff.numerator(6, at=here, order=(1, 4, 3, 2, 5, 6))
    True
    """
    choice = {"form": form, "theory": theory, "loop": loop, "dimension": dimension}
    return call("numerator", legs, at=at, options=options, all=True, **choice)


def all_numerators(
    legs: int,
    *,
    at: PointSource,
    form: str | None = None,
    theory: str | None = None,
    loop: str | None = None,
    dimension: int | None = None,
    **options: Unpack[CallOptions],
) -> dict[tuple[int, ...], AnyValue]:
    """The values of `numerator_array` by their whole orders, with its arguments and errors.

    They share their work, so all cost little more than one of the minimal basis does. At many points, each
    order has an array.

    >>> import chyff
    >>> list(all_numerators(5, at=chyff.point(5)))
    [(1, 2, 3, 4, 5), (1, 3, 2, 4, 5)]
    >>> all_numerators(4, theory="nlsm", at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    {(1, 2, 3, 4): Fraction(4, 1), (1, 3, 2, 4): Fraction(25, 1)}
    """
    found = numerator_array(legs, at=at, form=form, theory=theory, loop=loop, dimension=dimension, **options)
    if isinstance(found, np.ndarray):
        found = found.tolist() if found.ndim == 1 else found.T
    subject = ask("numerator", legs, form=form, theory=theory, loop=loop, all=True).subject
    return dict(zip(subject.every_order(), found, strict=True))


@overload
def graph_numerator(
    legs: int, graph: GraphLike, *, at: None = None, **options: Unpack[FormOptions]
) -> Result: ...
@overload
def graph_numerator(legs: int, graph: GraphLike, *, at: Point, **options: Unpack[FormOptions]) -> Value: ...
@overload
def graph_numerator(
    legs: int, graph: GraphLike, *, at: PointSource, **options: Unpack[FormOptions]
) -> AnyValue: ...
def graph_numerator(
    legs: int, graph: GraphLike, *, at: PointSource | None = None, **options: Unpack[FormOptions]
) -> Result | AnyValue:
    """The numerator of a cubic graph: nested pairs of the legs 1..n-1, read as commutators, rooted at n.

    The graph may be text too, as in "[[1,2],[3,4]]". Its numerator is the sum of half ladders that the Jacobi
    identities give; (((1, 2), 3), 4) is the half ladder (1,2,3,4,5) itself. With a `loop`, the graph lists
    the trees on it, as in ((1, 2), 3, 4). The other arguments and the errors are those of `numerator`.

    >>> import chyff
    >>> here = chyff.point(5)
    >>> L = chyff.all_numerators(5, form="local", at=here)
    >>> graph_numerator(5, ((1, 2), (3, 4)), form="local", at=here) == L[1, 2, 3, 4, 5] - L[1, 2, 4, 3, 5]
    True
    """
    if graph is None:
        raise InputError("a graph is a nested pair of legs, not None")
    return numerator(legs, graph=graph, at=at, **options)


def monomial_coefficient(
    legs: int,
    monomial: str | Integrand,
    *,
    at: PointSource,
    order: Order | None = None,
    **options: Unpack[CallOptions],
) -> AnyValue:
    """The coefficient in a numerator of the minimal basis of a monomial such as "ee(1,4)*ek(2,1)*ek(3,2)".

    The monomials are in the ε_i·ε_j and the ε_i·k_j, without ε_i·k_n and ε_n·k_{n-1}, which momentum
    conservation removes. Each holds every polarisation once, or InputError is raised. Two scalars, as legs 1
    and n, have none. The point needs no polarisations. `order` and the other errors are those of
    `numerator`.

    >>> import chyff
    >>> monomial_coefficient(4, "ee(1,4)*ee(2,3)", at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    Fraction(-2, 1)
    """
    method, where, how = split(options)
    request = ask("numerator", legs, order=order, pair=where.pair)
    if at is None:
        raise InputError("a coefficient has values only: give a point with at=")
    place = located(request, at, where)
    assert place is not None
    legs, line = request.subject.legs, line_of(place)
    factors = read_expression(monomial, legs)
    coefficient = FixedPolarizations(legs, request.quantity, probing_polarizations(legs, factors, line))
    methods(coefficient, method)
    subject = replace(request.subject, pair="" if line.polarized else line.name)
    return shaped_values(
        subject, coefficient, f"coefficient of {factors} in the {subject}", place, how, method
    )
