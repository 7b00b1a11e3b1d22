"""A five-gluon string amplitude through its first resonances, beside its expansion in α′.

python examples/string_resonances.py

It writes resonances.png, and needs matplotlib.
"""

from fractions import Fraction

from matplotlib.figure import Figure

import chyff

# Two gluons collide with (k1 + k2)² = 784, and three leave. (k3 + k4)² = 280 has a resonance here too.
S = 784
momenta = [[-14, 0, 0, -14], [-14, 0, 0, 14], [12, -8, -8, -4], [7, 0, 7, 0], [9, 8, 1, 4]]
point = chyff.as_point(momenta, metric="+---", helicities="--+++")
gluons = chyff.amplitude(5, "yang-mills", at=point)

# α′S from 0 to 3.3, between the poles and never on one.
steps = [Fraction(2 * k + 1, 30) for k in range(50)]
values = [chyff.amplitude(5, "open-string", alpha_prime=x / S, at=point) for x in steps]

figure = Figure(layout="constrained")
axes = figure.subplots()
axes.semilogy(steps, [abs(value / gluons) for value in values], "k.-", label="open string")
for weight in 2, 4, 8:
    expansion = chyff.amplitude(5, "open-string", weight=weight, at=point)
    sums = [abs(expansion.sum(x / S) / gluons) for x in steps[:22]]
    axes.semilogy(steps[:22], sums, "--", label=f"through α′^{weight}")
for pole in 1, 2, S / 280, 3:
    axes.axvline(pole, color="0.85", zorder=0)
axes.set(xlabel="α′ (k₁ + k₂)²", ylabel="|A(1⁻,2⁻,3⁺,4⁺,5⁺)| over that of Yang-Mills")
axes.legend()
figure.savefig("resonances.png")
print(f"resonances.png has {len(values)} values")
