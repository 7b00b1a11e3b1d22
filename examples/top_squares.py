"""From a Les Houches file of top pairs with one jet to the squared matrix element of each event.

python examples/top_squares.py [EVENTS.lhe[.gz]]

The default is a small file in which a few events have a second quark line. Those get NaN, and a warning.
"""

import math
import sys
from pathlib import Path

import numpy as np

import chyff

ALPHA_S = 0.118

path = Path(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("top_pairs.lhe"))
events = chyff.read_events(path, legs=5)

# The codes say where the tops are, and their momenta show their mass. A square is at g = 1.
squares = chyff.squares(5, events.momenta, codes=events.codes, average=True)
squares *= (4 * math.pi * ALPHA_S) ** 3

for number, (codes, value) in enumerate(zip(events.codes.tolist(), squares, strict=True), 1):
    process = f"{' '.join(map(str, codes[:2]))} -> {' '.join(map(str, codes[2:]))}"
    print(f"{number:5}  {process:20}  {value:.6e} GeV^-2")
print(f"{np.isfinite(squares).sum()} of {len(squares)} events are gluons and one quark line")
