"""The command line: what it prints, and how it fails."""

import json
import os
import subprocess
import sys

import pytest

import chyff
from tests.helpers import DATA, cli

FIVE = DATA / "points/rational5.json"


def test_all_prints_order_value_lines():
    status, out, err = cli("numerator", 5, "--at", FIVE, "--all")
    assert (status, out, err) == (0, "1,2,3,4,5 37432245078/1015\n1,3,2,4,5 -4266231072/1015\n", "")


@pytest.mark.parametrize("order", ["1,3,2,4,5", " 1, 3, 2, 4, 5 ", "1 3 2 4 5", "13245", "{1,3,2,4,5}"])
def test_spellings_of_an_order(order):
    assert cli("numerator", 5, "--at", FIVE, "--order", order)[1] == "-4266231072/1015\n"


def test_a_random_point_is_reproducible_and_usable(tmp_path):
    first, again, other = (cli("point", 6, "--prime", 2**31 - 1, "--seed", seed)[1] for seed in (1, 1, 2))
    assert first == again != other
    assert cli("point", 6, "--prime", 2**31 - 1, "--seed", 1, "-o", tmp_path / "p.json") == (0, "", "")
    assert (tmp_path / "p.json").read_text() == first
    assert 0 <= int(cli("amplitude", 6, "gravity", "--at", tmp_path / "p.json")[1]) < 2**31 - 1


def test_an_expression_may_start_with_a_minus_sign():
    assert cli("residue", 5, "-(z2-1)*z3/((z3-1)^2*z2)", "--at", FIVE)[1] == "97/316368\n"
    assert cli("matrix", 5, "--at", FIVE, "-z3+z2") == cli("matrix", 5, "z2-z3", "--at", FIVE)


def test_an_analytic_matrix_as_json_is_rows_of_strings():
    assert json.loads(cli("matrix", 4, "z2-z0", "--format", "json")[1]) == [["s13/s14"]]


def test_a_value_of_more_digits_than_python_prints(tmp_path):
    chyff.Point(4, {(1, 2): 10**100, (1, 3): 1}).save(tmp_path / "p.json")
    assert cli("residue", 4, "z2^50", "--at", tmp_path / "p.json")[1] == "1" + "0" * 5000 + "\n"


def test_a_value_is_saved_with_its_point(tmp_path):
    assert cli("numerator", 5, "--at", FIVE, "-o", tmp_path / "v.json") == (0, "", "")
    content = json.loads((tmp_path / "v.json").read_text())
    assert (content["format"], content["version"], content["value"]) == ("chyff-value", 1, "37432245078/1015")
    assert chyff.as_point(content["point"]) == chyff.as_point(FIVE)


def test_export_and_format_write_the_same(tmp_path):
    cli("numerator", 4, "-o", tmp_path / "n.json")
    cli("numerator", 4, "--format", "c", "-o", tmp_path / "n.c")
    assert cli("export", tmp_path / "n.json", "--format", "c")[1] == (tmp_path / "n.c").read_text()
    assert cli("export", tmp_path / "n.json")[1] == cli("numerator", 4)[1]


