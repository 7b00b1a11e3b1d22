"""Tables of momenta in text or CSV: one row a leg, and perhaps polarisations below."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from chyff.errors import InputError, LimitError
from chyff.kinematics.numerals import looks_numeric, may_be_thousands, numeral, plain_signs
from chyff.kinematics.scalars import MAX_DIMENSION, shown
from chyff.reading.formats.codes import code_in, holds_codes, names_codes
from chyff.reading.formats.keyed import unique
from chyff.reading.record import Record, record_of

MAX_ROWS = 200
MAX_CHARACTERS = 10**6

# A spreadsheet's #N/A or #DIV/0! is a bad cell, not a comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]{3,5}[!?])|//|^\s*+[%!]")
_IN_BRACKETS = re.compile(r"\([\d.,]++(?:[eE][-+]?\d++)?\)")
_GROUPED_BY_POINT = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_SETTING = re.compile(
    r'"?(metric|helicities|normali[sz]ation|pair(?=[\s:=,;"]++(?:scalar|vector|fermion))'
    r'|(?:prime|legs|mass[ _-]?squared|mass)(?=[\s:=,;"]++[-+.]?\d))[\s:=,;"]++(.+)',
    re.IGNORECASE,
)
# A row that is only labelled l may be a lepton's.
_LOOP = re.compile(r'(?:"?loop(?:[ _-]?momentum)?"?[\s:=,;|]|(?:l|ℓ|ell) *+=)[\s=]*+(.+)', re.IGNORECASE)
_SECTION = re.compile(r"\W*+(momenta|polari[sz]ations)\W*+", re.IGNORECASE)
_ASSIGNED = re.compile(r"([^\W\d]++ *+[\[(]? *+\d++ *+[\])]?)\s*+[:=]\s*+(.*)")
_RESULT = re.compile(r"\s*+matrix element\b", re.IGNORECASE)  # which generators print below their table
_LABEL = re.compile(r"(?:(e|eps|epsilon|pol|ε)|[^\W\d]*+)[\s_\[(]*+(\d{1,3}) *+[\])]?", re.IGNORECASE)
_COLUMNS = {
    "label": "leg legs i n no index id label name particle",
    "mass": "m mass",
    "E": "e energy t p0 k0",
    "x": "x px kx p1 k1",
    "y": "y py ky p2 k2",
    "z": "z pz kz p3 k3",
}
_CODES_ASSUMED = "a column is taken for PDG codes, so the legs are the rows in their order"
_COMPONENTS = ["E", "x", "y", "z"]
_COLUMN_OF = {name: column for column, names in _COLUMNS.items() for name in names.split()} | {"": "label"}


class _Row(NamedTuple):
    line: int
    cells: list[str]
    columns: list[int]
    """Where each cell stood in the line, from 1."""

    def keep(self, places: Iterable[int]) -> None:
        """Keep these cells alone, in this order."""
        kept = [place for place in places if place < len(self.cells)]
        self.cells[:], self.columns[:] = [self.cells[k] for k in kept], [self.columns[k] for k in kept]


def parse_table(text: str) -> Record:
    if len(text) > MAX_CHARACTERS:
        raise LimitError(f"a table of momenta is limited to {MAX_CHARACTERS:,} characters")
    settings: list[tuple[str, Any]] = []
    lines, loops = [], []
    text = re.sub(r"\x1b\[[\d;]*+m", "", text)  # the colours of a terminal
    for number, raw in enumerate(text.split("\n"), 1):
        line = _COMMENT.split(raw, maxsplit=1)[0].rstrip()
        if setting := _SETTING.fullmatch(line.strip()):
            settings.append((setting[1].lower(), setting[2].strip(' \t,;"')))
        elif (loop := _LOOP.fullmatch(line.strip())) and sum(
            map(looks_numeric, re.split(r"[^\w./]", line))
        ) > 2:
            loops.append((number, loop[1]))
        elif re.search(r"\w", line) and not line.lower().startswith("sep=") and not _RESULT.match(line):
            lines.append((number, line))
    if len(lines) > MAX_ROWS:
        raise LimitError(f"the table has {len(lines)} rows: a point has one for each leg")
    separator = _separator([line for _, line in lines])
    rows, loop_rows = ([_row(number, line, separator) for number, line in some] for some in (lines, loops))
    header, momenta, polarizations = _sections(_trimmed(rows))
    if not momenta:
        raise InputError("this is not a point: it is not JSON, TOML, a rule list or a table of momenta")
    _settle_decimal_marks(momenta + polarizations + loop_rows, separator)
    header, codes, notes = _without_codes(header, momenta, polarizations)
    columns = _arranged(momenta + polarizations, _column_names(header, len(momenta[0].cells)))
    content = unique(settings + [("loop", _loop_momentum(row, columns)) for row in loop_rows])
    content["momenta"], masses = _vectors(momenta, columns, _has_labels(momenta, columns))
    headed = sorted(name for name in columns if name not in ("label", "mass", "other")) == _COMPONENTS
    headed = headed and len(next(iter(content["momenta"].values()))) == len(_COMPONENTS)
    if polarizations:
        dimension = len(next(iter(content["momenta"].values())))
        same_layout = len(polarizations[0].cells) == len(momenta[0].cells)
        labelled = _has_labels(momenta, columns) if same_layout else len(polarizations[0].cells) > dimension
        if not same_layout:
            components = [name for name in columns if name in _COMPONENTS]
            columns = ["label", *components] if labelled else components
        vectors, _ = _vectors(polarizations, columns, labelled)
        content["polarizations"] = vectors if labelled else list(vectors.values())
    return replace(
        record_of(content),
        masses=masses,
        codes=dict(zip(content["momenta"], codes, strict=False)),
        layout="headed" if headed else "plain",
        notes=notes,
    )


def _separator(lines: list[str]) -> str:
    """The one that leaves the most numbers. Semicolons between numbers can be nothing else."""
    if 2 * sum(bool(re.search(r"\d;\s*+[-+\d]", line)) for line in lines) > len(lines):
        return ";"
    counts = {mark: sum(sum(map(looks_numeric, _cells(line, mark))) for line in lines) for mark in ";\t|, "}
    return max(counts, key=counts.__getitem__)


def _cells(line: str, separator: str) -> list[str]:
    label = []
    if assigned := _ASSIGNED.fullmatch(line.strip()):
        label, line = [assigned[1]], assigned[2]
    if bracketed := re.fullmatch(r"\s*+[(\[{]([^()\[\]{}]*+)[)\]}][,;]?", line):
        line = bracketed[1]
    if separator == " ":
        line = " ".join(line.removesuffix(";").split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    if sum(map(bool, cells)) > MAX_DIMENSION + 2:
        raise LimitError(f"a row is past the limit of {MAX_DIMENSION} components")
    # A spreadsheet keeps a cell as text by a leading apostrophe.
    return label + [cell.strip().removeprefix("'") for cell in cells[: 2 * MAX_DIMENSION]]


def _row(number: int, line: str, separator: str) -> _Row:
    cells = _cells(line, separator)
    return _Row(number, cells, list(range(1, len(cells) + 1)))


def _loop_momentum(row: _Row, columns: list[str]) -> list[str]:
    """Its row has the components alone, in the order of the columns."""
    cells, components = [cell for cell in row.cells if cell], [x for x in columns if x in _COMPONENTS]
    if len(cells) == len(_COMPONENTS) and sorted(components) == _COMPONENTS:
        return [cells[components.index(name)] for name in _COMPONENTS]
    return cells


def _numbers(rows: list[_Row]) -> int:
    return sum(looks_numeric(cell) for row in rows for cell in row.cells)


def _trimmed(rows: list[_Row]) -> list[_Row]:
    """The rows without empty columns, and without empty cells at their ends."""
    used = sorted(
        {index for row in rows if _numbers([row]) > 1 for index, cell in enumerate(row.cells) if cell}
    )
    for row in rows:
        if _numbers([row]) > 1 or sum(map(bool, row.cells)) > 1:
            row.keep(used)
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    return rows


def _sections(rows: list[_Row]) -> tuple[list[str], list[_Row], list[_Row]]:
    """The last row of words above the momenta, the momenta, and the polarisations."""
    counts = Counter(count for row in rows if (count := _numbers([row])) > 1)
    width = counts.most_common(1)[0][0] if counts else 3
    header: list[str] = []
    momenta: list[_Row] = []
    polarizations: list[_Row] = []
    current = momenta
    for row in rows:
        numbers = _numbers([row])
        if section := _SECTION.fullmatch(" ".join(row.cells)):
            current = momenta if section[1].lower() == "momenta" else polarizations
        elif not row.cells or row.cells == header or row.cells[0].lower().rstrip(":") in ("sum", "total"):
            continue
        elif not current and numbers < max(2, width - 1):
            header = header if momenta else row.cells
        elif numbers == 0 and len(row.cells) != len(current[0].cells):
            raise InputError(f"line {row.line} is not a row of numbers: {shown(' '.join(row.cells))}")
        else:
            label = _LABEL.fullmatch(row.cells[0])
            (polarizations if label and label[1] else current).append(row)
    return header, momenta, polarizations


def _settle_decimal_marks(rows: list[_Row], separator: str) -> None:
    """If one cell has what can only be a decimal comma, then 1,234 has one too; and likewise for 1.234."""
    cells = [cell for row in rows for cell in row.cells if looks_numeric(cell)]
    if not any("-" in plain_signs(cell[:2]) for cell in cells):
        for cell in filter(_IN_BRACKETS.fullmatch, cells):
            raise InputError(f"{cell} is ambiguous, since brackets may mean a minus sign: write the sign")
    dotted = [cell for cell in cells if "." in cell]
    # Spreadsheets that group digits by points separate their cells by semicolons or tabs.
    if dotted and separator in ";\t" and all(map(_GROUPED_BY_POINT.fullmatch, dotted)):
        raise InputError(
            f"{dotted[0]} is ambiguous, since points may group the digits in such a table: "
            f"write {dotted[0]}0 or {dotted[0].replace('.', '')}"
        )
    commas = any("," in cell and not may_be_thousands(cell) for cell in cells)
    if commas and dotted:
        raise InputError(
            "the table has both decimal commas and decimal points: use one kind, and no grouping"
        )
    if commas:
        for row in rows:
            row.cells[:] = [cell.replace(",", ".") if looks_numeric(cell) else cell for cell in row.cells]


def _without_codes(
    header: list[str], momenta: list[_Row], polarizations: list[_Row]
) -> tuple[list[str], list[int], tuple[str, ...]]:
    """Take a column of PDG codes out of the rows. Give the header that is left, the codes, and any note."""
    width = len(momenta[0].cells)
    if width < 3 or any(len(row.cells) != width for row in momenta):
        return header, [], ()
    names = header if len(header) == width else ["", *header] if len(header) == width - 1 else []
    for place in range(width):
        heading = _word(names[place]) if names else ""
        if not holds_codes([row.cells for row in momenta], place, heading):
            continue
        may_be_labels = all(row.cells[place] in map(str, range(1, len(momenta) + 1)) for row in momenta)
        assumed = not heading or (may_be_labels and not names_codes(heading))
        codes = [code_in(row.cells[place]) for row in momenta]
        for row in momenta + polarizations:
            if len(row.cells) == width:
                del row.cells[place], row.columns[place]
        return names[:place] + names[place + 1 :], codes, (_CODES_ASSUMED,) if assumed else ()
    return header, [], ()


def _word(heading: str) -> str:
    """A column's heading without its unit and its punctuation."""
    return re.sub(r"[\s_^.]|[(\[].*", "", heading.lower())


