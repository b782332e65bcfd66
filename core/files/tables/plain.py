"""Tables with no tx and rx columns: one row per link, a matrix, or one row per draw."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ...network import InputError
from .. import names
from ..ambiguity import Ambiguity
from ..pieces import link_label
from ..stored import LazyArray, is_square
from .cells import looks_like_value, parse_number
from .columns import (
    Column,
    looks_like_headings,
    role_of,
    table_variables,
    value_columns,
    with_units,
)
from .placing import row_positions
from .sheet import Body, Row, Sheet

_UNIT = re.compile(r"|-|[\[(].*[\])]|db|deg(rees)?|rad(ians)?|°|lin(ear)?", re.IGNORECASE)
_NUMBERED = re.compile(r"([^\W\d]\D*?)[ _#-]*(\d+)\D*")
_ROWS_DESCRIPTION = re.compile(r"\brows?(?: are| is| per)?\W+(bs|[a-z]+?)s?\b", re.IGNORECASE)
_OPPOSITE = {"tx": "rx", "rx": "tx"}


def _is_numbering(cells: list[str]) -> bool:
    numbers = list(map(parse_number, cells))
    return any(numbers == list(range(base, base + len(cells))) for base in (0, 1))


def _is_channel_shape(rows: int, columns: int) -> bool:
    """Whether a table of this size can be an M × M matrix, or have a row for each of M² links."""
    return rows == columns or is_square(rows)


def _is_data(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    numbers = [cell for cell in filled if parse_number(cell) is not None]
    labelled = len(filled) == 2 and len(numbers) == 1 and link_label(filled[0]) is not None
    return not row.is_comment and (2 * len(numbers) > len(filled) or labelled)


def _is_numbered_header(row: Row, below: list[Row], count: int) -> bool:
    """Whether the row just numbers the columns, as pandas and spreadsheets do.

    `count` is the number of rows that follow it, and `below` holds the first of them.
    """
    numbers = [cell for cell in row.cells if parse_number(cell) is not None]
    corner = row.cells[: len(row.cells) - len(numbers)]
    if not below or not _is_numbering(numbers) or any(map(looks_like_value, corner)):
        return False
    if corner and not _NUMBERED.fullmatch(corner[0]) and any(below[0].cells[: len(corner)]):
        return True
    width = len(numbers)
    has_non_integers = any(
        not re.fullmatch(r"[-+]?\d*", c) for r in below for c in r.cells[-width:]
    )
    from_pandas = numbers[0] == "0" and _is_channel_shape(count, width)
    shape_implies_header = from_pandas or not _is_channel_shape(count + 1, width)
    return (
        not any(corner) and has_non_integers and shape_implies_header and (count > 1 or width > 2)
    )


def _split_preamble(sheet: Sheet) -> tuple[list[Row], list[Row]]:
    """Return the preamble (titles, comments and headings) and the first rows of numbers."""
    head = sheet.head
    first = next((number for number, row in enumerate(head) if _is_data(row)), len(head))
    rows = [row for row in head[first:] if not row.is_comment]
    rows_following = sheet.count - sum(not row.is_comment for row in head[: first + 1])
    if rows and _is_numbered_header(rows[0], rows[1:], rows_following):
        return head[: first + 1], rows[1:]
    return head[:first], rows


def _width(rows: list[Row]) -> int:
    """Count the columns, ignoring trailing ones of free text. A word such as n/a is a value."""
    width = max(len(row.cells) for row in rows)
    while width > 1 and not any(looks_like_value(row.cell(width - 1)) for row in rows):
        width -= 1
    first = min(len(rows[0].cells), width)
    for row in rows:
        if (count := min(len(row.cells), width)) != first:
            raise InputError(
                f"line {row.line} has {count} values, but line {rows[0].line} has {first}"
            )
    return width


def _headings(preamble: list[Row], rows: list[Row], width: int, space_delimited: bool) -> list[str]:
    if not preamble:
        return []
    cells = preamble[-1].cells
    if preamble[1:] and all(map(_UNIT.fullmatch, cells)) and len(preamble[-2].cells) >= width:
        cells = with_units(preamble[-2].cells, preamble[-1])
    if len(cells) == width - 1 > 1 and _is_numbering([row.cells[0] for row in rows]):
        cells = ["", *cells]  # R and pandas can leave the row numbers without a heading
    last_stems = {re.sub(r"\d+", "#", cell) for cell in cells[-2:]}
    if len(cells) == width + 1 > 2 and len(last_stems) == 1 and cells[-1] != cells[-2]:
        raise InputError(f"column {width + 1}, {cells[-1]!r:.40}, has no values")
    is_title = names.is_plain_title(" ".join(cells)) and (
        space_delimited or looks_like_value(cells[-1])
    )
    if is_title or (space_delimited and not looks_like_headings(cells)):
        return []
    return cells[:width] if width <= len(cells) <= max(len(row.cells) for row in rows) else []


def _looks_like_indices(column: Column, repeats: bool) -> bool:
    """Whether a column looks like indices, which must not be taken for channel values."""
    distinct = np.unique(column.sample)
    return (
        len(distinct) >= 2
        and not column.is_complex
        and (len(distinct) < len(column.sample)) == repeats
        and any(np.array_equal(distinct, base + np.arange(len(distinct))) for base in (0, 1))
    )


def _without_row_numbers(columns: list[Column], has_headings: bool) -> list[Column]:
    while columns[1:] and _looks_like_indices(first := columns[0], repeats=False):
        rows, rest = len(first.sample), columns[1:]
        has_index_heading = has_headings and (
            not first.heading or names.is_other_name(first.heading)
        )
        if not has_index_heading and rows < 4 and not _is_channel_shape(rows, len(rest)):
            break
        if not has_headings and all(column.is_integer for column in rest):
            raise InputError("its first column looks like row numbers; remove it, or add a header")
        columns = rest

    def is_index(column: Column) -> bool:
        repeats = len(column.sample) >= 4 and len(np.unique(column.sample)) ** 2 == len(
            column.sample
        )
        named = has_headings and column.is_integer and repeats
        return named or (len(column.sample) >= 4 and _looks_like_indices(column, repeats=True))

    if sum(map(is_index, columns)) >= 2 and not all(column.is_integer for column in columns):
        advice = "name them tx and rx" if has_headings else "add the header tx,rx,antenna,real,imag"
        raise InputError(f"some columns look like indices; {advice}")
    return columns


def _numbered_stem(labels: list[str]) -> str | None:
    """Return the common prefix of labels that count up, such as UE for UE1, UE2, UE3, or None."""
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(label))]
    in_order = len(matches) == len(labels) and _is_numbering([m[2] for m in matches])
    return matches[0][1] if in_order and len({match[1] for match in matches}) == 1 else None


def _role_of_stem(stem: str | None) -> str | None:
    roles = set(map(role_of, names.words(stem or ""))) & {"tx", "rx", "antenna"}
    return roles.pop() if len(roles) == 1 else None


def _axes_from_labels(
    row_stem: str | None, column_stem: str | None, corner: str
) -> tuple[str | None, bool]:
    """Infer the axis order from the row and column labels, or a corner cell such as rx\\tx.

    Return the order and whether it is certain, which it is if both axes are named. An uncertain
    order is used only if the table has the paper's shape: M × M, or a row for each of M² links.
    """
    halves = [role_of(half) for half in re.split(r"[\\/]", corner)]
    rows, columns = _role_of_stem(row_stem) or halves[0], _role_of_stem(column_stem)
    column_role = columns or (halves[1] if halves[1:] else None)
    if {rows, column_role} in ({"tx", "rx"}, {"rx", "antenna"}):
        return f"{rows},{column_role}", True
    if columns in _OPPOSITE:
        return f"{_OPPOSITE[columns]},{columns}", False
    if rows in _OPPOSITE:
        return None if columns else f"{rows},{_OPPOSITE[rows]}", False
    return "tx*rx,antenna" if columns == "antenna" else None, False


def _positions_from_labels(body: Body, column: int) -> tuple[np.ndarray, tuple[int, ...]]:
    def indices(row: Row) -> tuple[int, int]:
        if not (label := link_label(row.cell(column))) or max(label[1:]) > body.count:
            raise InputError(
                f"line {row.line}: {row.cell(column)!r:.40} is not a valid link label, such as h12"
            )
        return label[1:]

    tx, rx = np.fromiter(map(indices, body.rows()), np.dtype((np.int32, 2))).T
    return row_positions(body, {"tx": tx, "rx": rx})


def _empty_columns(
    header: list[str], columns: list[Column], rows: list[Row]
) -> tuple[Ambiguity, ...]:
    """Report an empty column whose heading is numbered like those of the columns with values."""
    stems = [Column(index, heading, np.empty(0)).stem for index, heading in enumerate(header)]
    used = {stems[c.column_index] for c in columns if c.column_index < len(stems)}
    return tuple(
        Ambiguity(
            f"column {index + 1}, headed {header[index]!r:.40}, is empty and was left out; fill "
            "it with zeros to keep it, or remove it to end this warning"
        )
        for index, stem in enumerate(stems)
        if "#" in stem and stem in used and not any(row.cell(index) for row in rows)
    )[:1]


def read_plain(sheet: Sheet, name: str) -> dict[str, LazyArray]:
    preamble, rows = _split_preamble(sheet)
    if not rows:
        return {}
    width = _width(rows)
    body = Body(sheet, rows, width, None)
    headings = _headings(preamble, rows, width, sheet.dialect.delimiter == " ")
    first, *rest = [c for c in range(width) if any(row.cell(c) for row in rows)]
    labels = [row.cell(first) for row in rows]
    row_stem = _numbered_stem(labels) if rest else None
    if not row_stem and all(link_label(label) and parse_number(label) is None for label in labels):
        positions, shape = _positions_from_labels(body, first)
        columns = value_columns(rows, headings, rest)
        variables = table_variables(
            name, columns, shape, False, partial(body.read_columns, positions=positions)
        )
        axes: str | None = "tx,rx,antenna"
        is_certain = True
    else:
        columns = value_columns(rows, headings, rest if row_stem else [first, *rest])
        if headings and not row_stem and first not in [column.column_index for column in columns]:
            # Unrecognized labels cannot be ignored, since they may give the rows another order.
            raise InputError(
                f"line {rows[0].line}: row labels such as {labels[0]!r:.40} must count up, as in "
                "UE1, UE2, or name links, as in h12; or name two columns tx and rx"
            )
        columns = _without_row_numbers(columns, bool(headings))
        variables = table_variables(name, columns, (body.count,), False, body.read_columns)
        corner = headings[first] if headings and columns[0].column_index != first else ""
        description = _ROWS_DESCRIPTION.search(
            " ".join(cell for row in preamble for cell in row.cells)
        )
        axes, is_certain = _axes_from_labels(
            row_stem or (description and description[1]),
            _numbered_stem([column.heading for column in columns]),
            corner,
        )
        variables = {
            label: replace(variable, is_table=True) for label, variable in variables.items()
        }
    texts = [" ".join(row.cells) for row in preamble] + headings[first : first + 1]
    title = next(filter(names.is_plain_title, reversed(texts)), "")
    header = preamble[-1].cells if preamble and sheet.dialect.delimiter != " " else []
    doubts = _empty_columns(header, columns, rows)
    return {
        label: _with_axes_and_label(
            replace(variable, ambiguities=variable.ambiguities + doubts), axes, is_certain, title
        )
        for label, variable in variables.items()
    }


def _with_axes_and_label(
    variable: LazyArray, axes: str | None, is_certain: bool, title: str
) -> LazyArray:
    """Set the variable's axes and label.

    Uncertain axes are used only if they fit the shape. The table's title becomes the label, unless
    the column's own heading says what the numbers are.
    """
    rows, columns = variable.shape[0], variable.shape[-1]
    fits = is_square(rows) if axes and "*" in axes else rows == columns
    return replace(
        variable,
        axes=axes if fits or is_certain else None,
        label=variable.label
        if names.meaning_of(variable.label) or names.in_decibels(variable.label)
        else title,
    )
