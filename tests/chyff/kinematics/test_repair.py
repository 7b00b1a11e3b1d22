"""Rounded numbers become a point that is exactly on shell, near them, and of the same kind."""

import json
import pickle
import random

import mpmath
import numpy as np
import pytest
from flint import fmpq

import chyff
from chyff.kinematics.digits import Digits
from chyff.kinematics.gaussian import size
from chyff.kinematics.numerals import numeral
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.sampling import random_spinors
from chyff.kinematics.vectors import dot
from tests.chyff.rounded.support import KINDS, event, written


def floats(legs, kind="plain", seed=0):
    return np.array(event(legs, kind, random.Random(seed)), float)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("digits", [4, 7, 12, 17, 40])
def test_the_repair_is_exact_real_and_near(kind, digits):
    with mpmath.workdps(60):
        text = written(event(7, kind, random.Random(digits)), digits)
    point = chyff.as_point(text, metric="+---")
    k = point._given.repaired[0]
    assert all(isinstance(x, fmpq) for row in k for x in row)
    assert [dot(row, row, (1, -1, -1, -1)) for row in k] == [0] * 7
    assert list(map(sum, zip(*k, strict=True))) == [0] * 4
    assert point.digits in (digits, digits - 1)
    for row, given in zip(k, text, strict=True):
        for x, word in zip(row, given, strict=True):  # each component keeps its own digits, however small
            number = numeral(word, "").real
            assert float(abs(x - fmpq(number.numerator, number.denominator))) <= max(
                abs(number) * 10 ** (3 - digits), 10 ** (-4 - digits)
            )


@pytest.mark.parametrize("metric", ["+---", "-+++", "+-+-", "++++", "+-----"])
def test_complex_momenta_in_any_metric(metric):
    spinors = zip(*random_spinors(6, 1, None), strict=True)
    k = (
        np.array([[a * c + b * d, a * d + b * c, a * d - b * c, a * c - b * d] for (a, b), (c, d) in spinors])
        / 7
    )
    turns = [1 if own == wanted else 1j for own, wanted in zip("+-+-", metric, strict=False)]
    k = np.pad(k * turns * np.exp(0.3j), ((0, 0), (0, len(metric) - 4)))
    point = chyff.as_point(k.round(5), metric=metric)
    signs = [int(sign + "1") for sign in metric]
    repaired = point._given.repaired[0]
    assert all(dot(row, row, signs) == 0 for row in repaired)
    assert all(size(sum(column)) == 0 for column in zip(*repaired, strict=True))
    assert point.kinematics().kk(2, 5) == pytest.approx(dot(k[1], k[4], signs), rel=1e-6)


@pytest.mark.parametrize(
    ("style", "count"),
    [
        (lambda x: f"{x:.6e}", 7),
        (lambda x: f"{x:.9g}", 9),
        (lambda x: f"{float(f'{x:.8e}'):.18e}", 9),
        (lambda x: f"{float(f'{x:.8e}'):.15e}", 9),
        (lambda x: f"{float(f'{x:.6e}'):.12e}", 7),
        (lambda x: repr(float(f"{x:.8e}") * 1e-3), 9),
        (lambda x: repr(float(np.float32(x))), 7),
        (lambda x: str(np.float32(x)), 7),
        (lambda x: f"{np.float32(x):.8e}", 7),
        (lambda x: f"{x:.25e}", 16),
        (lambda x: f"{x:.4f}", 6),
        (lambda x: f"{x:.0f}.0", 0),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_digits_are_counted_without_padding(style, count):
    numbers = [style(x) for x in floats(8).ravel().tolist()]
    assert Digits(numeral(x, "") for x in numbers).count == count
    if count:
        assert (
            chyff.as_point({"momenta": np.reshape(numbers, (8, 4)).tolist()}, metric="+---").digits == count
        )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", ["plain", "soft"])
@pytest.mark.parametrize("digits", [7, 10, 16])
def test_a_point_further_off_shell_than_its_digits_explain_is_refused(kind, digits):
    """The defect would tell fewer digits if it were below 1e-6, unless they are stated."""
    k = floats(6, kind)
    k[2, 0] *= 1 + 10.0 ** max(4 - digits, -4 if kind == "soft" else -5)
    for text in (written(k, digits), [[f"{float(x):.18e}" for x in row] for row in written(k, digits)]):
        with pytest.raises(chyff.InputError, match=r"leg 3 is off the mass shell.*digits explain"):
            chyff.as_point(text, metric="+---")
    k = floats(6, kind)
    k[4] *= 1 + 10.0 ** max(4 - digits, -8)
    with pytest.raises(chyff.InputError, match="momentum conservation fails"):
        chyff.as_point(written(k, digits), metric="+---", digits=digits)
    k[4] *= 1 + 1e-4
    with pytest.raises(chyff.InputError, match="momentum conservation fails"):
        chyff.as_point(written(k, digits), metric="+---")


def test_a_rounded_point_is_an_immutable_value():
    point = chyff.as_point(floats(5), metric=np.diag([1, -1, -1, -1]), helicities="--+++")
    assert isinstance(point, RoundedPoint)
    assert len({point, pickle.loads(pickle.dumps(point)), chyff.as_point(json.loads(point.to_json()))}) == 1
    assert chyff.as_point(point, normalisation="textbook") != point
    assert chyff.as_point(chyff.as_point(floats(5), metric="+---"), helicities="--+++") == point
    with pytest.raises(AttributeError):
        point.normalisation = "textbook"
    with pytest.raises(chyff.InputError, match="rounded, so they have no value modulo"):
        chyff.as_point(point, prime=2**31 - 19)
    with pytest.raises(chyff.InputError, match="must be diagonal"):
        chyff.as_point(floats(5), metric=np.diag([1, -1, -1, -1])[::-1])


def test_the_tables_of_a_point_serve_as_a_point():
    point, prime = chyff.point(5, seed=1), 2**31 - 1
    assert chyff.as_point(point.modulo(prime)) == chyff.as_point(point, prime=prime)
    assert chyff.numerator(5, at=point.modulo(prime)) == chyff.numerator(
        5, at=chyff.as_point(point, prime=prime)
    )
    assert chyff.as_point(point.kinematics()) == point
    assert repr(point.modulo(prime)) == "<Kinematics: 5 legs, modulo 2147483647, with polarisations>"