def _column_names(header: list[str], width: int) -> list[str]:
    """What each column holds, as far as the header says so."""
    names = [_COLUMN_OF.get(_word(name), "other") for name in header]
    return names if len(names) == width else ["label", *names] if len(names) == width - 1 > 2 else []


def _arranged(rows: list[_Row], columns: list[str]) -> list[str]:
    """Move a column of labels to the front, and drop columns of remarks, in the rows and in the header."""
    full = [row for row in rows if len(row.cells) == len(columns)]
    if "E" not in columns:
        return columns
    places = [
        place
        for place, name in enumerate(columns)
        if name != "other" or place == 0 or any(looks_numeric(row.cells[place]) for row in full)
    ]
    places.sort(key=lambda place: columns[place] != "label")
    for row in full:
        row.keep(places)
    return [columns[place] for place in places]


def _has_labels(rows: list[_Row], columns: list[str]) -> bool:
    first = [row.cells[0].removesuffix(".0") for row in rows]
    if all(cell[:1].isalpha() and not looks_numeric(cell) for cell in first):
        return True
    # A column that counts the legs cannot be a component, since its sum is not zero.
    counts = any(set(first) == {str(leg) for leg in range(start, start + len(rows))} for start in (0, 1))
    return counts or (columns[:1] == ["label"] and all(cell.isdigit() for cell in first))


