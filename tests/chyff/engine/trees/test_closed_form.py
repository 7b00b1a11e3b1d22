"""The closed form against the route through χ, with which it shares no arithmetic."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import chyff
from chyff.engine import plan as planner
from chyff.engine.lanes import on_lanes, programs_for
from chyff.engine.lines import vanishing_channels
from chyff.engine.quantities import Integrals, Residue
from chyff.engine.run import Run
from chyff.engine.sampler import Sampler
from chyff.engine.trees.evaluation import closed_form
from chyff.engine.trees.ratios import ratios_of
from chyff.engine.trees.routes import tree_program
from chyff.integrands import PT, C, PfPsi, z
from chyff.integrands.language import read_expression
from chyff.integrands.terms import NoClosedFormError
from chyff.kinematics.conversion import as_rounded
from chyff.rounded import quantities as rounded
from chyff.subjects.commands import ask
from tests.chyff.engine.trees.support import integrand, on_trees, through_chi
from tests.helpers import DATA, PRIME, cli, small_point

slow = pytest.mark.slow


def point_of(kind, legs, rng):
    seed = rng.randrange(2**32)
    if kind == "small":
        return small_point(legs, seed, 2 ** (legs - 3), PRIME)
    helicities = "".join(rng.sample("--++" + "".join(rng.choices("+-", k=legs - 4)), legs))
    return chyff.point(legs, prime=PRIME, seed=seed, helicities=helicities if kind == "helicity" else None)


@pytest.mark.parametrize(
    ("kind", "legs", "count"),
    [
        *(
            (kind, n, count)
            for kind in ("generic", "helicity")
            for n, count in enumerate((8, 8, 8, 4, 2, 2), 4)
        ),
        *(("small", n, count) for n, count in enumerate((8, 4, 2), 4)),
        *(pytest.param(kind, n, 25, marks=slow) for kind in ("generic", "helicity") for n in (7, 8, 9)),
        *(pytest.param("small", n, count, marks=slow) for n, count in enumerate((8, 3, 2), 7)),
    ],
)
def test_random_integrands_have_the_values_of_the_algebra(kind, legs, count):
    rng, found = random.Random(f"{kind} {legs} {count}"), 0
    for _ in range(20 * count):
        quantity, point = Integrals(legs, (integrand(rng, legs),)), point_of(kind, legs, rng)
        value = through_chi(quantity, point)
        assert on_trees(quantity, point, compiled=legs > 5) == value, quantity
        found += isinstance(value, int) and value != 0
        if found == count:
            break
    assert found == count


@pytest.mark.parametrize("legs", [4, 5, 6, 7])
@pytest.mark.parametrize(
    "function", ["z2^9", "1/(z2 - z0)", "(z2 + 3)^5/z2/(1 - z2) + z1", "PfPsi*z2^2", "z2^8*(s12 + z(2,3))^0"]
)
def test_residues(legs, function):
    quantity = Residue(legs, read_expression(f"({function})*z2^{legs * legs // 2}", legs))
    point = chyff.point(legs, prime=PRIME)
    assert on_trees(quantity, point) == through_chi(quantity, point) != 0


def test_the_limit_at_a_special_point_and_its_poles():
    quantity = Integrals(6, (PT(1, 2, 3, 4, 5, 6) ** 2 * z(1, 2) * z(4, 5) / (z(1, 5) * z(4, 2)),))
    outcomes = Counter()
    for seed in range(12):
        point = small_point(6, seed, 4)
        value = on_trees(quantity, point)
        assert value == through_chi(quantity, point)
        outcomes[isinstance(value, str)] += bool(vanishing_channels(point.kinematics()) and value)
    assert outcomes[True] and outcomes[False]


@pytest.mark.parametrize("where", [{}, {"mass": 3}, {"prime": 2**20 + 7}, {"prime": 2**63 - 25, "mass": 5}])
def test_rational_and_massive_points_and_any_prime(where):
    quantity = Integrals(6, (PfPsi * PT(2, 1, 4, 5) * C(3) * C(6),))
    point = chyff.point(6, **where)
    assert on_trees(quantity, point) == through_chi(quantity, point) != 0


@pytest.mark.parametrize(("legs", "seed"), [(6, 1), (6, 5), pytest.param(8, 3, marks=slow)])
def test_rounded_points_print_what_the_sum_over_solutions_does(legs, seed, monkeypatch):
    quantity = Integrals(legs, (integrand(random.Random(seed), legs),))
    point, texts = as_rounded(chyff.point(legs)), []
    for trees in (True, False):
        chosen = planner.Plan(quantity, "duality", False, False, 0, 0, 0, trees=trees)
        monkeypatch.setattr(rounded, "rounded_plan", lambda *_, chosen=chosen: chosen)
        [value] = rounded.quantity_values(quantity, point, Run())
        texts.append(str(value))
    exact = chyff.integral(legs, quantity.integrands[0], at=chyff.point(legs))
    assert texts[0] == texts[1] and complex(value) == pytest.approx(float(exact), rel=1e-14) and exact


def test_the_lanes_and_the_probes_of_a_formula():
    quantity = ask("amplitude", 7, "df2").quantity
    sampler = Sampler(quantity, 10**5)
    assert sampler.program.products == tree_program(closed_form(quantity)).products
    rng = random.Random(7)
    rows = [[rng.randrange(PRIME) for _ in range(3)] for _ in range(14 + 35 + 21)]
    rows[0][1] = 0  # s12 vanishes at the second point
    values, valid = sampler.batch(np.array(rows, np.uint64), PRIME)
    assert valid.tolist() == [True, False, True]
    assert [values[0, k] for k in (0, 2)] == [
        sampler.single([row[k] for row in rows], PRIME)[0] for k in (0, 2)
    ]


def test_an_array_of_points(monkeypatch):
    monkeypatch.setattr(planner, "_loading", lambda kernels: 0.0)
    quantity, points = (
        ask("amplitude", 7, "df2").quantity,
        [chyff.point(7, prime=PRIME, seed=k) for k in range(3)],
    )
    chosen = planner.plan(quantity, points=10**5)
    values, found = on_lanes(programs_for(chosen), points, 1, Run())
    assert (
        chosen.trees and found.all() and values[:, 0].tolist() == [through_chi(quantity, p) for p in points]
    )


def test_ratios_multiply_to_their_monomial():
    rng = random.Random(0)
    for _ in range(200):
        powers = {pair: rng.randint(-3, 3) for pair in rng.sample(list(combinations(range(1, 8), 2)), 9)}
        powers[1, 7] = powers.get((1, 7), 0) - sum(powers.values())
        found = Counter()
        for (above, below), count in ratios_of(powers, 7).items():
            found.update({above: count, below: -count})
        assert found == Counter(powers)
    # Three poles in a row pass the power of σ_17 on to σ_47, so they need no ratio beyond their own.
    assert ratios_of({(1, 2): -1, (2, 3): -1, (3, 4): -1, (2, 7): 1, (3, 7): 1, (4, 7): 1}, 7).total() == 3


@pytest.mark.parametrize(
    ("factor", "cause"),
    [
        ("PT(A)^2/(1 + z(1,2)*z(3,4)/z(1,3)/z(2,4))", "divides by 1 + z(1,2)*z(3,4)/z(1,3)/z(2,4)"),
        ("PT(A)^2*C(3)/C(3)^2*C(3)", "divides by C(3)"),
        ("PfPsi^3/PT(A)", "more than two halves that are Pfaffians, from PfPsi"),
        ("PT(A)*PfA/z(1,2)/z(3,4)/z(5,6)/z(7,8)/z(9,10)/z(11,12)", "odd power of PfA"),
        ("PT(A)*Pf(A)", "the factor Pf(1,2,3,4,5,6,7,8,9,10,11,12)"),
    ],
)
def test_above_eleven_legs_a_refusal_names_the_factor(factor, cause):
    text = factor.replace("(A)", "(1,2,3,4,5,6,7,8,9,10,11,12)")
    status, out, err = cli("integral", 12, text, "--at", DATA / "points/modular12.json")
    assert (status, out) == (2, "") and "limit is 11 legs, not 12" in err and cause in err


def test_a_theory_with_a_recursion_takes_no_half_from_it():
    for theory, orders in [("yang-mills", None), ("gravity", None), ("yang-mills-scalar", [None, "1,2,3"])]:
        quantity = ask("amplitude", 10, theory, order=orders).quantity
        with pytest.raises(NoClosedFormError):
            closed_form(quantity)
        assert closed_form(Integrals(10, quantity.integrands)).tables
    assert planner.methods(ask("amplitude", 13, "biadjoint").quantity, "duality") == ["duality"]
    with pytest.raises(chyff.LimitError, match="limit is 13 legs, not 14: use the method recursion"):
        ask("amplitude", 14, "biadjoint", method="duality")


@pytest.mark.parametrize("legs", [9, pytest.param(12, marks=slow)])
def test_df2_obeys_the_bcj_relations(legs):
    point, rest = chyff.point(legs, prime=PRIME), list(range(3, legs))
    kinematics, terms = point.kinematics(), []
    for place in range(legs - 2):
        order = [1, *rest[:place], 2, *rest[place:], legs]
        weight = sum(kinematics.kk(2, leg) for leg in order[: place + 1])
        terms.append(weight * chyff.amplitude(legs, "df2", orders=order, at=point))
    assert all(terms) and sum(terms) == 0


@slow
@pytest.mark.parametrize("theory", ["gravity", "born-infeld"])
def test_two_halves_at_twelve_legs_give_the_double_copy(theory):
    point, [expression] = chyff.point(12, prime=PRIME), ask("amplitude", 12, theory).quantity.integrands
    assert chyff.integral(12, expression, at=point) == chyff.amplitude(12, theory, at=point) != 0


@slow
def test_a_rounded_point_takes_its_halves_from_compiled_balls():
    expression, point = PfPsi**2 * z(1, 2) * z(3, 4) / (z(1, 3) * z(2, 4)), chyff.point(9)
    value, exact = (chyff.integral(9, expression, at=at) for at in (as_rounded(point), point))
    assert exact and complex(value) == pytest.approx(float(exact), rel=1e-14, abs=0)
