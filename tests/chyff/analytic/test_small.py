"""Small jobs without primes, in fractions or in rational functions, against the routes by primes."""

import random
from fractions import Fraction

import pytest

import chyff
from chyff.analytic import integral, symbolic
from chyff.engine.rational import rational_values
from chyff.engine.solutions import probe
from chyff.subjects.commands import ask

PRIME = 2**61 - 1


def function(rng, legs):
    def linear():
        z = [f"z{rng.choice([0, *range(2, legs - 1)])}" for _ in range(2)]
        return rng.choice([z[0], f"({z[0]}-{rng.randint(2, 3)}*{z[1]})", "(z2-1)", f"({z[0]}*s(1,2)+s(2,3))"])

    return f"{rng.randint(1, 5)}*{linear()}^{rng.randint(0, 2)}/{linear()}" + rng.choice(["", "+z2/3"])


def agrees(quantity, point):
    found = rational_values(quantity, point)
    residues = [x.numerator * pow(x.denominator, -1, PRIME) % PRIME for x in found]
    return residues == list(map(int, probe(quantity, point.modulo(PRIME))))


@pytest.mark.parametrize("kind", ["residue", "matrix"])
@pytest.mark.parametrize("seed", range(12))
def test_fractions_are_the_values_modulo_a_prime(kind, seed):
    rng, legs = random.Random(seed), 4 + seed % 3
    pairs = chyff.kinematics.invariants.momentum_coordinates(legs)
    point = chyff.Point(legs, {pair: Fraction(rng.randint(1, 10**4), rng.randint(1, 9)) for pair in pairs})
    assert agrees(ask(kind, legs, function(rng, legs)).quantity, point)


@pytest.mark.parametrize("legs", [4, 5])
@pytest.mark.parametrize("theory", ["yang-mills", "gravity", "df2", "galileon"])
def test_integrals_in_fractions(legs, theory):
    assert agrees(ask("amplitude", legs, theory).quantity, chyff.point(legs, seed=3))


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("z2", chyff.Point(4, {(1, 2): 0, (2, 3): 1})),
        ("1/(3*z2-1)", chyff.Point(4, {(1, 2): 1, (2, 3): 2})),
        ("z2", chyff.Point(4, {(1, 2): 10**40, (2, 3): 1})),
        ("z2^100", chyff.point(4)),
        ("z2", chyff.point(4, prime=PRIME)),
        ("z2", chyff.point(7)),
    ],
)
def test_special_and_large_jobs_are_left_to_the_primes(text, point):
    assert rational_values(ask("residue", point.legs, text).quantity, point) is None


@pytest.mark.parametrize("kind", ["residue", "matrix"])
@pytest.mark.parametrize("seed", range(10))
def test_symbolic_formulas_are_those_of_probes(monkeypatch, kind, seed):
    legs, compute = 4 + seed % 2, getattr(chyff, kind)
    text = function(random.Random(seed), legs)
    quick = compute(legs, text)
    monkeypatch.setattr(symbolic, "MAX_LEGS", 0)
    slow = compute(legs, text)
    assert slow.probes > 1 and str(quick) == str(slow)


def test_which_jobs_are_symbolic():
    def is_symbolic(*job):
        request = ask(*job)
        return integral.small_formulas(request.quantity, request.expression) is not None

    assert is_symbolic("matrix", 5, "1/z3") and is_symbolic("residue", 4, "(z2-1)/z2^3")
    assert not is_symbolic("residue", 5, "1/(z2+z3+7)^10")
    assert not is_symbolic("matrix", 6, "z2")


def test_a_wrong_symbolic_value_is_never_returned(monkeypatch):
    monkeypatch.setattr(symbolic._Matrix, "__neg__", lambda self: self)
    with pytest.raises(chyff.ChyffError, match="final check"):
        chyff.matrix(4, "z2")
