"""The jobs of `reconstruct` beside its peers: text, partial fractions, linear systems and series.

    python -m benchmarks.jobs [PART ...] [--files PATH] [--firefly PATH] [--ratracer PATH] [--largest KB]

The parts are text, apart, reading, solve and series. `--files` is a folder of expressions, one in each *.txt;
without it, a generated one is used. Times are CPU seconds on one core. The files of the manual are from the
example data of pfd-parallel (Bendle et al., arXiv:2104.06866). FireFly runs with its default scans.
"""

import argparse
import random
import re
import runpy
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from flint import nmod_mat

import reconstruct
from benchmarks.measure import best, fresh, memory, once, progress, ratio, require, seconds, table
from benchmarks.reconstruction import ROOT, find_firefly, spawn
from reconstruct.expressions.box import as_box
from reconstruct.expressions.compiler import Compiler
from reconstruct.sources.kira import read_kira
from reconstruct.sources.systems import LinearSystem

BOX = runpy.run_path(str(ROOT / "examples" / "one_loop_box.py"))
PRIME = 2**62 - 57
COMMAND = [sys.executable, "-m", "reconstruct"]


def generated() -> str:
    """Twenty partial fractions over one denominator."""
    rng = random.Random(0)
    factors = ["a", "b", "a+b-d", "a-c-d", "b+c-e", "a-c+e", "2*ep-1"]
    terms = [
        "/".join(
            [f"{rng.randint(1, 99)}*{rng.choice('abcde')}", *(f"({f})" for f in rng.choices(factors, k=4))]
        )
        for _ in range(20)
    ]
    function = reconstruct.rational_function("+".join(terms), [*"abcde", "ep"])
    below = "*".join(f"({factor})^{-power}" for factor, power in function.factors if power < 0)
    return f"({function.numerator})/({below})".replace(" ", "")


def variables_of(text: str) -> list[str]:
    return sorted(set(re.findall(r"[A-Za-z]\w*", text)))


def agree(first: Any, second: Any, variables: Sequence[str]) -> bool:
    """Two expressions or results, at fresh points."""
    rng = random.Random()
    point = [reconstruct.FieldArray([rng.randrange(PRIME) for _ in range(3)], PRIME) for _ in variables]
    a, b = (as_box(side, variables)[0](*point) for side in (first, second))
    return bool(a == b)


def text(texts: dict[str, str], firefly: Path | None, ratracer: Path | None, largest: int) -> None:
    rows = []
    for name, expression in texts.items():
        progress(name)
        variables = variables_of(expression)
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            (folder / "in.txt").write_text(expression)
            _, ours, megabytes = spawn([*COMMAND, str(folder / "in.txt"), "-o", str(folder / "out")], ROOT)
            require(agree((folder / "out").read_text(), expression, variables), name)
            row = [name, f"{len(expression) // 1000:,} kB", seconds(ours), memory(megabytes * 2**20)]
            peers = []
            if firefly:
                (folder / "config").mkdir()
                (folder / "replacements").mkdir()
                (folder / "config" / "vars").write_text("\n".join(variables) + "\n")
                (folder / "config" / "functions").write_text("F\n")
                (folder / "in.m").write_text(f"F[1]*({expression})\n")
                peers.append(([str(firefly), "in.m"], "out_in.m", r"F\[1\]\*([^}]*)"))
            if ratracer:
                steps = "trace-expression in.txt optimize finalize reconstruct --to=traced"
                flags = "--inmem --factor-scan --shift-scan --bunches=4"
                peers.append(([str(ratracer), *steps.split(), *flags.split()], "traced", "=([^;]*)"))
            for command, output, pattern in peers:
                if len(expression) > 1000 * largest:
                    row += ["not run", "", ""]
                    continue
                _, theirs, megabytes = spawn(command, folder)
                found = re.findall(pattern, (folder / output).read_text())[0]
                require(agree(found, expression, variables), f"{name} by {command[0]}")
                row += [seconds(theirs), memory(megabytes * 2**20), ratio(theirs, ours)]
        rows.append(row)
    header = ["expression", "size", "time", "memory"]
    for peer, path in ("ff_insert", firefly), ("ratracer", ratracer):
        header += [peer, "memory", "gain"] if path else []
    print("`python -m reconstruct FILE` and its peers, as whole processes.\n\n" + table(header, rows) + "\n")


