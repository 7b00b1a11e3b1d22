"""The analytic value of an integral, a residue or a reduction matrix."""

from __future__ import annotations

from contextlib import suppress
from math import comb

from chyff.algebra.lanes import MAX_LEGS
from chyff.analytic import symbolic
from chyff.analytic.check import FreshPoint, generic_point
from chyff.analytic.cubic import has_only_orders
from chyff.analytic.given import Part, is_separable, parts
from chyff.analytic.reconstructions import PeeledFractions, Quotients, Reconstruction, Structures
from chyff.analytic.separation import NotSeparableError, given_formula, separated
from chyff.analytic.survey import survey
from chyff.engine.plan import MAX_ANALYTIC_TERMS, from_probes, hopeless, most_analytic_probes
from chyff.engine.quantities import Integrals, Quantity, ReductionMatrix, Residue
from chyff.engine.rational import blocks_multiplied
from chyff.engine.run import Run
from chyff.engine.sampler import Sampler
from chyff.errors import LimitError
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import ZERO, Formula, product_of, sum_of
from chyff.formula.spelling import Speller
from chyff.integrands import blocks
from chyff.integrands.expression import Integrand, Monomial, Number
from chyff.kinematics.invariants import momentum_coordinates

# Up to this degree of its numerator, a residue reads best over one denominator, as in the paper.
_SHORT_DEGREE = 4
# Higher powers outgrow the symbolic route, and trying it would only waste some milliseconds.
_MOST_SYMBOLIC_DEGREE = 12
_POLARIZED = (blocks.EK, blocks.EE, blocks.ReducedPfaffian, blocks.PartialPfaffian)


def formulas(
    quantity: Quantity, expression: Integrand, run: Run, method: str = "auto"
) -> tuple[list[Formula], int]:
    """The formula of each value of a quantity made from this expression, and the number of probes."""
    legs = quantity.legs
    if legs > MAX_LEGS:
        raise hopeless(f"the limit is {MAX_LEGS} legs")
    graphs = not from_probes(method)
    if is_sum_of_graphs(quantity, expression, method):
        work = _reconstruction(quantity, expression, run.seed, graphs)
        check = FreshPoint(quantity, run)
        found, probes = work.formulas(run)
        check.confirm(found)
        return found, probes + 1

    if (exact := small_formulas(quantity, expression)) is not None:
        FreshPoint(quantity, run).confirm(exact)
        return exact, 1

    # No worker is asked before the job has passed its limits, of which the first is a division by zero.
    check = FreshPoint(quantity, Run(run.seed))
    _ = check.values
    try:
        found, probes = _by_parts(quantity, expression, run, graphs, every=False)
    except LimitError:
        # Even a small factor can be too much for an integral that is large without it.
        smallest = _parts(quantity, expression, every=True)
        if not any(part.given for part in smallest) or smallest == _parts(quantity, expression, every=False):
            raise
        found, probes = _by_parts(quantity, expression, run, graphs, every=True)
    check.confirm(found)
    return found, probes + 1


def is_sum_of_graphs(quantity: Quantity, expression: Integrand, method: str) -> bool:
    """Whether its formula is written down as cubic graphs, with no reconstruction."""
    return (
        not from_probes(method)
        and isinstance(quantity, Integrals)
        and has_only_orders(expression, quantity.legs)
    )


def small_formulas(quantity: Quantity, expression: Integrand) -> list[Formula] | None:
    """What `Quotients` would give, if that is small enough to be found without probes."""
    legs = quantity.legs
    if (
        legs > symbolic.MAX_LEGS
        or isinstance(quantity, Integrals)
        or blocks_multiplied(expression) > _MOST_SYMBOLIC_DEGREE
    ):
        return None
    leaves = _leaves(expression)
    if not _is_plain(leaves):
        found = _parts(quantity, expression, every=False)
        if len(found) != 1 or found[0].given or any(isinstance(leaf, _POLARIZED) for leaf in leaves):
            return None
    if (values := symbolic.symbolic_values(quantity)) is None:
        return None
    speller = Speller(legs)
    if isinstance(quantity, Residue) and _is_plain(leaves):
        others = [(f, e) for f, e in values[0][1] if not speller.is_invariant(f)]
        if all(e > 0 for _, e in others) and sum(f.total_degree() * e for f, e in others) > _SHORT_DEGREE:
            return None
    return [speller.quotient(*value) for value in values]


