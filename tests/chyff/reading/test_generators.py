"""What generators write: tables with beams of positive energy, and Les Houches events."""

import random

import numpy as np
import pytest

from chyff.errors import InputError
from chyff.reading.keywords import PointOptions
from chyff.reading.points import read, read_written
from tests.chyff.rounded.support import event, les_houches, particles, written
from tests.helpers import gzipped

EVENTS = [event(legs, "plain", random.Random(legs)) for legs in (5, 4, 6)]
OUTGOING = written(EVENTS[0], 11)
PHYSICAL = written([[-x for x in k] if leg < 2 else k for leg, k in enumerate(EVENTS[0])], 11)


def tables(point):
    return np.array([value for table in point.kinematics().tables.values() for value in table.values()])


def same(point, momenta, **options):
    expected = read(written(momenta, 11), PointOptions(metric="+---", **options)).point
    return point.normalisation == expected.normalisation and np.array_equal(tables(point), tables(expected))


def table(rows, label="", tail=""):
    return "".join(f"{label.format(leg)}{' '.join(row)}{tail}\n" for leg, row in enumerate(rows, 1))


def last(rows):
    return [[*row[1:], row[0]] for row in rows]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (table(OUTGOING), None),
        (table(OUTGOING, "P[ {} ] = "), None),
        (table(OUTGOING, "p({}): "), None),
        ("".join(f"P[{i}] = ({', '.join(row)})\n" for i, row in enumerate(OUTGOING)), None),
        ("E px py pz m\n" + table(OUTGOING, tail=" 1.2e-6"), None),
        (table(OUTGOING, tail=" 1.2e-6"), "fifth column is taken to be the mass"),
        (table(PHYSICAL), "legs 1 and 2 are incoming"),
        (table(last(OUTGOING)), "the energy is the last component"),
        (table(last(PHYSICAL), "{} "), "last component, and legs 1 and 2 are incoming"),
        (table([[f"{float(x):.18e}" for x in row] for row in OUTGOING]), "11 significant digits"),
    ],
    ids=range(10),
)
def test_one_reading_fits_and_is_named(text, note):
    point, notes = read_written(text, PointOptions(metric="+---", helicities="-+-++"))
    assert tables(point) == pytest.approx(tables(read(OUTGOING, PointOptions(None, "-+-++", "+---")).point))
    assert [note in line for line in notes] == [True] * bool(note)


def test_beams_may_stand_anywhere():
    order = [2, 0, 3, 4, 1]
    point, notes = read([PHYSICAL[leg] for leg in order], PointOptions(metric="+---"))
    assert "legs 2 and 5" in notes[0] and same(point, [EVENTS[0][leg] for leg in order])
    # At four legs either pair would do, and the one along z is taken.
    point, notes = read(
        [[5, 3, 0, 4], [5, -3, 0, -4], [5, 0, 0, 5], [5, 0, 0, -5]], PointOptions(metric="+---")
    )
    assert "legs 3 and 4" in notes[0] and point.kinematics().kk(1, 3) == -5


def test_two_readings_or_none_are_refused():
    twice = [[5, 0, 0, 5], [5, 0, 0, -5], [5, 0, 0, 5], [5, 0, 0, -5]]
    with pytest.raises(InputError, match="more than one reading: legs 1 and 2 are incoming; or legs 1 and 4"):
        read(twice, PointOptions(metric="+---"))
    for rows in (PHYSICAL, last(PHYSICAL)):
        wrong = [*rows[:3], [rows[3][0], "1.2345678901e+00", *rows[3][2:]], rows[4]]
        with pytest.raises(InputError, match="leg 4 is off the mass shell"):
            read(wrong, PointOptions(metric="+---"))
    with pytest.raises(InputError, match=r"\(5\) is ambiguous"):
        read_written("5,0,0,5\n5,0,0,(5)\n5,3,0,4\n5,(3),0,(4)", PointOptions(metric="+---"))
    with pytest.raises(InputError, match="momentum conservation fails"):
        read(PHYSICAL[:4], PointOptions(metric="+---"))


