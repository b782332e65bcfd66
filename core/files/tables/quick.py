"""A tuned path for blocks of tidy lines: NumPy's parser, much faster than cell by cell."""

import re
from collections.abc import Sequence

import numpy as np

_BRACKETED_REAL = re.compile(r"\([^j)]*\)")


def parse_at_once(
    lines: list[str], delimiter: str, width: int, columns: Sequence[int]
) -> np.ndarray | None:
    """What `parse_number` gives for these columns, or None if any line needs a closer look."""
    separator = None if delimiter == " " else delimiter
    if any(len(line.split(separator)) != width for line in lines):
        return None
    text = "\n".join(lines).replace("i", "j")
    if delimiter != ",":
        text = text.replace(",", ".")
    if '"' in text or _BRACKETED_REAL.search(text):
        return None
    for dtype in (float, complex):
        try:
            block = np.loadtxt(text.split("\n"), dtype, None, separator, usecols=columns, ndmin=2)
        except ValueError:
            continue
        return None if np.isnan(block).any() else block
    return None
