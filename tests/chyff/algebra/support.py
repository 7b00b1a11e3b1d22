"""Looking inside the elements of either ring."""

from chyff.algebra.quotient import FlintElement
from reconstruct.field.compiled import linear


def polynomial_of(element):
    if isinstance(element, FlintElement):
        return element.value
    return linear.to_polynomial(element.values(), element._ring.modulus)
