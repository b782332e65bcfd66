"""From a line to cells, and from a cell to a number, as people and programs write them."""

import cmath
import csv
import math
import re
from typing import NamedTuple

_SIGNS = {"+-": "-", "-+": "-", "--": "+", "++": "+"}
_UNSIGNED = r"(?:\d+[.,]?\d*|[.,]\d+)(?:[eEfF][-+]?\d+)?"
_POINTED = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?|[-+]?(?i:nan|inf)"
_PAIR = re.compile(rf"\( *({_POINTED}) *, *({_POINTED}) *\)")
_SPACED_IMAGINARY = re.compile(
    rf"(?<=[\d.]) *([-+]) +(-?{_UNSIGNED} ?\*?(?i:im|[ij])|[ijIJ]\*?{_UNSIGNED})\b"
)
_VALUE_LIKE = re.compile(r"[-+(#?\d]|(n/?a|null|none|missing)$", re.IGNORECASE)
_LABEL = re.compile(r"[A-Za-z][A-Za-z ]* \d{1,4}")
_DELIMITERS = ("\t", ";", ",", "|", " ")


def parse_number(cell: str) -> float | complex | None:
    """`1.5`, `1,5`, `1e-3`, `a+bi`, `(a+bj)`, `a+-bi`, `a + bim`, `a+jb` or `r∠30°`; or None."""
    text = cell.lower().replace(",", ".")
    if "_" in text:
        return None
    try:
        return float(text)
    except ValueError:
        pass
    if "∠" in text and text.endswith("°"):
        size, angle = map(parse_number, text[:-1].split("∠", 1))
        polar = isinstance(size, float) and isinstance(angle, float) and math.isfinite(angle)
        return cmath.rect(size, math.radians(angle)) if polar else None  # type: ignore[arg-type]
    if text.startswith("(") and not re.search("[ij]", text):
        return None  # to a spreadsheet, (1.5) is −1.5
    text = re.sub(r" *([-+*]) *", r"\1", text.lstrip("'").strip("() "))
    text = re.sub(r"[-+]{2}", lambda signs: _SIGNS[signs[0]], text)
    text = re.sub(r"(?<=\d)[df](?=[-+]?\d)", "e", re.sub(r"[* ]?(?:im|[ij])$", "j", text))
    text = re.sub(r"(?<=[\d.][-+])[ij]\*?([\d.].*)", r"\1j", text)
    try:
        if re.search(r"\d|nan|inf", text):
            return complex(text) if "j" in text else float(text)
    except ValueError:
        pass
    return None


def is_value(cell: str) -> bool:
    """A number, a broken one, or a word for a missing one; not a remark."""
    return parse_number(cell) is not None or bool(_VALUE_LIKE.match(cell))


class Dialect(NamedTuple):
    delimiter: str
    has_pairs: bool  # (1,5) is 1 + 5i, and not a spreadsheet's −1.5

    def joined(self, text: str) -> str:
        """With no comma or space inside a complex number."""
        if self.has_pairs:
            text = _PAIR.sub(r"(\1+\2j)", text)
        return _SPACED_IMAGINARY.sub(r"\1\2", text) if "+ " in text or "- " in text else text

    def split(self, line: str) -> list[str]:
        line = self.joined(line)
        if self.delimiter == " ":
            line = " ".join(line.split())
        if '"' in line:
            try:
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error:  # a stray quote before a very long rest
                cells = [line]
        else:
            cells = line.split(self.delimiter)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells


def dialect_of(lines: list[str]) -> Dialect:
    """The one under which the lines split most cleanly into numbers."""
    if lines and all(re.fullmatch(r"-?\d+,\d{3,}", line.strip()) for line in lines):
        raise ValueError(
            f"{lines[0].strip()!r} could be one number with a decimal comma, or two numbers; "
            "write decimal points"
        )
    text = "\n".join(lines)
    pairs, rest = _PAIR.findall(text), _PAIR.sub(" ", text)
    decimal_commas = re.search(r"\d,\d", rest) and re.search('[;\t"]', rest)
    has_pairs = bool(pairs) and not (decimal_commas and "".join(map("".join, pairs)).isdecimal())

    def fit(dialect: Dialect) -> tuple[float, bool]:
        cells = [cell for line in lines for cell in dialect.split(line) if cell]
        if dialect.delimiter != " ":  # or a label such as "BS 1" would count for spaces
            cells = [cell for cell in cells if not _LABEL.fullmatch(cell)]
        numbers = sum(parse_number(cell) is not None for cell in cells)
        return numbers / max(len(cells), 1), dialect.delimiter in (rest if has_pairs else text)

    return max((Dialect(delimiter, has_pairs) for delimiter in _DELIMITERS), key=fit)