def test_compare_exits_with_1_unless_equal(tmp_path):
    cli("amplitude", 4, "biadjoint", "-o", tmp_path / "m.json")
    for text, status in [("1/s12 + 1/s23", 0), ("2/s12 + 2/s23", 1)]:
        (tmp_path / "e.txt").write_text(text)
        assert cli("compare", tmp_path / "m.json", tmp_path / "e.txt")[0] == status
    assert cli("compare", tmp_path / "m.json", tmp_path / "m.json")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["numerator", 3], "from 4 to 13"),
        (["numerator", 14, "--at", FIVE], "limit is 13 legs"),
        (["amplitude", 14, "galileon", "--at", FIVE], "limit is 13 legs"),
        (["amplitude", 21, "nlsm", "--at", FIVE], "limit is 20 legs"),
        (["amplitude", 20, "nlsm"], "Use --at"),
        (["amplitude", 14, "df2", "--at", FIVE], "limit is 13 legs"),
        (["numerator", 12, "--at", FIVE, "--method", "duality"], "limit is 11 legs"),
        (["numerator", 12, "--at", FIVE, "--method", "duality", "--all"], "limit is 11 legs"),
        (["amplitude", 5, "df2", "--at", FIVE, "--method", "recursion"], "no recursion"),
        (["amplitude", 5, "df2", "--method", "recursion"], "no recursion"),
        (["numerator", 5, "--method", "fast"], "auto, duality, recursion"),
        (["numerator", 5, "--all", "--at", FIVE, "--format", "npy"], "needs -o"),
        (["numerator", 5, "--all", "--at", FIVE, "--format", "npy", "-o", "n.npy"], "modular point"),
        (["matrix", 10, "z2", "--at", FIVE], "9 legs"),
        (["numerator", 7, "--form", "pfaffian"], "--form master"),
        (["numerator", 5, "--form", "other"], "pfaffian or master"),
        (["numerator", 5, "--all"], "--all needs --at"),
        (["numerator", 6, "--at", FIVE], "legs"),
        (["numerator", 5, "--at", "missing.json"], "cannot read missing.json"),
        (["numerator", 5, "--at", FIVE, "--order", "1,2,3,4"], "each of the legs"),
        (["numerator", 5, "--at", FIVE, "--order", "1,2,2,4,5"], "each of the legs"),
        (["numerator", 5, "--at", FIVE, "--order", "2,1,3,4,5"], "start with 1"),
        (["numerator", 5, "--helicities", "--+++"], "chyff point"),
        (["numerator", 5, "--format", "pdf"], "unknown format"),
        (["numerator", 5, "-o", "no/such/folder/n.json"], "no folder"),
        (["amplitude", 5, "qcd", "--at", FIVE], "yang-mills"),
        (["amplitude", 5, "gravity", "--order", "1,2,3,4,5", "--at", FIVE], "no order"),
        (["residue", 5, "1/(z2-z2)", "--at", FIVE], "divides by zero"),
        (["residue", 5, "1/0"], "divides by zero"),
        (["matrix", 5, "0", "--at", FIVE], "divides by zero"),
        (["point", 5, "--prime", 2**31], "prime"),
        (["eval", FIVE, "--at", FIVE], "not a chyff result"),
        (["verify", DATA], "cannot read"),
    ],
    ids=lambda value: value if isinstance(value, str) else None,
)
def test_bad_input_names_its_cause(arguments, message):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_compare_reads_a_saved_result_from_a_pipe(tmp_path):
    cli("amplitude", 4, "biadjoint", "-o", tmp_path / "m.json")
    command = [sys.executable, "-m", "chyff", "compare", tmp_path / "m.json", "/dev/stdin"]
    done = subprocess.run(command, input=(tmp_path / "m.json").read_bytes(), capture_output=True, check=True)
    assert done.stdout == b"equal\n"


def test_a_float_is_not_written_in_a_language_that_would_misread_it(tmp_path):
    cli("amplitude", 4, "biadjoint", "-o", tmp_path / "m.json")
    (tmp_path / "p.txt").write_text(
        "-500 0 0 -500\n-500 0 0 500\n500 333.333 0 372.678\n500 -333.333 0 -372.678"
    )
    command = ["eval", tmp_path / "m.json", "--at", tmp_path / "p.txt", "--metric", "+---"]
    assert float(cli(*command)[1]) == pytest.approx(1 / 500_000 - 1 / (500 * 872.678), rel=1e-4)
    status, out, err = cli(*command, "--format", "mathematica")
    assert (status, out) == (2, "")
    assert "text or json" in err


def test_a_saved_number_is_no_result(tmp_path):
    cli("local-residue", "x", "--ideal", "x^2", "--variables", "x", "-o", tmp_path / "r.json")
    assert "no parameters" in cli("verify", tmp_path / "r.json")[2]


def test_a_closed_stdout_is_named():
    command = [sys.executable, "-m", "chyff", "numerator", "4"]
    done = subprocess.run(command, capture_output=True, preexec_fn=lambda: os.close(1), check=False)
    assert (done.returncode, done.stderr) == (2, b"chyff: standard output is closed: use -o FILE\n")


def test_a_point_without_polarisations_says_what_it_lacks(tmp_path):
    chyff.Point(4, {(1, 2): 2, (2, 3): 3}).save(tmp_path / "p.json")
    assert cli("amplitude", 4, "biadjoint", "--at", tmp_path / "p.json")[1] == "5/6\n"
    assert "needs polarisations" in cli("numerator", 4, "--at", tmp_path / "p.json")[2]


def test_a_failed_command_leaves_the_old_file(tmp_path):
    path = tmp_path / "n.json"
    path.write_bytes(FIVE.read_bytes())
    assert cli("residue", 5, "1/0", "-o", path)[0] == 2
    assert cli("numerator", 5, "--at", path, "-o", path)[0] == 2
    assert path.read_bytes() == FIVE.read_bytes()
    assert list(tmp_path.iterdir()) == [path]


def test_an_ascii_locale_and_a_full_stdout():
    command = [sys.executable, "-m", "chyff", "numerator", "4"]
    done = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}, check=True
    )
    assert (done.stdout.decode(), done.stderr) == (cli("numerator", 4)[1], b"")
    if os.path.exists("/dev/full"):
        with open("/dev/full", "w") as full:
            done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
        assert (done.returncode, done.stderr) == (2, "chyff: [Errno 28] No space left on device\n")
