"""The paper's method over F_p: scattering equations, local duality, reduction matrices, prepared forms.

`increasing_trees`, `TreeVector` and `TreeOperators` have the reduction matrices in closed form.

>>> from chyff import Point
>>> point = Point(4, {(1, 2): 3, (1, 3): 5}, prime=2**31 - 1)
>>> z2, z0 = variables(point)
>>> scattering_equations(point)
[5*z2 + 3*z0]
>>> residue(point, 1, [z2 - z0]) * (3 + 5) == -1
True
"""

from chyff.duality.braid import TreeOperators
from chyff.duality.equations import scattering_equations, variables
from chyff.duality.nodal import nodal_reduction_matrix, regular_polynomial
from chyff.duality.operators import DifferentialOperator, LocalDuality
from chyff.duality.reduction import prepared_form, reduction_matrix, residue
from chyff.duality.trees import TreeVector, increasing_trees

__all__ = [
    "DifferentialOperator",
    "LocalDuality",
    "TreeOperators",
    "TreeVector",
    "increasing_trees",
    "nodal_reduction_matrix",
    "prepared_form",
    "reduction_matrix",
    "regular_polynomial",
    "residue",
    "scattering_equations",
    "variables",
]
