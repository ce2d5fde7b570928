"""Turns what each program prints or saves into a plain table. Lines keep their numbers."""

import itertools
import re

from cirq_zxz._formats.expectation import picked

REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"

_LOOKALIKES = str.maketrans("−–\u00a0\u202f\u2009{}", "--   []", "\ufeff\u200b")
_NOT_DATA = re.compile(
    r"^ *(out|in) ?\[\d+\](//\w+)?[:=]+"  # A notebook's prompt.
    r"|(#(?!n/a|[a-z/0]+[!?])|%|//|```).*"  # Comments and fences, but no spreadsheet's errors.
    r"|,?\s*(dtype|shape|(input_|output_)?dims) *= *(\([\d,\s]*\)|[\w.]+)"  # What a repr appends.
    r"|^ *[a-z_][\w.]* *= *(?=[\[a-z])"  # An assignment.
    r"|\b(np\.|numpy\.)?(array|matrix|operator|statevector)(?=\()"
    r"|^.*\b(matrix|vector|array)\[(complex|float|int).*:$"  # Julia's header.
    r"|\b(complexf|float|int)(32|64)(?=\[)"  # Julia's type of a literal.
    r"|^ *\[\d+,?\](?= +[-\d])",  # R's row numbers.
    re.MULTILINE,
)
_SPELLINGS = [
    (re.compile(r"`[\d.]*"), ""),  # Mathematica's precision.
    (re.compile(r"\*\^"), "e"),  # Mathematica's exponent.
    (re.compile(r"(?<![a-z])im\b"), "j"),  # Julia's unit.
    (re.compile(r"(?<![\d.])\d{1,4}([./-])\d{1,2}\1\d{2,4}(?![\d.])"), "date"),
    # A series with a name has an index, which its header leaves blank.
    (re.compile(r'\A(?:"")?[,;]"?[a-z][^,;\n]*\n'), "0\n"),
]
_BLOCK_HEADER = re.compile(
    r"^ *(?:columns? \d+(?: (?:through|and|to) \d+)?:?|(?: *\[,\d+\])+) *$", re.MULTILINE
)
_SCALE_FACTOR = re.compile(rf"^ *({REAL} +\*|common scale factor.*) *$", re.MULTILINE)
_OCTAVE_VARIABLE = re.compile(r"^# name: (\w+)\n# type: (.*)\n", re.MULTILINE)
_PAIR = re.compile(rf"\(([+-]?{REAL}),([+-]?{REAL})\)")


def plain_texts(text: str, name: str | None) -> list[str]:
    """The text in lower case, without what is no data: once for each way to understand it."""
    saved = _octave_variable(text, name)
    text = (saved or text).translate(_LOOKALIKES).lower()
    if factor := _SCALE_FACTOR.search(text):
        raise ValueError(
            f"Line {line_of(factor)} scales all entries, which are then shown with few digits. "
            "Save the matrix with save, or show it after 'format long g'."
        )
    text = _NOT_DATA.sub(lambda match: "\n" * match[0].count("\n"), text)
    for pattern, spelling in _SPELLINGS:
        text = pattern.sub(spelling, text)
    text = _unwrapped(text)
    paired = _PAIR.sub(r" \1+\2j ", text).replace("++", "+")
    # Outside Octave's files, (0,1) may also be a row.
    return [paired] if saved or paired == text else [paired, re.sub(r",(?=\S)", ", ", text)]


def is_wrapped(text: str) -> bool:
    return bool(_BLOCK_HEADER.search(text.lower()))


def line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def _octave_variable(text: str, name: str | None) -> str | None:
    """One variable of a file that Octave saved as text, with the others blanked, or None."""
    if not (headers := list(_OCTAVE_VARIABLE.finditer(text))):
        return None
    ends = [*(header.start() for header in headers[1:]), len(text)]
    found = {h[1]: (h, end) for h, end in zip(headers, ends, strict=True) if "matrix" in h[2]}
    header, end = found[picked(list(found), name)]
    if re.search("diagonal|permutation|sparse", header[2]):
        raise ValueError(f"Octave saved it as a {header[2]}. Save full({header[1]}) instead.")
    return "\n" * (line_of(header) - 1) + text[header.start() : end]


def _unwrapped(text: str) -> str:
    """Puts the blocks of columns that MATLAB, Octave and R print below each other side by side."""
    start, *blocks = _BLOCK_HEADER.split(text)
    if not blocks:
        return text
    rows = [[line for line in block.splitlines() if re.search(r"\d", line)] for block in blocks]
    gap = blocks[0][: len(blocks[0]) - len(blocks[0].lstrip("\n"))]
    return start + gap + "\n".join(map("   ".join, itertools.zip_longest(*rows, fillvalue="")))
