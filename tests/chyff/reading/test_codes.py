"""Tables of momenta with a column of PDG codes."""

import pytest

from chyff.errors import InputError
from chyff.reading.formats.table import parse_table
from tests.helpers import DATA, cli

FILE = DATA / "inputs/pdg-codes.txt"
ROWS = [line.split()[1:] for line in FILE.read_text().splitlines()[1:]]


def test_the_amplitude():
    status, out, _ = cli("amplitude", 5, "yang-mills", "--at", FILE, "--helicities", "mpmpp")
    assert status == 0 and abs(complex(out)) == pytest.approx(2.4469e-4, rel=1e-4)


@pytest.mark.parametrize("codes", ["21 2 21 21 2", "21 21 21 21 21", "11 -11 2 -2 22", "2 -1 24 1.1e1 21.0"])
@pytest.mark.parametrize(
    ("header", "row", "noted"),
    [
        ("id E px py pz m", "{code} {k} {m}", False),
        ("i id E px py pz", "{leg} {code} {k}", False),
        ("PDG_ID E px py pz m", "{code} {k} {m}", False),
        ("E px py pz pid", "{k} {code}", False),
        ("pdg E px py pz", "{leg} {code} {k}", False),
        ("", "{code} {k}", True),
        ("", "{leg} {code} {k} {m}", True),
    ],
)
def test_the_rows_are_the_legs(codes, header, row, noted):
    lines = [
        row.format(leg=leg, code=code, k=" ".join(k[:4]), m=k[4])
        for leg, (code, k) in enumerate(zip(codes.split(), ROWS, strict=True), 1)
    ]
    record = parse_table("\n".join([header, *lines]))
    assert [list(k[:4]) for k in record.vectors["momenta"].values()] == [k[:4] for k in ROWS]
    assert list(record.vectors["momenta"]) == [1, 2, 3, 4, 5] and bool(record.notes) == noted


def test_labels_and_components_are_not_taken_for_codes():
    def table(header, labels):
        return "\n".join([header, *(" ".join([x, *k[:4]]) for x, k in zip(labels, ROWS, strict=True))])

    assert list(parse_table(table("id E px py pz", "21345")).vectors["momenta"][1]) == ROWS[1][:4]
    assert list(parse_table(table("pdg E px py pz", "21345")).vectors["momenta"][1]) == ROWS[0][:4]
    assert "PDG codes" in parse_table(table("id E px py pz", "12245")).notes[0]
    with pytest.raises(InputError, match="a second time"):
        parse_table(table("leg E px py pz", "12245"))
    with_masses = parse_table("-5 0 0 -5 0\n-5 0 0 5 0\n5 3 0 4 0\n5 -3 0 -4 0")
    assert list(with_masses.vectors["momenta"][3]) == ["5", "3", "0", "4", "0"]


def test_a_bad_cell_is_named_by_its_own_column():
    with pytest.raises(InputError, match="line 4, column 2 must be"):
        parse_table(FILE.read_text().replace("8.1437430E+01", "n/a"))