def _leaves(expression: Integrand) -> list[Integrand]:
    return [node for node in expression.walk() if not node.parts()]


def _is_plain(leaves: list[Integrand]) -> bool:
    """Without invariants of its own it is homogeneous, and any poles in the s_I alone are compatible."""
    return all(isinstance(leaf, Number | Monomial | blocks.Position) for leaf in leaves)


def reconstructions(quantity: Quantity, expression: Integrand, method: str = "auto") -> list[Reconstruction]:
    """What `formulas` would do, as far as a survey tells. Raises LimitError if that is out of reach."""
    graphs = not from_probes(method)

    def planned(every: bool) -> list[Reconstruction]:
        rests = dict.fromkeys(part.rest for part in _parts(quantity, expression, every))
        return [_reconstruction(_with(quantity, rest), rest, 0, graphs) for rest in rests]

    try:
        return planned(every=False)
    except LimitError:
        return planned(every=True)


def _parts(quantity: Quantity, expression: Integrand, every: bool) -> list[Part]:
    separable = isinstance(quantity, Integrals) and is_separable(expression)
    linear = not isinstance(quantity, ReductionMatrix)
    return parts(expression, quantity.legs, linear=linear, separable=separable, every=every)


def _by_parts(
    quantity: Quantity, expression: Integrand, run: Run, graphs: bool, every: bool
) -> tuple[list[Formula], int]:
    found = _parts(quantity, expression, every)
    if len(found) == 1 and not found[0].given:
        return _reconstruction(quantity, expression, run.seed, graphs).formulas(run)
    values = Evaluator(generic_point(quantity.legs, run.derived("given")))
    # M_q is the matrix of 1/q.
    exponent = -1 if isinstance(quantity, ReductionMatrix) else 1
    known: dict[Integrand, tuple[list[Formula], int]] = {}
    terms = []
    for given, rest in found:
        factor = product_of((given_formula(base), power * exponent) for base, power in given)
        if values(factor) == 0:  # by momentum conservation, say
            continue
        if rest not in known:
            step = run.derived("part", str(rest))
            known[rest] = _reconstruction(_with(quantity, rest), rest, step.seed, graphs).formulas(step)
        terms.append([product_of([(factor, 1), (formula, 1)]) for formula in known[rest][0]])
    return list(map(sum_of, zip(*terms, strict=True))) or [ZERO], sum(probes for _, probes in known.values())


def _with(quantity: Quantity, expression: Integrand) -> Quantity:
    """The same kind of quantity, of another expression."""
    if isinstance(quantity, Integrals):
        return Integrals(quantity.legs, (expression,))
    return (Residue if isinstance(quantity, Residue) else ReductionMatrix)(quantity.legs, expression)


def _reconstruction(quantity: Quantity, expression: Integrand, seed: int, graphs: bool) -> Reconstruction:
    """`graphs` lets the integrals of two Parke-Taylor factors do without probes."""
    legs, leaves = quantity.legs, _leaves(expression)
    if isinstance(quantity, Integrals):
        with suppress(NotSeparableError):
            return Structures.of(separated(expression, legs), legs, graphs)
    # The expression does not show its poles: one line shows them, and what the job will cost.
    if any(isinstance(leaf, _POLARIZED) for leaf in leaves):
        raise hopeless(
            "polarisations are allowed only as factors, or in integrals whose denominators are "
            "products of z(i,j)"
        )
    shapes = survey(quantity, seed)
    degree = max(max(shape.zeros, shape.other_poles) for shape in shapes)
    plain = _is_plain(leaves)
    if plain and isinstance(quantity, Residue) and degree > _SHORT_DEGREE and not shapes[0].other_poles:
        return PeeledFractions(quantity, [shapes[0].poles], [shapes[0].degree])
    variables = len(momentum_coordinates(legs))
    probes = comb(degree + variables - 1, degree)
    if probes * len(shapes) > MAX_ANALYTIC_TERMS or probes > most_analytic_probes(legs, len(shapes)):
        raise hopeless(f"it has a polynomial of degree {degree} in {variables} variables")
    return Quotients(Sampler(quantity, probes, len(shapes)), shapes, plain)
