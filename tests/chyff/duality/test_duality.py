"""chyff.duality, the paper's method, against explicit solutions, the engine and Berends-Giele recursion."""

import random
from fractions import Fraction
from itertools import combinations, pairwise, permutations
from math import factorial, prod

import numpy as np
import pytest
from flint import fmpq, fmpq_mat, nmod, nmod_mat

import chyff
from chyff import InputError, LimitError, Point, PoleError, duality
from chyff.duality import LocalDuality
from chyff.independent import berends_giele, klt
from tests import explicit
from tests.helpers import PRIME


def modular(legs, seed=0, prime=PRIME):
    return Point.random(legs, seed=seed, prime=prime)


def m0(legs):
    return (legs - 3) * (legs - 4) // 2


def monomial(point, powers):
    return prod(x**e for x, e in zip(duality.variables(point), powers, strict=True))


@pytest.mark.parametrize(("legs", "extra"), [(4, 12), (5, 8), (6, 6), (7, 2)])
def test_the_conditions_leave_n_minus_3_factorial_coefficients_at_every_order(legs, extra):
    for order in range(m0(legs), m0(legs) + extra + 1):
        system = LocalDuality(modular(legs), order)
        assert system.free_coefficients == len(system.operators) == factorial(legs - 3)


@pytest.mark.slow
def test_the_count_at_eight_legs():
    assert LocalDuality(modular(8), m0(8)).free_coefficients == 120


def test_below_m0_the_count_is_that_of_permutations_with_so_many_inversions():
    inversions = [sum(a > b for a, b in combinations(word, 2)) for word in permutations(range(4))]
    for order in range(m0(7)):
        assert LocalDuality(modular(7), order).free_coefficients == sum(k <= order for k in inversions)


@pytest.mark.parametrize(("legs", "order"), [(4, 3), (5, 1), (5, 4), (6, 3), (6, 5)])
def test_the_operators_kill_the_ideal_and_are_dual_to_the_canonical_monomials(legs, order):
    point, rng = modular(legs), random.Random(order)
    system, sigmas = LocalDuality(point, order), duality.variables(point)
    assert system.canonical == [(*gamma, order - m0(legs)) for gamma in permutations(range(legs - 3))]
    for t, h in enumerate(duality.scattering_equations(point)[:order], 1):
        multiple = h * prod(sum(rng.randrange(PRIME) * x for x in sigmas) for _ in range(order - t))
        assert [d(multiple) for d in system.operators] == [0] * factorial(legs - 3)
    for d, own in zip(system.operators, system.canonical, strict=True):
        for powers in system.canonical:
            assert d(monomial(point, powers)) == prod(map(factorial, powers)) * (powers == own)


