"""Integrands, each written once against the algebra protocol.

The names here are those of the text language, and compose with Python's operators:

>>> PT(1, 2, 3, 4) ** 2 * z(1, 3) * z(2, 4) / (z(1, 2) * z(3, 4))
PT(1,2,3,4)^2*z(1,3)*z(2,4)/z(1,2)/z(3,4)
"""

from chyff.integrands import blocks
from chyff.integrands.expression import Integrand

__all__ = ["PT", "C", "Integrand", "Pf", "PfA", "PfPsi", "ee", "ek", "kk", "projector", "s", "z"]

z = blocks.Difference
PT = blocks.ParkeTaylor
s = blocks.S
kk = blocks.KK
ek = blocks.EK
ee = blocks.EE
PfPsi = blocks.ReducedPfaffian()
PfA = blocks.ReducedPfaffianA()
Pf = blocks.PartialPfaffian
C = blocks.Diagonal
projector = blocks.Projector