def _vectors(
    rows: list[_Row], columns: list[str], labelled: bool
) -> tuple[dict[int, list[str]], dict[int, str]]:
    """The components of each leg, and its mass if there is such a column."""
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    places = [place for place in range(labelled, width) if columns[place : place + 1] != ["mass"]]
    if sorted(columns[place] for place in places if place < len(columns)) == _COMPONENTS:
        places.sort(key=lambda place: columns[place] if place < len(columns) else "~")
    vectors, masses = {}, {}
    for leg, row in zip(_legs(rows, labelled), rows, strict=True):
        if len(row.cells) != width:
            raise InputError(f"line {row.line} has {len(row.cells)} columns, and the other rows have {width}")
        for place in range(labelled, width):
            numeral(row.cells[place], f"line {row.line}, column {row.columns[place]}")
            if place not in places:
                masses[leg] = row.cells[place]
        if leg in vectors:
            raise InputError(f"line {row.line} gives leg {leg} a second time")
        vectors[leg] = [row.cells[place] for place in places]
    return vectors, masses


def _legs(rows: list[_Row], labelled: bool) -> list[int]:
    """The numbers in the labels, from 1. Labels that do not tell the rows apart leave them in order."""
    labels = [_LABEL.fullmatch(row.cells[0].removesuffix(".0")) for row in rows] if labelled else []
    numbers = [int(label[2]) for label in labels if label]
    if len(numbers) < len(rows) or (len(rows) > 1 and len(set(numbers)) == 1):
        return list(range(1, len(rows) + 1))
    return [number + (0 in numbers) for number in numbers]
