"""From a Les Houches file to a plot: the five-gluon amplitude of each event, and how well it is known.

python examples/events_to_plot.py [EVENTS.lhe[.gz]]

The default is a small file of three-jet events. It writes amplitudes.toml, .csv and .png, and needs
matplotlib.
"""

import csv
import json
import sys
from pathlib import Path

from matplotlib.figure import Figure

import chyff

events = Path(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("three_jets.lhe")).resolve()

# An event file is read in the textbook normalisation. Without `helicities`, each event gives its own.
Path("amplitudes.toml").write_text(f"""[[task]]
command = "amplitude"
legs = 5
theory = "yang-mills"
helicities = "--+++"
points = {json.dumps(str(events))}
columns = "numbers"
output = "amplitudes.csv"
""")
[outcome] = chyff.run_job("amplitudes.toml")

# With pandas: pandas.read_csv("amplitudes.csv").query("status == 'ok'")
with open("amplitudes.csv", newline="", encoding="utf-8") as stream:
    rows = [row for row in csv.DictReader(stream) if row["status"] == "ok"]
moduli = [abs(complex(float(row["real"]), float(row["imaginary"]))) for row in rows]
errors = [float(row["error"]) / modulus for row, modulus in zip(rows, moduli, strict=True)]

figure = Figure(layout="constrained")
axes = figure.subplots()
axes.loglog(moduli, errors, ".")
axes.set(xlabel="|A(1⁻,2⁻,3⁺,4⁺,5⁺)| in 1/GeV", ylabel="relative error, from the digits of the file")
figure.savefig("amplitudes.png")
print(f"amplitudes.png has {len(rows)} events; {outcome.failed_rows} others have masses or other legs")
