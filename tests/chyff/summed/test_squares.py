"""Squares against their closed forms, against explicit colour matrices, and by each of their routes."""

import itertools
import json
import math
import pickle
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
from flint import acb_mat

import chyff
from chyff.summed import colours
from reconstruct import FieldArray
from tests.chyff.batch.support import read_rows, write_job
from tests.chyff.rounded.collisions import collisions, event_file, event_text
from tests.helpers import DATA, cli

pytestmark = pytest.mark.filterwarnings("ignore::chyff.ChyffWarning")

BEAMS = [[-25, 0, 0, -25], [-25, 0, 0, 25]]
FIVE = [[-12, 0, 0, -12], [-33, 0, 0, 33], [17, -8, -12, -9], [13, -4, 3, -12], [15, 12, 9, 0]]


def jets(mass):
    """Two exact momenta that balance the beams."""
    x, y, z = {0: (9, 12, 20), 7: (8, 16, 16)}[mass]
    return [25, x, y, z], [25, -x, -y, -z]


def dot(a, b):
    return Fraction(a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3])


@pytest.fixture
def on_kernels(monkeypatch):
    """No point of an array may be done alone."""
    monkeypatch.setattr("chyff.api.floats.kernels_pay", lambda *_: True)
    monkeypatch.setattr("chyff.api.floats.quantity_values", None)


def test_four_gluons():
    k = [*BEAMS, *jets(0)]
    s, t, u = (2 * dot(k[0], x) for x in k[1:])
    wanted = 1152 * (3 - t * u / s**2 - s * u / t**2 - s * t / u**2)
    assert chyff.square(4, at=k, metric="+---") == wanted
    assert chyff.square(4, at=k, metric="-+++", average=True) == wanted / 256 / 2
    assert chyff.square(4, at=k, metric="+---", colours=5) == wanted * Fraction(25 * 24, 9 * 8)


@pytest.mark.parametrize("mass", [0, 7])
def test_two_gluons_and_a_pair(mass):
    first, last = jets(mass)
    s = 2 * dot(*BEAMS)
    a, b, r = -2 * dot(first, BEAMS[0]) / s, -2 * dot(first, BEAMS[1]) / s, 4 * mass**2 / s
    wanted = 256 * (1 / (6 * a * b) - Fraction(3, 8)) * (a**2 + b**2 + r - r**2 / (4 * a * b))
    said = {"at": [first, *BEAMS, last], "pair": "fermion", "mass": mass}
    assert chyff.square(4, metric="+---", **said) == chyff.square(4, metric="-+++", **said) == wanted
    assert chyff.square(4, metric="+---", average=True, **said) == wanted / 256


def test_the_crossed_processes():
    """Those of any table of parton cross sections, without the symmetry factor."""
    k = [*BEAMS, *jets(0)]
    s, t, u = (2 * dot(k[0], x) for x in k[1:])
    said = {"metric": "+---", "pair": "fermion", "average": True}
    annihilation = Fraction(32, 27) * (t * t + u * u) / (t * u) - Fraction(8, 3) * (t * t + u * u) / s**2
    assert chyff.square(4, at=[k[0], k[2], k[3], k[1]], **said) == annihilation / 2
    compton = (s * s + u * u) / t**2 - Fraction(4, 9) * (s * s + u * u) / (s * u)
    assert chyff.square(4, at=[k[2], k[1], k[3], k[0]], **said) == compton


def generators(count):
    """Of SU(count), with tr(T^a T^b) = δ^ab."""
    unit, found = np.eye(count), []
    for i, j in itertools.combinations(range(count), 2):
        step = np.outer(unit[i], unit[j]) / math.sqrt(2)
        found += [step + step.T, 1j * (step - step.T)]
    found += [
        np.diag([1] * k + [-k] + [0] * (count - k - 1)) / math.sqrt(k * (k + 1)) for k in range(1, count)
    ]
    return np.array(found)


def products(order, count):
    """T_order, with an axis for the colour of each leg in rising order, and then the two of the matrix."""
    chain = reduce(lambda a, b: np.einsum("...ij,ajk->...aik", a, b), [generators(count)] * len(order))
    return chain.transpose(*np.argsort(order), len(order), len(order) + 1)


