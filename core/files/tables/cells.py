"""Split lines into cells and parse cells as numbers, in the notations people and programs use."""

import cmath
import csv
import math
import re
from typing import NamedTuple

from ...network import InputError

_DOUBLE_SIGNS = {"+-": "-", "-+": "-", "--": "+", "++": "+"}
_UNSIGNED = r"(?:\d+[.,]?\d*|[.,]\d+)(?:[eEfF][-+]?\d+)?"
_DECIMAL_POINT_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?|[-+]?(?i:nan|inf)"
_PAIR = re.compile(rf"\( *({_DECIMAL_POINT_NUMBER}) *, *({_DECIMAL_POINT_NUMBER}) *\)")
_SPACED_IMAGINARY = re.compile(
    rf"(?<=[\d.]) *([-+]) +(-?{_UNSIGNED} ?\*?(?i:im|[ij])|[ijIJ]\*?{_UNSIGNED})\b"
)
_VALUE_LIKE = re.compile(r"[-+(#?\d]|(n/?a|null|none|missing)$", re.IGNORECASE)
_LABEL = re.compile(r"[A-Za-z][A-Za-z ]* \d{1,4}")
_DELIMITERS = ("\t", ";", ",", "|", " ")


def parse_number(cell: str) -> float | complex | None:
    """Return the cell's number, or None if it is not one.

    It accepts `1.5`, `1,5`, `1e-3`, `a+bi`, `(a+bj)`, `a+-bi`, `a + bim`, `a+jb` and `r∠30°`.
    """
    text = cell.lower().replace(",", ".")
    if "_" in text:
        return None
    try:
        return float(text)
    except ValueError:
        pass
    if "∠" in text and text.endswith("°"):
        magnitude, angle = map(parse_number, text[:-1].split("∠", 1))
        is_polar = (
            isinstance(magnitude, float) and isinstance(angle, float) and math.isfinite(angle)
        )
        return cmath.rect(magnitude, math.radians(angle)) if is_polar else None  # type: ignore[arg-type]
    if text.startswith("(") and not re.search("[ij]", text):
        return None  # ambiguous, because spreadsheets write −1.5 as (1.5)
    text = re.sub(r" *([-+*]) *", r"\1", text.lstrip("'").strip("() "))
    text = re.sub(r"[-+]{2}", lambda signs: _DOUBLE_SIGNS[signs[0]], text)
    text = re.sub(r"(?<=\d)[df](?=[-+]?\d)", "e", re.sub(r"[* ]?(?:im|[ij])$", "j", text))
    text = re.sub(r"(?<=[\d.][-+])[ij]\*?([\d.].*)", r"\1j", text)
    try:
        if re.search(r"\d|nan|inf", text):
            return complex(text) if "j" in text else float(text)
    except ValueError:
        pass
    return None


def looks_like_value(cell: str) -> bool:
    """Whether the cell is a number, a malformed number or a word such as n/a, not free text."""
    return parse_number(cell) is not None or bool(_VALUE_LIKE.match(cell))


class Dialect(NamedTuple):
    delimiter: str
    has_pairs: bool  # whether (1,5) means 1 + 5i, rather than a spreadsheet's −1.5

    def compact_complex(self, text: str) -> str:
        """Remove commas and spaces inside complex numbers, so that splitting keeps them whole."""
        if self.has_pairs:
            text = _PAIR.sub(r"(\1+\2j)", text)
        return _SPACED_IMAGINARY.sub(r"\1\2", text) if "+ " in text or "- " in text else text

    def split(self, line: str) -> list[str]:
        line = self.compact_complex(line)
        if self.delimiter == " ":
            line = " ".join(line.split())
        if '"' in line:
            try:
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error:  # an unclosed quote made the rest of the line too long for one field
                cells = [line]
        else:
            cells = line.split(self.delimiter)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells


def detect_dialect(lines: list[str]) -> Dialect:
    """Return the dialect under which the largest share of the cells parse as numbers."""
    if lines and all(re.fullmatch(r"-?\d+,\d{3,}", line.strip()) for line in lines):
        raise InputError(
            f"{lines[0].strip()!r} could be one number with a decimal comma, or two numbers; "
            "write decimal points"
        )
    text = "\n".join(lines)
    pairs, without_pairs = _PAIR.findall(text), _PAIR.sub(" ", text)
    decimal_commas = re.search(r"\d,\d", without_pairs) and re.search('[;\t"]', without_pairs)
    has_pairs = bool(pairs) and not (decimal_commas and "".join(map("".join, pairs)).isdecimal())

    def score(dialect: Dialect) -> tuple[float, bool]:
        cells = [cell for line in lines for cell in dialect.split(line) if cell]
        # Ignore labels such as "BS 1", which would otherwise favour the space as delimiter.
        if dialect.delimiter != " ":
            cells = [cell for cell in cells if not _LABEL.fullmatch(cell)]
        numbers = sum(parse_number(cell) is not None for cell in cells)
        return numbers / max(len(cells), 1), dialect.delimiter in (
            without_pairs if has_pairs else text
        )

    return max((Dialect(delimiter, has_pairs) for delimiter in _DELIMITERS), key=score)