def apart(texts: dict[str, str]) -> None:
    rows = []
    for name, expression in texts.items():
        variables = variables_of(expression)
        found = once(lambda: reconstruct.rational_function(expression, variables))  # noqa: B023
        parts = once(found.value.apart)
        require(agree(parts.value, expression, variables), name)
        before, after = len(found.value.numerator), sum(len(top) for top, _ in parts.value.terms)
        times = seconds(found.cpu), seconds(parts.cpu), ratio(parts.cpu, found.cpu)
        rows.append([name, f"{found.value.probes:,}", f"{before:,}", f"{after:,}", *times])
    header = ["expression", "probes", "terms", "after apart()", "reconstructing", "apart()", "ratio"]
    print("Numerator terms before and after partial fractions.\n\n" + table(header, rows) + "\n")


def read_file(path: Path) -> tuple[int, float]:
    content = path.read_text()
    timing = once(lambda: as_box(content, list("abcdefg"))[0])
    return len(timing.value.tape.steps), timing.cpu


def reading() -> None:
    rng, rows = random.Random(0), []

    def monomial() -> str:
        return f"{rng.randrange(10**6)}*" + "*".join(
            f"{v}^{rng.randint(2, 12)}" for v in rng.sample("abcdefg", 5)
        )

    kinds = {
        "expanded": lambda: f"{monomial()}/{rng.randint(1, 64)}",
        "small brackets": lambda: f"({monomial()}+b)*(c-{rng.randrange(999)})/(a+{rng.randrange(999)}*d)^2",
    }
    for kind, term in kinds.items():
        for size in 5, 50:
            with tempfile.TemporaryDirectory() as folder:
                with open(path := Path(folder, "text"), "w") as file:
                    written = 0
                    while written < size * 10**6:
                        written += file.write(f"+{term()}\n")
                outcome = fresh(read_file, path)
            assert outcome is not None
            steps, cpu = outcome.value
            rows.append([kind, f"{size} MB", f"{steps:,}", seconds(cpu), memory(outcome.peak)])
    print(
        "Reading text onto a tape.\n\n" + table(["text", "size", "steps", "time", "peak memory"], rows) + "\n"
    )


def probe_of_solve() -> None:
    equations, integrals = BOX["system"](6, 2)
    columns = {integral: k for k, integral in enumerate(integrals)}
    wanted = [columns[a] for a in integrals if min(a) >= 0 and BOX["size"](a)[0] <= 6]
    system = LinearSystem(equations, columns, BOX["VARIABLES"])
    learning = once(lambda: system.learn(wanted, system.points(0)))
    learnt = learning.value
    compiler = Compiler(BOX["VARIABLES"])
    entries = [(row, columns[a], c) for row, equation in enumerate(equations) for a, c in equation.items()]
    coefficients = compiler.writer.finished([compiler.operand(compiler.read(str(c))) for *_, c in entries])

    def dense(point: tuple[int, ...], prime: int) -> list[Any]:
        matrix, values = nmod_mat(len(equations), len(columns), prime), coefficients.all_values(point, prime)
        assert values is not None
        for (row, column, _), operand in zip(entries, coefficients.outputs.tolist(), strict=True):
            matrix[row, column] = values[operand]
        reduced, rank = matrix.rref()
        rows, column = {}, 0
        for row in range(rank):
            while reduced[row, column] == 0:
                column += 1
            rows[column] = row
        return [-reduced[rows[column], free] for column, free in learnt.entries]

    points = np.random.default_rng(0).integers(1, PRIME, (3, 256), np.uint64)
    batch, single = ([reconstruct.FieldArray(row[:count], PRIME) for row in points] for count in (256, 1))
    values = learnt.box(*batch)
    slow = once(lambda: reconstruct.pointwise(dense)(*single))
    require([int(v.values[0]) for v in values] == [int(v.values[0]) for v in slow.value], "solve")
    many, one = best(lambda: learnt.box(*batch)).cpu / 256, best(lambda: learnt.box(*single)).cpu
    print(
        f"One probe of the one-loop box: {len(equations):,} equations, {len(columns):,} integrals, and "
        f"{len(wanted):,} of them wanted. Learning and confirming take {seconds(learning.cpu)}, and keep "
        f"{learnt.equations_used:,} equations and {len(learnt.box.tape.steps):,} steps.\n"
    )
    rows = [
        ["pointwise `nmod_mat.rref`", seconds(slow.cpu), ""],
        ["`solve`, one point alone", seconds(one), ratio(slow.cpu, one)],
        ["`solve`, in a batch of 256", seconds(many), ratio(slow.cpu, many)],
    ]
    print(table(["box", "time of a probe", "gain"], rows) + "\n")


