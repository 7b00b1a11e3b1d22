"""A Python module that needs only the standard library."""

from __future__ import annotations

from chyff.export.contents import Contents, ExactValue, rows
from chyff.formula.nodes import Atom, Chain, Local, Mandelstam, Master, Polarization, Trace, Vector, Velocity
from chyff.subjects.record import ResultRecord
from reconstruct.printing.assignments import Assignments
from reconstruct.printing.python import NUMBERS, fraction, integer

# The subject must stay below line 2, where Python would take "coding: ..." in it for a declaration.
_OPENING = "# Written by chyff. It needs only Python's standard library.\n#"

_FROM_PARAMETERS = '''
def from_parameters(parameters):
    """The value, from a dict that gives a number for each name in PARAMETERS."""
    one, p = _alike({name: parameters[name] for name in PARAMETERS})
    return _formula(p, one)
'''

_FROM_KINEMATICS = '''
def from_invariants(kk, ek=None, ee=None):
    """The value, from dicts kk[i, j] = k_i.k_j, ek[i, j] = e_i.k_j and ee[i, j] = e_i.e_j.

    Legs count from 1. Give every pair i != j; in kk and ee one order of it is enough. The numbers may be
    integers, fractions, floats, complex or mpmath numbers, or NumPy arrays with one entry a point.
    Momentum conservation and transversality are assumed, not checked.
    """
    tables = {"kk": kk, "ek": ek or {}, "ee": ee or {}}
    given = {(name, *pair): value for name, table in tables.items() for pair, value in table.items()}
    if not all(1 <= leg <= LEGS for key in given for leg in key[1:]):
        raise ValueError(f"the legs are numbered 1 to {LEGS}")
    one, given = _alike(given)
    p = _Point(one)
    for (name, i, j), value in given.items():
        p[f"{name[0]}{i}", f"{name[1]}{j}"] = p[f"{name[1]}{j}", f"{name[0]}{i}"] = value
    return _formula(p, one)


def from_vectors(momenta, polarizations=None, metric=None):
    """The value, from one vector for each leg, in any dimension. A component may be an array of points.

    `metric` is the diagonal of the metric, by default (1, -1, ..., -1).
    """
    vectors = {}
    for letter, table in ("k", momenta), ("e", polarizations):
        if table is not None:
            if len(table) != LEGS or any(len(vector) != len(momenta[0]) for vector in table):
                raise ValueError(f"expected {LEGS} vectors of one dimension")
            for leg, vector in enumerate(table, 1):
                vectors.update({(f"{letter}{leg}", mu): x for mu, x in enumerate(vector)})
    if metric is None:
        metric = [1] + [-1] * (len(momenta[0]) - 1)
    if len(metric) != len(momenta[0]) or any(sign not in (1, -1) for sign in metric):
        raise ValueError("the metric must hold 1 or -1 for each component")
    one, x = _alike(vectors)
    p = _Point(one)
    names = [name for name, mu in x if mu == 0]
    for position, a in enumerate(names):
        for b in names[:position]:
            if a[1:] != b[1:]:
                p[a, b] = p[b, a] = sum(x[a, mu] * x[b, mu] * int(sign) for mu, sign in enumerate(metric))
    return _formula(p, one)


class _Point(dict):
    """p[a, b] is the dot product of vectors such as "e1", "k2" or "k1+k2"."""

    def __init__(self, one):
        self.one = one

    def __missing__(self, key):
        a, b = key
        if "+" in a + b:
            self[key] = sum(self[u, v] for u in a.split("+") for v in b.split("+"))
            return self[key]
        if a[1:] == b[1:]:
            return self.one * 0
        raise ValueError(f"no value was given for {a}.{b}")
'''

_MANDELSTAM = '''
def _s(p, *legs):
    """s_I, the sum of k_i.k_j over the pairs in I."""
    return sum((p[f"k{i}", f"k{j}"] for i in legs for j in legs if i < j), p.one * 0)
'''

_CHAIN = '''
def _chain(p, left, fields, right):
    """left.F_a...F_b.right"""
    # The part on the right is x u - y v, and F_a.w = k_a (e_a.w) - e_a (k_a.w).
    x, u, y, v = 1, right, 0, right
    for leg in reversed(fields):
        k, e = f"k{leg}", f"e{leg}"
        x, u, y, v = p[e, u] * x - p[e, v] * y, k, p[k, u] * x - p[k, v] * y, e
    return p[left, u] * x - p[left, v] * y
'''

_TRACE = '''
def _trace(p, first, *rest):
    """tr(F_a...F_b)"""
    return _chain(p, f"e{first}", rest, f"k{first}") - _chain(p, f"k{first}", rest, f"e{first}")
'''

