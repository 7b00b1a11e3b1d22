"""`chyff.amplitudes` at events as they come, against single calls in ball arithmetic."""

import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import chyff
from chyff.api import floats
from chyff.reading.formats.event_arrays import read_events
from tests.chyff.rounded.collisions import boosted, collisions, rounded

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
TOPS = rounded(collisions([0, 0, 172.5, 172.5, 0], 3), 11)
ORDER = [2, 0, 1, 4, 3]


@pytest.fixture(params=["kernels", "one by one"])
def route(request, monkeypatch):
    """On the kernels, no point may need ball arithmetic."""
    monkeypatch.setattr(floats, "float_threads", lambda quantity, points: int(request.param == "kernels"))
    if request.param == "kernels":
        monkeypatch.setattr(floats, "quantity_values", None)


def told(call, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(*arguments, **keywords), [str(warning.message) for warning in caught]


def singly(theory, momenta, **keywords):
    legs = momenta.shape[1]
    return [told(chyff.amplitude, legs, theory, at=k, metric="+---", **keywords)[0] for k in momenta]


def close(expected):
    return pytest.approx(list(map(complex, expected)), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("theory", "helicities", "normalisation"),
    [("yang-mills", "+++", "textbook"), ("gravity", "0+-+0", "rational"), ("biadjoint", None, "textbook")],
)
def test_a_massive_pair_in_any_place(theory, helicities, normalisation, route):
    said = {"helicities": helicities, "normalisation": normalisation, "mass": 172.5, "pair": "scalar"}
    expected = close(singly(theory, TOPS[:, ORDER], **said))
    assert told(chyff.amplitudes, 5, theory, TOPS[:, ORDER], **said) == (expected, [])
    assert told(chyff.amplitudes, 5, theory, TOPS, reorder="3,1,2,5,4", **said) == (expected, [])
    mixed = np.stack([TOPS[0], TOPS[1, ORDER], TOPS[2, [0, 2, 1, 4, 3]]])
    for momenta in (mixed, TOPS * np.sign(TOPS[:, :, :1])):
        values, [note] = told(chyff.amplitudes, 5, theory, momenta, **said)
        assert values == expected and "rows 3,1,2,5,4 are the legs" in note
        assert note.endswith(f"the normalisation is {normalisation}")


def test_each_point_has_its_own_helicities(route):
    signs = np.array(list(product((-1, 1), repeat=4)))[[0, 1, 3, 5, 6, 9, 12]]
    momenta = collisions([0] * 4, len(signs))
    expected = [
        singly("yang-mills", k[None], helicities=row.tolist())[0]
        for k, row in zip(momenta, signs, strict=True)
    ]
    assert chyff.amplitudes(4, "yang-mills", momenta, signs) == close(expected)
    moved = [1, 2, 0, 3]
    assert chyff.amplitudes(4, "yang-mills", momenta[:, moved], signs[:, moved], reorder="3124") == close(
        expected
    )


@pytest.mark.parametrize("helicities", ["++", "+-"])
def test_massless_scalars(helicities, route):
    momenta, said = collisions([0] * 4, 2), {"helicities": helicities, "pair": "scalar"}
    assert chyff.amplitudes(4, "yang-mills", momenta, **said) == close(singly("yang-mills", momenta, **said))


def test_events_that_were_boosted_have_lost_digits(route):
    momenta = boosted(rounded(collisions([0] * 5, 4), 11), 0.7)
    values, [note] = told(chyff.amplitudes, 5, "yang-mills", momenta, "-+-++")
    assert values == close(singly("yang-mills", momenta, helicities="-+-++"))
    assert "taken to have 1" in note and note.endswith("the normalisation is rational")
    assert told(chyff.amplitudes, 5, "yang-mills", momenta, "-+-++", digits=11) == (close(values), [])
    values, [note] = told(chyff.amplitudes, 5, "yang-mills", momenta, "-+-++", digits=15)
    assert np.isnan(values).sum() >= 2 and "more than 15 digits explain" in note


def test_dropped_masses_count_in_the_error(route):
    momenta = rounded(collisions([0, 0, 0.33, 0, 4.7], 4), 11)
    expected = singly("yang-mills", momenta, helicities="-+-++", massless=True)
    (values, errors), [note] = told(
        chyff.amplitudes, 5, "yang-mills", momenta, "-+-++", massless=True, errors=True
    )
    assert values == close(expected) and "at 4 of 4 points, the masses of light particles are dropped" in note
    assert (np.abs(np.log10(errors / [value.rounding for value in expected])) < 1).all()
    values, [note] = told(chyff.amplitudes, 5, "yang-mills", momenta, "-+-++")
    assert np.isnan(values).all() and "leg 3 is off the mass shell" in note


def test_a_point_is_valid_just_where_a_single_call_says_so(monkeypatch):
    monkeypatch.setattr(floats, "float_threads", lambda quantity, points: 1)
    for digits in (4, 7, 11, 17):
        momenta = collisions([0] * 4, 8, digits)
        momenta[:, 2, 0] *= 1 + np.array([0, 1e-12, 1e-9, 3e-8, 3e-6, 3e-4, 0.03, 1])
        momenta, valid = rounded(momenta, digits), []
        for k in momenta:
            try:
                valid.append(bool(singly("biadjoint", k[None])))
            except chyff.InputError:
                valid.append(False)
        assert np.isfinite(told(chyff.amplitudes, 4, "biadjoint", momenta)[0]).tolist() == valid


def test_the_arrays_of_a_file(route):
    momenta, helicities, _ = read_events(INPUTS / "top-pair.lhe")
    said = {"normalisation": "textbook", "pair": "scalar", "mass": 172.5}
    assert abs(told(chyff.amplitudes, 5, "yang-mills", momenta, "ppp", **said)[0]) == pytest.approx(
        [2.105347e-4]
    )
    values, [note] = told(chyff.amplitudes, 5, "yang-mills", momenta, helicities, **said)
    assert np.isnan(values).all() and "helicit" in note


@pytest.mark.parametrize(
    ("theory", "options", "message"),
    [
        ("yang-mills", {"mass": 3, "helicities": "+++"}, "massive vectors"),
        ("yang-mills", {"pair": "scalar"}, "needs helicities, such as '-\\+\\+'"),
        ("yang-mills", {"helicities": [[1] * 5] * 2}, r"shape \(3, 5\)"),
        ("yang-mills", {"helicities": [[9] * 5] * 3}, "1, -1 or 0"),
        ("nlsm", {"mass": 3}, "Goldstone"),
        ("biadjoint", {"mass": -3}, "not negative"),
        ("biadjoint", {"pair": "tensor"}, "unknown pair"),
        ("biadjoint", {"reorder": "1,2,3"}, "each of the rows"),
        ("biadjoint", {"digits": 2}, "digits must be"),
        ("biadjoint", {"massless": "yes"}, "true or false"),
    ],
)
def test_bad_options_are_refused_at_once(theory, options, message):
    with pytest.raises(chyff.InputError, match=message):
        chyff.amplitudes(5, theory, TOPS, **options)


def test_each_point_has_its_own_loop_momentum():
    momenta, loops = rounded(collisions([0] * 4, 2), 12), [[1.5, 2, 3, 4], [70, -1.25, 0, 2]]
    said = {"helicities": "--++", "loop": "gluon", "dimension": 6}
    expected = [
        told(chyff.amplitude, 4, "yang-mills", at={"momenta": k, "loop": ell}, metric="+---", **said)[0]
        for k, ell in zip(momenta, loops, strict=True)
    ]
    assert chyff.amplitudes(4, "yang-mills", momenta, loop_momenta=loops, **said) == close(expected)
    for k, ell, message in [
        (momenta, None, "go together"),
        (momenta, loops[:1], "for 1 of 2 points"),
        (np.roll(momenta, -1, axis=2), loops, "first component"),
    ]:
        with pytest.raises(chyff.InputError, match=message):
            chyff.amplitudes(4, "yang-mills", k, loop_momenta=ell, **said)
