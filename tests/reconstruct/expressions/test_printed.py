"""What other programs print gives the same function or a refusal, and a note if it has two readings."""

import random
import re
import subprocess
import warnings

import pytest
import sympy

from reconstruct import ReadingWarning, rational_function
from reconstruct.command.job import main
from reconstruct.expressions.compiler import Compiler
from tests.chyff.export.consumers import program
from tests.helpers import DATA
from tests.reconstruct.expressions.test_text import NAMES, SYMBOLS, random_expression, x, y, z

MARK = "NEXTONE"


def printed(name):
    return (DATA / "printed" / name).read_text()


@pytest.fixture
def command(tmp_path, capsys):
    def run(text, *flags):
        (tmp_path / "in").write_text(text, encoding="utf-8")
        return main([str(tmp_path / "in"), *flags]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (printed("form-optimised.txt"), "(x + y + 1)^3"),
        (printed("form-optimised.txt").replace("\n", "\r\n"), "(x + y + 1)^3"),
        (printed("form-optimised.txt").replace("\n", "  \n"), "(x + y + 1)^3"),
        ("Time = 0\n   F = x;\n    id\n      x=y;\n    .sort\nby #write\n      F=2*y;", "2*y"),
        (printed("form-dots.txt"), "(p.p + p.q)^2/q.q"),
        ("(k1.k2)^2/k1.k2 + 2k1.k2", "3*k1.k2"),
        (printed("singular-factors.txt"), "[[1,\n x - y,\n x + y],\n [1,\n 1,\n 1]]"),
        ("[1]:\n   [1]:\n      _[1]=x\n   [2]:\n      y\n[2]:\n   3", "[[[x],\n y],\n 3]"),
        ("x (* a (* b *) + 1 *) + (* # *) y", "x + y"),
        ("FORM 5\nf.frm Line 1 --> Warning: a\n\n   F = x;\n 0 sec out of 0 sec", "x"),
        ("x\n- y\n+ 1", "x - y + 1"),
        ("{x,\n - 2,\n y}", "[x,\n -2,\n y]"),
        ("(x +\n   2\n)", "x + 2"),
        ("x +\n y", "x + y"),
        ("(\n x\n)", "x"),
        ("x --- y\n", "x - y"),
        ("1e-3*x + 2.5e-1 + 2e-01", "(x + 450)/1000"),
        ("1/(2d-7)", "1/(2*d - 7)"),
        ("s12 + s23", "s12 + s23"),
        ("x1*x2+x2", "x2*(x1 + 1)"),
    ],
)
def test_what_is_read_without_a_note(command, text, expected):
    assert command(text) == (0, expected + "\n", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (printed("maxima-fraction.txt"), "drawn in two dimensions.*display2d:false"),
        ("1\n-\nx", "drawn"),
        ("    x\n1 + -\n    y", "drawn"),
        ("x + 1\n─────\ny + 2", "drawn"),
        ("  2\n-x ", "drawn"),
        ("   n\n- x", "drawn"),
        ("(x  + y\n  1\n + z)", "drawn"),
        (printed("form-aborted.txt"), "FORM stopped with an error.*Line 5 --> Undeclared"),
        ("   F = x;\nProgram terminating at f.frm Line 3 --> \n  0 sec out of 0 sec", "FORM stopped"),
        (printed("form-contents.txt"), "counts of terms for F"),
        ("Time = 0\n   F = x;\n   F =\n       + x * (  12 terms );", "counts of terms"),
        ("x (* a (* b *) + 1", "column 3: this comment is never closed"),
        ("Local F = x;\nid\n      x=y;\n.end", "printed no expression"),
        ("x⋅y", "a dot"),
        ("x.y + x", "x cannot be another"),
        ("p.q - q.p", "q.p cannot be another"),
        ("a.b.c", "a dot"),
        ("_[1]=x\n_[2]=y\n_[1]=z", "two entries"),
    ],
)
def test_what_is_refused(command, text, message):
    status, out, error = command(text)
    assert (status, out) == (2, "")
    assert re.search(message, error)


