"""Integrands on the nodal sphere, in which l and -l are two more labels that have no polarisation."""

from __future__ import annotations

import re

from chyff.errors import InputError
from chyff.integrands import blocks
from chyff.integrands.expression import Integrand, Operand, as_integrand, check_expression
from chyff.integrands.grammar import TypedValue
from chyff.integrands.names import IntegrandNames

_LABEL = r"[0-9]{1,99}|-\s*[lℓ]|[lℓ]"
# ℓ·k_1 and ℓ·ε_1 as formulas spell them.
_PRODUCT = r"l[.·]?[ek](?:[0-9]{1,2}(?![0-9])|\([0-9]{1,2}\)|\[[0-9]{1,2}\])|[ek][0-9]{1,2}[.·]l\b"
# How many of its first labels a block needs a polarisation for.
_POLARIZED = {blocks.EK: 1, blocks.EE: 2, blocks.Diagonal: 1, blocks.PartialPfaffian: 99}


def read_nodal_integrand(expression: str | Operand, gluons: int) -> Integrand:
    """A checked integrand, in the labels of the opened loop."""
    names = _NodalNames(gluons)
    integrand = as_integrand(names.parse(str(expression)))
    check_expression(integrand, gluons + 2)
    try:
        weights = integrand.weights(gluons + 2)
    except InputError:
        raise InputError("the terms of a sum differ in Möbius weight") from None
    for label, leg in names.opened.items():
        if weights.get(leg, 0) != 4:
            raise InputError(
                f"wrong Möbius weight: leg {label} has weight {weights.get(leg, 0)}, and every leg needs 4, "
                "l and -l too (PT and Pf give 2, PfA gives 1, z(i,j) gives -1)"
            )
    return integrand


class _NodalNames(IntegrandNames):
    name_pattern = f"{_PRODUCT}|" + IntegrandNames.name_pattern.replace("[0-9]{1,99}", f"(?:{_LABEL})")

    def __init__(self, gluons: int) -> None:
        super().__init__(gluons)
        self.opened: dict[int | str, int] = {"l": 1, **{i: i + 1 for i in range(1, gluons + 1)}}
        self.opened["-l"] = gluons + 2

    def name(self, text: str) -> TypedValue:
        """The block is first made with the user's labels, so that its errors have those."""
        spelled = text
        if re.fullmatch(_PRODUCT, text):
            spelled = f"{'e' if 'e' in text else 'k'}k({re.findall('[0-9]+', text)[0]},l)"
        name, *brackets = re.split(r"\s*[(\[]", spelled)
        words = (re.sub(r"\s", "", word) for word in re.findall(_LABEL, "".join(brackets).replace("ℓ", "l")))
        block = self.block(name, tuple(int(w) if w.isdecimal() else w for w in words) if brackets else None)
        if isinstance(block, blocks.ReducedPfaffian | blocks.Position | blocks.Projector):
            raise InputError(f"{text:.60} has no meaning on the nodal sphere: write it in z(i,j), PT and Pf")
        if stray := [label for label in block.labels if label not in self.opened]:
            raise InputError(f"{text:.60} names leg {stray[0]}, but the legs are l, -l and 1 to {self._legs}")
        if {"l", "-l"} & set(map(str, block.labels[: _POLARIZED.get(type(block), 0)])):
            raise InputError(f"{text:.60} needs a polarisation of l or -l, and they have none")
        return TypedValue(type(block)([self.opened[label] for label in block.labels]))
