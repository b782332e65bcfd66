"""The rows of a table. Only the first rows stay in memory; the rest are streamed on demand."""

import cmath
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...network import InputError, check_cancelled
from ..disk import Content
from ..limits import MAX_COLUMNS, MAX_LINE, MAX_ROWS
from ..text import blocks
from .cells import detect_dialect, looks_like_value, parse_number
from .kernels.block_parser import parse_block

Lines = list[tuple[int, str]]  # line numbers, counted from 1, and text
Parser = Callable[[str], float | complex | None]
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 1000, 200_000
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_DIALECT_ROWS, _DIALECT_CHARACTERS = 40, 20_000


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def number(self, column: int, parse: Parser = parse_number) -> float | complex:
        """Parse one cell, or raise. Infinity is allowed, since −∞ dB is a link with zero gain."""
        value = parse(cell := self.cell(column))
        if value is None or cmath.isnan(value):
            problem = f"{cell!r:.40} is not a finite number" if cell else "the value is missing"
            bracketed = bool(re.fullmatch(r"\([\d.,]+\)", cell))
            advice = "; write a negative number with a minus sign, not in parentheses" * bracketed
            raise InputError(f"line {self.line}, column {column + 1}: {problem}{advice}")
        return value


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "```")) and not _SPREADSHEET_ERROR.match(line)


class Sheet:
    """A table's text, with its dialect detected.

    `head` holds the first rows, including comments. `count` is the number of rows in the whole
    table, excluding comments.
    """

    def __init__(self, content: Content) -> None:
        self._content, self.count = content, 0
        first: Lines = []
        last: deque[tuple[int, str]] = deque(maxlen=_DIALECT_ROWS)
        size = 0
        for lines in self._nonblank_lines():
            rows = [entry for entry in lines if not _is_comment(entry[1])]
            self.count += len(rows)
            if self.count > MAX_ROWS:
                raise InputError(f"a table exceeds the limit of {MAX_ROWS:,} rows")
            last.extend(rows)
            for entry in lines[: _SAMPLE_ROWS - len(first)]:
                if size < _SAMPLE_CHARACTERS or len(first) < 4:
                    first.append(entry)
                    size += len(entry[1])
        while len(last) > 1 and sum(len(line) for _, line in last) > _DIALECT_CHARACTERS:
            last.popleft()
        # Detect the dialect from the last rows, because the first ones may be titles.
        self.dialect = detect_dialect([line[:_DIALECT_CHARACTERS] for _, line in last])
        first_rows = (self.row(*entry) for entry in first)
        self.head = [row for row in first_rows if row.cells]
        if any(len(row.cells) > MAX_COLUMNS for row in self.head):
            raise InputError(f"a table exceeds the limit of {MAX_COLUMNS:,} columns")

    def _nonblank_lines(self) -> Iterator[Lines]:
        lines_read = 0
        for block in blocks(self._content, MAX_LINE):
            check_cancelled()
            lines = block.splitlines()
            yield [entry for entry in enumerate(lines, lines_read + 1) if entry[1].strip(' \t;,|"')]
            lines_read += len(lines)

    def row(self, number: int, line: str) -> Row:
        is_comment = _is_comment(line)
        return Row(
            number, self.dialect.split(line.lstrip("#% " if is_comment else " ")), is_comment
        )

    def lines_from(self, first: int) -> Iterator[Lines]:
        for lines in self._nonblank_lines():
            if kept := [e for e in lines if e[0] >= first and not _is_comment(e[1])]:
                yield kept


class Body:
    """The rows of numbers, which start with `sample` and are `width` cells wide.

    A repeat of the `header` among them is skipped. Concatenated files have such repeats.
    """

    def __init__(self, sheet: Sheet, sample: list[Row], width: int, header: Row | None) -> None:
        self._sheet, self.sample, self.width, self._header = sheet, sample, width, header
        rows_above = sum(not row.is_comment and row.line < sample[0].line for row in sheet.head)
        self.count = sheet.count - rows_above

    def check_width(self, row: Row) -> None:
        if any(map(looks_like_value, row.cells[self.width :])):
            raise InputError(
                f"line {row.line} has {len(row.cells)} values under {self.width} headings; "
                "with decimal commas, separate the columns by semicolons"
                if self._header
                else f"line {row.line} has {len(row.cells)} values, "
                f"but line {self.sample[0].line} has {self.width}"
            )

    def _rows(self, lines: Lines) -> Iterator[Row]:
        for entry in lines:
            row = self._sheet.row(*entry)
            if row.cells and not (self._header and row.cells == self._header.cells):
                self.check_width(row)
                yield row

    def rows(self) -> Iterator[Row]:
        for lines in self._sheet.lines_from(self.sample[0].line):
            yield from self._rows(lines)

    def numbers(self, columns: Sequence[int], parse: Parser = parse_number) -> Iterator[np.ndarray]:
        """Yield blocks of rows as arrays (rows, columns). A block is complex if any cell is."""
        for lines in self._sheet.lines_from(self.sample[0].line):
            texts = [line for _, line in lines]
            block = parse_block(texts, self._sheet.dialect, self.width, columns)
            if block is None:
                values = [[row.number(c, parse) for c in columns] for row in self._rows(lines)]
                block = np.array(values).reshape(-1, len(columns))
            yield block

    def read_columns(
        self, columns: Sequence[int], positions: np.ndarray | None = None
    ) -> np.ndarray:
        """Read these columns into one array. Row n goes to `positions[n]`, if that is given."""
        array = np.empty((self.count if positions is None else len(positions), len(columns)))
        filled = 0
        for block in self.numbers(columns):
            array = array.astype(np.result_type(array, block), copy=False)
            rows = slice(filled, filled := filled + len(block))
            array[rows if positions is None else positions[rows]] = block
        if filled != len(array):
            raise InputError(
                "the number of rows read differs from the number counted; remove any rows with "
                "only empty cells, and check that no other program is writing to the file"
            )
        return array
