"""The default axis order for an array, and the other orders that its shape allows."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress

from .ambiguity import Alternative, Ambiguity, AmbiguityError
from .layout import ROLES, Axes, Factor, Layout, parse_axes
from .stored import LazyArray, is_square

_MAX_ALTERNATIVES = 4
_LIKELY_DRAWS = 100  # this many antennas or rows, or more, are more likely to be draws
_COMMON_ANTENNAS = 128  # a common number of antennas, so it is not suspected of being draws
_NOUNS = {
    "tx": "stations",
    "rx": "users",
    "antenna": "antennas",
    "draw": "draws",
    "part": "real and imaginary",
}
# Axis orders, the most common first. "links" stands for tx,rx (or rx,tx for gains). "?" stands for
# the axis of draws. Unless all draws are being read, the first draw is taken.
_ORDERS = (
    *("links", "rx,tx", "tx,rx", "links,antenna", "antenna,rx,tx", "antenna,tx,rx"),
    *("links,?", "?,links", "rx,antenna,tx", "tx,antenna,rx", "part,links"),
    *("rx,tx*antenna", "tx*antenna,rx", "tx,rx*antenna", "?,rx*tx", "?,tx*rx", "tx*rx,antenna"),
    *("links,antenna,part", "?,links,antenna", "links,antenna,?", "antenna,rx,tx,?"),
    *("?,links,antenna,part", "draw,tx*rx*antenna"),
)
# Orders for unequal numbers of stations and users. An order without tx has one station.
_ONE_STATION = ("antenna,rx", "rx,antenna")
_GENERAL_ORDERS = (
    *("links", "rx,tx", "tx,rx", "tx,rx,antenna", "antenna,rx,tx", "rx,tx,antenna"),
    *("rx,antenna,tx", "?,tx,rx,antenna", "tx,rx,antenna,?", "antenna,rx,tx,?"),
)


def _describe_axis(entry: tuple[Factor, ...]) -> str:
    text = " × ".join(_NOUNS.get(str(factor.role), "first draw") for factor in entry)
    return f"({text})" if entry[1:] else text


def shape_for(array: LazyArray, axes: Axes, draws: bool) -> tuple[int, ...]:
    """The shape that `axes` describes: (M, M, K) for a table of M² rows with tx and rx apart."""
    if array.is_table and is_square(array.shape[0]):
        entries, (rows, columns) = parse_axes(axes, draws), array.shape
        has_tx = any(factor.role == "tx" for entry in entries for factor in entry)
        is_single_column = columns == 1 and all(len(entry) == 1 for entry in entries)
        if has_tx and (len(entries) > 2 or is_single_column):
            return math.isqrt(rows), math.isqrt(rows), columns
    return array.shape


class AxisOrders:
    """The possible axis orders of one variable. A matrix of gains has one row per receiver."""

    def __init__(self, array: LazyArray, gains: bool, draws: bool) -> None:
        self._array, self._gains, self._draws = array, gains, draws
        self._links = "rx,tx" if gains else "tx,rx"

    def default(self) -> str | None:
        """The default order, or None if the shape has none."""
        array, first = self._array, "draw," * self._draws
        if array.axes:
            return array.axes if ("draw" in array.axes) == self._draws else None
        if array.is_table:
            rows, columns = array.shape
            if self._draws:
                return None
            if rows == columns and (self._gains or not is_square(rows)):
                return self._links
            return "tx*rx,antenna" if is_square(rows) else None
        links = array.shape[self._draws :]
        if len(links) in (2, 3) and links[0] == links[1]:
            return first + self._links + ",antenna" * (len(links) == 3)
        return None

    def _alternative(self, axes: str, general: bool) -> Alternative | None:
        with suppress(ValueError):
            entries = parse_axes(axes, self._draws)
            layout = Layout(entries, self._array.shape)
            fits = layout.is_within_limits and (layout.stations != layout.users) == general
            if fits and not (self._array.is_complex and "part" in axes):
                lengths = zip(entries, self._array.shape, strict=False)
                nouns = (_describe_axis(entry) for entry, length in lengths if length > 1)
                label = f"{' × '.join(nouns)}: {layout.size}"
                if general and layout.stations > 1:
                    label += ", then say which station serves each user"
                return Alternative(label, {"axes": axes})
        return None

    def _expand(self, orders: Iterable[str]) -> Iterator[str]:
        """Expand each order that fits the array's axes, with or without those of length 1."""
        shape = self._array.shape
        for order in orders:
            words = order.replace("links", self._links).replace("?", "draw" if self._draws else "0")
            entries = words.split(",")
            if len(entries) == len(shape):
                yield words
            elif len(entries) == len(shape) - shape.count(1):
                yield ",".join(entries.pop(0) if length > 1 else "0" for length in shape)

    def alternatives(
        self, orders: Iterable[str] = _ORDERS, general: bool = False
    ) -> tuple[Alternative, ...]:
        found = (self._alternative(axes, general) for axes in dict.fromkeys(self._expand(orders)))
        return tuple(filter(None, found))[:_MAX_ALTERNATIVES]

    def _general_alternatives(self) -> tuple[Alternative, ...]:
        """The alternatives with unequal numbers of stations and users.

        Gains have no phases, so they are unlikely to describe one station with several antennas.
        """
        draws = [f"?,{order}" for order in _ONE_STATION] + [f"{order},?" for order in _ONE_STATION]
        one_station = () if self._gains else draws if self._draws else _ONE_STATION
        return self.alternatives([*one_station, *_GENERAL_ORDERS], general=True)

    def no_default_error(self, more: tuple[Alternative, ...]) -> AmbiguityError:
        """The error to raise for a shape that has no default order."""
        shape = self._array.shape
        if self._array.axes and not self._draws:
            cause = f"it holds {shape[0]:,} draws"
            return AmbiguityError(
                Ambiguity(cause, self.alternatives(["?,tx,rx,antenna"], shape[1] != shape[2]))
            )
        if self._array.is_table and not self._draws:
            root = math.isqrt(shape[0])
            cause = (
                f"it has {shape[0]} rows of numbers, but one row per link takes M² rows, such as "
                f"{root**2} or {(root + 1) ** 2}: a link is missing or repeated, or the rows are "
                "something else"
            )
        else:
            expected = "(draws, M, M, K)" if self._draws else "(M, M, K) or (M, M)"
            cause = f"its shape {shape} is not {expected}"
        if alternatives := more + self.alternatives() + self._general_alternatives():
            return AmbiguityError(Ambiguity(cause, alternatives))
        example = ",".join(["0"] * (len(shape) - 3) + ["tx", "rx", "antenna"][: max(len(shape), 2)])
        roles = ", ".join(ROLES if self._draws else ROLES[1:])
        label = f"an example only: give each axis one of {roles}, or an index"
        return AmbiguityError(
            Ambiguity(cause, (Alternative(label, {"axes": example}, is_example=True),))
        )

    def ambiguity(self, default: str, layout: Layout) -> Ambiguity | None:
        """Return a reason to doubt the default order, if there is one."""
        array, antennas = self._array, layout.antennas
        if array.axes:
            return None
        if array.is_table and default != self._links:
            rows, columns = array.shape
            if rows >= _LIKELY_DRAWS and (
                rows % _LIKELY_DRAWS == 0 or (columns > 1 and is_square(columns))
            ):
                cause = f"its {rows:,} rows were read as links, but may be draws"
                others = ["?,rx*tx", "?,tx*rx", "?,tx*rx*antenna"]
                return Ambiguity(
                    cause, self.alternatives(others)[:2] + self.alternatives([default])
                )
            if rows == columns > 1:
                cause = f"its {rows} rows were read as links, but it may be an M × M matrix"
                one_station = self.alternatives(() if self._gains else _ONE_STATION, general=True)
                return Ambiguity(
                    cause, self.alternatives([default, "tx,rx", "rx,tx"]) + one_station
                )
        elif antennas >= _LIKELY_DRAWS and antennas != _COMMON_ANTENNAS:
            cause = f"its last axis was read as {antennas:,} antennas, but may hold draws"
            return Ambiguity(cause, self.alternatives(["links,?", "antenna,rx,tx,?", default]))
        elif len(array.shape) == 2 and array.is_complex and array.shape[0] > 1:
            cause = (
                "it was read as stations × users with one antenna each, but a square complex "
                "matrix may be one station's antennas × users"
            )
            one_station = self.alternatives(_ONE_STATION, general=True)
            return Ambiguity(cause, self.alternatives(["tx,rx", "rx,tx"]) + one_station)
        return None
