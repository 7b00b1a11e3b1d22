"""Local numerators: their expansion against the same recursion in SymPy, and the cost of their values.

python -m benchmarks.local_numerators
python -m benchmarks.local_numerators --cap 20 --most-legs 7
python -m benchmarks.local_numerators --release 6152e07
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, permutations
from math import prod
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import sympy
from sympy.core.cache import clear_cache

import chyff
from benchmarks.against_release import ROOT, Side, checkout_of, least_times
from benchmarks.against_sympy import capped
from benchmarks.measure import PRIME, best, once, progress, ratio, require, seconds, table

VALUES = {
    "one half ladder, local": ((8, 12, 16, 20), partial(chyff.numerator, form="local")),
    "one half ladder, symmetric": ((6, 8, 10), partial(chyff.numerator, form="symmetric")),
    "all half ladders, local": ((8, 10, 11), partial(chyff.all_numerators, form="local")),
    "all half ladders, symmetric": ((7, 9), partial(chyff.all_numerators, form="symmetric")),
}


def names(legs: int) -> list[str]:
    labels = range(1, legs + 1)
    unordered = [f"{stem}{i}{j}" for stem in ("kk", "ee") for i, j in combinations(labels, 2)]
    return unordered + [f"ek{i}{j}" for i, j in permutations(labels, 2)]


def recursion(legs: int, symbols: dict[str, Any], expand: Callable[[Any], Any]) -> Any:
    """L(1,…,n) by chyff's own recursion over sub-words, with each sum multiplied out once and kept."""

    def dot(a: str, i: int, b: str, j: int) -> Any:
        if a == b:
            return symbols[f"{a}{b}{min(i, j)}{max(i, j)}"]
        return symbols[f"ek{i}{j}" if a == "e" else f"ek{j}{i}"]

    def past_field(x: Any, y: Any, i: int, kind: str, j: int) -> Any:
        """v·F_i·(k_j or ε_j), from x = v·k_i and y = v·ε_i."""
        return x * dot("e", i, kind, j) - y * dot("k", i, kind, j)

    @cache
    def opened(word: tuple[int, ...], kind: str, j: int) -> Any:
        if not word:
            return dot("e", 1, kind, j)
        *rest, i = word
        return expand(past_field(opened(tuple(rest), "k", i), opened(tuple(rest), "e", i), i, kind, j))

    @cache
    def chain(word: tuple[int, ...], kind: str, j: int) -> Any:
        rest = tuple(leg for leg in word if leg != j)
        before = [i for i in rest if i < j]
        start = sum(dot("k", i, kind, j) for i in (1, *before)) * f(rest) / (legs - 1 - len(word))
        older = (past_field(chain(rest, "k", i), chain(rest, "e", i), i, kind, j) for i in before)
        return expand(sum(older, start))

    @cache
    def f(word: tuple[int, ...]) -> Any:
        return opened(word, "e", legs) - sum(chain(word, "e", j) for j in word)

    return f(tuple(range(2, legs))) * (-1) ** legs


def with_expressions(legs: int) -> Any:
    clear_cache()
    return recursion(legs, {name: sympy.Symbol(name) for name in names(legs)}, sympy.expand_mul)


def with_ring(legs: int) -> Any:
    _, *generators = sympy.ring(names(legs), sympy.QQ)
    return recursion(legs, dict(zip(names(legs), generators, strict=True)), lambda polynomial: polynomial)


def with_chyff(legs: int) -> chyff.Result:
    return chyff.numerator(legs, form="local").expand()


def value(polynomial: Any, point: chyff.Point) -> Fraction:
    """Of either of SymPy's results."""
    kinematics = point.kinematics()
    known = {name: getattr(kinematics, name[:2])(int(name[2]), int(name[3])) for name in names(point.legs)}
    if isinstance(polynomial, sympy.Expr):
        return Fraction(
            str(polynomial.xreplace({sympy.Symbol(k): sympy.Rational(v) for k, v in known.items()}))
        )
    return sum(
        Fraction(str(c)) * prod(x**e for x, e in zip(known.values(), powers, strict=True) if e)
        for powers, c in polynomial.items()
    )


def expansion_row(legs: int, cap: float) -> list[Any]:
    progress(f"expansion, {legs} legs")
    point, result = chyff.point(legs), with_chyff(legs)
    expected = result.evaluate(point)
    require(expected == chyff.numerator(legs, form="local", at=point), f"{legs} legs")
    count = len(result.formulas[0].terms)
    fast = best(lambda: with_chyff(legs).legs, budget=2).cpu
    row = [legs, f"{count:,}", seconds(fast)]
    for job in with_expressions, with_ring:
        if (slow := capped(partial(job, legs), cap)) is None:
            row += [f"> {seconds(cap)}", f"> {ratio(cap, fast)}"]
        else:
            require(value(slow.value, point) == expected, f"{job.__name__}, {legs} legs")
            row += [seconds(slow.cpu), ratio(slow.cpu, fast)]
    return row


def against_release(release: str) -> None:
    """All the local numerators of eleven legs, here and in a release, each on one thread."""
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory())).resolve()
        if (folder := checkout_of(release, scratch)) is None:
            raise SystemExit(f"{release} is neither a checkout of chyff nor a commit that git has here")
        sides = [stack.enter_context(Side(path, scratch)) for path in (folder, ROOT.resolve())]
        found = least_times("local_numerators: all, 11 legs", *sides, budget=0)
    if isinstance(found, str):
        raise SystemExit(found)
    old, new = (run.cpu for run in found)
    print("All local numerators at a 50-bit prime, beside a release, in processor time.\n")
    print(table(["legs", "release", "chyff", "ratio"], [[11, seconds(old), seconds(new), ratio(old, new)]]))


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--cap", type=float, default=120, help="seconds that SymPy may take for one numerator"
    )
    parser.add_argument("--most-legs", type=int, default=8, choices=range(6, 10))
    parser.add_argument("--no-values", action="store_true", help="time the expansion alone")
    parser.add_argument("--release", help="a commit or a checkout: time only eleven legs, against that")
    options = parser.parse_args(argv)
    if options.release:
        against_release(options.release)
        return

    rows = [expansion_row(legs, options.cap) for legs in range(6, options.most_legs + 1)]
    print(
        f"L(1,…,n) in monomials, against the same recursion in SymPy {sympy.__version__}: with its ordinary"
        " expressions, and with its sparse polynomials (`sympy.ring`). These are processor times, and the"
        " sides agree exactly at a rational point. SymPy was stopped where > stands.\n"
    )
    print(table(["legs", "monomials", "chyff", "expressions", "ratio", "`ring`", "ratio"], rows))
    if options.no_values:
        return
    rows = []
    for name, (sizes, job) in VALUES.items():
        for legs in sizes:
            progress(f"{name}, {legs} legs")
            rows.append(
                [name, legs, seconds(once(partial(job, legs, at=chyff.point(legs, prime=PRIME))).cpu)]
            )
    print("\nValues at a 50-bit prime, in processor time.\n")
    print(table(["numerators", "legs", "time"], rows))


if __name__ == "__main__":
    main()
