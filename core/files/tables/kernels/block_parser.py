"""A fast path for well-formed lines. NumPy's parser is much faster than parsing cell by cell."""

import re
from collections.abc import Sequence

import numpy as np

from ..cells import Dialect

_BRACKETED_REAL = re.compile(r"\([^j)]*\)")


def parse_block(
    lines: list[str], dialect: Dialect, width: int, columns: Sequence[int]
) -> np.ndarray | None:
    """Parse these columns of the lines, with the same results as `parse_number`.

    Return None if any line is irregular. The caller must then parse the block cell by cell.
    """
    separator = None if dialect.delimiter == " " else dialect.delimiter
    text = dialect.compact_complex("\n".join(lines)).replace("im", "j").replace("i", "j")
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
