"""Lost digits, rows in another order, and the small masses of a shower."""

import json
import pickle
import random

import mpmath
import numpy as np
import pytest

import chyff
from chyff.errors import InputError
from chyff.reading.formats.detection import parse
from chyff.reading.keywords import PointOptions
from chyff.reading.legs import reordered
from chyff.reading.points import read, read_written
from tests.chyff.rounded.support import event, textbook_amplitude, written
from tests.helpers import DATA, cli

INPUTS = DATA / "inputs"
TOPS, SHOWER = (INPUTS / "top-pair.lhe").read_text(), (INPUTS / "shower-masses.lhe").read_text()

pytestmark = pytest.mark.filterwarnings("ignore::chyff.ChyffWarning")


def boosted(rows, rapidity):
    c, s = np.cosh(rapidity), np.sinh(rapidity)
    return np.array(rows, float) @ np.array([[c, 0, 0, s], [0, 1, 0, 0], [0, 0, 1, 0], [s, 0, 0, c]])


@pytest.mark.parametrize(
    ("name", "flags", "modulus", "note"),
    [
        ("boosted.txt", "--helicities mmppp", 0.0403625, "taken to have 1"),
        ("shower-masses.lhe", "--helicities mmppp --event 1 --massless", 0.04036, "are dropped"),
        ("top-pair.lhe", "--event 1 --pair scalar --helicities ppp", 2.105347e-4, "rows 3,1,2,5,4"),
        ("top-pair.lhe", "--reorder 3,1,2,5,4 --pair scalar --helicities ppp", 2.105347e-4, "generator"),
    ],
)
def test_the_samples(name, flags, modulus, note):
    status, out, err = cli("amplitude", 5, "yang-mills", "--at", INPUTS / name, *flags.split())
    assert status == 0 and note in err
    assert abs(complex(out)) == pytest.approx(modulus, rel=2e-4 if "massless" in flags else 2e-6)


@pytest.mark.parametrize("digits", [8, 9, 10])
def test_the_defect_tells_the_digits_and_the_error_covers_them(digits):
    stream = random.Random(digits)
    for _ in range(4):
        with mpmath.workdps(40):
            true = event(5, "plain", stream)
            expected = abs(textbook_amplitude(true, "-+-++"))
        rows = boosted(written(true, digits), stream.uniform(-0.5, 0.5))
        point, notes = read(rows, PointOptions(helicities="-+-++", metric="+---", normalisation="textbook"))
        assert abs(point.digits - digits) <= 1 and f"have {point.digits} digits" in notes[0]
        value = chyff.amplitude(5, "yang-mills", at=point)
        assert abs(abs(value) - expected) < value.rounding < 10.0 ** (4 - digits) * expected
        assert read_written(point.to_json(), PointOptions()) == (point, ())


def test_stated_digits_come_first():
    rows = boosted(written(event(5, "plain", random.Random(1)), 5), 0.3)
    with pytest.raises(InputError, match="more than 16 digits explain"):
        chyff.as_point(rows, metric="+---")
    with pytest.raises(InputError, match="more than 9 digits explain"):
        chyff.as_point(rows, metric="+---", digits=9)
    point = chyff.as_point(rows, metric="+---", digits=5)
    assert point.digits == 5 and chyff.as_point(point, digits=4).digits == 4
    assert "not used" in read(chyff.point(4), PointOptions(digits=5)).notes[0]
    for digits in (2, 61, "many"):
        with pytest.raises(InputError, match="digits must be"):
            chyff.as_point(rows, metric="+---", digits=digits)


def test_invariants_lose_digits_too_but_whole_numbers_have_none_to_lose():
    kk = {"1,2": 1.234567890123456, "1,3": 2.345678901234567, "1,4": -3.580246792358023}
    assert chyff.as_point({"kk": kk}).digits in (9, 10)
    with pytest.raises(InputError, match="conservation"):
        chyff.as_point({"kk": {"1,2": 10**12, "1,3": 10**12, "1,4": 1 - 2 * 10**12}})


