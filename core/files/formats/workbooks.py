"""Excel and OpenDocument workbooks, through calamine in a child process. Each sheet is a table."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from typing import Any, BinaryIO

import numpy as np

from ..disk import Content
from ..limits import MAX_TEXT, MEGABYTE, check_bytes
from ..stored import NOT_NUMERIC, Tree, Unusable
from ..tables import read_table
from .guards import ChildResult, run_in_child

# calamine allocates the whole rectangle around a sheet's cells. Without a limit, one stray cell far
# from the others would take gigabytes.
_MEMORY_LIMIT = 400 * MEGABYTE
# In the tab-separated text, these characters would end a cell or start a quoted one.
_ESCAPE_CELL = str.maketrans('\t\r\n"', "   '")


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell).translate(_ESCAPE_CELL)


def _rows(sheet: Any) -> Iterator[list[Any]]:
    """Yield the sheet's rows, repeating a vertically merged cell in each row that it spans.

    pandas writes a MultiIndex with such cells.
    """
    merged_columns = defaultdict(list)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for row_number in range(top + 1, min(bottom, sheet.end[0]) + 1) if left == right else ():
            merged_columns[row_number].append(left - sheet.start[1])
    previous_row: list[Any] = []
    for row_number, row in enumerate(sheet.iter_rows()):
        for column in merged_columns.get(row_number, ()):
            if 0 <= column < len(row):
                row[column] = previous_row[column]
        yield (previous_row := row)


def sheets_as_text(file: BinaryIO) -> ChildResult:
    """Return each sheet's name and its tab-separated text, keeping every cell's row and column."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with suppress(ImportError, ValueError):  # Windows has no such limit, and macOS may refuse it
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_LIMIT, _MEMORY_LIMIT))
    workbook = CalamineWorkbook.from_filelike(file)
    titles = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    texts, size = [], 0
    for title in titles:
        sheet, text = workbook.get_sheet_by_name(title), BytesIO()
        for row in _rows(sheet) if sheet.start else ():
            line = "\t" * sheet.start[1] + "\t".join(map(_cell_text, row))  # type: ignore[index]
            size += text.write(line.rstrip().encode() + b"\n")
            check_bytes(size, MAX_TEXT, "the text of its cells")
        texts.append(np.frombuffer(text.getvalue(), np.uint8))
    return titles, texts


def read_workbook(content: Content, unpacked_bytes: int) -> dict[str, Tree]:
    check_bytes(unpacked_bytes, MAX_TEXT, "an unpacked workbook")
    titles, texts = run_in_child("workbook", sheets_as_text, content)
    variables: dict[str, Tree] = {}
    for title, text in zip(titles, texts, strict=True):
        try:
            variables |= read_table(text.tobytes(), title) or {title: NOT_NUMERIC}
        except ValueError as error:
            variables[title] = Unusable(str(error), damaged=True)
    return variables
