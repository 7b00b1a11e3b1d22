"""`python -m reconstruct`."""

import os
import signal
import subprocess
import sys

import pytest

import reconstruct
from reconstruct.command import files
from reconstruct.sources.kira import read_kira
from tests.helpers import gzipped
from tests.reconstruct.sources.test_solving import BOX

TADPOLE = "f[3]*(4*m)\nf[2]*(4-d)\n\n\nf[2]*(m)\nf[ 2 ]*m\nf[1]*(2-d)\n"


@pytest.mark.parametrize(
    ("content", "flags", "expected"),
    [
        ("(x10^2 - x2^2)/(x10 + x2)", [], "-(x2 - x10)\n"),
        ("1/2 + 1/3", ["--apart"], "5/6\n"),
        ("{s[1,2]/s[1, 2]^2, x(1) - x(1)}", [], "[1/s[1,2],\n 0]\n"),
        ("a = x/x; b = 1/(x^2 + x);", ["--apart"], "a = 1;\nb = 1/x - 1/(x + 1);\n"),
        ("1/(e*(1 - e^2*x))", ["--series", "e", "1"], "(1)*e^(-1)\n  + (x)*e^(1)\n"),
        ("1/e^2/(x + x^2)", ["--series", "e", "-2", "--apart"], "(1/x - 1/(x + 1))*e^(-2)\n"),
        ("1/(x*(x + y))", ["--apart-in", "x"], "1/(x*y) - 1/(y*(x + y))\n"),
        ("1/(x*(x + y))", ["--apart", "--apart-in=y"], "1/(x*(x + y))\n"),
        ("1/(x*(x + y) + e)", ["--series", "e", "0", "--apart-in", "x"], "(1/(x*y) - 1/(y*(x + y)))*e^(0)\n"),
        ("x2y-xy", ["--variables", "x,y", "--workers", "2"], "x*y*(x - 1)\n"),
        ("x/y", ["--format", "mathematica"], "x/y\n"),
        pytest.param(gzipped(b"x +\r\n x"), [], "2*x\n", id="gzip"),
        ("x − y".encode("utf-16"), [], "x - y\n"),
        (
            TADPOLE,
            ["--solve", "--wanted", "f[ 3],f[1]"],
            "f[3] = ((d - 2)*(d - 4)/(8*m^2))*f[1];\nf[1] = (1)*f[1];\n",
        ),
        ("f[2]\nf[1]*(x)\nf[2]\n", ["--solve", "--wanted", "f[2]"], "f[2] = (-x/2)*f[1];\n"),
        (TADPOLE, ["--solve", "--wanted", "f[2]", "--set", "d=4-2*e,m=1"], "f[2] = (-(e - 1))*f[1];\n"),
        (TADPOLE, ["--solve", "--wanted", "f[3]", "--set", "d=3", "--set", "m=1"], "f[3] = (-1/8)*f[1];\n"),
        (TADPOLE, ["--solve", "--wanted", "f[2]", "--series", "d", "0"], "f[2] = ((-1/m)*d^(0))*f[1];\n"),
        (
            "9*(x)\n10*(2)\n\n3*(1)",
            ["--solve"],
            "weight[10] = (-x/2)*weight[9];\nweight[9] = (1)*weight[9];\nweight[3] = 0;\n",
        ),
    ],
)
def test_what_it_prints(run, content, flags, expected):
    assert run(content, *flags) == expected


def test_partial_fractions_in_what_is_no_variable(run):
    assert "'z' is not one of the variables (x)" in run("1/x", "--apart-in", "z", status=2)
    assert "'z' is not one of the variables (d, m)" in run(TADPOLE, "--solve", "--apart-in", "z", status=2)
    assert "needs another" in run("1/x", "--apart-in", "x", "--series", "x", "1", status=2)


def test_a_sum_shares_its_store_with_its_partial_fractions(run):
    text = " + ".join(f"{k}/(x + {k}*y)^2" for k in range(2, 10))
    whole = run(text, "--store", "probes")
    for _ in range(2):
        assert run(text, "--store", "probes", "--apart") == text + "\n"
    assert run(text, "--store", "probes") == whole
    assert "another job" in run(text + " + 1", "--store", "probes", "--apart", status=2)


def test_output_and_store(run, tmp_path):
    for _ in range(2):
        assert run("1/(x^2 + x)", "-o", "out.json", "--store", "probes", "--apart") == ""
        assert str(reconstruct.load(tmp_path / "out.json")) == "1/x - 1/(x + 1)"
    before = (tmp_path / "out.json").read_text()
    assert "another job" in run("1/x", "-o", "out.json", "--store", "probes", status=2)
    assert (tmp_path / "out.json").read_text() == before