def whole_solve(ratracer: Path | None) -> None:
    rows = []
    for dots, numerators, asked in (6, 2, 2), (6, 2, 6), (13, 4, 4):
        equations, _ = BOX["system"](dots, numerators)
        lines = ("".join(f"box{list(a)}*({c})\n" for a, c in e.items()) for e in equations)
        content = "\n".join(lines).replace(" ", "")
        indices = {name: [*map(int, name[4:-1].split(","))] for name in read_kira(content).unknowns}
        wanted = [name for name, a in indices.items() if min(a) >= 0 and BOX["size"](a)[0] <= asked]
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            (folder / "in").write_text(content)
            flags = ["--solve", "--wanted", ",".join(wanted), "-o", str(folder / "out.json")]
            _, ours, _ = spawn([*COMMAND, str(folder / "in"), *flags], ROOT)
            row = [f"{len(equations):,}", f"{len(wanted):,}", seconds(ours)]
            if ratracer:
                steps = f"load-equations in solve-equations choose-equation-outputs --maxs=0 --maxd={asked} "
                steps += (
                    "optimize finalize reconstruct --to=traced --inmem --factor-scan --shift-scan --bunches=4"
                )
                _, theirs, _ = spawn([str(ratracer), *steps.split()], folder)
                found: Any = reconstruct.load(folder / "out.json")
                traced = re.findall(r"CO\[(.*?\]),(.*?\])\] =([^;]*)", (folder / "traced").read_text())
                same = (agree(found[a][b], c, BOX["VARIABLES"]) for a, b, c in traced)
                require(bool(traced) and all(same), "solve by ratracer")
                row += [seconds(theirs), ratio(theirs, ours)]
        rows.append(row)
    header = ["equations", "wanted", "time", *(["ratracer", "gain"] if ratracer else [])]
    print(
        "`python -m reconstruct FILE --solve`, as a whole process.\n\n" + table(header, rows, left=0) + "\n"
    )


def series() -> None:
    expression, variables = "((1 + e*(x + y^2 + x*z + 3))^20 + x)/(e*(2*e - 1)^3*(x + y + e))", [*"xyze"]
    whole = once(lambda: reconstruct.rational_function(expression, variables))
    part: Any = once(lambda: reconstruct.laurent(expression, variables, "e", 1))
    require(agree(part.value[-1], "-(1 + x)/(x + y)", variables[:3]), "series")
    rows = [
        ["the whole function", f"{whole.value.probes:,}", seconds(whole.cpu)],
        ["`laurent` to order 1", f"{part.value[-1].probes:,}", seconds(part.cpu)],
    ]
    print(f"`{expression}`\n\n" + table(["job", "probes", "time"], rows) + "\n")


def main() -> None:
    parts = ["text", "apart", "reading", "solve", "series"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default, all")
    parser.add_argument("--files", type=Path, metavar="PATH", help="a folder of expressions")
    parser.add_argument("--firefly", type=Path, metavar="PATH", help="a built FireFly")
    parser.add_argument("--ratracer", type=Path, metavar="PATH", help="the ratracer program")
    parser.add_argument("--largest", type=int, default=100, metavar="KB", help="peers skip longer files")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)}")
    firefly, ratracer = (
        options.firefly and find_firefly(options.firefly),
        options.ratracer and options.ratracer.resolve(),
    )
    paths = sorted(options.files.glob("*.txt"), key=lambda path: path.stat().st_size) if options.files else []
    texts = {path.stem: path.read_text().strip() for path in paths} or {"generated": generated()}
    # So that no timing includes compiling the kernels.
    warm = as_box("(x + 1)^9/(x + 2)", ["x"])[0]
    warm(reconstruct.FieldArray(np.arange(10**6), PRIME))
    jobs = {
        "text": lambda: text(texts, firefly, ratracer, options.largest),
        "apart": lambda: apart(texts),
        "reading": reading,
        "solve": lambda: (probe_of_solve(), whole_solve(ratracer)),
        "series": series,
    }
    for part in options.parts or parts:
        jobs[part]()
        sys.stdout.flush()


if __name__ == "__main__":
    main()