@pytest.mark.parametrize(
    ("text", "flags", "expected", "note"),
    [
        ("1/(2e-1)", [], "5", "2e-1 is read as one number"),
        ("\n[x 2]\n\n", [], "[2*x]", "a row of a PARI/GP matrix"),
        ("x*3e2", [], "300*x", "3e2 is read as one number"),
        ("1.5e-1 + e", [], "(20*e + 3)/20", "may be a number or hold the variable e"),
        ("1.5D-03*x", [], "3*(D - 2*x)/2", "1.5D-03 looks like one number"),
        ("1d0*x", [], "d0*x", "1d0 looks like one number"),
        ("2.0 E-30*x", [], "2*(E - 15*x)", "2.0 E-30 looks like one number"),
        ("2.0e-3", ["--variables", "e"], "2*e - 3", "2.0e-3 looks like one number"),
        (printed("singular-short.txt"), [], "(x2 - y2)/(x + 2*y)", "Singular's short form"),
        ("(a+1)*x2+2*xy", [], "a*x2 + x2 + 2*xy", "Singular's short form"),
        ("f[2]*(1)\nf[1]*(2e-1)", ["--solve", "--wanted", "f[2]"], "f[2] = (-1/5)*f[1];", "one number"),
        ("FORM 5\n    Print;\n    .sort\n\n   F = x;\n\n    id x = 1;", [], "x", "lacks its last line"),
    ],
)
def test_two_readings_get_a_note(command, text, flags, expected, note):
    status, out, error = command(text, *flags)
    assert (status, out) == (0, expected + "\n")
    assert error.startswith("reconstruct: note: ") and note in error and error.count("\n") == 1


def test_naming_the_variables_settles_the_reading(command):
    assert command("1/(2e-1)", "--variables", "e") == (0, "1/(2*e - 1)\n", "")
    assert command(printed("singular-short.txt"), "--variables", "x,y", "--series", "y", "1") == (
        (0, "(x)*y^(0)\n  + (-2)*y^(1)\n", "")
    )


def test_python_gets_the_note_at_the_line_of_the_call():
    with pytest.warns(ReadingWarning, match="1.5D-03") as notes:
        rational_function("1.5D-03*x", ["D", "x"])
    assert [note.filename for note in notes] == [__file__]


