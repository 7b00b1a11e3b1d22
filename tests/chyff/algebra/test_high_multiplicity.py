"""The compiled algebra against the dense one, Pfaffians against expansion, words against single integrals."""

import json
import random
import subprocess
import sys
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest
from flint import nmod, nmod_poly

from chyff.algebra.compiled import wiedemann
from chyff.algebra.krylov import dense_moments
from chyff.algebra.punctures import Punctures
from chyff.algebra.quotient import QuotientAlgebra
from chyff.duality.pencil import pencil
from chyff.independent.berends_giele import yang_mills
from chyff.integrands.parke_taylor import parke_taylor, projector
from chyff.integrands.pfaffian import pfaffian, reduced_pfaffian
from chyff.integrands.words import parke_taylor_integrals, projector_integrals
from chyff.kinematics.invariants import Kinematics, momentum_coordinates
from chyff.kinematics.point import Point
from tests.chyff.algebra.support import polynomial_of

DATA = Path(__file__).parents[2] / "data"
PRIME = 2**50 - 27
# 2^50 + 55 is the first prime of the slower path.
PRIMES = [2**20 + 7, 2**31 - 1, PRIME, 2**50 + 55, 2**61 - 1, 2**63 - 25]


def point(legs, prime=PRIME, seed=1):
    return Point.random(legs, seed=seed, prime=prime).kinematics()


def amplitude(kinematics):
    punctures = Punctures(QuotientAlgebra(kinematics))
    order = range(1, kinematics.legs + 1)
    return punctures.integral(parke_taylor(punctures, order) * reduced_pfaffian(punctures))


def random_polynomial(rng, length, prime):
    return nmod_poly([rng.randrange(prime) for _ in range(length)], prime)


def outcome(kinematics, compiled):
    """All that defines the algebra, or None where there is none."""
    try:
        algebra = QuotientAlgebra(kinematics, compiled=compiled)
    except ZeroDivisionError:
        return None
    sigmas = [algebra.sigma(leg) for leg in range(2, kinematics.legs - 1)]
    table = algebra.residues(sigmas, [sigmas[0] * sigma * sigma for sigma in sigmas])
    return algebra.chi, [polynomial_of(sigma) for sigma in sigmas], table


@pytest.mark.parametrize("legs", range(4, 11))
def test_a_is_triangular(legs):
    layout = pencil(legs)
    rows, columns, _ = layout.a[layout.triangular_order()].T
    assert sorted(rows) == sorted(columns) == list(range(layout.size))
    assert (np.argsort(rows)[layout.a[:, 0]] >= np.argsort(columns)[layout.a[:, 1]]).all()


def test_sparse_moments_without_a_recurrence(monkeypatch):
    monkeypatch.setattr(wiedemann, "recurrence", lambda *_: None)
    assert wiedemann.sparse_moments(point(8)) == dense_moments(point(8))


