"""Text tables of complex numbers.

A comma, a semicolon, a blank before an imaginary part and a row or column that counts up can each
mean two things. Every reading is tried, and the table is accepted if one makes most sense.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.wide_state import MAX_STATE_QUBITS
from cirq_zxz._formats.dialects import REAL, is_wrapped, line_of, plain_texts
from cirq_zxz._formats.expectation import Expected
from cirq_zxz._input.quoting import shortened
from cirq_zxz._input.size import MAX_QUBITS, check_size

# A row is its line number and its cells.
Row = tuple[int, list[str]]

# In a line of numbers only, so that a title may have a year in brackets.
_BRACKETED_REAL = re.compile(rf"^[^a-df-z\n]*?(\({REAL}\))[^a-df-z\n]*$", re.MULTILINE)
_QUOTED_DECIMAL = re.compile(r'"[-+\d.,eij ]*"')
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_NO_DECIMAL_COMMA = re.compile(r"^(?=[^a-df-hk-z\n]*$)(,\d|.*?(\d,\d+,\d|\d\.\d))", re.MULTILINE)
_SPACED_SIGN = re.compile(rf"(?<=[\d.]) *([+-]) +(?=(?:{REAL})? ?\*?[ij]\b)")
_LEADING_SIGN = re.compile(rf"(?<=[\d.]) +(?=[+-](?:{REAL})?[ij]\b)")
_SPACED_UNIT = re.compile(r"(?<=[\d.]) (?=i\b)")
_SEPARATORS = re.compile(r"""[\s,;|()\[\]"']+""")
# Lines that a file may have beside its rows.
_SPARE_LINES = 100


def parse_table(text: str, expected: Expected, name: str | None) -> Array:
    arrays: list[Array] = []
    problems: list[tuple[int, str]] = []
    for rows in _readings(text, name):
        try:
            arrays += _arrays(_without_title(list(rows)), expected)
        except _MisreadError as error:
            problems.append((error.badness, str(error)))
    if not arrays:
        raise ValueError(min(problems, key=lambda problem: problem[0])[1])
    return expected.chosen(arrays)


def most_lines(start: str) -> tuple[float, int]:
    """The most lines that a valid table with this start can have, and its number of columns."""
    if start.startswith("# Created by Octave") or is_wrapped(start):
        return math.inf, 0
    tallies = (Counter(len(cells) for _, cells in rows) for rows in _readings(start, None))
    shapes = [(tally.total(), tally.most_common(1)[0][0]) for tally in tallies if tally]
    # One row may be a long state, and a semicolon read as a row's end leaves rows of one number.
    if not shapes or min(shapes)[0] <= 2:
        return math.inf, 0
    shapes = [shape for shape in shapes if shape[1] > 1] or shapes
    check_size(min(width for _, width in shapes) - 1)  # One column may be an index.
    lines = start.count("\n") + 1
    most, width = max(
        (2 ** (MAX_STATE_QUBITS if width <= 2 else MAX_QUBITS) * 1.2 * lines / rows, width)
        for rows, width in shapes
    )
    return most + _SPARE_LINES, width


class _MisreadError(Exception):
    """Why one reading gives no matrix. The least bad reason is the one to show."""

    def __init__(self, message: str, badness: int) -> None:
        super().__init__(message)
        self.badness = badness


def _readings(text: str, name: str | None) -> Iterator[Iterator[Row]]:
    for plain in plain_texts(text, name):
        if bracketed := _BRACKETED_REAL.search(plain):
            raise ValueError(
                f"Line {line_of(bracketed)} has {shortened(bracketed[1])}, which a spreadsheet may "
                "mean as a negative number. Write it without brackets, and with a minus sign if it "
                "is negative."
            )
        plain = _QUOTED_DECIMAL.sub(
            lambda m: m[0] if m[0].count(",") > 2 else _pointed(m[0]), plain
        )
        variants = [plain] if _NO_DECIMAL_COMMA.search(plain) else [plain, _pointed(plain)]
        variants = [_SPACED_SIGN.sub(r"\1", variant).replace("+-", "-") for variant in variants]
        for blank in (_SPACED_UNIT, _LEADING_SIGN):
            variants += [blank.sub("", variant) for variant in variants]
        for variant in dict.fromkeys(variants):
            if re.search(r"\[\s*\[", variant):
                # Inner brackets make the rows, which NumPy wraps over several lines.
                yield _rows(variant, r"[^\[\]]+")
                continue
            yield _rows(variant, r"[^\n]+")
            if ";" in variant:
                yield _rows(variant, r"[^\n;]+")
            elif variant.count("[") == 1 and "\n" in variant.partition("[")[2].partition("]")[0]:
                yield _rows(variant, r"[^\[\]]+")  # A vector, wrapped likewise.