def test_only_a_generators_table_has_defaults_of_its_own():
    rule, head = " " + "-" * 60 + "\n", " n E px py pz m\n"
    text = f" Phase space point:\n\n{rule}{head}{table(PHYSICAL, '{} ', ' 0.0')}{rule}"
    text += " Matrix element = 1.5 GeV^ -2\n"
    point, notes = read_written(text, PointOptions())
    assert same(point, EVENTS[0], normalisation="textbook") and "+--- and the textbook" in notes[1]
    assert same(read_written(text, PointOptions(normalisation="rational")).point, EVENTS[0])
    assert same(
        read_written(head + table(OUTGOING, "{} ", " 0"), PointOptions(metric="+---")).point, EVENTS[0]
    )
    for other in (head + table(OUTGOING, "{} ", " 0"), table(PHYSICAL)):
        with pytest.raises(InputError, match="need a stated metric"):
            read_written(other, PointOptions())
    with pytest.raises(InputError, match=r"leg 2 is off the mass shell: its mass is 0\.33,"):
        read_written(head + table(PHYSICAL, "{} ", " 0.33"), PointOptions())


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: gzipped(text.encode()),
        lambda text: ('<?xml version="1.0"?>\n' + text).replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("e+0", "D+0").replace("</event>\n", "</event>").encode("utf-8-sig"),
        lambda text: text.replace("a < b", "café").replace("\n 21", "\n\n\t21").encode("latin-1"),
    ],
)
def test_events_by_number(tmp_path, saved):
    resonance = (2, 1, 2, 3, 100, 91.2, 0)
    listed = [particles(k) for k in EVENTS]
    listed[2].insert(2, resonance)
    path = tmp_path / "events"
    path.write_bytes(saved(les_houches(listed)))
    for number, momenta in enumerate(EVENTS, 1):
        assert same(read(path, PointOptions(event=number)).point, momenta, normalisation="textbook")
    for options, message in [
        ({}, "several events.*--event"),
        ({"event": 4}, "only 3 events"),
        ({"event": 0}, "counted from 1"),
        ({"event": 2, "legs": 5}, "the event has 4 legs, not 5"),
        ({"event": 1, "prime": 2**31 - 19}, "rounded"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path, PointOptions(**options))


def test_helicities_come_from_the_event_unless_they_are_given():
    text = les_houches([particles(EVENTS[0], [1, -1, 1, 1, -1])])
    for given, expected in ((None, "-+++-"), ("--+++", "--+++")):
        point = read_written(text, PointOptions(helicities=given)).point
        assert same(point, EVENTS[0], helicities=expected, normalisation="textbook")
    partly = read_written(les_houches([particles(EVENTS[0], [1, -1, 9, 1, -1])]), PointOptions()).point
    with pytest.raises(InputError, match="--helicities"):
        partly.kinematics().ek(1, 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: text.index("#rwgt")], "ends in the middle"),
        (lambda text: text.replace(" 5 1 1.0", " 6 1 1.0"), "has 6 particles, but gives 5"),
        (lambda text: text.replace(" 5 1 1.0", " 4 1 1.0"), "has 4 particles, but gives more"),
        (lambda text: text.replace(" 0. 9", " 0.", 1), "particle 1 .* 12 columns"),
        (lambda text: text.replace(" 21 1 ", " 21 7 ", 1), "particle 3 .* unknown status"),
        (lambda text: text.replace("+0.0000000000e+00 0. 9", "4.7 0. 9"), "leg 2 .* mass is 4.7"),
        (lambda text: text.replace("502 +0.0000000000e+00", "502 NaN", 1), "component 1 .* leg 1"),
        (lambda text: text[: text.index("<event ")], "no events"),
    ],
)
def test_a_damaged_event_names_the_cause(change, message):
    with pytest.raises(InputError, match=message):
        read_written(change(les_houches([particles(EVENTS[0])])), PointOptions())


def test_damaged_archives_and_other_files(tmp_path):
    packed = gzipped(les_houches([particles(EVENTS[0])] * 500).encode())
    (tmp_path / "cut").write_bytes(packed[: len(packed) // 2])
    with pytest.raises(InputError, match="damaged or cut short"):
        read(tmp_path / "cut", PointOptions(event=500))
    (tmp_path / "table").write_text(table(OUTGOING))
    with pytest.raises(InputError, match="Les Houches file, and this is none"):
        read(tmp_path / "table", PointOptions(event=1))