def test_too_few_terms_give_no_recurrence(monkeypatch):
    seen = []
    recurrence = wiedemann.recurrence
    monkeypatch.setattr(wiedemann, "recurrence", lambda *given: seen.append(given) or recurrence(*given))
    wiedemann.sparse_moments(point(8))
    ((terms, size, prime),) = seen
    rules = [recurrence(terms[:count], size, prime) for count in range(1, len(terms) + 1)]
    assert rules[len(rules) // 2] is None
    assert all(rule is None or np.array_equal(rule, rules[-1]) for rule in rules)


@pytest.mark.parametrize("legs", [6, 7, 8])
def test_solvers_agree_on_which_points_are_special(legs):
    rng = random.Random(legs)
    special = []
    for _ in range(60):
        prime = rng.choice(PRIMES)
        pool = rng.choice([[1], [1, 1, 1, 2], [0, 1], [0, 0, 1, 2, 3], range(-9, 10)])
        values = [nmod(rng.choice(pool), prime) for _ in momentum_coordinates(legs)]
        kinematics = Kinematics.from_coordinates(legs, values)
        expected = outcome(kinematics, compiled=False)
        assert outcome(kinematics, compiled=True) == expected
        special.append(expected is None)
    assert 5 < sum(special) < 55


def test_a_small_prime_is_not_mistaken_for_a_special_point():
    for seed in range(200):
        assert QuotientAlgebra(point(7, PRIMES[0], seed), compiled=True).chi.degree() == 24


def expansion(matrix, rows, chi, known):
    if rows and rows not in known:
        minors = (expansion(matrix, rows[1:k] + rows[k + 1 :], chi, known) for k in range(1, len(rows)))
        known[rows] = sum((-1) ** k * matrix[rows[0], rows[k + 1]] * m for k, m in enumerate(minors)) % chi
    return known[rows] if rows else chi**0


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("size", [2, 6, 8, 10, 14])
@pytest.mark.parametrize("kind", ["generic", "zero divisors", "zeros", "low rank on one solution"])
def test_pfaffian_is_its_expansion(kind, size, compiled):
    rng = random.Random(size)
    algebras = (QuotientAlgebra(point(6, seed=seed), compiled=compiled) for seed in range(20))
    algebra = next(algebra for algebra in algebras if algebra.chi.roots())
    punctures, chi = Punctures(algebra), algebra.chi
    vanishing = nmod_poly([-chi.roots()[0][0], 1], PRIME)
    left, right = ([rng.randrange(PRIME) for _ in range(size)] for _ in range(2))

    def entry(i, j):
        value = random_polynomial(rng, 5, PRIME)
        return {
            "generic": value,
            "zero divisors": value * vanishing,
            "zeros": value * ((i, j) != (0, 1) and rng.random() < 0.7),
            "low rank on one solution": value * vanishing + left[i] * right[j] - left[j] * right[i],
        }[kind]

    def element(polynomial):
        powers = (punctures.power(algebra.sigma(4), k) for k in range(6))
        return punctures.sum(power * polynomial[k] for k, power in enumerate(powers))

    matrix = {pair: entry(*pair) for pair in combinations(range(size), 2)}
    value = pfaffian(punctures, {pair: element(v) for pair, v in matrix.items()}, list(range(size)))
    assert polynomial_of(value) == expansion(matrix, tuple(range(size)), chi, {})


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("legs", range(4, 9))
def test_words_are_the_single_integrals(legs, compiled):
    punctures = Punctures(QuotientAlgebra(point(legs), compiled=compiled))
    element = reduced_pfaffian(punctures)
    assert list(projector_integrals(punctures, element).items()) == [
        (alpha, punctures.integral(projector(punctures, alpha) * element))
        for alpha in permutations(range(2, legs - 1))
    ]
    assert list(parke_taylor_integrals(punctures, element).items()) == [
        (alpha, punctures.integral(parke_taylor(punctures, (1, *alpha, legs)) * element))
        for alpha in permutations(range(2, legs))
    ]


def test_nine_leg_words_are_berends_giele_amplitudes():
    kinematics = point(9)
    punctures = Punctures(QuotientAlgebra(kinematics))
    values = parke_taylor_integrals(punctures, reduced_pfaffian(punctures))
    assert len(values) == 5040
    for alpha in random.Random(0).sample(list(values), 10):
        assert values[alpha] == yang_mills(kinematics, (1, *alpha, 9))


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("legs", [9, pytest.param(10, marks=pytest.mark.slow)])
def test_amplitude_is_berends_giele(legs, prime):
    kinematics = point(legs, prime)
    assert amplitude(kinematics) == yang_mills(kinematics, range(1, legs + 1))


@pytest.mark.parametrize("helicities", ["--+++++++", "-+-+-+-++", "+++++++++"])
def test_helicity_amplitude_is_berends_giele(helicities):
    kinematics = Point.random(9, prime=PRIME, helicities=helicities).kinematics()
    assert amplitude(kinematics) == yang_mills(kinematics, range(1, 10))


@pytest.mark.parametrize("legs", [9, pytest.param(10, marks=pytest.mark.slow)])
def test_reference_values(legs):
    file = f"points/modular{legs}.json"
    entries = json.loads((DATA / "values.json").read_text())
    values = {" ".join(e["command"][:-2]): int(e["value"]) for e in entries if e["command"][-1] == file}
    stored = json.loads((DATA / file).read_text())
    tables = {
        name: {
            tuple(map(int, key.split(","))): nmod(int(v), stored["prime"]) for key, v in stored[name].items()
        }
        for name in ("kk", "ek", "ee")
    }
    kinematics = Kinematics(legs, **tables)
    assert amplitude(kinematics) == values[f"amplitude {legs} yang-mills"]
    punctures = Punctures(QuotientAlgebra(kinematics))
    numerators = projector_integrals(punctures, reduced_pfaffian(punctures))
    alpha = tuple(range(2, legs - 1))
    assert numerators[alpha] == values[f"numerator {legs}"]
    order = ",".join(map(str, (1, *alpha[::-1], legs - 1, legs)))
    assert numerators[alpha[::-1]] == values[f"numerator {legs} --order {order}"]


def test_eight_legs_do_not_load_numba():
    script = (
        "import sys; from chyff.algebra.quotient import QuotientAlgebra;"
        "from chyff.kinematics.point import Point;"
        f"QuotientAlgebra(Point.random(8, prime={PRIME}).kinematics());"
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