def test_a_stated_mass_is_not_taken_for_lost_digits():
    light = SHOWER.replace("3.3000000000e-01", "1.0e-02", 1).replace("3.3000000000e-01", "0")
    light = light.replace("7.1741712379e+01", "7.1740954099e+01").replace("2.1961820370", "2.1961795577")
    with pytest.raises(InputError, match=r"its mass is 0\.01"):
        read_written(light, PointOptions())


def test_all_that_belongs_to_a_row_moves_with_it():
    record = reordered(parse(TOPS.replace("0. 9.", "0. 1.", 1)), (3, 1, 2, 5, 4))
    assert list(record.codes.items()) == [(1, 6), (2, 21), (3, 21), (4, 21), (5, -6)]
    assert record.incoming == (2, 3) and record.helicities == [0, 1, 0, 0, 0]
    assert parse((INPUTS / "pdg-codes.txt").read_text()).codes == {1: 21, 2: 2, 3: 21, 4: 21, 5: 2}


@pytest.mark.parametrize(
    "source",
    [
        json.loads(chyff.point(5, seed=4).to_json()),
        {
            "momenta": written(event(5, "plain", random.Random(2)), 12),
            "metric": "+---",
            "helicities": "-+-++",
        },
        {
            "angles": [[1, 2], [3, 1], [1, 0], [0, 1]],
            "squares": [[1, 1], [2, -1], [-7, 2], [-4, -1]],
            "helicities": "--++",
        },
    ],
)
def test_reordered_rows_are_another_order(source):
    legs = chyff.as_point(source).legs
    order = [3, 1, 4, 2, 5][:legs]
    expected = chyff.amplitude(legs, "yang-mills", at=source, orders=order)
    assert expected != pytest.approx(chyff.amplitude(legs, "yang-mills", at=source))
    assert chyff.amplitude(legs, "yang-mills", at=source, reorder=order) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("reorder", ["1,2,3,4", "1,1,2,3,4", "0,1,2,3,4", [1, 2, 3, 4, True], 3, "x"])
def test_a_bad_reordering(reorder):
    for legs in (None, 5):
        with pytest.raises(InputError, match="reorder"):
            read_written(TOPS, PointOptions(legs, reorder=reorder))


def test_a_pair_is_found_without_a_column_and_never_without_being_asked_for():
    rows = [[-5, 0, 0, 5], [-13, 0, 0, -5], [13, -3, 0, -4], [5, 3, 0, 4]]
    said = {"metric": "+---", "mass": 12, "helicities": "+-", "pair": "scalar"}
    assert chyff.as_point(rows, **said) == chyff.as_point([rows[i] for i in (1, 0, 3, 2)], **said)
    with pytest.raises(InputError, match="--reorder 3,1,2,5,4"):
        chyff.as_point(INPUTS / "top-pair.lhe")


def test_the_error_counts_the_masses_that_are_dropped():
    with pytest.raises(InputError, match="--massless"):
        chyff.as_point(INPUTS / "shower-masses.lhe")
    point = chyff.as_point(INPUTS / "shower-masses.lhe", massless=True, helicities="--+++")
    value = chyff.amplitude(5, "yang-mills", at=point)
    before_the_shower = chyff.amplitude(5, "yang-mills", at=INPUTS / "boosted.txt", helicities="--+++")
    assert 1e-9 < abs(abs(value) - abs(before_the_shower)) < value.rounding < 1e-3 * abs(value)
    assert read_written(point.to_json(), PointOptions()).point == point == pickle.loads(pickle.dumps(point))


def test_a_top_keeps_its_mass_and_light_quarks_are_no_pair_in_silence():
    assert read_written(TOPS, PointOptions(massless=True, pair="scalar")).point.mass_squared == 2 * 172.5**2
    for options in (PointOptions(pair="scalar"), PointOptions(reorder="2,1,3,4,5")):
        point, notes = read_written(SHOWER, options)
        assert point.mass_squared and any("a pair of mass 0.33" in note for note in notes)
    assert not read_written(SHOWER, PointOptions(pair="scalar", massless=True)).point.mass_squared
    assert read_written(SHOWER, PointOptions(pair="scalar", massless=True, mass="0.33")).point.mass_squared
    with pytest.raises(InputError, match="no momenta"):
        chyff.as_point({"kk": {"1,2": 1, "2,3": 2}}, massless=True)