def _pointed(text: str) -> str:
    return _DECIMAL_COMMA.sub(".", text)


def _rows(text: str, pattern: str) -> Iterator[Row]:
    line, position = 1, 0
    for match in re.finditer(pattern, text):
        line += text.count("\n", position, match.start())
        position = match.start()
        if cells := _SEPARATORS.sub(" ", match[0]).split():
            yield line, cells


def _number(cell: str) -> complex | None:
    if "_" in cell:
        return None
    try:
        return complex(cell[:-1].rstrip("*") + "j" if cell[-1] in "ij" else cell)
    except ValueError:
        return None


def _without_title(rows: list[Row]) -> list[Row]:
    """Drops the words before the first row of numbers. Anywhere else they are a mistake."""
    for start, (_, cells) in enumerate(rows):
        words = sum(_number(cell) is None for cell in cells)
        if not words or words < len(cells) / 2 > 1 or "..." in cells:
            return rows[start:]
    raise _MisreadError("There is no row of numbers in it. Write one row of the matrix a line.", 0)


def _arrays(rows: list[Row], expected: Expected) -> list[Array]:
    """The table as it is, and without any header or index of the kind that a data frame adds."""
    header, body, tables = rows[0][1], rows[1:], [rows]
    if body and len(header) == len(body[0][1]) and _are_labels(header):
        tables.append(body)
    if bare := _without_index(body):
        corner = len(header) - len(bare[0][1])  # The header may have a cell above the index.
        tables += [bare] if corner in (0, 1) and _are_labels(header[corner:]) else []
    if bare := _without_index(rows):
        tables.append(bare)
    arrays, problems = [], []
    for table in tables:
        try:
            arrays.append(_array(table, expected))
        except _MisreadError as problem:
            problems.append(problem)
    if not arrays:
        raise problems[0] if len(tables) == 1 or not _are_labels(header[1:]) else problems[-1]
    return arrays


def _without_index(rows: list[Row]) -> list[Row]:
    """The rows without their first column if that counts them, and else none."""
    has_index = len(rows) > 1 and _are_labels([cells[0] for _, cells in rows])
    return [(line, cells[1:]) for line, cells in rows] if has_index else []


def _array(rows: list[Row], expected: Expected) -> Array:
    table = []
    for line, cells in rows:
        table.append(values := [_number(cell) for cell in cells])
        if None in values:
            raise _MisreadError(_bad_cell(line, cells[values.index(None)]), 0)
    width = len(table[0]) if expected.allows(len(table), len(table[0])) else len(table)
    if odd := [(line, len(cells)) for line, cells in rows if len(cells) != width]:
        raise _MisreadError(
            f"The matrix must be square, or a state or an isometry, but it has {len(table)} rows "
            f"and line {odd[0][0]} has {odd[0][1]} numbers. Write each complex number as one "
            "cell, such as 0.5+0.5j, and pass --isometry for fewer columns than rows.",
            sum(abs(length - width) for _, length in odd),
        )
    return np.array(table, complex)


def _are_labels(cells: list[str]) -> bool:
    """Whether the cells count up: from 0, from 1 or as bit strings."""
    counts = (lambda i: i, lambda i: i + 1, lambda i: int(f"{i:b}"))[: 3 if len(cells) > 1 else 1]
    return bool(cells) and any(
        all(_number(cell) == count(i) for i, cell in enumerate(cells)) for count in counts
    )


def _bad_cell(line: int, cell: str) -> str:
    if cell == "...":
        return f"Line {line} has '...', so entries are missing. Save it with np.save or np.savetxt."
    return f"Line {line} has {cell[:30]!r}, which is not a number. Write numbers such as 0.5+0.5j."
