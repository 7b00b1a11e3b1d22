"""Everything that a formula is made of. Importing a kind of atom here lets result files hold it."""

from chyff.formula.atoms.chain import Chain, Trace, dot, polarization_atom
from chyff.formula.atoms.fermions import DiracChain, FermionLocal, FermionMaster
from chyff.formula.atoms.local import Local
from chyff.formula.atoms.loop import LoopDimension, LoopMomentum, Polygon, SpinorTrace
from chyff.formula.atoms.mandelstam import Mandelstam
from chyff.formula.atoms.master import Master
from chyff.formula.atoms.symbol import Symbol
from chyff.formula.atoms.vectors import Momentum, Polarization, Vector, Velocity
from chyff.formula.tree import (
    ZERO,
    Atom,
    Formula,
    Product,
    Sum,
    atoms,
    product_of,
    relabelled,
    substituted,
    sum_of,
)

__all__ = [
    "ZERO",
    "Atom",
    "Chain",
    "DiracChain",
    "FermionLocal",
    "FermionMaster",
    "Formula",
    "Local",
    "LoopDimension",
    "LoopMomentum",
    "Mandelstam",
    "Master",
    "Momentum",
    "Polarization",
    "Polygon",
    "Product",
    "SpinorTrace",
    "Sum",
    "Symbol",
    "Trace",
    "Vector",
    "Velocity",
    "atoms",
    "dot",
    "polarization_atom",
    "product_of",
    "relabelled",
    "substituted",
    "sum_of",
]
