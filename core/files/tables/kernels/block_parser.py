"""A tuned path for blocks of tidy lines: NumPy's parser, much faster than cell by cell."""

import re
from collections.abc import Sequence

import numpy as np

from ..cells import Dialect

_BRACKETED_REAL = re.compile(r"\([^j)]*\)")


def parse_at_once(
    lines: list[str], dialect: Dialect, width: int, columns: Sequence[int]
) -> np.ndarray | None:
    """What `parse_number` gives for these columns, or None if any line needs a closer look."""
    separator = None if dialect.delimiter == " " else dialect.delimiter
    text = dialect.joined("\n".join(lines)).replace("im", "j").replace("i", "j")
    if separator != ",":
        text = text.replace(",", ".")
    lines = text.split("\n")
    if any(len(line.split(separator)) != width for line in lines):
        return None
    if '"' in text or _BRACKETED_REAL.search(text):
        return None
    for dtype in (float, complex):
        try:
            block = np.loadtxt(lines, dtype, None, separator, usecols=columns, ndmin=2)
        except ValueError:
            continue
        return None if np.isnan(block).any() else block
    return None
