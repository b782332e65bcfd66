"""Which columns of a table hold the channels, by their headings and their first rows."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from .. import names
from ..ambiguity import Alternative, Ambiguity
from ..pieces import from_parts, part_pairs, polar_pairs
from ..stored import Stored
from ..values import VALUES
from .cells import is_value, parse_number
from .sheet import Row

Gather = Callable[[list[int]], np.ndarray]  # these columns of all rows
_ROLES = {
    "tx": ("tx", "station", "basestation", "bs", "transmitter"),
    "rx": ("rx", "user", "ue", "ms", "receiver"),
    "antenna": ("antenna", "ant", "element", "k", "txantenna", "txant", "bsantenna"),
    "real": ("real", "re", "realpart", "hreal", "hre"),
    "imag": ("imag", "im", "imaginary", "imagpart", "imaginarypart", "himag", "him"),
    "value": ("value", "h", "channel", "coefficient"),
}
_ROLE_OF = {name: role for role, spellings in _ROLES.items() for name in spellings}
_AGREEMENT = 0.02  # two columns that give one quantity in two units differ by rounding only


def bare(heading: str) -> str:
    """Lower-case letters and digits, without a unit in brackets or a word for "index"."""
    name = re.sub(r"\(.*\)|\[.*\]|[^a-z\d]", "", heading.lower())
    return re.sub(r"(?<=.)(index|idx|id|no|nr|number)$", "", name)


def role_of(heading: str) -> str | None:
    return _ROLE_OF.get(bare(heading))


def with_units(headings: list[str], units: Row) -> list[str]:
    cells = (units.cell(column).strip("[]()-") for column in range(len(headings)))
    return [f"{h} [{unit}]" if unit else h for h, unit in zip(headings, cells, strict=True)]


class Column(NamedTuple):
    place: int
    heading: str
    sample: np.ndarray  # NaN for what is no number

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self.sample)

    @property
    def is_whole(self) -> bool:
        return bool((self.sample == np.round(self.sample.real)).all())

    @property
    def stem(self) -> str:
        """What numbered or lettered headings have in common."""
        if parse_number(self.heading) is not None:  # a spreadsheet may write 0 as 0E+00
            return "#"
        return re.sub(r"\d+|(?<=[ _])[a-z]$", "#", self.heading.lower())


def columns_of(rows: list[Row], headings: list[str], places: list[int]) -> list[Column]:
    """Those that hold values. One of only words or blanks counts if the others need it."""
    headings = [headings[place] if place < len(headings) else "" for place in places]
    if places[1:] and "".join(headings).lower() == ascii_lowercase[: len(places)]:
        headings = [f"column {n}" for n in places]  # a spreadsheet's G, H and I mean nothing

    def column(place: int, heading: str) -> Column:
        numbers = (parse_number(row.cell(place)) for row in rows)
        return Column(place, heading, np.array([np.nan if n is None else n for n in numbers]))

    columns = list(map(column, places, headings))
    stems = {c.stem for c in columns if any(is_value(row.cell(c.place)) for row in rows)}
    return [c for c in columns if c.stem in stems or "phase" in c.stem or not any(headings)]


def looks_like_headings(cells: list[str]) -> bool:
    """Whether these are more than the words of a title."""
    numbered = any(re.search(r"\d", cell) for cell in cells) or len(cells) == 1
    return numbered or bool(part_pairs(cells) or polar_pairs(cells))


class Pick(NamedTuple):
    """A column for each antenna, with its imaginary part or its phase if that stands apart."""

    main: list[Column]
    imaginary: tuple[Column, ...] = ()
    phases: tuple[Column, ...] = ()

    @property
    def columns(self) -> list[Column]:
        return [*self.main, *self.imaginary, *self.phases]


def _families(columns: list[Column]) -> list[list[Column]]:
    """Columns with a common stem, those named as channels first and as something else last."""
    groups = defaultdict(list)
    for column in columns:
        groups[column.stem].append(column)
    return sorted(
        groups.values(),
        key=lambda g: (
            names.names_something_else(g[0].heading),
            not names.names_channels(g[0].heading),
        ),
    )


def _by_roles(columns: list[Column]) -> Iterator[Pick]:
    at = {role_of(column.heading): column for column in columns}
    parts = [column for column in columns if role_of(column.heading) in ("real", "imag")]
    if len(parts) == 2 and "real" in at and "imag" in at:
        yield Pick([at["real"]], (at["imag"],))
    elif "value" in at and at["value"].is_complex:
        yield Pick([at["value"]])


def _paired(columns: list[Column], pairs: list[tuple[Column, Column]]) -> list[list[Column]]:
    """The two sides of the pairs in the likeliest family."""
    twin = {first.place: second for first, second in pairs}
    family = _families([column for column in columns if column.place in twin])[0]
    return [family, [twin[column.place] for column in family]]


def _by_parts(columns: list[Column]) -> Iterator[Pick]:
    named = {re.sub(r" *\[.*\]", "", column.heading): column for column in columns}
    if pairs := [(named[a], named[b]) for a, b in part_pairs(list(named))]:
        real, imaginary = _paired(columns, pairs)
        yield Pick(real, tuple(imaginary))


def _by_type(columns: list[Column]) -> Iterator[Pick]:
    """Complex columns, with any real ones of their family."""
    written = [column for column in columns if column.is_complex]
    if any(names.names_channels(column.heading) for column in written):
        written = [c for c in written if not names.names_something_else(c.heading)]
    if stems := {column.stem for column in written}:
        yield Pick([column for column in columns if column.stem in stems])


def _by_phases(columns: list[Column]) -> Iterator[Pick]:
    named = {column.heading: column for column in columns}
    if pairs := [(named[a], named[b]) for a, b in polar_pairs(list(named))]:
        sizes, phases = _paired(columns, pairs)
        if not names.in_decibels(sizes[0].heading) and any((c.sample < 0).any() for c in sizes):
            raise ValueError(
                f"column {sizes[0].heading!r:.40} has negative numbers, so is no magnitude; the "
                "header needs the columns real and imag, or dB in that heading"
            )
        yield Pick(sizes, phases=tuple(phases))


def _by_name(columns: list[Column]) -> Iterator[Pick]:
    """Real columns named as channels or gains. A whole number under "channel" is a frequency."""

    def is_named(family: list[Column]) -> bool:
        first = family[0]
        if role_of(first.heading) == "value":
            return not (first.is_whole and columns[1:])
        return names.names_channels(first.heading)

    def rank(family: list[Column]) -> int:
        """In the order of `values`. A name that is none of them comes last, unless it is plain."""
        is_plain = family[1:] or role_of(family[0].heading) == "value"
        meaning = names.meaning_of(family[0].heading) or ("amplitude" if is_plain else None)
        return [*VALUES, None].index(meaning)

    for family in sorted(filter(is_named, _families(columns)), key=rank):
        yield Pick(family)


def _by_elimination(columns: list[Column]) -> Iterator[Pick]:
    rest = [c for c in columns if not names.names_something_else(c.heading)]
    numbered = [family for family in _families(rest) if family[1:]]
    if len(numbered) == 1:
        yield Pick(numbered[0])
        return
    if rest:
        yield Pick(rest)
    if not numbered and len(rest) != 1:  # nothing says that they are antennas
        yield from (Pick([column]) for column in rest or columns)


_FINDERS = (_by_roles, _by_parts, _by_type, _by_phases, _by_name, _by_elimination)


def _agree(first: Pick, second: Pick) -> bool:
    a, b = (
        VALUES[names.meaning_of(pick.main[0].heading) or "amplitude"].amplitude(pick.main[0].sample)
        for pick in (first, second)
    )
    return len(first.main) == len(second.main) and np.allclose(a, b, rtol=_AGREEMENT, atol=0)


def _picks(columns: list[Column]) -> dict[str, Pick]:
    """The likeliest first, and then its rivals, each under a label."""
    picks = next(filter(None, (list(finder(columns)) for finder in _FINDERS)), [])
    if not picks:
        raise ValueError("it has no column of channel values")
    best, *others = picks
    if any(column.heading for column in columns):
        with np.errstate(all="ignore"):
            rivals = [pick for pick in others if not _agree(best, pick)]
        return {" and ".join(c.heading for c in p.main[:3]): p for p in (best, *rivals)}
    written = [column for column in columns if column.is_complex]
    mixed = 0 < len(written) < len(columns) and len(columns[0].sample) > 1
    return {"all columns": best} | ({"complex columns": Pick(written)} if mixed else {})


def has_values_by_name(columns: list[Column]) -> bool:
    """Whether one coefficient a row is told by its headings or its type."""
    picks = next(filter(None, (list(finder(columns)) for finder in _FINDERS[:-1])), [])
    return bool(picks) and len(picks[0].main) == 1


def _stored(pick: Pick, shape: tuple[int, ...], gather: Gather) -> Stored:
    load = cache(lambda: gather([column.place for column in pick.columns]))
    count = len(pick.main)

    def side(number: int, columns: list[Column]) -> Stored:
        part = slice(number * count, (number + 1) * count)
        return Stored(
            shape,
            any(column.is_complex for column in columns),
            lambda selection: selection(load()[:, part].reshape(shape)),
            columns[0].heading,
        )

    main = side(0, pick.main)
    if pick.imaginary:
        return from_parts(main, side(1, list(pick.imaginary)))
    return replace(main, phases=side(1, list(pick.phases))) if pick.phases else main


def views(
    name: str, columns: list[Column], rows: tuple[int, ...], row_per_antenna: bool, gather: Gather
) -> dict[str, Stored]:
    """The table under its name. Where its columns leave doubt, each choice has a name too.

    `rows` is the shape that the table's rows fill.
    """
    picks, found = _picks(columns), {}
    for label, pick in picks.items():
        used = {column.place for column in pick.columns}
        unused = ", ".join(c.heading or str(c.place + 1) for c in columns if c.place not in used)
        remarks = (f"without the columns {unused:.100}",) * bool(unused)
        shape = rows if row_per_antenna else (*rows, len(pick.main))
        found[label] = replace(_stored(pick, shape, gather), remarks=remarks)
    best, *rivals = found
    if not rivals:
        return {name: found[best]}
    prefix = "" if name == "table" else f"{name}."
    offers = tuple(Alternative(label, {"variable": prefix + label}) for label in found)
    ambiguity = Ambiguity(
        f"it was read from {best}, but the channels may be in {rivals[0]}", offers
    )
    others = {prefix + label: replace(view, on_request=True) for label, view in found.items()}
    return {**others, name: replace(found[best], ambiguities=(ambiguity,))}
