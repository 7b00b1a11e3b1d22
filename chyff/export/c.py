"""One C99 file, which is valid C++ too and needs no library."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from string import Template

import chyff.export.c_source as c_source
import chyff.export.fermions as fermions
import chyff.export.loops as loops
from chyff.export.contents import Contents, ExactValue, in_brackets, rows
from chyff.subjects.record import ResultRecord
from reconstruct.printing.assignments import Assignments
from reconstruct.printing.c import comment, integer, numbers, parts
from reconstruct.printing.tree import fraction


def write(result: ResultRecord) -> str:
    contents = Contents(result, "c")
    spell = contents.speller(lambda name: f"p[{contents.parameters.index(name)}] /* {name} */")
    program = Assignments(contents.formulas, variable="t[{}]", atom=spell, integer=integer)
    matrix = contents.is_matrix
    fill = {
        "legs": result.legs,
        "type": "void" if matrix else "chyff_number",
        "output": ", chyff_number *matrix" if matrix else "",
        "finish": "formula(p, matrix)" if matrix else "return formula(p)",
        "parameters": ", ".join(contents.parameters) or "none",
    }
    if contents.has_spinors:
        usage, point, entry = fermions.C_USAGE, c_source.POINT + fermions.C_SPINORS, fermions.C
    elif contents.has_loop:
        usage, point, entry = loops.c(contents.has_symbolic_dimension)
    elif result.legs:
        usage, point, entry = c_source.KINEMATICS_USAGE, c_source.POINT, c_source.FROM_KINEMATICS
    else:
        usage, point, entry = c_source.PARAMETERS_USAGE, c_source.PARAMETERS, c_source.FROM_PARAMETERS
    if matrix:
        size = len(rows(result.formulas))
        usage += f"Both write the {size} x {size} entries to `matrix`, row by row.\n"
    header = [
        *contents.ascii_header(),
        "",
        *Template(usage + c_source.MACROS).substitute(fill).splitlines(),
    ]
    sections = [
        comment(header),
        numbers("chyff"),
        Template(point).substitute(fill),
        *contents.preambles("c"),
        *_formula(program, matrix),
        Template(entry).substitute(fill, polarized=int(contents.polarized)),
    ]
    return "\n".join(sections)


def write_value(value: ExactValue) -> str:
    return in_brackets(value, _number, "{}")


def _number(value: Fraction) -> str:
    if value.denominator == 1 and abs(value) < 2**63:
        return str(value)
    if max(abs(value.numerator), value.denominator) < 2**53:
        return f"{value.numerator}.0/{value.denominator}.0"
    # Either integer alone may be too large for a double.
    rounded = Context(prec=36, Emax=MAX_EMAX, Emin=MIN_EMIN).divide(value.numerator, value.denominator)
    return f"{rounded:e} /* {fraction(value)} */"


def _formula(program: Assignments, matrix: bool) -> list[str]:
    functions, table = parts(program.statements, "chyff_number")
    if matrix:
        ending = [f"matrix[{position}] = {name};" for position, name in enumerate(program.outputs)]
    else:
        ending = [f"return {program.outputs[0]};"]
    whole = Template(c_source.FORMULA).substitute(
        signature="void formula(point p, chyff_number *matrix)"
        if matrix
        else "chyff_number formula(point p)",
        parts=table,
        variables=program.variables,
        ending="\n    ".join(ending),
    )
    return [*functions, whole]
