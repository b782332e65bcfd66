"""The axis order that is assumed when none is given, and the reasons to doubt it."""

import math

from . import names
from .common_layouts import looks_like_draws
from .layout import Axes, Layout, parse_axes
from .stored import LazyArray, is_square

_LIKELY_DRAW_ROWS = 100


def shape_for(array: LazyArray, axes: Axes, draws: bool) -> tuple[int, ...]:
    """The shape that `axes` describes: (M, M, K) for a table of M² rows with tx and rx apart."""
    if array.is_table and is_square(array.shape[0]):
        entries, (rows, columns) = parse_axes(axes, draws), array.shape
        has_tx = any(factor.role == "tx" for entry in entries for factor in entry)
        is_single_column = columns == 1 and all(len(entry) == 1 for entry in entries)
        if has_tx and (len(entries) > 2 or is_single_column):
            return math.isqrt(rows), math.isqrt(rows), columns
    return array.shape


def default_axes(array: LazyArray, are_gains: bool, draws: bool) -> str | None:
    """The default order, if the shape has one. A matrix of gains has one row per receiver."""
    links = "rx,tx" if are_gains else "tx,rx"
    if array.axes:
        return array.axes if ("draw" in array.axes) == draws else None
    if array.is_table:
        rows, columns = array.shape
        if draws:
            return None
        if rows == columns and (are_gains or not is_square(rows)):
            return links
        return "tx*rx,antenna" if is_square(rows) else None
    shape = array.shape[draws:]
    if len(shape) in (2, 3) and shape[0] == shape[1]:
        return "draw," * draws + links + ",antenna" * (len(shape) == 3)
    return None


def why_no_default(array: LazyArray, draws: bool | None) -> str:
    shape = array.shape
    if array.axes:
        return "it holds one network, not draws" if draws else f"it holds {shape[0]:,} draws"
    if array.is_table and not draws:
        root = math.isqrt(shape[0])
        return (
            f"it has {shape[0]} rows of numbers, but one row per link takes M² rows, such as "
            f"{root**2} or {(root + 1) ** 2}: a link is missing or repeated, or the rows are "
            "something else"
        )
    usual = {
        False: "(M, M, K) or (M, M)",
        True: "(draws, M, M, K)",
        None: "(M, M, K) or (draws, M, M, K)",
    }
    return f"its shape {shape} is not {usual[draws]}"


def doubt_about(layout: Layout, array: LazyArray, label: str, values: str | None) -> str | None:
    """A reason to doubt the default `layout`. `values` is what the user said of the numbers."""
    antennas, has_draws = layout.antennas, "draw" in layout.roles
    if array.axes or layout.lengths["rx"] * antennas == 1:
        return None
    if array.is_table and "antenna" in layout.roles:
        rows, columns = array.shape
        if rows >= _LIKELY_DRAW_ROWS and (rows % 100 == 0 or (columns > 1 and is_square(columns))):
            return f"its {rows:,} rows were read as links, but may be draws"
        if rows == columns:
            return f"its {rows} rows were read as links, but it may be an M × M matrix"
    if looks_like_draws(antennas) or (has_draws and antennas >= 10 * layout.draws > 10):
        return f"its last axis was read as {antennas:,} antennas, but may hold draws"
    if "antenna" in layout.roles:
        is_told = array.is_complex or array.phases or array.is_table or values
        if not (is_told or names.meaning_of(label)) and 2 in (antennas, has_draws * layout.users):
            return "its numbers are real, so an axis of length 2 may hold real and imaginary parts"
        return None
    is_amplitude = (values or names.meaning_of(label) or "amplitude") == "amplitude"
    if array.is_complex or array.phases or (has_draws and is_amplitude):
        return (
            "it was read as stations × users with one antenna each, but a square matrix may be "
            "one station's users and antennas"
        )
    if names.is_magnitude(label) and not values:
        rows_are = "station" if layout.roles[-2] == "tx" else "user"
        return f"{label} was read with a row for each {rows_are}, but may be the other way round"
    return None
