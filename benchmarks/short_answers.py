"""Whether short answers cost what short answers should: partial fractions, and lists of factored fractions.

    python -m benchmarks.short_answers [--seeds N] [FILE ...]

Each kind is run at one size and at ten times that, by the command in a fresh process, and the slowest seed
counts. A FILE is an expression of your own, such as a two-loop function, whose partial fractions are compared
with its reconstruction. Times leave out the start of Python, and memory is the peak of the whole process.
"""

import argparse
import random
import tempfile
from fractions import Fraction
from pathlib import Path

import reconstruct
from benchmarks.measure import Outcome, fresh, memory, ratio, require, seconds, table
from reconstruct.command.job import main as command
from reconstruct.expressions.compiler import Compiler
from reconstruct.expressions.objects import finished
from reconstruct.shapes import Shape

PRIME = 2**61 - 1
# The most time, as a multiple of the plain job's, for our inputs and for a file; and the most bytes.
TARGET, FILE_TARGET, MOST_MEMORY = 5, 10, 2e9


def fractions(count: int) -> list[str]:
    """Squares of different linear forms in four variables."""
    rng = random.Random(0)
    forms: dict[str, None] = {}
    while len(forms) < count:
        terms = [f"{rng.choice([-2, -1, 1, 2]):+}*{name}" for name in sorted(rng.sample("abce", 3))]
        forms[f"{''.join(terms)}{rng.randint(-2, 2):+}"] = None
    return [f"{k}/({form})^2" for k, form in enumerate(forms, 1)]


def factored_list(count: int, poles: int) -> str:
    """Polynomials in z, each over the product of z - r for many variables r."""
    rng = random.Random(0)
    below = "*".join(f"(z-r{k})" for k in range(poles))
    return listed(
        [f"({'+'.join(f'{rng.randint(1, 9)}*z^{k}' for k in range(9))})/({below})" for _ in range(count)]
    )


def listed(items: list[str]) -> str:
    return "{" + ",\n".join(items) + "}"


def slowest(text: str, flags: list[str], seeds: int) -> Outcome:
    """The slowest of the runs, each of which must equal the text."""
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.txt"), Path(folder, "out.json")
        source.write_text(text)
        for seed in range(seeds):
            outcome = fresh(command, [str(source), "-o", str(result), "--seed", str(seed), *flags])
            assert outcome is not None
            require(outcome.value == 0 and agrees(result, text, seed), text[:40])
            outcomes.append(outcome)
    return max(outcomes, key=lambda outcome: outcome.wall)


def agrees(result: Path, text: str, seed: int) -> bool:
    """At a fresh point, with the text run modulo a prime and the results evaluated over Q."""
    results = Shape.of(reconstruct.load(result))[1]
    rng, compiler = random.Random(seed), Compiler(results[0].variables)
    point = [rng.getrandbits(50) for _ in compiler.variables]
    tape = finished(compiler.read(text), compiler)[0]
    values = tape.all_values(point, PRIME)
    assert values is not None
    exact: list[Fraction] = [function(*point) for function in results]
    return all(
        (value.numerator - values[output] * value.denominator) % PRIME == 0
        for value, output in zip(exact, tape.outputs.tolist(), strict=True)
    )


def row(name: str, ours: Outcome, plain_name: str, plain: Outcome, target: int) -> list[str]:
    return [
        name,
        plain_name,
        seconds(ours.wall),
        seconds(plain.wall),
        ratio(ours.wall, target * plain.wall),
        memory(ours.peak),
        ratio(ours.peak, MOST_MEMORY),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--seeds", type=int, default=3, metavar="N")
    arguments = parser.parse_args()
    seeds, rows = arguments.seeds, []
    for count in (14, 140):
        terms = fractions(count)
        ours, plain = slowest(" + ".join(terms), ["--apart"], seeds), slowest(listed(terms), [], 1)
        rows.append(row(f"--apart, {count} fractions", ours, "its terms as a list", plain, TARGET))
    for count in (30, 300):
        ours, plain = slowest(factored_list(count, 30), [], seeds), slowest(factored_list(count, 70), [], 1)
        rows.append(row(f"{count} fractions in 31 variables", ours, "in 71 variables", plain, TARGET))
    for path in arguments.files:
        ours, plain = slowest(path.read_text(), ["--apart"], seeds), slowest(path.read_text(), [], 1)
        rows.append(row(f"--apart, {path.name}", ours, "without --apart", plain, FILE_TARGET))
    print(
        f"The targets are {TARGET}× the time of the plain job ({FILE_TARGET}× for a file), and "
        f"{memory(MOST_MEMORY)}. A ratio below 1 meets its target.\n"
    )
    header = ["job", "plain job", "time", "plain", "of the target", "memory", "of the target"]
    print(table(header, rows, left=2))


if __name__ == "__main__":
    main()
