"""Tables whose tx and rx columns say where each row belongs."""

import re
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from ...network import MAX_ANTENNAS, InputError
from ..stored import LazyArray
from .cells import parse_number
from .columns import (
    has_single_coefficient,
    normalize_heading,
    role_of,
    table_variables,
    value_columns,
    with_units,
)
from .placing import flat_positions, has_duplicates, row_positions
from .sheet import Body, Row, Sheet

# These headings can mean other things too, so they are used only if no standard heading is found.
_FALLBACK_HEADINGS = {
    "tx": ("from", "source", "src", "sender", "ap", "cell", "site", "gnb", "enb", "trp", "sector"),
    "rx": ("to", "destination", "dest", "dst", "mobile", "terminal", "sta"),
    "antenna": ("port", "txport"),
    "draw": (
        *("draw", "realization", "realisation", "trial", "sample", "snapshot", "drop", "run"),
        *("seed", "iteration", "slot", "frame", "time", "t", "subcarrier", "frequency", "freq"),
    ),
}
_EMPTY = -sys.float_info.max  # stands for an empty cell among the indices
_MAX_TITLE_ROWS = 100  # rows that may come before the header


def _index_columns(row: Row) -> dict[str, int]:
    """Map each of draw, tx, rx and antenna that the row names to its column."""
    index_columns: dict[str, int] = {}
    for column, cell in enumerate(row.cells):
        index_columns.setdefault(role_of(cell) or "", column)
    has_tx_and_rx = {"tx", "rx"} <= index_columns.keys()
    for role, spellings in _FALLBACK_HEADINGS.items():
        for column, cell in enumerate(row.cells):
            if normalize_heading(cell) in spellings and (has_tx_and_rx or not row.is_comment):
                index_columns.setdefault(role, column)
    return {
        role: index_columns[role]
        for role in ("draw", "tx", "rx", "antenna")
        if role in index_columns
    }


def _has_link_headings(row: Row) -> bool:
    roles = set(map(role_of, row.cells))
    return {"tx", "rx"} <= _index_columns(row).keys() or {"rx", "antenna", "real"} <= roles


def _parse_index(cell: str) -> float | complex | None:
    """Parse an index written as a number, such as 3, or as a label, such as BS3."""
    return parse_number(re.sub(r"^[A-Za-z][A-Za-z _#-]*(?=\d+$)", "", cell))


def _index_blocks(body: Body, columns: list[int]) -> Iterator[np.ndarray]:
    """Blocks of index columns. An empty cell repeats the one above, as a merged cell does.

    That cannot hide a missing label, because every position must then occur exactly once.
    """
    above = np.array([body.sample[0].number(column, _parse_index) for column in columns])
    for block in body.numbers(columns, lambda cell: _parse_index(cell) if cell else _EMPTY):
        if (block == _EMPTY).any():
            block = np.vstack([above, block])
            rows = np.where(block == _EMPTY, 0, np.arange(len(block))[:, None])
            block = np.take_along_axis(block, np.maximum.accumulate(rows), axis=0)[1:]
        above = block[-1] if len(block) else above
        yield block


def _read_indices(body: Body, index_columns: dict[str, int]) -> dict[str, np.ndarray]:
    columns, blocks = list(index_columns.values()), list[np.ndarray]()
    for block in _index_blocks(body, columns):
        bad = (block != np.round(block.real)) | (block.real < 0) | (block.real > MAX_ANTENNAS)
        if bad.any():
            bad_row, bad_column = np.argwhere(bad)[0]
            row = next(islice(body.rows(), sum(map(len, blocks)) + bad_row, None))
            column = columns[bad_column]
            raise InputError(
                f"line {row.line}, column {column + 1}: {row.cell(column)!r:.40} "
                f"is not an index from 0 to {MAX_ANTENNAS}"
            )
        blocks.append(block.real.astype(np.int16))
    return dict(zip(index_columns, np.concatenate(blocks).T, strict=True))


def _read_draw_numbers(body: Body, column: int) -> np.ndarray:
    """Number the draws from 1 in order of this column, which may hold times or frequencies."""
    values = np.concatenate([block[:, 0].real for block in _index_blocks(body, [column])])
    return (np.searchsorted(np.unique(values), values) + 1).astype(np.int32)


def _body_and_headings(sheet: Sheet, header: Row) -> tuple[Body | None, list[str]]:
    headings = header.cells
    rows = [row for row in sheet.head if row.line > header.line and not row.is_comment]
    if rows and all(parse_number(cell) is None for cell in rows[0].cells):
        units = rows.pop(0)
        headings = headings if units.cells == header.cells else with_units(headings, units)
    rows = [row for row in rows if row.cells != header.cells]
    return Body(sheet, rows, len(headings), header) if rows else None, headings


def read_indexed(sheet: Sheet, name: str) -> dict[str, LazyArray] | None:
    """Read a table that has index columns, or return None if no header names them.

    The header must name tx and rx. A single station's table may name rx, antenna and real instead.
    """
    candidates = (row for row in sheet.head[:_MAX_TITLE_ROWS] if _has_link_headings(row))
    header = next((row for row in candidates if _is_header(row, sheet)), None)
    if header is None:
        return None
    body, headings = _body_and_headings(sheet, header)
    if body is None:
        return {}
    roles = [
        role
        for role in map(role_of, header.cells)
        if role in ("tx", "rx", "antenna", "real", "imag")
    ]
    if duplicate := next((role for role in roles if roles.count(role) > 1), None):
        raise InputError(
            f"line {header.line}: two columns are both read as {duplicate}; rename or remove one"
        )
    for row in body.sample:
        body.check_width(row)

    index_columns = _index_columns(header)
    indices = _read_indices(
        body, {role: column for role, column in index_columns.items() if role != "draw"}
    )
    if "tx" not in index_columns:
        indices = {"tx": np.full_like(indices["rx"], min(indices["rx"].min(), 1)), **indices}
    if "draw" in index_columns and has_duplicates(flat_positions(indices)[0]):
        indices = {"draw": _read_draw_numbers(body, index_columns["draw"]), **indices}
    other_columns = [
        c for c, heading in enumerate(headings) if heading and c not in index_columns.values()
    ]
    columns = value_columns(body.sample, headings, other_columns)
    lacks_coefficient = "antenna" in index_columns and not has_single_coefficient(columns)
    if lacks_coefficient or ("real" in roles) != ("imag" in roles):
        raise InputError(
            f"line {header.line}: the header needs the columns real and imag, magnitude and phase, "
            f"or value; it has {', '.join(header.cells):.200}"
        )
    positions, shape = row_positions(body, indices)
    axes = "draw," * ("draw" in indices) + "tx,rx,antenna"
    variables = table_variables(
        name,
        columns,
        shape,
        "antenna" in index_columns,
        partial(body.read_columns, positions=positions),
    )
    return {label: replace(variable, axes=axes) for label, variable in variables.items()}


def _is_header(row: Row, sheet: Sheet) -> bool:
    """Whether a row that mentions stations and users is the header, rather than a title.

    A title such as "from station to user" has the same words, but not the table's width.
    """
    roles = [role_of(cell) for cell in row.cells]
    if "tx" in roles and "rx" in roles and (sheet.dialect.delimiter != " " or not row.is_comment):
        return True
    return len(row.cells) == len(sheet.head[-1].cells)
