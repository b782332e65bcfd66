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
from .guards import Answer, in_child

# calamine fills the rectangle around a sheet's cells, so one stray far cell would take gigabytes.
_MEMORY = 400 * MEGABYTE
_IN_ONE_CELL = str.maketrans('\t\r\n"', "   '")


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell).translate(_IN_ONE_CELL)


def _rows(sheet: Any) -> Iterator[list[Any]]:
    """A cell that is merged downwards, as pandas writes an index, counts in each of its rows."""
    merged = defaultdict(list)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for number in range(top + 1, min(bottom, sheet.end[0]) + 1) if left == right else ():
            merged[number].append(left - sheet.start[1])
    above: list[Any] = []
    for number, row in enumerate(sheet.iter_rows()):
        for column in merged.get(number, ()):
            if 0 <= column < len(row):
                row[column] = above[column]
        yield (above := row)


def sheets_as_text(file: BinaryIO) -> Answer:
    """The sheets' names, and their cells between tabs, each in its own line and column."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with suppress(ImportError, ValueError):  # Windows has no such limit, and macOS may refuse it
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    workbook = CalamineWorkbook.from_filelike(file)
    titles = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    texts, size = [], 0
    for title in titles:
        sheet, text = workbook.get_sheet_by_name(title), BytesIO()
        for row in _rows(sheet) if sheet.start else ():
            line = "\t" * sheet.start[1] + "\t".join(map(_text, row))  # type: ignore[index]
            size += text.write(line.rstrip().encode() + b"\n")
            check_bytes(size, MAX_TEXT, "its cells as text")
        texts.append(np.frombuffer(text.getvalue(), np.uint8))
    return titles, texts


def read_workbook(content: Content, unpacked: int) -> dict[str, Tree]:
    check_bytes(unpacked, MAX_TEXT, "an unpacked workbook")
    titles, texts = in_child("workbook", sheets_as_text, content)
    found: dict[str, Tree] = {}
    for title, text in zip(titles, texts, strict=True):
        try:
            found |= read_table(text.tobytes(), title) or {title: NOT_NUMERIC}
        except ValueError as error:
            found[title] = Unusable(str(error), damaged=True)
    return found
