"""`make bench` renews the rows and columns that the manual has chosen, and nothing else."""

from functools import partial

import pytest

from benchmarks.__main__ import TABLE, renewed_table
from benchmarks.measure import table

HEADER = ["job", "legs", "time", "memory", "peer", "memory"]
ROWS = [
    ["a|b", 6, "1 s", "2 MB", "3 s", "4 MB"],
    ["a|b", 8, "5 s", "6 MB", "7 s", "8 MB"],
    ["c", 8, 1, 2, 3, 4],
]
KEPT = table(["job", "legs", "peer", "memory"], [["c", 8, "old", "old"], ["a|b", 8, "old", "old"]])


def renewed(header, rows):
    output = f"Words.\n\n{table(['job', 'other'], [['c', 1]])}\n\n{table(header, rows)}\n"
    return TABLE.sub(partial(renewed_table, output), f"Before.\n\n{KEPT}\n\nAfter.\n")


def test_the_chosen_cells_are_renewed():
    wanted = table(["job", "legs", "peer", "memory"], [["c", 8, 3, 4], ["a|b", 8, "7 s", "8 MB"]])
    assert renewed(HEADER, ROWS) == f"Before.\n\n{wanted}\n\nAfter.\n"


@pytest.mark.parametrize(
    "header, rows",
    [(HEADER[:4], [row[:4] for row in ROWS]), (HEADER, ROWS[:2]), (HEADER, [[*row[:5], ""] for row in ROWS])],
    ids=["no peer", "a row is missing", "a cell is empty"],
)
def test_a_table_that_was_not_measured_in_full_stays(header, rows, capsys):
    assert renewed(header, rows) == f"Before.\n\n{KEPT}\n\nAfter.\n"
    assert "keeps its old figures" in capsys.readouterr().err
