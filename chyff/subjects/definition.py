"""From what a user asks for to a checked subject and the quantity that computes it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias, cast

from chyff.engine.plan import DUALITY_LEGS, amplitude_reach
from chyff.engine.quantities import AllNumerators, Integrals, Quantity, ReductionMatrix, Residue
from chyff.errors import InputError, LimitError
from chyff.integrands.blocks import Projector, ReducedPfaffian, ReducedPfaffianA
from chyff.integrands.expression import Integrand, Operand, check_weights
from chyff.integrands.language import read_expression
from chyff.integrands.theories import theory
from chyff.numerators import heavy_form
from chyff.numerators.forms import HEAVY, MINIMAL_FORMS, checked_order, local_form
from chyff.numerators.graphs import GraphLike, basis_terms, read_graph
from chyff.numerators.local_form import MAX_ALL_LEGS, MAX_VALUE_LEGS, AllLocalNumerators, LocalNumerator
from chyff.numerators.pairs import PAIRS, check_theory
from chyff.recursion.theories import Numerators, amplitude_recursion
from chyff.subjects.subject import NumeratorSubject, PairSubject, Subject

MAX_MATRIX_LEGS = 9

Order: TypeAlias = Sequence[int] | str


class Definition(NamedTuple):
    subject: Subject
    quantity: Quantity
    expression: Integrand
    """What the quantity is made from. For local numerators, it is what they are the coefficients of."""


def define(
    kind: str,
    legs: int,
    expression: str | Operand = "",
    orders: Sequence[Order] = (),
    *,
    pair: str | None = None,
    heavy: bool = False,
) -> Definition:
    """`kind` is a command, and `expression` is the theory of an amplitude."""
    if kind == "numerator":
        return define_numerator(legs, order=orders[0] if orders else None, pair=pair)
    if heavy or pair is not None:
        if kind != "amplitude":
            raise InputError(f"a pair belongs to an amplitude or a numerator, and not to the command {kind}")
        return _massive_amplitude(legs, str(expression), orders, _checked_pair(pair, heavy), heavy)
    if kind == "amplitude":
        name = str(expression)
        make = theory(name).integrand
        legs = checked_legs(legs, amplitude_reach(name), f"{name} amplitudes")
        words = _amplitude_orders(name, orders, legs)
        integrand = make(legs, *words)
        quantity = Integrals(legs, (integrand,), amplitude_recursion(name, legs, words))
        return Definition(Subject(kind, legs, name, words), quantity, integrand)
    legs = checked_legs(legs)
    if kind == "matrix" and legs > MAX_MATRIX_LEGS:
        raise LimitError(f"reduction matrices are limited to {MAX_MATRIX_LEGS} legs, not {legs}")
    integrand = read_expression(expression, legs)
    subject = Subject(kind, legs, " ".join(str(expression).split()))
    if kind == "integral":
        check_weights(integrand, legs)
        return Definition(subject, Integrals(legs, (integrand,)), integrand)
    return Definition(
        subject, (Residue if kind == "residue" else ReductionMatrix)(legs, integrand), integrand
    )


def define_numerator(
    legs: int,
    *,
    order: Order | None = None,
    form: str | None = None,
    graph: GraphLike | None = None,
    theory: str | None = None,
    pair: str | None = None,
    every: bool = False,
    values: bool = False,
) -> Definition:
    """One half ladder, one graph, or with `every` all the half ladders of a basis.

    `values` says that no formula is wanted, so that a choice among the formulas of one function is a mistake.
    """
    local = local_form(form, theory)
    if order is not None and graph is not None:
        raise InputError("give an order or a graph, not both: a graph names its own legs")
    if every and (order is not None or graph is not None):
        raise InputError("all numerators at once go with neither an order nor a graph")
    if (values or every) and form in MINIMAL_FORMS and graph is None:
        raise InputError(
            f"the {form} form belongs to an analytic numerator: the value at a point has none, "
            "unless it is local or symmetric"
        )
    if local == HEAVY:
        if graph is not None:
            raise InputError("the heavy form takes an order, and no graph")
        most = heavy_form.MAX_VALUE_LEGS["all" if every else "numerator"]
        legs = checked_legs(legs, most, f"{'all ' * every}heavy-mass numerators")
    elif local:
        most = (MAX_ALL_LEGS if every else MAX_VALUE_LEGS)[local]
        legs = checked_legs(legs, most, f"{'all ' * every}numerators of the {local} form")
    else:
        legs = checked_legs(legs, Numerators.max_legs, "numerators")
    orders = () if every else (checked_order(read_order(order, legs), local),)
    tree = None if graph is None else read_graph(graph, legs)
    if pair is not None or local == HEAVY:
        check_theory(theory or "yang-mills")
        kind = _checked_pair(pair, local == HEAVY)
        return redefine(PairSubject("numerator", legs, orders=orders, pair=kind, form=local, graph=tree))
    if not local and graph is None:
        return _numerator(Subject("numerator", legs, orders=orders))
    pions = "nlsm" if theory == "nlsm" else ""
    return _numerator(NumeratorSubject("numerator", legs, pions, orders, form=local, graph=tree))


def minimal_terms(subject: Subject) -> dict[tuple[int, ...], int]:
    """The sign of each N(1,α,n-1,n) in a numerator of the minimal basis."""
    [order] = subject.orders
    if not isinstance(subject, NumeratorSubject):
        return {order: 1}
    terms = basis_terms(subject.graph, subject.legs)
    return {tuple(order[leg - 1] for leg in word): sign for word, sign in terms.items()}


def _numerator(subject: Subject) -> Definition:
    legs = subject.legs
    if isinstance(subject, NumeratorSubject) and subject.form:
        local = (
            LocalNumerator(legs, subject.form, subject.theory, subject.orders[0], subject.graph).checked()
            if subject.orders
            else AllLocalNumerators(legs, subject.form, subject.theory)
        )
        half = ReducedPfaffianA() ** 2 if subject.theory == "nlsm" else ReducedPfaffian()
        return Definition(subject, cast(Quantity, local), half)  # it has a recursion, and so no `values`
    if not subject.orders:
        return Definition(subject, AllNumerators(legs), ReducedPfaffian())
    terms = minimal_terms(subject)
    dual: Integrand = Projector(subject.orders[0])
    if isinstance(subject, NumeratorSubject):
        dual = sum((sign * Projector(order) for order, sign in terms.items()), 0 * dual)
    integrand, recursion = dual * ReducedPfaffian(), Numerators(legs, ("yang-mills",), tuple(terms.items()))
    return Definition(subject, Integrals(legs, (integrand,), recursion), integrand)


def _checked_pair(pair: str | None, heavy: bool) -> str:
    kind = "scalar" if pair is None else str(pair).strip().lower()
    if kind not in PAIRS:
        raise InputError(f"unknown pair {pair!r:.40}: choose vector or scalar")
    if heavy and kind != "scalar":
        raise InputError("the heavy-mass limit is that of a scalar pair")
    return kind


def _massive_amplitude(legs: int, name: str, orders: Sequence[Order], pair: str, heavy: bool) -> Definition:
    theory(name)
    check_theory(name, pair)
    if heavy:
        if name not in heavy_form.MAX_VALUE_LEGS:
            raise InputError(f"the heavy-mass limit is for yang-mills and gravity, not for {name}")
        legs = checked_legs(legs, heavy_form.MAX_VALUE_LEGS[name], f"the heavy-mass limit of {name}")
    subject = define("amplitude", legs, name, orders).subject
    words = tuple(checked_order(word, HEAVY) if heavy else word for word in subject.orders)
    return redefine(PairSubject("amplitude", subject.legs, name, words, pair=pair, form=HEAVY * heavy))


def heavy_quantity(subject: PairSubject) -> heavy_form.Heavy:
    word = subject.orders[0][1:-1] if subject.orders else tuple(range(2, subject.legs))
    return heavy_form.Heavy(
        subject.legs, subject.expression or ("numerator" if subject.orders else "all"), word
    )


def redefine(subject: Subject) -> Definition:
    """With a scalar pair, the quantity is that of vectors: it is the point that makes them scalars."""
    if isinstance(subject, PairSubject):
        if subject.form == HEAVY:
            return Definition(subject, cast(Quantity, heavy_quantity(subject)), ReducedPfaffian())
        return redefine(subject.massless)._replace(subject=subject)
    if subject.kind == "numerator":
        return _numerator(subject)
    return define(subject.kind, subject.legs, subject.expression, subject.orders)


def checked_legs(legs: Any, most: int = DUALITY_LEGS, what: str = "the paper's method") -> int:
    if not isinstance(legs, Integral) or legs < 4:
        raise InputError(f"the number of legs must be an integer from 4 to {most}, not {legs!r}")
    if int(legs) > most:
        raise LimitError(f"for {what}, the limit is {most} legs, not {legs}")
    return int(legs)


def read_order(order: Order | None, legs: int, whole: bool = True) -> tuple[int, ...]:
    """An order of all the legs, or of at least two. The default is 1, …, n."""
    if order is None:
        return tuple(range(1, legs + 1))
    labels: Any = order
    if isinstance(order, str):
        text = order.strip().strip("()[]{}").strip()
        words = list(text) if text.isdecimal() and legs < 10 else re.split(r"\s*,\s*|\s+", text)
        labels = [int(word) if word.isdecimal() and len(word) < 9 else word for word in words]
    labels = list(labels) if isinstance(labels, Iterable) else [labels]
    word = tuple(int(leg) for leg in labels if isinstance(leg, Integral) and 1 <= int(leg) <= legs)
    if len(set(word)) != len(labels) or len(word) < (legs if whole else 2):
        wanted, example = ("each", range(1, legs + 1)) if whole else ("at least two", (1, 2, 3))
        raise InputError(
            f"the order {order!r:.80} must list {wanted} of the legs 1 to {legs} once, "
            f"as in {','.join(map(str, example))}"
        )
    return word


def numerator_order(order: Order | None, legs: int) -> tuple[int, ...]:
    return checked_order(read_order(order, legs), "")


def _amplitude_orders(name: str, orders: Sequence[Order], legs: int) -> tuple[tuple[int, ...], ...]:
    kinds = theory(name).orders
    if len(orders) > len(kinds):
        raise InputError(
            f"{name} takes {('no order', 'one order', 'two orders')[len(kinds)]}, not {len(orders)}"
        )
    given = [*orders, *[None] * (len(kinds) - len(orders))]
    return tuple(read_order(order, legs, kind == "full") for order, kind in zip(given, kinds, strict=True))
