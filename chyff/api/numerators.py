"""The BCJ numerators: one, all of them, that of a graph, or one coefficient."""

from __future__ import annotations

from typing import Any, Unpack, overload

from numpy.typing import NDArray

from chyff.api.computing import AnyValue, CallOptions, PointSource, array, for_formula, values
from chyff.api.pairs import with_pair
from chyff.engine.exact import Value
from chyff.engine.plan import Method, methods
from chyff.engine.quantities import FixedPolarizations
from chyff.engine.run import Options, running
from chyff.errors import InputError
from chyff.formula.nodes import relabelled
from chyff.integrands.expression import Integrand
from chyff.integrands.language import read_expression
from chyff.kinematics.point import Point
from chyff.numerators.graphs import GraphLike
from chyff.numerators.local_form import LocalNumerator
from chyff.numerators.monomials import probing_polarizations
from chyff.results.result import Result
from chyff.subjects.definition import Definition, Order, define_numerator, minimal_terms, redefine
from chyff.subjects.subject import NumeratorSubject, PairSubject, Subject


@overload
def numerator(
    legs: int,
    *,
    at: None = None,
    order: Order | None = None,
    form: str | None = None,
    graph: GraphLike | None = None,
    theory: str = "yang-mills",
    method: Method = "auto",
    **options: Unpack[CallOptions],
) -> Result: ...


@overload
def numerator(
    legs: int,
    *,
    at: Point,
    order: Order | None = None,
    form: str | None = None,
    graph: GraphLike | None = None,
    theory: str = "yang-mills",
    method: Method = "auto",
    **options: Unpack[CallOptions],
) -> Value: ...


@overload
def numerator(
    legs: int,
    *,
    at: PointSource,
    order: Order | None = None,
    form: str | None = None,
    graph: GraphLike | None = None,
    theory: str = "yang-mills",
    method: Method = "auto",
    **options: Unpack[CallOptions],
) -> AnyValue: ...


