"""Every ordinary way of writing a point gives the clean point, or a message that names the cause."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest

from chyff.errors import InputError, LimitError
from chyff.kinematics.point import Point
from chyff.reading.points import as_point
from chyff.reading.text import read_text
from tests.chyff.reading.support import parse_point

INVARIANTS = Point(4, {(1, 2): Fraction(3, 4), (2, 3): -2})
WRITTEN_INVARIANTS = [
    '{"legs": 4, "kk": {"1,2": "3/4", "2,3": -2}}',
    '{"version": 1, "Legs": "4", "prime": null, " KK ": {" 2 , 1 ": 0.75, "(3,2)": "-2"}}',
    '{"kk": {"1,2": "3/4", "2,3": -2}, "ek": {}, "note": "a -> b"}',
    '// a point\n{"kk": {"12": 75e-2, /* t */ "23": -2,},} # done',
    '{"mandelstams": {"1,2": 1.5, "1,4": -4, "1,2,3": 0}}',
    '{"mandelstams": {"s12": 1.5, "s_{2,3}": -4}}',
    '{"kk": {"1": {"2": "3/4"}, "2": {"3": -2}}}',
    '{"kk[1,2]": "3/4", "kk_2_3": -2}',
    '[{"kk": [[0, 0.75, 1.25, -2], [0.75, 0, -2, 1.25], [1.25, -2, 0, 0.75], [-2, 1.25, 0.75, 0]]}]',
    'legs = 4 # gluons\n[kk]\n"1,2" = "3/4"\n"2,3" = -2\n',
    "# {a} -> b\n[KK]\n1-2 = 0.75\n2.3 = -2\n",
    'kk = {"1,2" = "3/4", "2,3" = -2}',
    "kk.1.2 = 0.7_5\nkk.2.3 = -2",
    'kk12 = "3/4"\nkk23 = -2',
    "{kk[1,2] -> 3/4, kk[2,3] -> -2}",
    "(* a (* nested *) comment *)\npoint = {legs->4, KK[2, 1] ->\n  3/\n 4, kk[3, 2]->-2\n};\n",
    "{kk[1,2] → 0.7\\\n5`20., mandelstams[2,3] \\[Rule] Rational[-8, 2]}",
    '<|"legs" -> 4, "kk" -> <|{1, 2} -> 3/4, "2,3" -> -2|>|>',
    "{{kk[1,2] :> 3/4, kk[2,3] :> -2}}",
    "kk[1,2] = 3/4;\nkk[2,3] = -2\n",
]

MOMENTA = [[-6.5, 0, 0, -6.5], [-6.5, 0, 0, 6.5], [6.5, 1.5, 2, 6], [6.5, -1.5, -2, -6]]
SCATTERING = Point(4, {(1, 2): Fraction(169, 2), (1, 3): Fraction(-13, 4)})
POLARIZATIONS = [[0, 1, 0, 0], [0, 0, 1, 0], [0, 4, -3, 0], [0, 4, 0, -1]]


def table(separator=" ", rows=MOMENTA, label="", number=str):
    return "".join(
        label.format(leg) + separator.join(map(number, row)) + "\n" for leg, row in enumerate(rows, 1)
    )


def comma(value):
    return str(value).replace(".", ",")


WRITTEN_MOMENTA = [
    *(table(separator) for separator in (" ", "   ", "\t", ",", ", ", ";", " ; ", "|", "\xa0")),
    *(table(separator, number=comma) for separator in (" ", "\t", ";")),
    table(",", number=lambda x: f'"{comma(x)}"'),
    table(";", number=lambda x: comma(f"{x:.3f}")),
    table(number=lambda x: f"{x:24.16E}".replace("E", "D")),
    table(number=lambda x: str(Fraction(x)).replace("-", "−")),
    "sep=;\nRun 7 at 13 GeV;;;\n;;;\nE;px;py;pz\n" + table(";").replace("\n", ";\n;;;\n"),
    "# E px py pz\n% by hand\n\n" + table().replace("\n", "  # a leg\n\n"),
    "leg,E,px,py,pz\n" + table(",", label="{},") + "Total,0,0,0,0\n",
    ",E,px,py,pz\n" + "".join(f"{i},{table(',', [row])}" for i, row in enumerate(MOMENTA)),
    "id,E,px,py,pz\n" + table(",", label="21,"),
    "px [GeV],py [GeV],pz [GeV],E [GeV],m\n" + table(",", [[*row[1:], row[0], 0] for row in MOMENTA]),
    "".join(reversed(table(label="{} ").splitlines(keepends=True))),
    table(label="p{} "),
    table(",", label="{}.0,"),
    table().replace("\n", ";\n"),
    "E,px,py,pz,leg,checked\n" + table(",", [[*MOMENTA[i - 1], i, "yes"] for i in (3, 1, 4, 2)]),
    f"```json\n{json.dumps(MOMENTA)}\n```\n",
    table(label="gluon "),
    table(",", label=","),
    table(", ", label="k{} = (").replace("\n", ")\n"),
    table(" ", label="[").replace("\n", "]\n"),
    "metric: +---\nlegs 4\nMomenta:\n" + table(),
    "metric = mostly-minus\n" + table(),
    json.dumps(MOMENTA),
    json.dumps({"momenta": MOMENTA, "metric": [1, -1, -1, -1]}),
    json.dumps({"momenta": dict(enumerate(MOMENTA, 1)), "metric": "diag(+1, -1, -1, -1)"}),
    f'metric = "+---"\nmomenta = {json.dumps(MOMENTA, indent=1)}',
    str(MOMENTA).replace("[", "{").replace("]", "}"),
    "{" + table(", ", label="p[{}] -> {{").replace("\n", "},\n") + 'metric -> "+---"}',
    table(", ", label="k[{}] = {{").replace("\n", "};\n"),
]


@pytest.mark.parametrize("text", WRITTEN_INVARIANTS)
def test_invariants_as_people_write_them(text):
    assert parse_point(text) == parse_point(text, legs=4) == INVARIANTS


@pytest.mark.parametrize("text", WRITTEN_MOMENTA)
def test_momenta_as_people_write_them(text):
    assert parse_point(text, metric="+---") == SCATTERING


@pytest.mark.parametrize(
    "text",
    [
        table() + "\npolarisations\n" + table(rows=POLARIZATIONS),
        table(label="k{} ") + table(rows=POLARIZATIONS, label="eps{} "),
        table(label="{} ") + "Polarizations:\n" + table(rows=POLARIZATIONS),
        json.dumps({"Momenta": MOMENTA, "polarisations": POLARIZATIONS}),
    ],
)
def test_polarisations_beside_momenta(text):
    kinematics = parse_point(text, metric="+---").kinematics()
    assert (kinematics.ek(1, 3), kinematics.ek(4, 2), kinematics.ee(3, 4)) == (-1.5, 6.5, -16)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    path = tmp_path / "point"
    for text, expected in [*((text, INVARIANTS) for text in WRITTEN_INVARIANTS), (table(), SCATTERING)]:
        path.write_bytes(text.replace("\n", line_end).encode(encoding))
        assert as_point(path, metric="+---") == expected


def test_unreadable_files(tmp_path):
    (tmp_path / "latin").write_bytes(b"1\n# caf\xe9\n")
    (tmp_path / "binary").write_bytes(b"PK\3\4\0\0\0\0")
    for name, message in [
        ("none", "No such file"),
        ("", "directory"),
        ("latin", "line 2"),
        ("binary", "text"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / name)
    with pytest.raises(LimitError, match="larger than"):
        read_text(tmp_path / "latin", max_bytes=4)


def test_labels_above_nine():
    point = Point.random(12, seed=5)
    tables = point.kinematics().tables
    rules = [f"{name}[{i},{j}] -> {value}" for name in tables for (i, j), value in tables[name].items()]
    assert parse_point("{" + ", ".join(rules) + "}") == point
    with pytest.raises(InputError, match=r"kk\[112\] is ambiguous"):
        as_point({"legs": 12, "kk": {"112": 1}})


def test_an_independent_set_need_not_name_the_last_leg():
    kk = {(1, 2): 1, (1, 3): 2, (2, 3): 4, (2, 4): 8, (3, 4): 16}
    assert as_point({"kk": kk}, legs=5) == Point(5, kk)
    with pytest.raises(InputError, match="`legs` is not stated"):
        as_point({"kk": kk})
    # A whole four-leg table would also pass for five legs, the last of them soft.
    with pytest.raises(InputError, match="has 4 legs, not 5"):
        as_point({"kk": INVARIANTS.kinematics().tables["kk"]}, legs=5)


def test_python_containers():
    assert as_point(np.array(MOMENTA), metric="mostly minus") == SCATTERING
    assert as_point({"kk": {(np.int64(1), 2): 0.75, (2, 3): -2}}) == INVARIANTS
    assert as_point(INVARIANTS, legs=4) is INVARIANTS
    with pytest.raises(InputError, match="has 4 legs, not 6"):
        as_point(INVARIANTS, legs=6)
    with pytest.raises(InputError, match="not float"):
        as_point(1.5)


def test_the_prime_may_come_from_the_file_or_the_caller():
    reduced = as_point(INVARIANTS, prime=2**31 - 1)
    assert parse_point("{prime -> 2^31 - 1, kk[1,2] -> 3/4, kk[2,3] -> -2}") == reduced
    assert parse_point(INVARIANTS.to_json(), prime=2**31 - 1) == reduced
    with pytest.raises(InputError, match="given modulo 2147483647"):
        parse_point(reduced.to_json(), prime=2**61 - 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("hello", "not a point"),
        ("{}", "no kinematics"),
        ('{"s": {"1,2": 1}}', "ambiguous.*`kk`.*`mandelstams`"),
        ("{s[1,2] -> 1}", "ambiguous.*`kk`.*`mandelstams`"),
        ("s12 = 1\ns23 = 2", "ambiguous.*`kk`.*`mandelstams`"),
        ('{"version": 99, "tensors": 1}', "newer chyff"),
        ('{"kk": {"1,2": 1, "2,3": 1}, "prme": 7}', "unknown key 'prme': did you mean prime"),
        ('{"kk": {"1,2": 1, "1,2": 2}}', "given twice"),
        ('{"kk": {"1,2": 1, "1, 2": 2}}', "given twice"),
        ('{"kk": {"1,2": 1}, "KK": {"2,3": 2}}', "kk twice"),
        ("{kk[1,2] -> 1, kk[1,2] -> 2}", "given twice"),
        ('[kk]\n"1,2" = 1\n"1,2" = 2', "given twice"),
        ('{"kk": {"1,2": 3/4}}', "line 1, column 17.*needs quotes"),
        ('[kk]\n"1,2" = 3/4', "line 2.*needs quotes"),
        ('{"kk": {"1,2": NaN}}', "not 'NaN'"),
        ('{"kk": {"1,2": 1', "ends too soon"),
        ('{"kk": {"a": 1}}', "leg numbers"),
        ('{"kk": [1, 2]}', "must be a table"),
        ('{"legs": 4.5}', "whole number"),
        (INVARIANTS.to_json() * 2, "second point starts on line 2"),
        ('{"kk": {"1,2": 1}, "momenta": [[1]]}', "both kk and momenta"),
        ('{"kk": {"1,2": 1, "2,3": 1}, "helicities": "--++"}', "only invariants"),
        ("{kk[1,2] -> 1,\n kk[2,3] -> 2", "line 2: expected a comma or }"),
        ("{kk[1,2] -> 1,5, kk[2,3] -> 2}", "not a rule"),
        ("{kk[1,2] -> Sqrt[2], kk[2,3] -> 2}", r"kk\[1,2\] must be"),
        ("kk[1,2] = 1\n + 2\nkk[2,3] = 2", "not a rule"),
        (table(), "need a stated metric"),
        ("metric -+++\n" + table().replace("1.5", "1.5x", 1), "line 4, column 2"),
        ("metric +---\n" + table().replace(" 2 ", " "), "line 4 has 3 columns"),
        ("metric +---\n" + table(";").replace(";2;", ";;"), "line 4, column 3 has no value"),
        ("metric +---\n" + table() + "the end", "line 6 is not a row"),
        ("metric +---\nlegs 5\n" + table(), "5 legs, but gives 4"),
        (table(";", number=lambda x: f"{round(x * 1000):,}".replace(",", ".")), "-6.500 is ambiguous"),
        (table(";", number=lambda x: f"{round(x * 1000):,}".replace(",", " ")), "line 1.*'-6 500'"),
        (table(",").replace("-6.5", "#N/A", 1), "line 1, column 1"),
        ("metric +--\n" + table(), "3 signs"),
        ("metric minkowski\n" + table(), "row of signs"),
        ("metric +---\n" + table(";", number=lambda x: f"{round(x * 1000):,}"), "ambiguous: write 6,500"),
        (
            "metric +---\nE x y z m\n" + table(rows=[[*row, 1] for row in MOMENTA]),
            "leg 2 is off the mass shell",
        ),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_point(text)


@pytest.mark.parametrize(
    "text",
    [
        "[" * 5000,
        "{" * 5000 + "kk[1,2] -> 1",
        "momenta = " + "[" * 5000,
        '{"kk": {"1,2": 1e999999999, "2,3": 1}}',
        '{"kk": {"1,2": ' + "9" * 5000 + "}}",
        '[kk]\n"1,2" = ' + "9" * 5000,
        "{kk[1,2] -> 1*^999999999}",
        '{"legs": 1000000}',
        '{"kk": {"1,999999": 1}}',
        "1 2 3 4\n" * 1000,
        "1," * 10**6,
    ],
    ids=range(11),
)
def test_limits(text):
    with pytest.raises(LimitError):
        parse_point(text)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damaged_files_never_crash():
    stream, refused = random.Random(0), 0
    for _ in range(1500):
        text = stream.choice(WRITTEN_INVARIANTS + WRITTEN_MOMENTA)
        start = stream.randrange(len(text))
        text = text[:start] + stream.choice(["", *'{}[]",;=\n 0-/.ei#']) + text[start + stream.randrange(4) :]
        try:
            parse_point(text, metric="+---")
        except InputError:
            refused += 1
    assert 500 < refused < 1500
