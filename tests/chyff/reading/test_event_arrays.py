"""`read_events`, against the reader of single events."""

import gzip
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from chyff import ChyffWarning, InputError
from chyff.reading.formats.event_arrays import read_events
from chyff.reading.formats.events import chosen_event
from tests.chyff.rounded.support import event, les_houches, particles

INPUTS = Path(__file__).parents[2] / "data" / "inputs"


def some_events(legs):
    stream = random.Random(0)
    return [particles(event(n, "plain", stream), stream.choices([-1, 1, 1, 9], k=n)) for n in legs]


@pytest.mark.parametrize(
    "spelled",
    [
        lambda text: text,
        lambda text: text.replace("e+", "D+").replace("\n", "\r\n"),
        lambda text: text.replace(" 501 ", " none ", 3).replace("\n 5 1 ", "\n +5 1 ", 1),
        lambda text: text.replace(" 21 -1 ", " -2 -1.0 ").replace("<rwgt>", "<!-- <event> --><rwgt>", 2),
    ],
)
def test_the_arrays_are_those_of_single_events(spelled, tmp_path):
    events = some_events([5] * 6)
    events[2].insert(2, (2, 1, 2, 3, 99, 91, 9))  # a resonance
    text = spelled(les_houches(events))
    (path := tmp_path / "events.lhe.gz").write_bytes(gzip.compress(text.encode()))
    momenta, helicities, codes = read_events(path)
    assert momenta.shape == (6, 5, 4) and np.abs(momenta.sum(axis=1)).max() < 1e-7
    for k, signs in enumerate([np.array([-1, -1, 1, 1, 1])] * 6):
        record = chosen_event([text.replace("\r", "")], k + 1)
        rows = [[float(Fraction(x.replace("D", "e"))) for x in row] for row in record.vectors["momenta"]]
        assert (momenta[k] == signs[:, None] * rows).all()
        assert (helicities[k] == signs * record.helicities).all()
        assert codes[k].tolist() == list(record.codes.values())


def test_events_with_other_legs_or_with_damage_are_left_out_and_counted(tmp_path, monkeypatch):
    monkeypatch.setattr("chyff.reading.formats.event_arrays._EVENTS_AT_ONCE", 2)
    events = some_events([4, 4, 5, 5, 5, 5, 6, 5])
    events[3][2] = (1, float("nan"), *events[3][2][2:])
    events[4][2] = (7, *events[4][2][1:])
    (path := tmp_path / "events.lhe").write_text(les_houches(events))
    with pytest.warns(ChyffWarning) as caught:
        found = read_events(path, legs=5)
    assert found.momenta[:, 2, 0] == pytest.approx([float(events[k][2][4]) for k in (2, 5, 7)])
    assert "2 of 8 events cannot be read. The first is event 4" in str(caught[0].message)
    assert "3 of 8 events do not have 5 legs" in str(caught[1].message)
    with pytest.raises(InputError, match="with 4 and 5 legs: choose one"):
        read_events(path)
    with pytest.raises(InputError, match="4 and 5 and 6 legs, and none with 7"):
        read_events(path, 7)


def test_a_file_that_is_cut_short_keeps_its_events():
    with pytest.warns(ChyffWarning, match="not whole"):
        assert len(read_events(INPUTS / "cut-short.lhe").momenta) == 2


@pytest.mark.parametrize(
    ("path", "legs", "message"),
    [
        (INPUTS / "boosted.txt", None, "not a file of Les Houches events"),
        (INPUTS / "missing.lhe", None, "cannot read"),
        (3, None, "by the path"),
        (INPUTS / "top-pair.lhe", 0, "positive"),
        (INPUTS / "top-pair.lhe", 4.5, "legs"),
    ],
)
def test_bad_input_names_its_cause(path, legs, message):
    with pytest.raises(InputError, match=message):
        read_events(path, legs)