_MASTER = '''
def _master(p, *alpha):
    """n(alpha). A sub-word of alpha is a bit mask of positions."""
    k, e = [f"k{leg}" for leg in alpha], [f"e{leg}" for leg in alpha]
    size = 1 << len(alpha)

    def words(end):
        """For each sub-word c, (x, u, y, v) with F_c.end = x u - y v."""
        table = [(1, end, 0, end)]
        for c in range(1, size):
            a = (c & -c).bit_length() - 1
            x, u, y, v = table[c & (c - 1)]
            table.append((p[e[a], u] * x - p[e[a], v] * y, k[a], p[k[a], u] * x - p[k[a], v] * y, e[a]))
        return table

    closed, g = words("k1"), [p.one]
    for h in range(1, size):
        before, total, pole = "k1", 0, 0
        for a in range(len(alpha)):
            if not h >> a & 1:
                before += "+" + k[a]
                continue
            pole = pole + p["k1", k[a]]
            # The sub-words c of h that start at position a; `before` is their Y.
            along_k, along_e, later = 0, 0, h >> a + 1 << a + 1
            tail = later
            while True:
                c = tail | 1 << a
                along_k = along_k + closed[c][0] * g[h ^ c]
                along_e = along_e + closed[c][2] * g[h ^ c]
                if not tail:
                    break
                tail = (tail - 1) & later
            total = total + p[before, k[a]] * along_k - p[before, e[a]] * along_e
        g.append(total / pole)
    opened = enumerate(words(f"e{LEGS}"))
    return sum((p["e1", u] * x - p["e1", v] * y) * g[~rho] for rho, (x, u, y, v) in opened) * (-1) ** LEGS
'''

_LADDER = '''
def _ladder(p, first, *rest):
    """L(first, alpha, last). A sub-word w of alpha is a bit mask of positions.

    f[w] sums the ways to use up the legs of w. In some, the last chain is still open when it meets leg j;
    chains[w][j] holds the products of their sum with k_j and with e_j.
    """
    *alpha, last = rest
    f, chains = [], []
    for w in range(1 << len(alpha)):
        word = [(1 << a, leg) for a, leg in enumerate(alpha) if w >> a & 1]
        value = _chain(p, f"e{first}", [leg for _, leg in word], f"e{last}")
        chains.append({})
        for place, (bit, j) in enumerate(word):
            weight, products = f[w ^ bit] / (LEGS - 1 - len(word)), []
            for v in f"k{j}", f"e{j}":
                total = p[f"k{first}", v] * weight
                for _, i in word[:place]:
                    x, y = chains[w ^ bit][i]
                    total = total + p[f"k{i}", v] * (weight - y) + p[f"e{i}", v] * x
                products.append(total)
            chains[w][j] = products
            value = value - products[1]
        f.append(value)
    return f[-1] * (-1) ** LEGS
'''


def write(result: ResultRecord) -> str:
    contents = Contents(result)
    program = Assignments(contents.in_momenta, variable="t{}", atom=_atom, integer=integer)
    if contents.is_matrix:
        returned = ["return [", *(f"    [{', '.join(row)}]," for row in rows(program.outputs)), "]"]
    else:
        returned = [f"return {program.outputs[0]}"]
    sections = [
        "\n".join([_OPENING, *(f"# {line}" for line in contents.ascii_header()), ""]),
        NUMBERS,
        f"\nLEGS = {result.legs}\n" if result.legs else f"\nPARAMETERS = {contents.symbols}\n",
        _FROM_KINEMATICS if result.legs else _FROM_PARAMETERS,
        _MANDELSTAM * contents.mandelstams,
        _CHAIN * (contents.field_chains or contents.ladders),
        _TRACE * contents.traces,
        _MASTER * contents.masters,
        _LADDER * contents.ladders,
        "\n    ".join(["\ndef _formula(p, one):", *program.statements, *returned]) + "\n",
    ]
    return "\n".join(filter(None, sections))


def write_value(value: ExactValue) -> str:
    if isinstance(value, list):
        return "[" + ",\n ".join(f"[{', '.join(map(write_value, row))}]" for row in value) + "]"
    return fraction(value)


def _atom(atom: Atom) -> str:
    match atom:
        case Mandelstam(legs):
            return _call("_s", legs)
        case Chain(left, (), right):
            return f"p[{_vector(left)}, {_vector(right)}]"
        case Chain(left, fields, right):
            return f"_chain(p, {_vector(left)}, {list(fields)}, {_vector(right)})"
        case Trace(fields):
            return _call("_trace", fields)
        case Master(order):
            return _call("_master", order)
        case Local(order):
            return _call("_ladder", order)
    return f'p["{atom.name}"]'


def _call(function: str, legs: tuple[int, ...]) -> str:
    return f"{function}({', '.join(['p', *map(str, legs)])})"


def _vector(vector: Vector) -> str:
    assert not isinstance(vector, Velocity)
    names = [f"e{vector.leg}"] if isinstance(vector, Polarization) else [f"k{leg}" for leg in vector.legs]
    return f'"{"+".join(names)}"'
