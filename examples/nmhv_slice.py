"""A six-gluon NMHV amplitude on a slice of kinematics, reconstructed with chyff as the black box.

The slice is two BCFW shifts of one point: [1,5⟩ by x and [3,6⟩ by y. Both conserve momentum.
"""

import chyff
import reconstruct

ANGLES = [[1, 2], [3, -1], [2, 5], [-1, 4], [1, 0], [0, 1]]
SQUARES = [[2, 1], [1, -3], [-1, 2], [3, 1], [0, 5], [-10, -19]]


def nmhv(x, y):
    """x and y are FieldArrays, and so is the amplitude."""
    angles, squares = list(ANGLES), list(SQUARES)
    for z, i, j in ((x, 0, 4), (y, 2, 5)):
        squares[i] = [a + z * b for a, b in zip(SQUARES[i], SQUARES[j], strict=True)]
        angles[j] = [a - z * b for a, b in zip(ANGLES[j], ANGLES[i], strict=True)]
    return chyff.amplitude(6, "yang-mills", at={"angles": angles, "squares": squares}, helicities="---+++")


amplitude = reconstruct.rational_function(nmhv, ["x", "y"])
print(amplitude)