@pytest.mark.parametrize(
    ("helicities", "mass", "count"),
    [
        ("-+-++", None, 3),
        ("-+-+-+", None, 2),
        ("-+-++", 0, 3),
        ("+-++-", 0, 4),
        ("++--++", 172.5, 3),
        ("+--+-", 172.5, 2),
    ],
)
def test_one_helicity_against_explicit_colours(helicities, mass, count):
    """The sum over all (n-1)! traces for gluons. The massless quark is crossed, as in q g → q g g."""
    legs = len(helicities)
    k = collisions([0, 0, mass or 0, *[0] * (legs - 4), mass or 0], 1)[0]
    k = k[[2, 0, 1, *range(3, legs)]] if mass else k
    said = {"metric": "+---", "helicities": helicities} | (
        {} if mass is None else {"pair": "fermion", "mass": mass}
    )
    point, total = chyff.as_point(k, normalisation="textbook", **said), 0
    for word in itertools.permutations(range(1 if mass is None else 2, legs)):
        order = (*word, legs) if mass is None else (1, *word, legs)
        factor = (
            np.trace(products(order, count), axis1=-2, axis2=-1) if mass is None else products(word, count)
        )
        total = total + factor * chyff.amplitude(legs, "yang-mills", orders=order, at=point)
    assert chyff.square(legs, at=k, colours=count, **said) == pytest.approx(
        (abs(total) ** 2).sum(), rel=1e-11
    )


@pytest.mark.parametrize("quarks", [False, True])
def test_the_colour_matrix_in_blocks(quarks, monkeypatch):
    """As nine legs have it."""
    rows = np.random.default_rng(0).integers(-9, 9, (2, 2, 24))
    whole = colours.ColourSum(4, 3, quarks)
    wanted = whole.exactly(*rows, acb_mat), whole.in_floats(rows[0] + 1j * rows[1])
    monkeypatch.setattr(colours, "_MOST_LEGS_WHOLE", 3)
    blocks = colours.ColourSum(4, 3, quarks)
    assert blocks.size == 12 * whole.size
    assert blocks.exactly(*rows, acb_mat).overlaps(wanted[0])
    assert blocks.in_floats(rows[0] + 1j * rows[1]) == pytest.approx(wanted[1])


@pytest.mark.parametrize(
    "said", [{}, {"pair": "fermion"}, {"pair": "fermion", "helicities": "-+-++"}], ids=str
)
def test_every_kind_of_number_agrees(said):
    said = said | {"metric": "+---", "average": True}
    exact = chyff.square(5, at=FIVE, **said)
    for prime in 2**31 - 1, 2147483629:  # the first has no square root of -1
        assert (
            chyff.square(5, at=FIVE, prime=prime, **said)
            == exact.numerator * pow(exact.denominator, -1, prime) % prime
        )
    value = chyff.square(5, at=np.array(FIVE) * math.pi, **said)
    assert abs(value * math.pi**2 - exact) <= (value.rounding + 4 * value.error) * math.pi**2 < 1e-11 * exact


@pytest.mark.parametrize("said", [{}, {"pair": "fermion"}, {"pair": "fermion", "mass": 3}], ids=str)
def test_the_helicities_add_up_to_the_sum(said, monkeypatch):
    prime = 2**31 - 1
    at = json.loads(chyff.point(6, prime=prime, spinors=True, **said).to_json())
    total = sum(chyff.square(6, at=at, helicities=(1, *x)) for x in itertools.product((1, -1), repeat=5))
    for pays in False, True:
        monkeypatch.setattr("chyff.summed.amplitudes.kernels_pay", lambda *_, pays=pays: pays)
        assert chyff.square(6, at=at) == 2 * total % prime


@pytest.mark.parametrize(
    ("mass", "said"),
    [
        (0, {}),
        (0, {"helicities": "-+-++", "colours": 4}),
        (0, {"pair": "fermion"}),
        (172.5, {"pair": "fermion"}),
        (172.5, {"pair": "fermion", "helicities": "++-++"}),
    ],
    ids=str,
)
def test_arrays(mass, said, on_kernels):
    k = collisions([0, 0, mass, 0, mass], 20)
    said = said | {"average": True, "mass": mass}
    values, errors = chyff.squares(5, k, errors=True, **said)
    assert values.dtype == float
    for x, value, error in zip(k[:2], values, errors, strict=False):
        assert abs(chyff.square(5, at=x, metric="+---", **said) - value) <= error < 1e-9 * value


