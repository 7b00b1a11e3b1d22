"""`chyff.amplitudes`, against mpmath at 60 digits and against single points."""

import random
import warnings

import mpmath
import numpy as np
import pytest

import chyff
from chyff.api import floats
from chyff.recursion.amplitudes import Recursion
from chyff.rounded import arrays
from tests.chyff.rounded.support import KINDS, event, repaired, textbook_amplitude, written


@pytest.fixture(autouse=True)
def on_kernels(monkeypatch):
    monkeypatch.setattr(
        floats, "float_threads", lambda quantity, points: 2 * isinstance(quantity.recursion, Recursion)
    )
    with mpmath.workdps(60):
        yield


def events(legs, digits, kinds=KINDS):
    stream = random.Random(digits)
    return np.array([written(event(legs, kind, stream), digits) for kind in kinds], float)


def single(legs, theory, rows, helicities=None, orders=None, normalisation=None):
    point = chyff.as_point(rows, helicities=helicities, metric="+---", normalisation=normalisation)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", chyff.ChyffWarning)
        return complex(chyff.amplitude(legs, theory, at=point, orders=orders))


@pytest.mark.parametrize("digits", [7, 10, 17])
@pytest.mark.parametrize("helicities", ["-+-+", "+-+--+", "-+++-++"])
def test_no_value_is_outside_its_error(helicities, digits):
    momenta = events(len(helicities), digits, KINDS * 3)
    values, errors = chyff.amplitudes(
        len(helicities), "yang-mills", momenta, helicities, None, "textbook", errors=True
    )
    assert values.shape == errors.shape == (15,) and values.dtype == complex
    for rows, value, error in zip(momenta, values, errors, strict=True):
        point = chyff.as_point(rows, metric="+---", helicities=helicities)
        assert (
            abs(value - textbook_amplitude(repaired(point), helicities, rows.tolist()))
            <= error
            <= 1e-8 * abs(value)
        )


@pytest.mark.parametrize("normalisation", ["rational", "textbook"])
@pytest.mark.parametrize(
    ("theory", "helicities", "orders"),
    [
        ("yang-mills", "-+-+++", "3,1,2,6,4,5"),
        ("gravity", "--+-++", None),
        ("born-infeld", "-+--++", None),
        ("nlsm", None, [2, 1, 3, 4, 5, 6]),
        ("galileon", None, None),
        ("biadjoint", None, ["1,2,3,4,5,6", "1,3,2,4,5,6"]),
        ("einstein-yang-mills", "--++-+", "1,2,3"),
    ],
)
def test_every_theory_agrees_with_single_points(theory, helicities, orders, normalisation):
    momenta = events(6, 12, KINDS[:2])
    values = chyff.amplitudes(6, theory, momenta, helicities, orders, normalisation)
    expected = [single(6, theory, rows, helicities, orders, normalisation) for rows in momenta]
    assert values == pytest.approx(expected, rel=1e-8, abs=0)


def test_double_doubles_rescue_what_doubles_lose(monkeypatch):
    def lossy(tape, rows, level, second):
        """Doubles that are wrong in the eighth digit."""
        return run(tape, rows, level, second) * (1 + (level == 0) * (second - 0.5) * 1e-7)

    run = arrays.run_floats
    monkeypatch.setattr(arrays, "run_floats", lossy)
    monkeypatch.setattr(floats, "quantity_values", None)
    momenta = events(8, 17, KINDS)
    values = chyff.amplitudes(8, "yang-mills", momenta, "-+++-+++", normalisation="textbook")
    for rows, value in zip(momenta, values, strict=True):
        k = repaired(chyff.as_point(rows, metric="+---"))
        s = [[2 * (a[0] * b[0] - mpmath.fdot(a[1:], b[1:])) for b in k] for a in k]
        parke_taylor = s[0][4] ** 2 / mpmath.sqrt(abs(mpmath.fprod(s[i - 1][i] for i in range(8))))
        assert abs(value) == pytest.approx(float(parke_taylor), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("legs", "theory", "helicities", "orders"),
    [
        (6, "yang-mills", "++++++", None),
        (5, "gravity", "--+--", None),
        (6, "born-infeld", "--++++", None),
        (5, "nlsm", None, None),
        (5, "biadjoint", None, ["1,2,3,4,5", "1,3,5,2,4"]),
    ],
)
def test_an_amplitude_that_vanishes_is_zero(legs, theory, helicities, orders):
    momenta = events(legs, 9, KINDS[:2])
    assert chyff.amplitudes(legs, theory, momenta, helicities, orders).tolist() == [0, 0]
    assert single(legs, theory, momenta[0], helicities, orders) == 0


