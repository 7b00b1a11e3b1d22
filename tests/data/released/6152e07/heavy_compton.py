"""From the gravitational Compton amplitude of a massive scalar to its heavy-mass limit, in LaTeX.

python examples/heavy_compton.py > compton.tex
"""

import sys

import chyff

# Legs 1 and 4 are the scalar, of any mass m, and legs 2 and 3 are the gravitons.
compton = chyff.amplitude(4, "gravity", pair="scalar")

# It is the textbook formula. In it s12 = p1.k2 and s13 = p1.k3 are the massive propagators.
textbook = "-(p1.F2.F3.p1)^2/(s12*s13*s23)"
print(f"Compton amplitude and {textbook}: {chyff.compare(compton, textbook)}", file=sys.stderr)

# Put p1 = v - q/2, with v = m × velocity and q = k2 + k3. For a large mass p1 → v, and s13 → -s12 → -v.k2.
heavy = chyff.amplitude(4, "gravity", heavy=True)
limit = "-(v.F2.F3.v)^2/(v.k2*(-v.k2)*s23)"
print(f"Its heavy-mass limit and {limit}: {chyff.compare(heavy, limit)}", file=sys.stderr)

# The limit is a double copy: the square of one gauge-invariant numerator, over the massless propagator.
numerator = str(chyff.numerator(4, form="heavy")).splitlines()[-1]
print(f"The limit and ({numerator})^2/s23: {chyff.compare(heavy, f'({numerator})^2/s23')}", file=sys.stderr)

print(heavy.export("latex"), end="")
