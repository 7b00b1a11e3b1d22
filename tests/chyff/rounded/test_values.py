"""Every quantity at rounded momenta, against mpmath, the reference moduli, and exact points."""

import json
import math
import pickle
import random
import warnings

import mpmath
import numpy as np
import pytest

import chyff
from chyff.engine.run import Run
from chyff.kinematics.sampling import random_spinors
from chyff.rounded.gaussian import gaussian_values
from chyff.subjects.commands import ask
from chyff.theories import THEORIES
from tests.chyff.rounded.support import (
    KINDS,
    event,
    repaired,
    spinors,
    textbook_amplitude,
    transformed,
    written,
)
from tests.helpers import DATA, cli

MODULI = [entry for entry in json.loads((DATA / "beyond.json").read_text()) if "modulus" in entry]
TEXTBOOK = {"metric": "+---", "normalisation": "textbook"}
JETS = ["--at", DATA / "inputs/forward-jets.txt", "--metric=+---"]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def rounded(legs, seed=0, digits=10, **options):
    return chyff.as_point(
        written(event(legs, "plain", random.Random(seed)), digits), metric="+---", **options
    )


def exact_value(kind, legs, expression, point, orders=()):
    """At the repaired point, by the paper's method modulo primes, which shares nothing with balls."""
    quantity = ask(kind, legs, expression, **({"order": orders} if orders else {})).quantity
    probe = lambda kinematics: chyff.engine.solutions.probe(quantity, kinematics)  # noqa: E731
    return [complex(x.real, x.imag) for x in gaussian_values(probe, quantity.poles, point, Run())]


@pytest.mark.parametrize("entry", MODULI, ids=lambda entry: entry["command"][-1])
def test_reference_moduli(entry, monkeypatch):
    monkeypatch.chdir(DATA)
    status, out, err = cli(*entry["command"])
    name = entry["command"][-1]
    assert status == 0
    tolerance = 1e-6 if "generator" in name or "minus-z" in name else 2e-9
    assert abs(complex(out)) == pytest.approx(float(entry["modulus"]), rel=tolerance, abs=0)
    assumed = {"generator": "incoming", "labelled": "incoming", "energy": "last", "padded": "9 significant"}
    assert next((words in err for key, words in assumed.items() if key in name), err == "")


@pytest.mark.parametrize("kind", KINDS)
@mpmath.workdps(60)
def test_no_value_is_outside_its_bound(kind):
    stream = random.Random(kind)
    for digits in range(7, 18):
        legs = stream.choice([4, 5, 6])
        helicities = "".join(stream.sample("--++" + "".join(stream.choices("+-", k=legs - 4)), legs))
        momenta = event(legs, kind, stream)
        point = chyff.as_point(written(momenta, digits), helicities=helicities, **TEXTBOOK)
        value, true = chyff.amplitude(legs, "yang-mills", at=point), textbook_amplitude(momenta, helicities)
        assert abs(value - textbook_amplitude(repaired(point), helicities, momenta)) <= value.error
        assert value.error < 3e-16 * abs(value)
        assert abs(value - true) <= value.error + value.rounding
        assert value.rounding < abs(value) * 10.0 ** (8 - digits)
        moved = written(transformed(momenta, stream, 0.5), digits)
        other = chyff.amplitude(legs, "yang-mills", at=moved, helicities=helicities, **TEXTBOOK)
        assert abs(abs(other) - abs(true)) <= 2 * other.error + other.rounding


@pytest.mark.parametrize("theory", THEORIES)
def test_every_theory(theory):
    legs = 4 if theory in ("nlsm", "born-infeld", "galileon", "gravity", "conformal-gravity") else 5
    point = rounded(legs, helicities="-+-++"[:legs], normalisation="textbook")
    orders = {"einstein-yang-mills": [(1, 2, 3, 4)], "yang-mills-scalar": [(1, 2, 3, 4, 5), (1, 3, 4)]}.get(
        theory, []
    )
    value = chyff.amplitude(legs, theory, at=point, orders=orders)
    assert abs(value - exact_value("amplitude", legs, theory, point, orders)[0]) <= 2 * value.error
    assert repr(chyff.amplitude(legs, theory, at=point, orders=orders, method="duality")) == repr(value)


@pytest.mark.parametrize(
    ("kind", "expression"),
    [
        ("integral", "PT(1,2,3,4,5)^2*z(1,3)*z(2,4)/(z(1,2)*z(3,4))"),
        ("residue", "z2/(z3-2)"),
        ("matrix", "z2-z3"),
    ],
)
def test_integrals_residues_and_matrices(kind, expression):
    point = rounded(5)
    values = np.ravel(np.array(getattr(chyff, kind)(5, expression, at=point), object))
    assert list(values) == pytest.approx(exact_value(kind, 5, expression, point), rel=1e-15, abs=0)
    assert all(value.imag == 0 for value in values)