def samples(count=60):
    """Small ones, whose drawings are the hardest to tell from text, and some that fill many lines."""
    rng = random.Random(count)
    found = [-(x**2), 1 / x, -1 / x, x / y + z, x / 2, 1 - x**2, -x * y**12, x**-2, -((x + y) ** 2), x - y]
    found += [random_expression(rng, rng.choice([0, 0, 1, 1, 2, 3])) for _ in range(count)]
    for _ in range(count // 20):
        top = sympy.expand((10 ** rng.randrange(40) * x - 2 * y + z / 3 + 1) ** rng.randint(3, 4))
        found += [top, top / random_expression(rng, 0) + 1 / y]
    return found


EXPRESSIONS = samples()
POINT = {name: sympy.Rational(k, 1009) for name, k in zip(SYMBOLS, [12345, -67891, 23457], strict=True)}


def read_count(texts, variables=NAMES):
    """How many are read without a note. Each of those must have the value that SymPy finds."""
    count = 0
    for text, expression in zip(texts, EXPRESSIONS, strict=True):
        compiler = Compiler(variables)
        try:
            with warnings.catch_warnings(action="error", category=ReadingWarning):
                value = compiler.read(text)
        except (ValueError, ReadingWarning):
            continue
        assert set(compiler.variables) <= set(NAMES), text
        prime, expected = 2**61 - 1, expression.subs(POINT)
        point = [POINT[sympy.Symbol(name)] for name in compiler.variables or NAMES]
        output = compiler.writer.lifted(compiler.operand(value))
        values = compiler.writer.finished([]).all_values(
            [v.p * pow(v.q, -1, prime) % prime for v in point], prime
        )
        assert (values[output] * expected.q - expected.p) % prime == 0, text
        count += 1
    return count


def outputs(command, lines, folder):
    """What one process prints between the marks, in batches of one piece for each expression."""
    (folder / "in.frm").write_text("\n".join(lines) + "\n")
    command = [program(command[0]), *command[1:]]
    with (folder / "in.frm").open() as script:
        done = subprocess.run(command, cwd=folder, stdin=script, capture_output=True, text=True, timeout=300)
    pieces = re.split(rf"^ *{MARK} *\n", done.stdout, flags=re.M)[1:-1]
    assert pieces and len(pieces) % len(EXPRESSIONS) == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return [pieces[k : k + len(EXPRESSIONS)] for k in range(0, len(pieces), len(EXPRESSIONS))]


def typed(expression):
    return str(expression).replace("**", "^")


def assert_all_are_read(texts):
    assert read_count(texts) == read_count(texts, None) == len(EXPRESSIONS)


def assert_only_single_lines_are_read(texts):
    """Among drawings, that is. There must be some of both kinds."""
    single = sum("\n" not in text.strip() for text in texts)
    assert 0 < read_count(texts) <= single < len(texts)
    assert 0 < read_count(texts, None) <= single


def test_sympy():
    assert_all_are_read(list(map(str, EXPRESSIONS)))
    for unicode, wrap in (False, True), (False, False), (True, True):
        options = {"use_unicode": unicode, "wrap_line": wrap, "num_columns": 80}
        assert_only_single_lines_are_read([sympy.pretty(e, **options) + "\n" for e in EXPRESSIONS])


def test_maxima(tmp_path):
    shown = [*(f'print("{MARK}")$\n{typed(e)};' for e in EXPRESSIONS)]
    lines = [*shown, "display2d:false$", *shown, f'print("{MARK}")$']
    drawn, plain = outputs(["maxima", "--very-quiet"], lines, tmp_path)
    assert_only_single_lines_are_read(drawn)
    assert any("\n" in text.strip() for text in plain)
    assert_all_are_read(plain)


def test_singular(tmp_path):
    def exact(expression):
        return re.sub(r"(?<![\^\d])(?<!\^\(-)\d+", r"number(\g<0>)", typed(expression))

    shown = [f'print("{MARK}"); {exact(e)};' for e in EXPRESSIONS]
    lines = ["ring r = (0,x,y,z),t,dp;", *shown, "short = 0;", *shown, f'print("{MARK}"); quit;']
    short, long = outputs(["Singular", "-q", "--no-rc"], lines, tmp_path)
    assert 0 < read_count(short, None) < read_count(short) == len(EXPRESSIONS)
    assert_all_are_read(long)


def test_pari(tmp_path):
    shown = [f'print("{MARK}")\n{typed(e)}' for e in EXPRESSIONS]
    lines = [*shown, "default(output, 0);", *shown, f'print("{MARK}")', "quit"]
    for texts in outputs(["gp", "-q", "-f", "-D", "breakloop=0"], lines, tmp_path):
        assert_all_are_read(texts)


def test_form(tmp_path):
    def in_form(node):
        if node.is_Add or node.is_Mul:
            return f"({('+' if node.is_Add else '*').join(map(in_form, node.args))})"
        if node.is_Pow and node.exp < 0 and not node.base.is_Symbol:
            return f"den({in_form(node.base)})^{-node.exp}"
        return f"{in_form(node.base)}^({node.exp})" if node.is_Pow else f"({node})"

    lines = ["Symbols x,y,z;", "CFunction den;"]
    for style, printing in ("79", "Print;"), ("nospaces", "Bracket x; Print +s;"), ("O2", "Print;"):
        for e in EXPRESSIONS:
            lines += [f'#write "{MARK}"', f"Format {style};", f"Local F = {in_form(e)};", printing, ".sort"]
    for texts in outputs(["form", "in.frm"], [*lines, f'#write "{MARK}"', ".end"], tmp_path):
        assert_all_are_read(texts)