def random_function(legs, degree, poles, rng):
    """P as (coefficient, exponents) pairs, and h_0 as the rows of coefficients of its linear factors."""
    count = legs - 2
    draws = ([rng.randrange(count - 1) for _ in range(d)] for d in (degree, degree // 2, 0))
    terms = [(rng.randint(1, 9), [draw.count(k) for k in range(count)]) for draw in draws]
    units = [[int(k == i) for k in range(count)] for i in range(count + 1)]
    forms = [[a - b for a, b in zip(*pair, strict=True)] for pair in combinations(units, 2)]
    return terms, [form for power in poles for form in [rng.choice(forms)] * power]


def evaluated(terms, forms, values):
    numerator = sum(c * prod(x**e for x, e in zip(values, powers, strict=True)) for c, powers in terms)
    return numerator, [sum(c * x for c, x in zip(form, values, strict=True)) for form in forms]


@pytest.mark.parametrize(
    ("legs", "degree", "poles"),
    [
        (4, 0, []),
        (4, 25, [1]),
        (4, 1, [9, 4]),
        (5, 0, [1]),
        (5, 1, []),
        (5, 14, []),
        (5, 12, [1, 2]),
        (5, 2, [6, 3, 1]),
        (6, 3, []),
        (6, 8, [2]),
        (6, 2, [3, 1, 1]),
        (7, 7, [1]),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_residue_is_the_sum_over_explicit_solutions_and_the_engine_agrees(legs, degree, poles, seed):
    terms, forms = random_function(legs, degree, poles, random.Random(seed))

    def function(values):
        numerator, factors = evaluated(terms, forms, values)
        return numerator / prod(factors)

    numeric = explicit.residue(legs, lambda sigma: function([sigma[leg] for leg in range(2, legs)]))
    positions = [chyff.integrands.blocks.Position(leg) for leg in (*range(2, legs - 1), 0)]
    exact = chyff.residue(legs, function(positions), at=explicit.positive_point(legs))
    assert explicit.agrees(exact, numeric)
    point = explicit.positive_point(legs, PRIME)
    numerator, factors = evaluated(terms, forms, duality.variables(point))
    assert duality.residue(point, numerator, factors) == explicit.modulo(exact, PRIME)


@pytest.mark.parametrize("legs", [4, 5, 6])
def test_every_prepared_form_gives_the_explicit_sum(legs):
    point = explicit.positive_point(legs, PRIME)
    operators = LocalDuality(point, m0(legs)).operators
    for leg, r in zip(range(2, legs), [*range(2, legs - 1), 0], strict=True):
        for gamma in permutations(range(legs - 3)):
            numeric = explicit.residue(
                legs, lambda sigma, g=gamma, q=leg: prod(sigma[i] ** e for i, e in enumerate(g, 2)) / sigma[q]
            )
            pairs = zip(duality.prepared_form(point, r), operators, strict=True)
            value = sum(a * d(monomial(point, (*gamma, 0))) for a, d in pairs)
            assert value == explicit.modulo(explicit.recognised(numeric), PRIME)


@pytest.mark.parametrize("prime", [1048583, 2**31 - 1, 2**63 - 25])
def test_constants_z0_and_the_order_of_the_factors(prime):
    point = modular(6, prime=prime)
    z2, z3, z4, z0 = duality.variables(point)
    expected = chyff.residue(6, "(z2^4*z3 - 7)/(z3*z4*(z2-1)^2*(2*z2+3*z4-5)*3)", at=point)
    for factors in permutations([z3, z4, z2 - 1, 2 * z2 + 3 * z4 - 5 * z0]):
        assert duality.residue(point, z2**4 * z3 * z0 - 7, [*factors, z2 - z0, 3]) == expected
    assert duality.residue(point, 0, [z2]) == 0
    one = duality.residue(point, 1, [z2, z3, z4, z2 - z3])
    for number in (-3, np.int64(-3), nmod(-3, prime), prime**2 - 3):
        assert duality.residue(point, number, (z2, z3, z4, z2 - z3)) == -3 * one != 0


@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_reduction_matrices_commute_and_match_the_engine(legs):
    point = modular(legs)
    z2, *_, z0 = sigmas = duality.variables(point)
    first, second = (duality.reduction_matrix(point, q) for q in (z2, 3 * sigmas[-2] - z0))
    assert first * second == second * first
    assert duality.reduction_matrix(point, z0) == first**0
    assert duality.reduction_matrix(point, z2 - z0) == (first.inv() - first**0).inv()
    assert first == nmod_mat(chyff.matrix(legs, "z2", at=point), PRIME)
    assert first * second == nmod_mat(chyff.matrix(legs, f"z2*(3*z{legs - 2}-z0)", at=point), PRIME)


@pytest.mark.parametrize("legs", [5, 6])
def test_the_canonical_monomials_on_a_solution_are_an_eigenvector(legs):
    rows = chyff.matrix(legs, "z2-z3", at=explicit.positive_point(legs))
    for sigma in explicit.solutions(legs):
        vector = [prod(sigma[i] ** e for i, e in enumerate(g, 2)) for g in permutations(range(legs - 3))]
        for row, entry in zip(rows, vector, strict=True):
            image = sum(explicit.real(m) * v for m, v in zip(row, vector, strict=True))
            assert explicit.agrees(Fraction(1), image * (sigma[2] - sigma[3]) / entry)


def test_the_paper_s_method_alone_gives_a_six_leg_amplitude():
    point = modular(6)
    sigmas = [0, *duality.variables(point)]
    jacobian = prod(b - a for a, b in combinations(sigmas, 2))
    links = [a - b for a, b in pairwise(sigmas)]
    order = range(1, 7)
    expected = berends_giele.biadjoint(point.kinematics(), order, order)
    assert duality.residue(point, jacobian, links * 2) == expected


@pytest.mark.parametrize(("legs", "prime"), [(4, None), (5, None), (6, None), (6, PRIME), (7, PRIME)])
def test_the_klt_matrix_inverts_the_propagator_matrix_of_berends_giele(legs, prime):
    point = modular(legs, prime=prime)
    kinematics, alphas = point.kinematics(), list(permutations(range(2, legs - 1)))
    orders = [(1, *alpha, legs - 1, legs) for alpha in alphas]
    m, s = chyff.propagator_matrix(legs, at=point), chyff.klt_matrix(legs, at=point)
    currents = berends_giele.ScalarCurrents(kinematics)
    assert m == [[currents.amplitude(a, b) for b in orders] for a in orders]

    def matrix(rows):
        if prime:
            return nmod_mat(rows, prime)
        return fmpq_mat([[fmpq(x.numerator, x.denominator) for x in row] for row in rows])

    assert matrix(m) * matrix(s) == matrix([[int(a == b) for b in orders] for a in orders])
    gluons = berends_giele.GluonCurrents(kinematics)
    amplitudes = [gluons.amplitude(order) for order in orders]
    numerators = [sum(a * x for x, a in zip(row, amplitudes, strict=True)) for row in s]
    assert numerators == list(klt.numerators(kinematics).values())


POINT = modular(5)
Z2, Z3, Z0 = duality.variables(POINT)
OTHER_PRIME = duality.variables(modular(5, prime=2**31 - 1))[0]
OTHER_LEGS = duality.variables(modular(6))[0]


@pytest.mark.parametrize("point", [Point.random(5), "point.json", None, POINT.kinematics()], ids=type)
@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (duality.variables, ()),
        (duality.scattering_equations, ()),
        (LocalDuality, (2,)),
        (duality.prepared_form, (0,)),
        (duality.reduction_matrix, (Z2,)),
        (duality.residue, (1, [Z2])),
    ],
)
def test_every_call_needs_a_point_with_a_prime(function, arguments, point):
    with pytest.raises(InputError, match="give a Point with a prime"):
        function(point, *arguments)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: LocalDuality(POINT, -1), InputError, "cannot be -1"),
        (lambda: LocalDuality(POINT, 1.5), InputError, "whole number, not 1.5"),
        (lambda: LocalDuality(POINT, 0).operators, InputError, "below m0"),
        (lambda: LocalDuality(POINT, 99), LimitError, "5000 unknowns"),
        (lambda: LocalDuality(POINT, 10**5000), LimitError, "5000 unknowns"),
        (lambda: LocalDuality(POINT, 1).operators[0](OTHER_PRIME), InputError, "acts on polynomials"),
        (lambda: LocalDuality(POINT, 1).operators[0](OTHER_LEGS), InputError, "acts on polynomials"),
        (lambda: LocalDuality(POINT, 1).operators[0]("z2"), InputError, "acts on polynomials"),
        (lambda: duality.prepared_form(POINT, 1), InputError, "from 2 to 3"),
        (lambda: duality.prepared_form(POINT, 4), InputError, "from 2 to 3"),
        (lambda: duality.prepared_form(POINT, 2.0), InputError, "whole number"),
        (lambda: duality.prepared_form(modular(14), 0), LimitError, "11 legs"),
        (lambda: duality.reduction_matrix(modular(9), 1), LimitError, "5000 unknowns"),
        (lambda: duality.reduction_matrix(POINT, Z2 * Z3), InputError, "degree one"),
        (lambda: duality.reduction_matrix(POINT, Z2 - Z2), InputError, "degree one"),
        (lambda: duality.reduction_matrix(POINT, "z2"), InputError, "not an integer or a polynomial"),
        (lambda: duality.reduction_matrix(POINT, OTHER_LEGS), InputError, "not an integer or a polynomial"),
        (lambda: duality.residue(POINT, OTHER_PRIME, [Z2]), InputError, "not an integer or a polynomial"),
        (lambda: duality.residue(POINT, 0.5, [Z2]), InputError, "not an integer or a polynomial"),
        (lambda: duality.residue(POINT, nmod(1, 7), [Z2]), InputError, "not an integer or a polynomial"),
        (lambda: duality.residue(POINT, 1, Z2), InputError, "list of its factors"),
        (lambda: duality.residue(POINT, 1, [Z2**2]), InputError, "degree one"),
        (lambda: duality.residue(POINT, Z2**10**12, []), LimitError, "5000 unknowns"),
        (lambda: duality.residue(POINT, 1, duality.scattering_equations(POINT)[:1]), PoleError, "vanishes"),
    ],
)
def test_bad_input_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_at_special_points_the_residue_is_right_or_refused():
    outcomes = set()
    for seed in range(60):
        rng = random.Random(seed)
        pairs = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
        point = Point(5, {pair: rng.randint(-3, 3) for pair in pairs}, prime=PRIME)
        z2, z3, z0 = duality.variables(point)
        try:
            value = duality.residue(point, z2 * z3**2 + 1, [z2, z3 - z0])
        except PoleError:
            outcomes.add("refused")
        else:
            outcomes.add("right")
            assert value == chyff.residue(5, "(z2*z3^2+1)/(z2*(z3-1))", at=point)
    assert outcomes == {"right", "refused"}