def test_numerators_give_the_amplitude_and_agree_with_their_formula():
    point = rounded(6, helicities="-+-+-+")
    numerators = chyff.all_numerators(6, at=point)
    row = chyff.propagator_matrix(6, at=point)[0]
    amplitude = chyff.amplitude(6, "yang-mills", at=point)
    assert np.dot(row, list(numerators.values())) == pytest.approx(amplitude, rel=1e-11, abs=0)
    assert repr(chyff.numerator(6, form="master").evaluate(point)) == repr(numerators[1, 2, 3, 4, 5, 6])


def test_twenty_gluons_are_parke_taylor():
    with mpmath.workdps(30):
        k = event(20, "plain", random.Random(0))
        s = [2 * mpmath.fdot(k[i - 1], np.array(k[i]) * [1, -1, -1, -1]) for i in range(20)]
        expected = float(s[1] ** 2 / abs(mpmath.fprod(s)) ** 0.5)
        value = chyff.amplitude(20, "yang-mills", at=written(k, 16), helicities="--" + "+" * 18, **TEXTBOOK)
    assert abs(value) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("theory", "helicities"), [("yang-mills", "pppppp"), ("gravity", "pmpppp"), ("df2", None)]
)
def test_what_vanishes_prints_zero(theory, helicities):
    if helicities:
        assert cli("amplitude", 6, theory, *JETS, "--helicities", helicities) == (0, "0\n", "")
    else:
        assert cli("integral", 6, "PT(1,2,3,4,5,6)*PT(1,3,5,2,6,4)", *JETS) == (0, "0\n", "")


def test_special_points_give_their_limit_or_their_pole():
    jet, other = [3.741657387, 1.0, 2.0, 3.0], [4.582575695, -2.0, -4.0, 1.0]
    t, z = 2 * jet[0] + other[0], 7.0
    k = [[-(t + z) / 2, 0, 0, -(t + z) / 2], [-(t - z) / 2, 0, 0, (t - z) / 2], jet, other, jet]
    point = chyff.as_point(np.round(k, 9), metric="+---")
    with pytest.raises(chyff.PoleError, match="s35"):
        chyff.amplitude(5, "biadjoint", at=point, orders=[(1, 2, 4, 3, 5)] * 2)
    direct, limit = (
        chyff.amplitude(5, "biadjoint", at=point, method=name) for name in ("recursion", "duality")
    )
    assert limit == direct != 0


def test_exact_points_in_the_textbook_normalisation():
    planar = [[-5, 0, 0, -5], [-5, 0, 0, 5], [5, 3, 0, 4], [5, -3, 0, -4]]
    reading = {"metric": "+---", "helicities": "-+-+"}
    expected = 10**2 / (100 * 90)  # s13²/|s12 s23|
    once = chyff.as_point(planar, normalisation="textbook", **reading)
    for at in (once, chyff.as_point(planar, **reading)):
        assert abs(chyff.amplitude(4, "yang-mills", at=at, normalisation="textbook")) == pytest.approx(
            expected
        )
    modular = chyff.as_point(planar, normalisation="textbook", prime=2**31 - 1, **reading)
    assert modular == chyff.as_point(once, prime=2**31 - 1)
    # Unit vectors across the plane: the sum of the four MHV amplitudes that are not zero, over two.
    value = chyff.amplitude(
        4, "yang-mills", at={"momenta": planar, "polarizations": [[0, 0, 1, 0]] * 4}, **TEXTBOOK
    )
    assert abs(value) == pytest.approx((100**2 + 90**2 + 10**2) / (100 * 90) / 2)
    made = chyff.Point.from_spinors(*random_spinors(5, 1, None), "--+++")
    rational = chyff.amplitude(5, "yang-mills", at=made)
    assert chyff.amplitude(5, "yang-mills", at=made, normalisation="textbook") == 4 * rational
    with pytest.warns(chyff.ChyffWarning, match="doubles every product"):
        saved = json.loads(made.to_json())
        assert chyff.amplitude(5, "yang-mills", at=saved, normalisation="textbook") == 4 * rational
    with pytest.raises(chyff.InputError, match="textbook normalisation is for its value"):
        chyff.amplitude(4, "yang-mills", normalisation="textbook")