def test_poles_and_invalid_points_give_nan_and_one_warning():
    momenta = events(4, 17, ["plain"] * 7)
    momenta[1] = [[-1, 0, 0, -1], [-1, 0, 0, 1], [1, 0, 0, -1], [1, 0, 0, 1]]
    momenta[2, 2, 0] *= 1.0001
    momenta[3, 0, 1] = np.nan
    momenta[4, :2] *= -1
    momenta[5] = np.inf
    with pytest.warns(chyff.ChyffWarning, match="5 of 7 points .* first is point 1, .*pole") as caught:
        values = chyff.amplitudes(4, "yang-mills", momenta, "--++")
    assert len(caught) == 1
    assert np.isnan(values).tolist() == [False, *[True] * 5, False]


def test_incoming_beams_and_the_energy_last_are_recognised():
    momenta = events(5, 10, ["plain"] * 3)
    physical = np.roll(momenta * np.sign(momenta[:, :, :1]), -1, axis=2)
    kept = physical.copy()
    with pytest.warns(
        chyff.ChyffWarning, match="energy is the last component, and legs 1 and 2 are incoming"
    ):
        values = chyff.amplitudes(5, "yang-mills", physical, "-+-++")
    assert values.tolist() == chyff.amplitudes(5, "yang-mills", momenta, "-+-++").tolist()
    assert (physical == kept).all()


@pytest.mark.parametrize("scale", [1e-60, 1e-20, 1e40])
def test_any_unit_of_energy(scale):
    momenta = events(6, 17, KINDS[:1])
    plain = chyff.amplitudes(6, "yang-mills", momenta, "--+-++", normalisation="textbook")
    scaled = chyff.amplitudes(6, "yang-mills", momenta * scale, "--+-++", normalisation="textbook")
    assert scaled == pytest.approx(plain / scale**2, rel=1e-8, abs=0)


def test_single_precision_integers_and_no_points():
    momenta = events(5, 17, KINDS[:1])
    expected = chyff.amplitudes(5, "biadjoint", momenta)
    assert chyff.amplitudes(5, "biadjoint", momenta.astype(np.float32)) == pytest.approx(
        expected, rel=1e-4, abs=0
    )
    whole = [[[-5, 0, 0, -5], [-5, 0, 0, 5], [5, 3, 0, 4], [5, -3, 0, -4]]]
    assert chyff.amplitudes(4, "nlsm", whole) == pytest.approx([-5])
    assert chyff.amplitudes(4, "nlsm", np.empty((0, 4, 4))).shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((4, "yang-mills", np.zeros((1, 4, 4))), "needs helicities"),
        ((4, "nlsm", np.zeros((4, 4))), r"shape \(points, 4, 4\), not \(4, 4\)"),
        ((4, "nlsm", np.zeros((1, 4, 4), complex)), "real numbers"),
        ((4, "nlsm", [[1], [2, 3]]), "real numbers"),
        ((4, "yang-mills", np.zeros((1, 4, 4)), "--+"), "helicit"),
        ((21, "nlsm", np.zeros((1, 21, 4))), "limit is 20 legs"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(chyff.InputError, match=message):
        chyff.amplitudes(*arguments)
