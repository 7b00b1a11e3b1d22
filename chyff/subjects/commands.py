"""The table of commands: from what a user asks for to a checked request.

Python calls, the command line and job files all come through `ask`, with the same keywords.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from chyff.engine.plan import checked_method, methods
from chyff.engine.quantities import Integrals, Quantity, ReductionMatrix, Residue
from chyff.errors import InputError, LimitError
from chyff.integrands.expression import Integrand, Operand, check_weights
from chyff.integrands.language import read_expression
from chyff.kinematics.invariants import Word
from chyff.lines import Line, line_named
from chyff.numerators import HEAVY, LOCAL, form_named, numerator_theory
from chyff.numerators.form import Form
from chyff.numerators.graphs import GraphLike, read_graph
from chyff.numerators.heavy import HeavyAmplitude
from chyff.subjects.orders import Order, Orders, checked_legs, listed_orders, read_order
from chyff.subjects.requests import HeavyRequest, IntegralRequest, NumeratorRequest, Request
from chyff.subjects.subject import Subject
from chyff.theories import NUMERATOR_THEORY, STRING_THEORIES, check_massive, theories_with, theory_named
from chyff.theories.theory import Theory

MAX_MATRIX_LEGS = 9


class Command(NamedTuple):
    build: Callable[..., Request]
    """From the number of legs, the argument if there is one, and the keywords."""
    argument: str | None
    """What a job file calls the argument."""
    keywords: tuple[str, ...] = ()
    """Each is a key of a job file and a flag too."""


def ask(
    command: str, legs: int, *argument: Any, method: str = "auto", pair: str | None = None, **keywords: Any
) -> Request:
    """The checked request of a command.

    `pair` is an option of the point too. It stays only that for a command that has no formula for a pair.
    """
    entry = COMMANDS[command]
    if "pair" in entry.keywords:
        keywords["pair"] = pair
    request = entry.build(legs, *argument, **keywords).by_method(checked_method(method))
    if request.method == "recursion" and request.quantity.recursion is None:
        named = theories_with(lambda theory: theory.currents)
        raise InputError(f"this has no recursion: only the numerators and {named} do. Use the method duality")
    methods(request.quantity, request.method)
    return request


def request_of(subject: Subject) -> Request:
    """The request that has this subject."""
    if subject.loop:
        from chyff.subjects import loops

        return loops.request_of(subject)
    if subject.terms or subject.alpha_prime:
        from chyff.subjects import strings

        return strings.request_of(subject)
    if subject.kind == "numerator":
        form = subject.numerator_form
        return NumeratorRequest(subject, form.quantity(subject.numerator), "auto", form)
    if subject.kind == "amplitude":
        pair = subject.pair or None
        return _amplitude(subject.legs, subject.expression, subject.orders, pair, bool(subject.form))
    return COMMANDS[subject.kind].build(subject.legs, subject.expression)


def _numerator(
    legs: int,
    order: Order | None = None,
    form: str | None = None,
    graph: GraphLike | None = None,
    theory: str | None = None,
    pair: str | None = None,
    all: bool = False,
    expand: bool = False,
    loop: Any = None,
    dimension: Any = None,
) -> Request:
    """One half ladder, one graph, or all the half ladders of a basis."""
    own = numerator_theory(theory)
    chosen = form_named(form, own)
    if order is not None and graph is not None:
        raise InputError("give an order or a graph, not both: a graph names its own legs")
    if all and (order is not None or graph is not None):
        raise InputError("all numerators at once (--all) go with neither an order nor a graph")
    other_theory, other_form = own is not NUMERATOR_THEORY, form is not None and chosen is not LOCAL
    if _has_loop(loop, dimension, theory=other_theory, form=other_form, pair=pair, expand=expand):
        from chyff.subjects import loops

        return loops.numerator(legs, loop, dimension, order, graph, all)
    if graph is not None and not chosen.takes_graphs:
        raise InputError(f"the {chosen.name} form takes an order, and no graph")
    legs = checked_legs(legs, chosen.max_all_legs if all else chosen.max_legs, chosen.described(all))
    subject = Subject(
        "numerator",
        legs,
        "" if own is NUMERATOR_THEORY else own.name,
        () if all else (chosen.checked_order(read_order(order, legs)),),
        pair=_pair(own, pair, chosen),
        form=chosen.recorded,
        graph=None if graph is None else read_graph(graph, legs),
    )
    return NumeratorRequest(subject, chosen.quantity(subject.numerator), "auto", chosen, expand=expand)


def _amplitude(
    legs: int,
    name: str,
    order: Orders = None,
    pair: str | None = None,
    heavy: bool = False,
    loop: Any = None,
    dimension: Any = None,
    weight: Any = None,
    alpha_prime: Any = None,
) -> Request:
    if isinstance(name, str) and name in STRING_THEORIES:
        from chyff.subjects import strings

        others = {"pair": pair, "heavy": heavy or None, "loop": loop, "dimension": dimension}
        if stray := [key for key, given in others.items() if given is not None]:
            raise InputError(f"the option {stray[0]} does not go with {name}")
        return strings.string_request(legs, name, order, weight, alpha_prime)
    theory = theory_named(name)
    if weight is not None or alpha_prime is not None:
        raise InputError(f"a weight and an α′ are for {', '.join(STRING_THEORIES)}, not for {name}")
    if _has_loop(loop, dimension, pair=pair, heavy=heavy):
        from chyff.subjects import loops

        legs = checked_legs(legs, loops.MAX_INTEGRAND_LEGS, "one-loop integrands")
        return loops.integrand(legs, theory, loop, dimension, _amplitude_orders(theory, order, legs))
    pair = _pair(theory, pair, HEAVY if heavy else None)
    if not heavy:
        legs = checked_legs(legs, theory.max_legs, f"{name} amplitudes")
        words = _amplitude_orders(theory, order, legs)
        subject, of_vectors = (
            Subject("amplitude", legs, name, words, pair=pair),
            theory.amplitude(legs, words),
        )
        quantity = theory.of(subject.line).amplitude(legs, words) if pair else of_vectors
        return IntegralRequest(subject, quantity, "auto", of_vectors.integrands[0], of_vectors)
    if (limit := theory.heavy) is None:
        known = theories_with(lambda other: other.heavy, " and ")
        raise InputError(f"the heavy-mass limit is for {known}, not for {name}")
    legs = checked_legs(legs, limit.max_legs, f"the heavy-mass limit of {name}")
    words = tuple(map(HEAVY.checked_order, _amplitude_orders(theory, order, legs)))
    inner = words[0][1:-1] if words else tuple(range(2, legs))
    subject = Subject("amplitude", legs, name, words, pair=pair, form=HEAVY.name)
    return HeavyRequest(subject, HeavyAmplitude(legs, inner, limit.power), "auto", limit.max_formula_legs)


def _has_loop(loop: Any, dimension: Any, **of_trees: object) -> bool:
    """Refuse the options that do not go with the answer. Only a job with a loop imports the code for one."""
    if loop is None and dimension is not None:
        raise InputError("the dimension is that of a gluon in the loop, so it needs --loop (loop= in Python)")
    if loop is not None and (stray := [name for name, given in of_trees.items() if given]):
        raise InputError(
            f"the option {stray[0]} does not go with a loop, which has local numerators of gluons"
        )
    return loop is not None


def _amplitude_orders(theory: Theory, order: Orders, legs: int) -> tuple[Word, ...]:
    given, kinds = listed_orders(order), theory.orders
    if len(given) > len(kinds):
        raise InputError(
            f"{theory.name} takes {('no order', 'one order', 'two orders')[len(kinds)]}, not {len(given)}"
        )
    given += [None] * (len(kinds) - len(given))
    return tuple(read_order(order, legs, kind.whole) for order, kind in zip(given, kinds, strict=True))


def _pair(theory: Theory, pair: str | None, form: Form | None) -> str:
    """The name of the line, which a form may imply, or nothing for massless legs."""
    implied = None if form is None else form.line
    line: Line | None = implied if pair is None else line_named(pair)
    if line is None:
        return ""
    if implied is not None and line != implied:
        raise InputError(f"the heavy-mass limit is that of a {implied.name} pair")
    check_massive(theory, line)
    return line.name


def _expression(
    kind: str, quantity: Callable[[int, Integrand], Quantity], legs: int, expression: str | Operand
) -> Request:
    legs = checked_legs(legs)
    if kind == "matrix" and legs > MAX_MATRIX_LEGS:
        raise LimitError(f"reduction matrices are limited to {MAX_MATRIX_LEGS} legs, not {legs}")
    integrand = read_expression(expression, legs)
    subject = Subject(kind, legs, " ".join(str(expression).split()))
    built = quantity(legs, integrand)
    return IntegralRequest(subject, built, "auto", integrand, built)


def _any_integral(legs: int, expression: str | Operand, loop: Any = False) -> Request:
    if loop is False or loop is None:
        return _expression("integral", _integral, legs, expression)
    from chyff.subjects import loops

    return loops.integral(legs, expression, loop)


def _integral(legs: int, integrand: Integrand) -> Quantity:
    check_weights(integrand, legs)
    return Integrals(legs, (integrand,))


def _square(
    legs: int, pair: str | None = None, helicities: Any = None, colours: Any = None, average: bool = False
) -> Request:
    from chyff.subjects.squares import square_request

    return square_request(legs, pair, helicities, colours, average)


_LOOP = ("loop", "dimension")
COMMANDS = {
    "numerator": Command(
        _numerator, None, ("order", "form", "graph", "theory", "all", "expand", "pair", *_LOOP)
    ),
    "amplitude": Command(_amplitude, "theory", ("order", "pair", "heavy", *_LOOP, "weight", "alpha_prime")),
    "integral": Command(_any_integral, "integrand", ("loop",)),
    "residue": Command(partial(_expression, "residue", Residue), "function"),
    "matrix": Command(partial(_expression, "matrix", ReductionMatrix), "q"),
    "square": Command(_square, None, ("pair", "helicities", "colours", "average")),
}
KINDS = (*COMMANDS, "local-residue")
"""A local residue has no legs and no points, and so a call of its own in `chyff.isolated`."""
