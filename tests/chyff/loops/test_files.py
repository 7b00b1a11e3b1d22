"""A loop momentum in each kind of point file."""

from fractions import Fraction

import pytest

import chyff

MOMENTA = [[-5, 0, 0, -5], [-5, 0, 0, 5], [5, 3, 0, 4], [5, -3, 0, -4]]
LOOP = [Fraction(1, 8), Fraction(5, 4), Fraction(-5, 2), Fraction(15, 4)]
ROWS = "-5 0 0 -5\n-5 0 0 5\n5 3 0 4\n5 -3 0 -4\n"
FILES = {
    "a row": ROWS + "loop 1/8 5/4 -5/2 15/4",
    "first": "Loop momentum: 0.125 1.25 -2.5 3.75\n" + ROWS,
    "assigned": "".join(f"k{i} = {tuple(k)}\n" for i, k in enumerate(MOMENTA, 1))
    + "l = (1/8, 5/4, -5/2, 15/4)",
    "energy last": "leg,px,py,pz,E,m\n1,0,0,-5,-5,0\n2,0,0,5,-5,0\n3,3,0,4,5,0\n4,-3,0,-4,5,0\n"
    "loop,1.25,-2.5,3.75,0.125,",
    "decimal commas": ROWS.replace(" ", ";") + "loop;0,125;1,25;-2,5;3,75",
    "rules": "{momenta -> {{-5,0,0,-5}, {-5,0,0,5}, {5,3,0,4}, {5,-3,0,-4}}, l -> {1/8, 5/4, -5/2, 15/4}}",
    "toml": f"momenta = {MOMENTA}\nloop_momentum = [0.125, 1.25, -2.5, 3.75]",
}


def read(tmp_path, text):
    (tmp_path / "point").write_text(text, encoding="utf-8")
    return chyff.as_point(tmp_path / "point", metric="+---")


@pytest.mark.parametrize("name", FILES)
def test_the_products_with_the_loop_momentum(name, tmp_path):
    products = [k[0] * LOOP[0] - sum(a * b for a, b in zip(k[1:], LOOP[1:], strict=True)) for k in MOMENTA]
    assert list(read(tmp_path, FILES[name]).kinematics().entries["lk"].values()) == products


def test_a_title_and_a_lepton_are_no_loop(tmp_path):
    labelled = "".join(f"{name} {row}\n" for name, row in zip("qglv", ROWS.splitlines(), strict=True))
    assert read(tmp_path, "loop 2\n" + labelled) == read(tmp_path, ROWS)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("loop 1 2 3", "vector of 4 components"), ("loop 1 2 3 4\nl = 1 2 3 5", "given twice")],
)
def test_a_bad_row(rows, cause, tmp_path):
    with pytest.raises(chyff.InputError, match=cause):
        read(tmp_path, ROWS + rows)


def test_a_table_may_name_any_pair(tmp_path):
    for pair in "scalar", "fermion":
        assert f"{pair} pair" in repr(read(tmp_path, f"pair: {pair}\n{ROWS}"))
