"""A Python module that needs only the standard library."""

from __future__ import annotations

import chyff.export.fermions as fermions
import chyff.export.loops as loops
from chyff.export.contents import Contents, ExactValue, in_brackets, rows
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
'''

_POINT = '''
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


def write(result: ResultRecord) -> str:
    contents = Contents(result, "python")
    spell = contents.speller(lambda name: f'p["{name}"]')
    program = Assignments(contents.formulas, variable="t{}", atom=spell, integer=integer)
    if contents.is_matrix:
        returned = ["return [", *(f"    [{', '.join(row)}]," for row in rows(program.outputs)), "]"]
    else:
        returned = [f"return {program.outputs[0]}"]
    sections = [
        "\n".join([_OPENING, *(f"# {line}" for line in contents.ascii_header()), ""]),
        NUMBERS,
        f"\nLEGS = {result.legs}\n" if result.legs else f"\nPARAMETERS = {contents.parameters}\n",
        *([_entry_points(contents), _POINT] if result.legs else [_FROM_PARAMETERS]),
        *contents.preambles("python"),
        "\n    ".join(["\ndef _formula(p, one):", *program.statements, *returned]) + "\n",
    ]
    return "\n".join(sections)


def _entry_points(contents: Contents) -> str:
    if contents.has_loop:
        return loops.python(contents.has_symbolic_dimension)
    return fermions.PYTHON if contents.has_spinors else _FROM_KINEMATICS


def write_value(value: ExactValue) -> str:
    return in_brackets(value, fraction, "[]")