def numerator(
    legs: int,
    *,
    at: PointSource | None = None,
    order: Order | None = None,
    form: str | None = None,
    graph: GraphLike | None = None,
    theory: str = "yang-mills",
    method: Method = "auto",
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

    `order` is the whole order of a half ladder, by default 1, …, n. In its place, `graph` is any cubic graph,
    as for `graph_numerator`. `method` is "duality", "recursion", or "auto" for the faster. Raises PoleError
    at a pole, LimitError past a limit, and InputError for an order that the form does not have.

    >>> import chyff
    >>> numerator(4)
    <Result: BCJ numerator N(1,2,3,4)>
    >>> numerator(5, form="symmetric", graph="[[1,2],[3,4]]")
    <Result: symmetric BCJ numerator of the graph [[1,2],[3,4]], rooted at 5>
    >>> numerator(4, theory="nlsm", at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    Fraction(4, 1)
    """
    definition = define_numerator(
        legs,
        order=order,
        form=form,
        graph=graph,
        theory=theory,
        pair=options.get("pair"),
        values=at is not None,
    )
    if at is None:
        return _formula(definition, form, order is not None, method, for_formula(options))
    subject = definition.subject
    # The name that stores have always known a graph of the minimal basis by.
    minimal_graph = isinstance(subject, NumeratorSubject) and not subject.form
    name = f"graph {minimal_terms(subject)}" if minimal_graph else str(subject)
    return values(definition.quantity, name, at, options, method, subject)[0]


def numerator_array(
    legs: int,
    *,
    at: PointSource,
    form: str | None = None,
    theory: str = "yang-mills",
    method: Method = "auto",
    **options: Unpack[CallOptions],
) -> NDArray[Any]:
    """All half ladders of a basis at a point, in the lexicographic order of α.

    They are the (n-3)! numerators N(1,α,n-1,n), to 13 legs. With `form="local"` or "symmetric", or with
    `theory="nlsm"`, they are the (n-2)! of the orders (1,α,n): to 12 legs if local, and to ten if symmetric.
    So are those of `form="heavy"`, to ten legs.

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
    subject, quantity, _ = define_numerator(
        legs, form=form, theory=theory, pair=options.get("pair"), every=True
    )
    name = "all numerators" if type(subject) is Subject else f"all {subject}"
    return array(quantity, name, at, options, method, subject)


def all_numerators(
    legs: int,
    *,
    at: PointSource,
    form: str | None = None,
    theory: str = "yang-mills",
    method: Method = "auto",
    **options: Unpack[CallOptions],
) -> dict[tuple[int, ...], AnyValue]:
    """The values of `numerator_array` by their whole orders, with its arguments and errors.

    They share their work, so all cost little more than one of the minimal basis does.

    >>> import chyff
    >>> list(all_numerators(5, at=chyff.point(5)))
    [(1, 2, 3, 4, 5), (1, 3, 2, 4, 5)]
    >>> all_numerators(4, theory="nlsm", at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    {(1, 2, 3, 4): Fraction(4, 1), (1, 3, 2, 4): Fraction(25, 1)}
    """
    found = numerator_array(legs, at=at, form=form, theory=theory, method=method, **options).tolist()
    subject = define_numerator(legs, form=form, theory=theory, every=True).subject
    return dict(zip(subject.every_order(), found, strict=True))


@overload
def graph_numerator(
    legs: int,
    graph: GraphLike,
    *,
    at: None = None,
    form: str | None = None,
    theory: str = "yang-mills",
    method: Method = "auto",
    **options: Unpack[CallOptions],
) -> Result: ...


@overload
def graph_numerator(
    legs: int,
    graph: GraphLike,
    *,
    at: Point,
    form: str | None = None,
    theory: str = "yang-mills",
    method: Method = "auto",
    **options: Unpack[CallOptions],
) -> Value: ...


@overload
def graph_numerator(
    legs: int,
    graph: GraphLike,
    *,
    at: PointSource,
    form: str | None = None,
    theory: str = "yang-mills",
    method: Method = "auto",
    **options: Unpack[CallOptions],
) -> AnyValue: ...


def graph_numerator(
    legs: int,
    graph: GraphLike,
    *,
    at: PointSource | None = None,
    form: str | None = None,
    theory: str = "yang-mills",
    method: Method = "auto",
    **options: Unpack[CallOptions],
) -> Result | AnyValue:
    """The numerator of a cubic graph: nested pairs of the legs 1..n-1, read as commutators, rooted at n.

    The graph may be text too, as in "[[1,2],[3,4]]". Its numerator is the sum of half ladders that the Jacobi
    identities give; (((1, 2), 3), 4) is the half ladder (1,2,3,4,5) itself. The other arguments and the
    errors are those of `numerator`.

    >>> import chyff
    >>> here = chyff.point(5)
    >>> L = chyff.all_numerators(5, form="local", at=here)
    >>> graph_numerator(5, ((1, 2), (3, 4)), form="local", at=here) == L[1, 2, 3, 4, 5] - L[1, 2, 4, 3, 5]
    True
    """
    if graph is None:
        raise InputError("a graph is a nested pair of legs, not None")
    return numerator(legs, graph=graph, at=at, form=form, theory=theory, method=method, **options)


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
    conservation removes. Each holds every polarisation once, or InputError is raised. The point needs no
    polarisations. `order` and the other errors are those of `numerator`.

    >>> import chyff
    >>> monomial_coefficient(4, "ee(1,4)*ee(2,3)", at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    Fraction(-2, 1)
    """
    subject, whole, _ = define_numerator(legs, order=order)
    factors = read_expression(monomial, subject.legs)
    coefficient = FixedPolarizations(subject.legs, whole, probing_polarizations(subject.legs, factors))
    return values(coefficient, f"coefficient of {factors} in the {subject}", at, options)[0]


def _formula(
    definition: Definition, form: str | None, ordered: bool, method: Method, options: Options
) -> Result:
    subject, quantity, _ = definition
    methods(quantity, method)
    if isinstance(subject, PairSubject):
        return with_pair(
            subject, lambda: _formula(redefine(subject.massless), form, ordered, method, options)
        )
    if isinstance(quantity, LocalNumerator):
        formula = quantity.formula()
        with running(str(subject), options):  # it takes no probes, but its options are checked alike
            return Result(subject, (formula,))
    from chyff.analytic.numerator import check_graph_legs, checked_form, combination, numerator_formula

    form = checked_form(subject.legs, form)
    if is_graph := isinstance(subject, NumeratorSubject):
        check_graph_legs(subject.legs)
    with running(f"{subject}, {form} form", options) as run:
        formula, probes = numerator_formula(subject.legs, form, run, method)
    if is_graph:
        formula = combination(formula, minimal_terms(subject))
    elif ordered:
        formula = relabelled(formula, dict(enumerate(subject.orders[0], 1)))
    return Result(subject, (formula,), probes)
