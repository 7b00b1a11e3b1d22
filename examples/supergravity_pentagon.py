"""From the maximal pentagon to the five-graviton integrand of supergravity, in LaTeX.

python examples/supergravity_pentagon.py > supergravity.tex
"""

import sys

import chyff

# The pentagon of maximal supersymmetry has six terms, and is linear in the loop momentum l.
pentagon = chyff.numerator(5, loop="maximal")
print(pentagon, chyff.verify(pentagon), sep="\n", file=sys.stderr)

# The Jacobi identities give every other graph. A box is a difference of two pentagons; a triangle is zero.
point = chyff.point(5, loop=True)
box = chyff.graph_numerator(5, "[1,2],3,4,5", loop="maximal", at=point)
assert box == pentagon.evaluate(point) - pentagon.evaluate(point, order="2,1,3,4,5")
assert chyff.graph_numerator(5, "[1,2],[3,4],5", loop="maximal", at=point) == 0

# The double copy squares the numerator of each pentagon and box. Its cuts are products of gravity's trees.
supergravity = chyff.amplitude(5, "gravity", loop="maximal")
print(f"{supergravity!r}: {chyff.verify(supergravity)}", file=sys.stderr)

# The paper's method gives the same number, as a sum over the twelve regular solutions on the nodal sphere.
on_the_sphere = chyff.amplitude(5, "gravity", loop="maximal", at=point, method="duality")
assert supergravity.evaluate(point) == on_the_sphere

print(supergravity.export("latex"), end="")
