"""Events are numbered as their writer meant, and a file that is not whole says so."""

import random
import re
from xml.etree import ElementTree

import pytest

from chyff.errors import InputError
from chyff.reading.formats import markup
from chyff.reading.formats.markup import EventReader
from tests.chyff.batch.support import read_rows, write_job
from tests.helpers import DATA, cli, gzipped

INPUTS = DATA / "inputs"
WHOLE = (INPUTS / "cut-short.lhe").read_text() + "</LesHouchesEvents>\n"
EVENTS = re.findall(r"<event>.*?</event>", WHOLE, re.DOTALL)
SECOND = 1.005549e-05


def between(text):
    return WHOLE.replace("</event>\n<event>", f"</event>\n{text}\n<event>")


def read(text, size=10**6):
    reader = EventReader(text[start : start + size] for start in range(0, len(text), size))
    return list(reader), reader.notes


def second_event(path):
    status, out, err = cli("amplitude", 5, "biadjoint", "--at", path, "--event", 2)
    assert status == 0 and float(out) == pytest.approx(SECOND, rel=1e-6)
    return err


def scanned(path):
    task = {"command": "amplitude", "legs": 5, "theory": "biadjoint", "points": path.name, "output": "rows"}
    status, _, err = cli("run", write_job(path.parent, task))
    return status, read_rows(path.parent / "rows"), err


@pytest.mark.parametrize("name", ["tag-in-text.lhe", "tag-on-two-lines.lhe"])
def test_whole_files(name):
    assert read((INPUTS / name).read_text()) == (EVENTS, ())
    assert second_event(INPUTS / name).count("note") == 1


@pytest.mark.parametrize("size", [1, 7, 10**6])
@pytest.mark.parametrize(
    "text",
    [
        between(f"<!-- {EVENTS[1]} -->"),
        between(f"<a><![CDATA[ <!-- \n{EVENTS[1]}\n</LesHouchesEvents> ]]></a>"),
        between("<!-- <![CDATA[ -->"),
        between(" # the weights are in each <event> below"),
        between("<eventgroup n='1'>"),
        WHOLE.replace("</event>", "<a><![CDATA[ </event><event> ]]></a></event>"),
        WHOLE.replace("0.118\n", "0.118 <!-- </event>\n<event> -->\n"),
        WHOLE.replace("<header>", f"<header><![CDATA[ </header>{EVENTS[1]} ]]><!-- </header><event> -->"),
        WHOLE.replace("<header>", "<header><!-- free text, and another comment later"),
        WHOLE.replace("<event>", "<EVENT\n\n cut='pt>20'\n n=\"1\"\n>").replace("</event>", "</event\n>"),
    ],
    ids=range(10),
)
def test_what_is_no_event_is_not_counted(text, size):
    assert read(text, size) == (EVENTS, ())


@pytest.mark.parametrize("seed", range(20))
def test_well_formed_files_are_read_as_an_xml_parser_reads_them(seed):
    rng = random.Random(seed)

    def noise():
        inside = "".join(rng.choices(["<event>", "</event>", "\n", "1 2", "<header>", ">", " " * 300], k=4))
        return rng.choice(["", "\n", f"<!--{inside}-->", f"<a><![CDATA[{inside}]]></a>", "<b c='>'/>"])

    tags = ["<event>", "<event\n>", "<event a='1'\nb='>'>"]
    body = "".join(f"{noise()}{rng.choice(tags)}\n{k}\n{noise()}</event>" for k in range(30))
    text = f"<LesHouchesEvents><header>{noise()}</header>{body}{noise()}</LesHouchesEvents>"
    expected = [f"<event>{event.text}</event>" for event in ElementTree.fromstring(text).iter("event")]
    events, notes = read(text, rng.randint(1, 900))
    assert ([e.split() for e in events], notes) == ([e.split() for e in expected], ())


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ((INPUTS / "cut-short.lhe").read_text(), "not whole: it ends after 2 events"),
        (WHOLE[:-9], "not whole"),
        (between("<!-- a remark"), "line 17: <!-- is never closed"),
        (between("<![CDATA["), "line 17: <![CDATA[ is never closed"),
        (WHOLE.replace("distribution. -->", ""), "line 3: <!-- is never closed"),
        (
            between(f"<!-- a remark\n{EVENTS[0]}<!-- another -->"),
            "before the next one, and hides 1",
        ),
        (between("<LesHouchesEvents>"), "another file starts"),
        (between("</event>"), "</event> has no <event>"),
        (WHOLE.replace("</event>", "", 1), "event 1 has no </event>"),
    ],
    ids=range(9),
)
def test_a_file_that_is_not_whole_keeps_its_events_and_says_so(tmp_path, text, note):
    (path := tmp_path / "events.lhe").write_text(text)
    assert read(text, 5)[0] == EVENTS and note in "".join(read(text, 5)[1])
    assert note in second_event(path)
    status, rows, err = scanned(path)
    assert (status, len(rows), err.count(note)) == (0, 2, 1)
    assert float(rows[1]["value"]) == pytest.approx(SECOND, rel=1e-6)


def test_wherever_a_file_is_cut_it_gives_whole_events_and_a_note():
    for end in range(len("<LesHouchesEvents "), len(WHOLE) - 2, 13):
        events, notes = read(WHOLE[:end])
        good = [event for event in events if not isinstance(event, InputError)]
        assert good == EVENTS[: WHOLE[:end].count("</event")] and "not whole" in notes[-1]


def test_a_small_archive_that_is_cut_short(tmp_path):
    (path := tmp_path / "events.gz").write_bytes(gzipped(WHOLE.encode())[:-12])
    assert "not whole" in second_event(path)
    status, rows, _ = scanned(path)
    assert (status, [row["status"] for row in rows]) == (1, ["ok", "ok", "invalid"])


def test_a_missing_event_is_explained():
    err = cli("amplitude", 5, "biadjoint", "--at", INPUTS / "cut-short.lhe", "--event", 3)[2]
    assert "only 2 events" in err and "not whole" in err


def test_a_comment_that_is_never_closed_does_not_fill_the_memory(monkeypatch):
    monkeypatch.setattr(markup, "MAX_AHEAD", 5000)
    chunks = iter(["<LesHouchesEvents><!--", *[EVENTS[0]] * 1000])
    assert next(iter(EventReader(chunks))) == EVENTS[0] and len(list(chunks)) > 950


@pytest.mark.parametrize("pack", [bytes, gzipped], ids=["plain", "gzip"])
@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"\nHepMC::Version 2.06.09\nHepMC::IO_GenEvent-START_EVENT_LISTING\nE 1 -1 91.2\n", "HepMC"),
        (b"HepMC::Version 3.02.05\r\nHepMC::Asciiv3-START_EVENT_LISTING\r\nE 1 1 7\r\n", "HepMC"),
        (b"\x89HDF\r\n\x1a\n" + bytes(50), "HDF5"),
        (b"root\0\0\xf3\xc4" + bytes(50), "ROOT"),
    ],
    ids=["hepmc2", "hepmc3", "hdf5", "root"],
)
def test_other_formats_of_events_are_named(tmp_path, start, name, pack):
    (tmp_path / "events").write_bytes(pack(start))
    task = {"command": "amplitude", "legs": 5, "theory": "nlsm", "points": "events", "output": "rows"}
    single = "amplitude", 5, "nlsm", "--at", tmp_path / "events"
    for command in single, (*single, "--event", 1), ("run", write_job(tmp_path, task)):
        status, _, err = cli(*command)
        assert status == 2 and f"{name} file; convert it to Les Houches events" in err