def test_many_exact_points():
    prime, said = 2**31 - 1, {"metric": "+---", "pair": "fermion"}
    momenta = [FIVE, [FIVE[k] for k in (2, 0, 1, 3, 4)]]
    wanted = [chyff.square(5, at=k, prime=prime, **said) for k in momenta]
    points = [chyff.Point.from_momenta(k, metric="+---", prime=prime) for k in momenta]
    assert chyff.square(5, at=points, pair="fermion").tolist() == wanted
    box = [
        [FieldArray([a % prime, b % prime], prime) for a, b in zip(*rows, strict=True)]
        for rows in zip(*momenta, strict=True)
    ]
    assert chyff.square(5, at=box, pair="fermion", metric="+---").values.tolist() == wanted
    for given in momenta, np.array(momenta):
        many = pickle.loads(pickle.dumps(chyff.Points.from_momenta(given, metric="+---", prime=prime)))
        assert chyff.square(5, at=many[::-1], pair="fermion").tolist() == wanted[::-1]
    with pytest.raises(chyff.InputError, match="only invariants"):
        chyff.square(
            4, at=chyff.Points([[[0, 1, -2, 1], [1, 0, 1, -2], [-2, 1, 0, 1], [1, -2, 1, 0]]], prime=prime)
        )


def test_a_pole_and_a_zero():
    along = [*BEAMS, [25, 0, 0, 25], [25, 0, 0, -25]]
    with pytest.raises(chyff.PoleError, match=r"s\(1,3\) = 0"):
        chyff.square(4, at=along, metric="+---")
    assert chyff.square(4, at=[*BEAMS, *jets(0)], metric="+---", helicities="+++-") == 0
    with pytest.warns(chyff.ChyffWarning, match="1 of 2 points have no value.*pole"):
        assert np.isnan(chyff.squares(4, [along, [*BEAMS, *jets(0)]])).tolist() == [True, False]


PROCESSES = [
    ([21] * 5, 0, None),
    ([21, 21, 21, -6, 6], 172.5, [5, 1, 2, 3, 4]),
    ([2, 21, 21, 2, 21], 0, [4, 2, 3, 5, 1]),
    ([1, -1, 21, 21, 21], 0, [2, 3, 4, 5, 1]),
]
OTHERS = [[2, -2, 21, 22, 21], [2, 1, 2, 1, 21], [2, 21, 1, 21, 21], [21, 21, 11, -11, 21]]


@pytest.fixture
def events(tmp_path):
    """A file of several processes, and the square of each of those that have one."""
    texts, wanted = [], []
    for seed, (codes, mass, order) in enumerate(PROCESSES):
        masses = [0, 0, 0, mass, mass]
        k = collisions(masses, 1, seed)[0]
        texts.append(event_text(k, masses, [1, 1, 1, 1, -1], codes))
        said = {"pair": "fermion", "mass": mass, "reorder": order} if order else {}
        wanted.append(chyff.square(5, at=k, metric="+---", average=True, **said).real)
    texts += [event_text(collisions([0] * 5, 1)[0], codes=codes) for codes in OTHERS]
    return event_file(tmp_path / "events.lhe", texts), wanted


def test_each_event_is_its_own_process(events):
    path, wanted = events
    assert [chyff.square(5, at=path, event=k, average=True) for k in (1, 2, 3, 4)] == pytest.approx(
        wanted, rel=1e-8
    )
    assert chyff.square(5, at=chyff.as_point(path, event=3), average=True) == pytest.approx(
        wanted[2], rel=1e-8
    )
    status, out, err = cli("square", 5, "--at", path, "--event", 5)
    assert (status, out) == (2, "")
    assert "u (2) in row 1, anti-u (-2) in row 2, photon (22) in row 4" in err
    assert "all gluons" in cli("square", 5, "--at", path, "--event", 1, "--pair", "fermion")[2]
    assert "not all gluons" in cli("square", 5, "--at", path, "--event", 3, "--pair", "vector")[2]


def test_arrays_with_codes(events, on_kernels):
    found = chyff.read_events(events[0])
    with pytest.warns(chyff.ChyffWarning, match="photon"):
        values = chyff.squares(5, found.momenta, codes=found.codes, average=True)
    assert values[:4] == pytest.approx(events[1], rel=1e-8)
    assert np.isnan(values[4:]).all()


