"""The paper's notation as SymPy expressions, and an exact test of equality under momentum conservation."""

from fractions import Fraction
from functools import cache, reduce
from itertools import combinations
from operator import mul

import sympy
from flint import fmpq, fmpq_mpoly_ctx

import chyff


def s(first, second=None):
    """s(134) is the paper's s_134, and s(1, 24) is its s_{1,24} = k_1·(k_2 + k_4)."""
    if second is None:
        return sum(_dot(f"k{i}", f"k{j}") for i, j in combinations(str(first), 2))
    return sum(_dot(f"k{i}", f"k{j}") for i in str(first) for j in str(second))


def chain(text):
    """Such as "k12.F3.F4.e5", with F = k ε - ε k and k12 = k_1 + k_2."""
    left, *fields, right = text.split(".")
    if len(left) > 2:
        return sum(chain(".".join([f"k{i}", *fields, right])) for i in left[1:])
    if not fields:
        return sum(_dot(left, right[0] + i) for i in right[1:])
    k, e, rest = f"k{fields[0][1]}", f"e{fields[0][1]}", [*fields[1:], right]
    return _dot(left, k) * chain(".".join([e, *rest])) - _dot(left, e) * chain(".".join([k, *rest]))


def tr(text):
    """Such as "F2.F3"."""
    first, rest = text.split(".", 1)
    return chain(f"e{first[1]}.{rest}.k{first[1]}") - chain(f"k{first[1]}.{rest}.e{first[1]}")


def _dot(a, b):
    if a[1] == b[1]:
        return sympy.S.Zero
    (x, i), (y, j) = sorted([a, b])
    return sympy.Symbol({"kk": "s", "ek": "ek", "ee": "ee"}[x + y] + i + j)


def equal(legs, first, second):
    """Whether two expressions, matrices or Results are the same function of the independent invariants."""
    first, second = (x.to_sympy() if isinstance(x, chyff.Result) else x for x in (first, second))
    difference = first - second
    entries = difference if isinstance(difference, sympy.MatrixBase) else [difference]
    return all(_quotient(entry, legs)[0] == 0 for entry in entries)


def value(expression, point):
    """At a rational point, as a Fraction."""
    tables = point.kinematics().tables
    values = {
        sympy.Symbol(f"{name.replace('kk', 's')}{i}{j}"): sympy.Rational(x)
        for name, table in tables.items()
        for (i, j), x in table.items()
    }
    number = expression.xreplace(values)
    return Fraction(number.p, number.q)


@cache
def _symbols(legs):
    """Every symbol of `Result.to_sympy` in an independent set, which has no k_1·k_i and no k_2·k_3."""
    labels = range(1, legs + 1)
    names = [f"s{i}{j}" for i, j in combinations(labels[1:], 2)][1:]
    names += [f"ek{i}{j}" for i in labels for j in [j for j in labels if j != i][1:]]
    names += [f"ee{i}{j}" for i, j in combinations(labels, 2)]
    table = dict(zip(names, fmpq_mpoly_ctx.get(names).gens(), strict=True))
    table["s23"] = -sum(x for name, x in table.items() if name[0] == "s")
    for i in labels[1:]:
        table[f"s1{i}"] = -sum(table[f"s{min(i, j)}{max(i, j)}"] for j in labels[1:] if j != i)
    for i in labels:
        first, *others = (j for j in labels if j != i)
        table[f"ek{i}{first}"] = -sum(table[f"ek{i}{j}"] for j in others)
    for size in range(3, legs):
        for subset in combinations(map(str, labels), size):
            table["s" + "".join(subset)] = sum(table[f"s{i}{j}"] for i, j in combinations(subset, 2))
    return table


@cache
def _quotient(expression, legs):
    """The numerator and the denominator, as FLINT polynomials: SymPy's `cancel` is far slower."""
    one = _symbols(legs)["s12"] ** 0
    if expression.is_Symbol:
        return _symbols(legs)[expression.name], one
    if expression.is_Rational:
        return one * fmpq(expression.p, expression.q), one
    if expression.is_Pow:
        top, bottom = _quotient(expression.base, legs)[:: 1 if expression.exp > 0 else -1]
        assert bottom != 0
        return top ** abs(int(expression.exp)), bottom ** abs(int(expression.exp))
    tops, bottoms = zip(*(_quotient(part, legs) for part in expression.args), strict=True)
    if expression.is_Mul:
        return reduce(mul, tops), reduce(mul, bottoms)
    assert expression.is_Add
    common = reduce(lambda a, b: a * (b / a.gcd(b)), bottoms)
    return sum(top * (common / bottom) for top, bottom in zip(tops, bottoms, strict=True)), common
