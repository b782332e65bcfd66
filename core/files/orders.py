"""The order of axes to take where none is stated, and the other orders that a shape allows."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress

from .ambiguity import Alternative, Ambiguity, AmbiguityError
from .layout import ROLES, Axes, Factor, Layout, parse_axes
from .stored import Stored, is_square

_OFFERED = 4
_MANY = 100  # antennas or rows, from which they are more likely draws
_COMMON_ARRAY = 128  # antennas
_NOUNS = {
    "tx": "stations",
    "rx": "users",
    "antenna": "antennas",
    "draw": "draws",
    "part": "real and imaginary",
}
# By how often people use them. "links" is tx,rx, or rx,tx for gains; "?" is all draws or one.
_ORDERS = (
    *("links", "rx,tx", "tx,rx", "links,antenna", "antenna,rx,tx", "antenna,tx,rx"),
    *("links,?", "?,links", "rx,antenna,tx", "tx,antenna,rx", "part,links"),
    *("rx,tx*antenna", "tx*antenna,rx", "tx,rx*antenna", "?,rx*tx", "?,tx*rx", "tx*rx,antenna"),
    *("links,antenna,part", "?,links,antenna", "links,antenna,?", "antenna,rx,tx,?"),
    *("?,links,antenna,part", "draw,tx*rx*antenna"),
)
# Where stations and users are not equally many. With no tx, there is one station.
_ONE_STATION = ("antenna,rx", "rx,antenna")
_GENERAL_ORDERS = (
    *("links", "rx,tx", "tx,rx", "tx,rx,antenna", "antenna,rx,tx", "rx,tx,antenna"),
    *("rx,antenna,tx", "?,tx,rx,antenna", "tx,rx,antenna,?", "antenna,rx,tx,?"),
)


def _nouns(entry: tuple[Factor, ...]) -> str:
    text = " × ".join(_NOUNS.get(str(factor.role), "first draw") for factor in entry)
    return f"({text})" if entry[1:] else text


def shape_for(array: Stored, axes: Axes, draws: bool) -> tuple[int, ...]:
    """A table of M² rows counts as (M, M, K) for axes that give tx and rx an entry each."""
    if array.is_table and is_square(array.shape[0]):
        entries, (rows, columns) = parse_axes(axes, draws), array.shape
        has_tx = any(factor.role == "tx" for entry in entries for factor in entry)
        singly = columns == 1 and all(len(entry) == 1 for entry in entries)
        if has_tx and (len(entries) > 2 or singly):
            return math.isqrt(rows), math.isqrt(rows), columns
    return array.shape


class Orders:
    """The orders for one variable. Gains have a row per receiver."""

    def __init__(self, array: Stored, gains: bool, draws: bool) -> None:
        self._array, self._gains, self._draws = array, gains, draws
        self._links = "rx,tx" if gains else "tx,rx"

    def usual(self) -> str | None:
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

    def _offer(self, axes: str, general: bool) -> Alternative | None:
        with suppress(ValueError):
            entries = parse_axes(axes, self._draws)
            layout = Layout(entries, self._array.shape)
            fits = layout.is_within_limits and (layout.stations != layout.users) == general
            if fits and not (self._array.is_complex and "part" in axes):
                lengths = zip(entries, self._array.shape, strict=False)
                nouns = (_nouns(entry) for entry, length in lengths if length > 1)
                label = f"{' × '.join(nouns)}: {layout.size}"
                assigned = ", and serving to assign them" * (general and layout.stations > 1)
                return Alternative(label + assigned, {"axes": axes})
        return None

    def _spelled_out(self, orders: Iterable[str]) -> Iterator[str]:
        """Each order that has as many axes as the array, once any of length one are passed over."""
        shape = self._array.shape
        for order in orders:
            words = order.replace("links", self._links).replace("?", "draw" if self._draws else "0")
            entries = words.split(",")
            if len(entries) == len(shape):
                yield words
            elif len(entries) == len(shape) - shape.count(1):
                yield ",".join(entries.pop(0) if length > 1 else "0" for length in shape)

    def offers(
        self, orders: Iterable[str] = _ORDERS, general: bool = False
    ) -> tuple[Alternative, ...]:
        found = (self._offer(axes, general) for axes in dict.fromkeys(self._spelled_out(orders)))
        return tuple(filter(None, found))[:_OFFERED]

    def _general_offers(self) -> tuple[Alternative, ...]:
        """Gains have no phases, and so hardly several antennas."""
        draws = [f"?,{order}" for order in _ONE_STATION] + [f"{order},?" for order in _ONE_STATION]
        one_station = () if self._gains else draws if self._draws else _ONE_STATION
        return self.offers([*one_station, *_GENERAL_ORDERS], general=True)

    def unsettled(self, more: tuple[Alternative, ...]) -> AmbiguityError:
        """For a shape that has no usual order."""
        shape = self._array.shape
        if self._array.axes and not self._draws:
            cause = f"it holds {shape[0]:,} draws"
            return AmbiguityError(
                Ambiguity(cause, self.offers(["?,tx,rx,antenna"], shape[1] != shape[2]))
            )
        if self._array.is_table and not self._draws:
            root = math.isqrt(shape[0])
            cause = (
                f"it has {shape[0]} rows of numbers, but one row per link takes M² rows, such as "
                f"{root**2} or {(root + 1) ** 2}: a link is missing or repeated, or the rows are "
                "something else"
            )
        else:
            plain = "(draws, M, M, K)" if self._draws else "(M, M, K) or (M, M)"
            cause = f"its shape {shape} is not {plain}"
        if offers := more + self.offers() + self._general_offers():
            return AmbiguityError(Ambiguity(cause, offers))
        example = ",".join(["0"] * (len(shape) - 3) + ["tx", "rx", "antenna"][: max(len(shape), 2)])
        roles = ", ".join(ROLES if self._draws else ROLES[1:])
        label = f"as an example: for each axis {roles}, or an index"
        return AmbiguityError(
            Ambiguity(cause, (Alternative(label, {"axes": example}, is_example=True),))
        )

    def ambiguity(self, usual: str, layout: Layout) -> Ambiguity | None:
        """What speaks against the usual order."""
        array, antennas = self._array, layout.antennas
        if array.axes:
            return None
        if array.is_table and usual != self._links:
            rows, columns = array.shape
            if rows >= _MANY and (rows % _MANY == 0 or (columns > 1 and is_square(columns))):
                cause = f"its {rows:,} rows were read as links, but may be draws"
                others = ["?,rx*tx", "?,tx*rx", "?,tx*rx*antenna"]
                return Ambiguity(cause, self.offers(others)[:2] + self.offers([usual]))
            if rows == columns > 1:
                cause = f"its {rows} rows were read as links, but it may be an M × M matrix"
                one = self.offers(() if self._gains else _ONE_STATION, general=True)
                return Ambiguity(cause, self.offers([usual, "tx,rx", "rx,tx"]) + one)
        elif antennas >= _MANY and antennas != _COMMON_ARRAY:
            cause = f"its last axis was read as {antennas:,} antennas, but may hold draws"
            return Ambiguity(cause, self.offers(["links,?", "antenna,rx,tx,?", usual]))
        elif len(array.shape) == 2 and array.is_complex and array.shape[0] > 1:
            cause = (
                "it was read as stations × users with one antenna each, but a square complex "
                "matrix may be one station's antennas × users"
            )
            one = self.offers(_ONE_STATION, general=True)
            return Ambiguity(cause, self.offers(["tx,rx", "rx,tx"]) + one)
        return None
