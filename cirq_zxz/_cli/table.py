"""Text tables of complex numbers, as NumPy, MATLAB and spreadsheets write them.

A comma, a semicolon and a blank before an imaginary part can each mean two things. Every reading
is tried, and the table is accepted if exactly one gives a square matrix.
"""

import re
from collections.abc import Iterator

import numpy as np

from cirq_zxz._input.matrix import check_size

# A row is its line number and its cells.
Row = tuple[int, list[str]]

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_LOOKALIKES = str.maketrans("−–\u00a0\u202f\u2009{}", "--   []", "\ufeff\u200b")
_NOT_DATA = re.compile(
    r"(#(?!n/a|[a-z/0]+[!?])|%|//|```).*"  # Comments and fences, but no spreadsheet's errors.
    r"|,?\s*(dtype|shape) *= *(\([\d, ]*\)|[\w.]+)"  # What NumPy's repr appends.
    r"|^ *[a-z_][\w.]* *= *(?=[\[a-z])"  # An assignment.
    r"|\b(np\.|numpy\.)?(array|matrix)(?=\()",
    re.MULTILINE,
)
# In a line of numbers only, so that a title may have a year in brackets.
_BRACKETED_REAL = re.compile(rf"^[^a-df-z\n]*?(\({_REAL}\))[^a-df-z\n]*$", re.MULTILINE)
_QUOTED_DECIMAL = re.compile(r'"[-+\d.,eij ]*"')
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_SPACED_SIGN = re.compile(rf"(?<=[\d.]) *([+-]) +(?=(?:{_REAL})? ?\*?[ij]\b)")
_LEADING_SIGN = re.compile(rf"(?<=[\d.]) +(?=[+-](?:{_REAL})?[ij]\b)")
_SEPARATORS = re.compile(r"""[\s,;|()\[\]"']+""")


def parse_table(text: str) -> np.ndarray:
    matrices: list[np.ndarray] = []
    problems: list[tuple[int, str]] = []
    for rows in _readings(text):
        try:
            matrix = _matrix(rows)
        except _MisreadError as error:
            problems.append((error.badness, str(error)))
        else:
            if not any(np.array_equal(matrix, other, equal_nan=True) for other in matrices):
                matrices.append(matrix)
    if len(matrices) > 1:
        raise ValueError(
            "The table is ambiguous: its commas and semicolons can be read in more than one way. "
            "Save it with one row a line and a point as the decimal mark."
        )
    if not matrices:
        raise ValueError(min(problems, key=lambda problem: problem[0])[1])
    return matrices[0]


def check_width(start: str) -> None:
    """Refuses a table whose first rows, in any sensible reading, are too long."""
    widths = (max((len(cells) for _, cells in rows), default=0) for rows in _readings(start))
    # One column may be an index, and a semicolon read as a row's end leaves rows of one number.
    check_size(min((width - 1 for width in widths if width > 2), default=1))


class _MisreadError(Exception):
    """Why one reading gives no matrix. The least bad reason is the one to show."""

    def __init__(self, message: str, badness: int) -> None:
        super().__init__(message)
        self.badness = badness


def _readings(text: str) -> Iterator[Iterator[Row]]:
    text = _NOT_DATA.sub(lambda m: "\n" * m[0].count("\n"), text.translate(_LOOKALIKES).lower())
    if bracketed := _BRACKETED_REAL.search(text):
        line = text.count("\n", 0, bracketed.start()) + 1
        raise ValueError(
            f"Line {line} has {bracketed[1]}, which a spreadsheet may mean as a negative number. "
            "Write it without brackets, and with a minus sign if it is negative."
        )
    text = _QUOTED_DECIMAL.sub(lambda m: m[0] if m[0].count(",") > 2 else _pointed(m[0]), text)
    text = _SPACED_SIGN.sub(r"\1", text).replace("+-", "-")
    commas = [text] if re.search(r"\d,\d+,\d|\d\.\d", text) else [text, _pointed(text)]
    for variant in dict.fromkeys(v for c in commas for v in (c, _LEADING_SIGN.sub("", c))):
        if re.search(r"\[\s*\[", variant):
            # Inner brackets make the rows, which NumPy wraps over several lines.
            yield _rows(variant, r"[^\[\]]+")
            continue
        yield _rows(variant, r"[^\n]+")
        if ";" in variant:
            yield _rows(variant, r"[^\n;]+")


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
    try:
        return None if "_" in cell else complex(re.sub(r"\*?[ij]$", "j", cell))
    except ValueError:
        return None


def _matrix(rows: Iterator[Row]) -> np.ndarray:
    table: list[list[complex | None]] = []
    lines = []
    for line, cells in rows:
        values = [_number(cell) for cell in cells]
        if None not in values:
            table.append(values)
            lines.append(line)
        elif table or values.count(None) < len(values) / 2 > 1 or "..." in cells:
            # Words before the first row are a title. Anywhere else they are a mistake.
            raise _MisreadError(_bad_cell(line, cells[values.index(None)]), 0)
    if not table:
        raise _MisreadError(
            "There is no row of numbers in it. Write one row of the matrix a line.", 0
        )

    # Data frames number their columns, and often their rows.
    if _counts_up(table[0]) and len(table) == len(table[0]) + 1:
        table, lines = table[1:], lines[1:]
    if all(len(row) == len(table) + 1 for row in table) and _counts_up([row[0] for row in table]):
        table = [row[1:] for row in table]
    odd = [
        (line, len(row)) for line, row in zip(lines, table, strict=True) if len(row) != len(table)
    ]
    if odd:
        raise _MisreadError(
            f"The matrix must be square, but it has {len(table)} rows and line {odd[0][0]} has "
            f"{odd[0][1]} numbers. Write each complex number as one cell, such as 0.5+0.5j.",
            sum(abs(length - len(table)) for _, length in odd),
        )
    return np.array(table, complex)


def _counts_up(values: list[complex | None]) -> bool:
    return len(values) > 1 and values in ([*range(len(values))], [*range(1, len(values) + 1)])


def _bad_cell(line: int, cell: str) -> str:
    if cell == "...":
        return f"Line {line} has '...', so entries are missing. Save it with np.save or np.savetxt."
    return f"Line {line} has {cell[:30]!r}, which is not a number. Write numbers such as 0.5+0.5j."
