"""A recursion as one C99 file, which is valid C++ too and needs no library.

The file holds the tape as a table of integers, and a short loop that runs it. Written out as statements,
twenty gluons would keep a compiler busy for minutes. A double copy runs one tape for each order.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations, permutations, product
from math import factorial
from string import Template

import chyff.export.kernel_source as source
from chyff.errors import InputError
from chyff.kinematics.invariants import Kinematics, channel
from chyff.kinematics.scalars import checked_prime
from chyff.lines import SCALARS, VECTORS
from chyff.recursion.amplitudes import DoubleCopy, Ordered, Recursion
from chyff.recursion.compiled import whole_tape
from chyff.recursion.source import NumberSource
from chyff.recursion.tape import LANES, ProductTape
from chyff.recursion.traces import DoubleCopyTrace, with_trace
from chyff.subjects.requests import Request
from chyff.theories import theories_with
from reconstruct.printing.c import comment, numbers

# The first entries of a table. The places of 0 and 1 are 0 and 1, so a `NumberSource` of places works.
_CONSTANTS = (0, 1, 0.5, -1, -0.5)
_NUMBERS_ON_A_LINE = 24


def write(request: Request, prime: int | None = None) -> str:
    """The kernel of an amplitude: for complex doubles, or modulo a prime."""
    subject, recursion = request.subject, request.quantity.recursion
    if not isinstance(recursion, Ordered | DoubleCopy):
        named = theories_with(lambda theory: theory.currents)
        raise InputError(f"the {subject} has no recursion to write: a kernel is for {named}")
    if (line := subject.line or VECTORS) not in (VECTORS, SCALARS):
        raise InputError(f"a kernel takes a pair of vectors or of scalars, and not a {line.name} pair")
    legs, places = subject.legs, NumberSource(line.tables(_places(subject.legs)))
    sides = [(whole_tape(part), _view(seen)) for part, seen in _sides(recursion, places)]
    fill = {
        "legs": legs,
        "prime": prime if prime is None else checked_prime(prime),
        "inputs": max(len(tape.inputs) for tape, _ in sides),
        "registers": max(tape.registers for tape, _ in sides),
        "polarized": f"{_polarized_legs(sides, legs):#x}L",
        "pair": int(bool(subject.pair)),
        "orders": factorial(legs - 3),
        "index": "unsigned short" if all(tape.registers < 2**16 for tape, _ in sides) else "unsigned long",
    }
    floats = prime is None
    kind = source.FLOATS_USAGE if floats else source.RESIDUES_USAGE
    usage = Template(source.USAGE).safe_substitute(helicities=source.HELICITIES_USAGE * floats, numbers=kind)
    title = f"The {subject}, by Berends-Giele recursion. Written by chyff, with s_ij = k_i.k_j."
    sections = [
        comment([title, "", *usage.splitlines()]),
        source.FLOATS_TYPE if floats else source.RESIDUES_TYPE,
        numbers("chyff"),
        source.SIZES,
        source.FLOATS if floats else source.RESIDUES,
        source.TAPE,
        *(_tables(number, *side, legs) for number, side in enumerate(sides)),
        source.ORDERED if len(sides) == 1 else source.DOUBLE_COPY,
        source.FUNCTIONS,
        *[source.HELICITIES] * floats,
    ]
    return Template("\n".join(sections)).substitute(fill)


def _sides(recursion: Recursion, places: NumberSource) -> list[tuple[Recursion, NumberSource]]:
    """The recursion of each ordered amplitude in a term, and the numbers that it sees."""
    if isinstance(recursion, Ordered) or recursion.vanishes:
        return [(recursion, places)]
    order = tuple(range(1, recursion.legs + 1))
    left, right = (Ordered(recursion.legs, (kind,), (order,)) for kind in recursion.currents)
    seen = with_trace(places, recursion.trace) if isinstance(recursion, DoubleCopyTrace) else places
    return [(left, seen), (right, places)]


def _place(name: str, pair: Sequence[int], legs: int) -> int:
    """Of a dot product in the table."""
    i, j = pair
    return len(_CONSTANTS) + 2 * legs * (i - 1 + legs * (name != "kk")) + j - 1 + legs * (name == "ee")


def _places(legs: int) -> Kinematics:
    labels = range(1, legs + 1)
    pairs = {"kk": combinations, "ek": permutations, "ee": combinations}
    kk, ek, ee = ({x: _place(name, x, legs) for x in of(labels, 2)} for name, of in pairs.items())
    return Kinematics(legs, kk, ek, ee)


def _view(seen: NumberSource) -> list[int]:
    """For each place of the table, the one that stands in for it. No tape reads a k_i·ε_j as such."""
    legs = seen.legs
    view = [0] * (_place("ee", (legs, legs), legs) + 1)
    for name, pair in product(("kk", "ek", "ee"), permutations(range(1, legs + 1), 2)):
        place = getattr(seen, name)(*pair)
        view[_place(name, pair, legs)] = _CONSTANTS.index(place) if place in _CONSTANTS else place
    return view


def _polarized_legs(sides: list[tuple[ProductTape, list[int]]], legs: int) -> int:
    """Bit i - 1 is set if some tape reads the polarisation of leg i."""
    read = {
        x.legs[0]
        for tape, view in sides
        for x in tape.inputs
        if x.name == "ek" and view[_place("ek", x.legs, legs)] >= len(_CONSTANTS)
    }
    return sum(1 << leg - 1 for leg in read)


def _tables(number: int, tape: ProductTape, view: list[int], legs: int) -> str:
    constants, sums = NumberSource(_places(legs)), list[int]()
    for register, wanted in sorted(enumerate(tape.inputs), key=lambda entry: entry[1].name != "propagator"):
        if wanted.name in ("s", "propagator"):
            terms = [_place("kk", pair, legs) for pair in combinations(channel(wanted.legs, legs), 2)]
        elif wanted.legs:
            terms = [_place(wanted.name, wanted.legs, legs)]
        else:
            terms = [_CONSTANTS.index(wanted.of(constants))]
        sums += [len(terms) or 1, register, *(terms or [0])]
    code, start, products = tape.code.tolist(), 0, list[int]()
    while start < len(code):
        end = start + 2 + 2 * code[start]
        products += [code[start], *(offset // LANES for offset in code[start + 1 : end])]
        start = end
    arrays = {"view": view, "sums": [*sums, 0], "products": [*products, 0]}
    divisions = sum(wanted.name == "propagator" for wanted in tape.inputs)
    fields = f"view{number}, sums{number}, {divisions}, products{number}, {tape.outputs[0] // LANES}"
    texts = [f"static const place {name}{number}[] = {{\n{_rows(x)}\n}};" for name, x in arrays.items()]
    return "\n".join([*texts, f"static const tape tape{number} = {{{fields}}};\n"])


def _rows(entries: Iterable[int]) -> str:
    texts = list(map(str, entries))
    starts = range(0, len(texts), _NUMBERS_ON_A_LINE)
    return ",\n".join(",".join(texts[start : start + _NUMBERS_ON_A_LINE]) for start in starts)