@pytest.mark.parametrize("real", [False, True])
def test_lips_points_in_floats(real):
    lips = pytest.importorskip("lips")
    with mpmath.workdps(300):
        particles = lips.Particles(6, seed=1, real_momenta=real)
        expected = particles("⟨1|3⟩") ** 4 / math.prod(particles(f"⟨{i}|{i % 6 + 1}⟩") for i in range(1, 7))
        value = chyff.amplitude(6, "yang-mills", at=particles, helicities="-+-+++", normalisation="textbook")
    assert value == pytest.approx(complex(expected), rel=1e-15)


def test_json_has_the_errors_and_few_digits_are_named(tmp_path):
    command = ["amplitude", 6, "yang-mills", *JETS, "--helicities", "ppmmpp"]
    text, printed = cli(*command)[1], json.loads(cli(*command, "--format", "json")[1])
    assert cli(*command, "-o", tmp_path / "v.json") == (0, "", "")
    saved = json.loads((tmp_path / "v.json").read_text())
    assert printed.items() <= saved.items() and printed["value"] == text.strip()
    assert 0 < printed["error_bound"] < printed["rounding_error"] < 1e-7 * abs(complex(text))
    again = chyff.amplitude(6, "yang-mills", at=saved["point"])
    assert (str(again), again.rounding) == (printed["value"], printed["rounding_error"])
    assert repr(pickle.loads(pickle.dumps(again))) == repr(again)
    every = json.loads(cli("numerator", 6, *JETS, "--helicities", "ppmmpp", "--all", "--format", "json")[1])
    assert every["value"].keys() == every["error_bound"].keys() and len(every["value"]) == 6

    with mpmath.workdps(30):
        k = transformed(event(5, "plain", random.Random(0)), random.Random(0), 9)
    (tmp_path / "p.txt").write_text("\n".join(map(" ".join, written(k, 7))))
    status, out, err = cli("amplitude", 5, "biadjoint", "--at", tmp_path / "p.txt", "--metric=+---")
    assert status == 0 and float(out) and "the rounding of the input leaves" in err
    with warnings.catch_warnings(), pytest.raises(chyff.ChyffWarning, match="leaves"):
        warnings.simplefilter("error")
        chyff.amplitude(5, "biadjoint", at=tmp_path / "p.txt", metric="+---")


def test_a_value_past_the_range_of_floats_is_refused():
    k = np.array(event(4, "plain", random.Random(0)), float) * 1e80
    with pytest.raises(chyff.LimitError, match="float cannot hold"):
        chyff.amplitude(4, "galileon", at=k, metric="+---")


def test_the_first_hour(tmp_path):
    assert chyff.amplitude(4, "nlsm", order="1,3,2,4") == chyff.amplitude(4, "nlsm", orders=[(1, 3, 2, 4)])
    assert "give --helicities" in cli("amplitude", 6, "yang-mills", *JETS)[2]
    status, _, err = cli("numerator", 4, "-o", tmp_path / "x.tex")
    assert status == 0 and "--format latex" in err and chyff.load(tmp_path / "x.tex") == chyff.numerator(4)
    assert "--format c" in cli("export", tmp_path / "x.tex", "-o", tmp_path / "x.c")[2]
    for quiet in (["numerator", 4, "--format", "latex"], ["export", tmp_path / "x.tex"], ["point", 4]):
        assert cli(*quiet, "-o", tmp_path / "y.txt") == (0, "", "")


@pytest.mark.parametrize("legs", [7, pytest.param(12, marks=pytest.mark.slow)])
def test_gravity_is_hodges_determinant(legs):
    """At an MHV point. Twelve legs take the 362,880 orders of the double copy."""
    with mpmath.workdps(40):
        k = event(legs, "plain", random.Random(0))
        left, right = zip(*(spinors(p, not (p[1] or p[2]) and p[0] * p[3] < 0) for p in k), strict=True)

        def bracket(a, b):
            return a[0] * b[1] - a[1] * b[0]

        def entry(i, j):
            if i != j:
                return bracket(right[i], right[j]) / bracket(left[i], left[j])
            weights = [bracket(p, left[0]) * bracket(p, left[1]) for p in left]
            return -sum(entry(i, other) * weights[other] / weights[i] for other in range(legs) if other != i)

        minor = mpmath.det(mpmath.matrix([[entry(i, j) for j in range(3, legs)] for i in range(3, legs)]))
        cycle = math.prod(bracket(left[i], left[(i + 1) % 3]) for i in range(3))
        expected = float(abs(bracket(left[0], left[1]) ** 8 * minor / cycle**2))
        value = chyff.amplitude(
            legs, "gravity", at=written(k, 16), helicities="--" + "+" * (legs - 2), **TEXTBOOK
        )
    assert abs(value) == pytest.approx(expected, rel=1e-10, abs=0)