@pytest.mark.parametrize("accuracy", [{}, {"accuracy": 1e-8}], ids=str)
def test_a_scan_of_events(events, accuracy, tmp_path):
    task = {"command": "square", "legs": 5, "points": "events.lhe", "average": True, "output": "rows.jsonl"}
    assert cli("run", write_job(tmp_path, task | accuracy))[0] == 1
    rows = read_rows(tmp_path / "rows.jsonl")
    assert [float(row["value"]) for row in rows[:4]] == pytest.approx(events[1], rel=1e-8)
    assert ["only gluons and one quark line" in row["error"] for row in rows[4:]] == [True] * len(OTHERS)


def test_scans_of_random_points(tmp_path):
    common = {"legs": 5, "count": 20, "prime": 2**31 - 1, "include_points": True}
    tasks = [
        {"command": "square", "colours": 4, "helicities": "--+++"},
        {"command": "square", "pair": "fermion", "mass": 2},
        {"command": "amplitude", "theory": "yang-mills", "pair": "fermion", "mass": 2, "helicities": "-+-+-"},
    ]
    job = write_job(tmp_path, *(task | common | {"output": f"{k}.jsonl"} for k, task in enumerate(tasks)))
    assert cli("run", job)[0] == 0
    first, second, third = (read_rows(tmp_path / f"{k}.jsonl")[-1] for k in range(3))
    assert int(first["value"]) == chyff.square(5, at=first["point"], colours=4, helicities="--+++") != 0
    assert int(second["value"]) == chyff.square(5, at=second["point"])
    assert int(third["value"]) == chyff.amplitude(5, "yang-mills", at=third["point"]) != 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([5], "a square has values only"),
        ([9, "--at", "nothing"], "the limit is 8 legs"),
        ([10, "--at", "nothing", "--helicities", "mmpppppppp"], "the limit is 9 legs"),
        ([5, "--at", "points/rational5.json"], "has only invariants"),
        ([5, "--at", "points/jets5.txt", "--metric=+---", "--colours", 1], "from 2 to"),
        ([5, "--at", "points/jets5.txt", "--metric=+---", "--pair", "scalar"], "not of scalars"),
        (
            [5, "--at", "points/jets5.txt", "--metric=+---", "--normalisation", "rational"],
            "always in the textbook",
        ),
        ([5, "--at", "points/jets5.txt", "--metric=+---", "--helicities", "mmpp"], "4 helicities for 5 legs"),
        ([5, "--at", "points/tops5.txt", "--metric=+---", "--mass", 173], "quarks need --pair fermion"),
        ([5, "--at", "formats/point-4.json", "--average"], "these momenta are not real"),
    ],
)
def test_refusals(arguments, message, monkeypatch):
    monkeypatch.chdir(DATA)
    status, out, err = cli("square", *arguments)
    assert (status, out) == (2, "")
    assert message in err


def mhv_square(k):
    """Of gluons 1⁻ 2⁻ and the others +, from the Parke-Taylor formula and the whole colour matrix."""
    legs = len(k)
    angles = np.stack([k[:, 0] + k[:, 1], k[:, 2] + 1j * k[:, 3]], axis=1) / np.sqrt(
        k[:, :1] + k[:, 1:2] + 0j
    )
    bracket = np.outer(angles[:, 0], angles[:, 1]) - np.outer(angles[:, 1], angles[:, 0])
    orders = np.array([(0, *x, legs - 1) for x in itertools.permutations(range(1, legs - 1))])
    amplitudes = bracket[0, 1] ** 4 / bracket[orders, np.roll(orders, -1, axis=1)].prod(axis=1)
    return colours.ColourSum(legs - 2, 3, False).in_floats(amplitudes[None])[0]


@pytest.mark.slow
def test_nine_legs_at_one_helicity(on_kernels):
    k, signs = collisions([0] * 9, 1), "--+++++++"
    wanted = mhv_square(k[0])
    assert chyff.square(9, at=k[0], metric="+---", helicities=signs) == pytest.approx(wanted, rel=1e-9)
    assert chyff.squares(9, k, signs) == pytest.approx([wanted], rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("said", [{}, {"pair": "fermion", "mass": 172.5}], ids=str)
def test_eight_legs_summed(said, on_kernels):
    mass = said.get("mass", 0)
    k = collisions([0, 0, mass, 0, 0, 0, 0, mass], 1)
    assert chyff.squares(8, k, **said) == pytest.approx(
        [chyff.square(8, at=k[0], metric="+---", **said)], rel=1e-8
    )