def test_the_box_in_kiras_format():
    equations, integrals = BOX["system"](2, 1)
    text = "\n".join("".join(f"box{list(a)}*({c})\n" for a, c in equation.items()) for equation in equations)
    found = reconstruct.solve(*read_kira(text), ["box[2,1,1,1]"])["box[2,1,1,1]"]
    expected = reconstruct.solve(equations, integrals, ["d", "s", "t"], [(2, 1, 1, 1)])[2, 1, 1, 1]
    assert found == {f"box{list(a)}".replace(" ", ""): c for a, c in expected.items()}


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("x +\n (y", [], "in: line 2, column 2: this bracket is never closed"),
        ("f(x + 1)", [], "'f' is a function"),
        ("sqrt(2)*x", [], "'sqrt' is a function"),
        ("2e+1 + e", [], "may be a number"),
        ("1/(1/x - 1/x)", [], "divides by zero"),
        (b"x + \xff", [], "byte 5"),
        pytest.param(gzipped(b"x + y")[:-5], [], "cut short", id="gzip"),
        ("x", ["--series", "e", "1"], "'e' is not one of the variables"),
        ("x", ["--series", "x", "one"], "ORDER"),
        ("x", ["--format", "maple"], "invalid choice"),
        ("x", ["--workers", "0"], "--workers"),
        ("x", ["-o", "in"], "different files"),
        ("x", ["-o", "missing/out"], "cannot write"),
        ("(x + y + 1)^9 + 1", ["--max-probes", "5"], "--max-probes 5 is not enough"),
        ("x + y", ["--solve"], "line 1: expected an integral"),
        ("", ["--solve"], "no equation"),
        ("f[1]*(x)\nf[1,2]*(x)", ["--solve"], "line 2: f has 1 ind"),
        ("f[1]*(x)\n\nf[2]*(x", ["--solve"], "line 3: this bracket"),
        ("f[1]*(x)+f[2]*(y)", ["--solve"], "its own line"),
        (TADPOLE, ["--solve", "--wanted", "f[4]"], "'f[4]' is wanted"),
        (TADPOLE, ["--solve", "--wanted", "f[4"], "--wanted: expected an integral"),
        (TADPOLE, ["--solve", "--wanted", ""], "--wanted: there is no unknown"),
        (TADPOLE, ["--solve", "--wanted", "missing.txt"], "missing.txt: No such file"),
        (TADPOLE, ["--solve", "--wanted", "list", "-o", "list"], "list is an input"),
        (TADPOLE, ["--solve", "--set", "d=f[1]"], "f[1] is an unknown"),
        (TADPOLE, ["--solve", "--collect", "f"], "not for --solve"),
        (TADPOLE, ["--solve", "--rules", "table"], "not for --solve"),
        ("f[1]*\n", ["--solve"], "line 1: the expression is empty"),
        ("f[1]\n*(x)\n", ["--solve"], "line 2: expected an integral"),
        ("x", ["--format", "id"], "needs --solve"),
    ],
)
def test_bad_input(run, content, flags, message):
    error = run(content, *flags, status=2)
    assert error.startswith("reconstruct: ") and message in error and error.count("\n") == 1


def test_a_system_is_read_in_pieces_and_has_no_limit(run, monkeypatch):
    text = "# a comment, with a *\r\n" + TADPOLE.replace("\n", "\r\n").replace("4-d", "4−d")
    expected = run(TADPOLE, "--solve")
    monkeypatch.setattr(files, "MAX_CHARACTERS", 10)
    for size in 2, 3, 7, 1000:
        monkeypatch.setattr(files, "_PIECE", size)
        for content in text.encode("utf-8-sig"), text.encode("utf-16"), gzipped(text.encode()):
            assert run(content, "--solve") == expected
        assert "line 9: this bracket" in run(text + "f[1]*(", "--solve", status=2)
        assert "byte 9" in run(b"f[1]*(x)\xe2\x88", "--solve", status=2)
        assert "cut short" in run(gzipped(text.encode())[:-5], "--solve", status=2)


@pytest.mark.parametrize("listed", ["f[3]\r\n\r\nf[ 1 ]  # a master\r\n", "{f[3],\n f[1]}", "f[3], f[1],"])
def test_the_wanted_unknowns_in_a_file(run, tmp_path, listed):
    (tmp_path / "list").write_text(listed)
    expected = run(TADPOLE, "--solve", "--wanted", "f[3],f[1],f[2]")
    assert run(TADPOLE, "--solve", "--wanted", "list", "--wanted", "f[2]") == expected


def test_a_file_past_the_limit(run, monkeypatch):
    monkeypatch.setattr(files, "MAX_CHARACTERS", 100)
    for content in b"x" * 101, gzipped(b"x" * 101):
        assert "more than 100 bytes" in run(content, status=2)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_it_logs_its_progress_and_stops_on_a_signal():
    command, environment = (
        [sys.executable, "-m", "reconstruct", "-"],
        os.environ | {"RECONSTRUCT_LOG_SECONDS": "0.05"},
    )
    assert (
        subprocess.run(command, input="x/x^2", capture_output=True, text=True, check=True).stdout == "1/x\n"
    )
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment
    ) as job:
        assert job.stderr.readline().startswith("reconstruct: reading: ")
        job.terminate()
        assert job.wait(10) == -signal.SIGTERM
        assert "Traceback" not in job.stderr.read()
