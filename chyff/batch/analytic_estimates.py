"""The sizes of an analytic task, for `engine.analytic_costs`. Some take a survey of a few probes."""

from __future__ import annotations

from collections.abc import Iterator
from math import comb, factorial

from chyff.analytic.cubic import has_only_orders
from chyff.analytic.faces import dense_size
from chyff.analytic.integral import reconstructions, small_formulas
from chyff.analytic.leading import node_count
from chyff.analytic.reconstructions import Graphs, PeeledFractions, Quotients, Reconstruction, Structures
from chyff.batch.tasks import Analytic
from chyff.engine import analytic_costs as costs
from chyff.engine.analytic_costs import StageSize, Work
from chyff.engine.costs import Cost
from chyff.engine.plan import from_probes
from chyff.isolated import survey
from chyff.isolated.problem import read_problem
from chyff.kinematics.invariants import momentum_coordinates
from chyff.numerators.forms import HEAVY, MINIMAL_FORMS
from chyff.numerators.local_form import LocalNumerator
from chyff.subjects.definition import minimal_terms, redefine
from chyff.subjects.subject import PairSubject, Subject


def analytic_cost(task: Analytic) -> Cost:
    """The typical time and peak memory of a process that does this task."""
    subject = task.subject
    if subject.kind == "local-residue":
        return costs.whole([_local_residue(subject)])
    if getattr(subject, "form", "") == HEAVY:
        return costs.whole([costs.heavy(subject.legs, subject.kind == "amplitude")])
    return costs.whole(_numerator(task) if subject.kind == "numerator" else _integral(task))


def analytic_route(task: Analytic) -> str:
    """How the formula is found."""
    subject = _massless(task.subject)
    if getattr(task.subject, "form", "") == HEAVY:
        probed = False
    elif subject.kind == "numerator":
        probed = task.form in MINIMAL_FORMS and from_probes(task.method)
    elif subject.kind in ("amplitude", "integral"):
        probed = from_probes(task.method) or not has_only_orders(redefine(subject).expression, subject.legs)
    else:
        probed = True
    return "duality, with reconstruction" if probed else "recursion"


def _massless(subject: Subject) -> Subject:
    return subject.massless if isinstance(subject, PairSubject) else subject


def _numerator(task: Analytic) -> Iterator[Work]:
    subject, pair = _massless(task.subject), getattr(task.subject, "pair", "")
    legs, quantity = subject.legs, redefine(subject).quantity
    if isinstance(quantity, LocalNumerator):
        ladders = len(quantity.terms()[0])
        if pair and quantity.form == "symmetric":
            yield costs.expansion(legs)
        elif pair == "scalar":
            yield costs.written_out(legs, ladders)
        return
    assert task.form is not None
    yield costs.numerator(legs, task.form, from_probes(task.method))
    terms, orders = costs.numerator_terms(legs, task.form), minimal_terms(subject)
    if list(orders) != [tuple(range(1, legs + 1))]:
        yield costs.rewriting(terms * len(orders))
    if pair:
        yield costs.rewriting(terms * len(orders))
    if pair == "scalar" and task.form == "master":
        yield costs.written_out(legs, min(terms * len(orders), factorial(legs - 2)))


def _integral(task: Analytic) -> Iterator[Work]:
    subject, quantity, expression = redefine(_massless(task.subject))
    if small_formulas(quantity, expression) is None:
        yield from map(_reconstruction, reconstructions(quantity, expression, task.method))
    if getattr(task.subject, "pair", "") == "scalar" and subject.expression != "biadjoint":
        yield costs.written_out(subject.legs, factorial(subject.legs - 2))


def _reconstruction(planned: Reconstruction | Graphs) -> Work:
    if isinstance(planned, Structures):
        return _reconstruction(planned.scalars)
    if isinstance(planned, Graphs):
        return costs.graphs(planned.legs, sum(map(len, planned.integrands)))
    legs, compiled = planned.sampler.quantity.legs, planned.sampler.compiled
    if isinstance(planned, Quotients):
        free = len(momentum_coordinates(legs)) - planned.homogeneous
        sizes = [comb(s.zeros + free, free) + comb(s.other_poles + free, free) for s in planned.shapes]
        return costs.quotients(legs, sizes, compiled)
    return costs.partial_fractions(legs, len(planned.degrees), list(_stages(planned)), compiled)


def _stages(planned: PeeledFractions) -> Iterator[StageSize]:
    for stage in planned.stages:
        degree = max(planned.degrees[j] for live in stage.outputs.values() for j in live)
        # Finding the poles that move takes a change of basis, so a few faces stand for all.
        nodes = node_count(list(stage.outputs)[:4], stage.level, degree)
        yield StageSize(
            nodes, [(dense_size(f, stage.level, degree), len(js)) for f, js in stage.outputs.items()]
        )


def _local_residue(subject: Subject) -> Work:
    problem = read_problem(subject.expression, subject.ideal, subject.variables)
    room = survey.monomials(problem) if problem.parameters else 0
    return costs.local_residue(
        problem.seconds_per_probe, room, survey.dimension(problem), survey.height(problem)
    )
