"""Requests for one loop: numerators, integrands, and integrals on the nodal sphere."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from math import factorial
from typing import Any, Self

import reconstruct
from chyff.duality.nodal import MAX_NODAL_LEGS
from chyff.engine.analytic_costs import Work
from chyff.engine.lines import random_kinematics
from chyff.engine.run import PRIME_BITS, Run
from chyff.errors import ChyffError, InputError, LimitError
from chyff.formula.atoms.loop import in_dimension
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import Formula
from chyff.independent import one_loop
from chyff.integrands.expression import Operand
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.kinematics.scalars import shown, whole_number
from chyff.ladders.closed import DEFAULT_DIMENSION, PARTICLES, ClosedWeights, particle_named
from chyff.loops import cuts, formulas, graphs
from chyff.loops.integrands import GravityIntegrand, PlanarIntegrand
from chyff.loops.nodal import NodalIntegral, NodalIntegrand
from chyff.loops.numerators import AllPolygons, FromPolygons, LoopNumerator
from chyff.numerators.form import commas
from chyff.recursion.gluons import Gluons
from chyff.subjects.orders import Order, checked_legs, read_order
from chyff.subjects.requests import Request
from chyff.subjects.subject import Subject
from chyff.theories import theories_with, theory_named
from chyff.theories.theory import Theory

VERSION = 5
MAX_NUMERATOR_LEGS, MAX_NUMERATOR_FORMULA_LEGS = 10, 7
MAX_INTEGRAND_LEGS, MAX_INTEGRAND_FORMULA_LEGS = 8, 5
MAX_DIMENSION = 10**9

_NODAL = ("nodal",)
_LINEAR = "the propagators are linear in l, as l·k_I + s_I, and the factor 1/l² is left out"


@dataclass(frozen=True, repr=False)
class LoopSubject(Subject):
    """Its `graph` lists the trees that stand on the loop."""

    loop: tuple[str, ...] = ()
    """The particle of each copy. An integral has only the word "nodal"."""
    dimension: int = 0
    """That of a gluon in the loop, if it was stated. If not, a formula has the symbol D and a value has 4."""

    @property
    def version(self) -> int:
        return VERSION

    @property
    def fields(self) -> dict[str, Any]:
        names = ("kind", "legs", "expression", "orders", "graph", "loop", "dimension")
        return {name: getattr(self, name) for name in names}

    @property
    def remark(self) -> str:
        what = "a numerator of an integrand" if self.kind == "numerator" else "an integrand"
        return f"this is {what}, and no integrated amplitude: {_LINEAR}"

    @property
    def has_dimension(self) -> bool:
        return any(name in PARTICLES and PARTICLES[name].states is None for name in self.loop)

    def with_dimension(self, dimension: Any, formulas: Sequence[Formula] = ()) -> tuple[Self, list[Formula]]:
        if dimension is None:
            dimension = self.dimension or (DEFAULT_DIMENSION if self.has_dimension else None)
        number = _checked_dimension(dimension, self.has_dimension)
        if self.dimension not in (0, number):
            raise InputError(f"the result was made for the dimension {self.dimension}, not for {number}")
        if number == self.dimension:
            return self, list(formulas)
        return replace(self, dimension=number), [in_dimension(formula, number) for formula in formulas]

    def reordered(self, word: Word) -> Self:
        if not self.orders:
            raise InputError(f"an order applies to a result that has one, which the {self} has not")
        return replace(self, orders=(word,))

    @property
    def order_count(self) -> int:
        return factorial(self.legs)

    def every_order(self) -> Iterator[Word]:
        return permutations(range(1, self.legs + 1))

    def every_order_as_text(self) -> Iterator[str]:
        return map(",".join, permutations(map(str, range(1, self.legs + 1))))

    def __str__(self) -> str:
        if self.kind == "integral":
            return f"{self.legs}-leg integral of {self.expression} on the nodal sphere"
        inside = f"for {' × '.join(self.loop)} in the loop" + (
            f", in D = {self.dimension}" * bool(self.dimension)
        )
        order = self.orders[0] if self.orders else ()
        if self.kind == "amplitude":
            named = f" I({commas(order)})" if order else ""
            return f"{self.legs}-leg one-loop {self.expression} integrand{named} {inside}"
        if self.graph is not None:
            return (
                f"one-loop BCJ numerator of the graph {graphs.loop_graph_text(_trees(self), order)} {inside}"
            )
        return f"one-loop BCJ numerator{f' N({commas(order)})' if order else 's'} {inside}"


@dataclass(frozen=True)
class LoopRequest(Request):
    subject: LoopSubject

    def by_method(self, method: str) -> Request:
        """The nodal sphere is a quantity of its own, which the planner has only one way to carry out."""
        subject, quantity = self.subject, self.quantity
        if subject.kind == "integral" and method == "recursion":
            raise InputError("an integral on the nodal sphere has no recursion: use the method duality")
        if subject.kind == "integral" or method != "duality":
            return self
        if subject.kind == "numerator" or any(not PARTICLES[name].fewest for name in subject.loop):
            raise InputError(
                "at one loop the method duality gives only the integrands of maximal supersymmetry, to which "
                "the singular solutions add nothing: use the method recursion"
            )
        assert isinstance(quantity, FromPolygons)
        legs = checked_legs(subject.legs, MAX_NODAL_LEGS, "the nodal sphere")
        return replace(self, quantity=NodalIntegrand(legs, quantity))

    @property
    def formula_name(self) -> str:
        return self.name

    def check_formula(self) -> None:
        subject = self.subject
        if subject.kind == "integral" or subject.every:
            what = "all numerators at once" if subject.every else "integrals on the nodal sphere"
            raise InputError(f"{what} are values: give a point with --at (at= in Python)")
        numerator = subject.kind == "numerator"
        if subject.legs > (most := MAX_NUMERATOR_FORMULA_LEGS if numerator else MAX_INTEGRAND_FORMULA_LEGS):
            raise LimitError(
                f"formulas of one-loop {'numerators' if numerator else 'integrands'} reach {most} legs. "
                "Use --at for the value at a point"
            )

    def formulas(self, run: Run) -> tuple[list[Formula], int]:
        subject = self.subject
        copies = [(name, subject.dimension if PARTICLES[name].states is None else 0) for name in subject.loop]
        if subject.kind == "numerator":
            return [formulas.numerator_formula(_trees(subject), subject.orders[0], *copies[0])], 0
        fewest = max(PARTICLES[name].fewest for name in subject.loop)
        if subject.orders:
            every = graphs.planar_graphs(subject.orders[0], fewest)
        else:
            every = graphs.all_graphs(subject.legs, fewest)
        formula = formulas.integrand_formula(every, subject.legs, copies)
        if not isinstance(self.quantity, NodalIntegrand):
            return [formula], 0
        rng = random.Random(run.derived("nodal sphere").seed)
        prime = reconstruct.random_prime(rng, PRIME_BITS)
        point = random_kinematics(subject.legs, prime, rng.getrandbits(128), loop=True)
        if [Evaluator(point)(formula)] != self.quantity(point):
            raise ChyffError(f"the {subject} differs from its sum over the regular solutions")
        return [formula], 1

    def work(self) -> Iterator[Work]:
        if self.subject.legs == MAX_NUMERATOR_FORMULA_LEGS:
            yield Work(2.0, 150e6)

    @property
    def independent_route(self) -> str:
        cut = self.subject.graph is None
        return "its cuts, from Berends-Giele trees, and its definition" if cut else "its definition"

    def independent(self, kinematics: Kinematics) -> list[Scalar]:
        subject = self.subject
        if subject.kind == "numerator":
            polygon = one_loop.polygons(
                kinematics.relabelled(subject.orders[0]), subject.loop[0], subject.dimension
            )
            return [one_loop.graph_numerator(polygon, _trees(subject))]
        copies = [one_loop.polygons(kinematics, name, subject.dimension) for name in subject.loop]
        if subject.orders:
            return [one_loop.planar(kinematics, subject.orders[0], *copies)]
        return [one_loop.gravity(kinematics, *copies)]

    def has_its_properties(self, found: Sequence[Formula], prime: int, rng: random.Random) -> bool:
        subject = self.subject
        order = (
            subject.orders[0]
            if subject.orders
            else tuple(rng.sample(range(1, subject.legs + 1), subject.legs))
        )
        if subject.kind == "amplitude":
            return cuts.integrand_has_its_cuts(found[0], order, subject.loop, subject.dimension, prime, rng)
        return subject.graph is not None or cuts.polygon_has_its_cuts(
            found[0], order, subject.loop[0], subject.dimension, prime, rng
        )


def numerator(legs: int, loop: Any, dimension: Any, order: Order | None, graph: Any, every: bool) -> Request:
    """The n-gon of an order, a graph, or all the n-gons."""
    legs = checked_legs(legs, MAX_NUMERATOR_LEGS, "one-loop numerators")
    subject = _with_loop(LoopSubject("numerator", legs), loop, dimension, 1, "a numerator")
    if every:
        return LoopRequest(subject, AllPolygons(legs, _weights(subject)), "auto")
    trees: Any = None if graph is None else graphs.read_loop_graph(graph, legs)
    subject = replace(subject, orders=(read_order(order, legs),), graph=trees)
    quantity = LoopNumerator(legs, _weights(subject), subject.orders[0], _trees(subject))
    return LoopRequest(subject, quantity, "auto")


def integrand(legs: int, theory: Theory, loop: Any, dimension: Any, orders: tuple[Word, ...]) -> Request:
    """The planar integrand of an order, or the double copy."""
    if not _copies(theory):
        raise InputError(f"one loop is for {theories_with(_copies, ' and ')}, not for {theory.name}")
    subject = LoopSubject("amplitude", legs, theory.name, orders)
    subject = _with_loop(subject, loop, dimension, _copies(theory), theory.name)
    copies = _weights(subject)
    quantity = PlanarIntegrand(legs, copies, orders[0]) if orders else GravityIntegrand(legs, copies)
    return LoopRequest(subject, quantity, "auto")


def integral(legs: int, expression: str | Operand, loop: Any) -> Request:
    """The sum of any integrand over the regular solutions."""
    from chyff.loops.language import read_nodal_integrand

    if loop is not True:
        raise InputError(f"an integral has no particle in its loop, so loop must be true, not {shown(loop)}")
    legs = checked_legs(legs, MAX_NODAL_LEGS, "the nodal sphere")
    quantity = NodalIntegral(legs, read_nodal_integrand(expression, legs))
    return LoopRequest(
        LoopSubject("integral", legs, " ".join(str(expression).split()), loop=_NODAL), quantity, "auto"
    )


def request_of(subject: Any) -> Request:
    """The request that has this `LoopSubject`, if there is one."""
    legs, dimension = subject.legs, subject.dimension or None
    if subject.kind == "integral":
        return integral(legs, subject.expression, True)
    if subject.kind == "numerator":
        order = subject.orders[0] if subject.orders else None
        return numerator(legs, subject.loop, dimension, order, subject.graph, subject.every)
    return integrand(legs, theory_named(subject.expression), subject.loop, dimension, subject.orders)


def read_subject(fields: dict[str, Any]) -> Subject:
    """That of a result file, which must come out as it stands if it is asked for anew."""
    legs = checked_legs(fields["legs"], MAX_NUMERATOR_FORMULA_LEGS, "formulas of one loop")
    trees: Any = None if fields["graph"] is None else graphs.read_loop_graph(fields["graph"], legs)
    orders = tuple(read_order(order, legs) for order in fields["orders"])
    fields = fields | {"orders": orders, "graph": trees, "loop": tuple(fields["loop"])}
    subject = LoopSubject(**fields)
    request = request_of(subject)
    request.check_formula()
    wanted = 1 if subject.kind == "numerator" else len(theory_named(subject.expression).orders)
    if request.subject != subject or len(orders) != wanted:
        raise InputError("the file is damaged: its theory, orders and loop do not go together")
    return subject


def _copies(theory: Theory) -> int:
    """How many copies of the gluons it is made of, or 0 if it has other fields."""
    return len(theory.currents) if set(theory.currents) == {Gluons} else 0


def _with_loop(subject: LoopSubject, loop: Any, dimension: Any, copies: int, what: str) -> LoopSubject:
    names = [particle_named(name).name for name in (loop if isinstance(loop, list | tuple) else [loop])]
    if not 1 <= len(names) <= copies:
        raise InputError(
            f"{what} takes {'one particle' if copies == 1 else 'one or two'} in the loop, not {len(names)}"
        )
    subject = replace(subject, loop=tuple(names * (copies // len(names))))
    return replace(subject, dimension=_checked_dimension(dimension, subject.has_dimension))


def _checked_dimension(dimension: Any, applies: bool) -> int:
    if dimension is None:
        return 0
    if not applies:
        raise InputError("the dimension is that of a gluon in the loop, and this loop has none")
    if not 2 <= (number := whole_number(dimension, "the dimension")) <= MAX_DIMENSION:
        raise InputError(f"the dimension must be from 2 to {MAX_DIMENSION:,}, not {shown(number)}")
    return number


def _weights(subject: LoopSubject) -> tuple[ClosedWeights, ...]:
    return tuple(PARTICLES[name].weights(subject.dimension or DEFAULT_DIMENSION) for name in subject.loop)


def _trees(subject: Subject) -> graphs.LoopGraph:
    trees: Any = subject.graph
    return tuple(trees or range(1, subject.legs + 1))
