"""Decide which columns of a table hold the channels, from their headings and first rows."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from ...network import InputError
from .. import names
from ..ambiguity import Alternative, Ambiguity
from ..pieces import from_parts, part_pairs, polar_pairs
from ..stored import LazyArray
from ..values import VALUES
from .cells import looks_like_value, parse_number
from .sheet import Row

ColumnReader = Callable[[list[int]], np.ndarray]  # reads the given columns of every row
_ROLE_HEADINGS = {
    "tx": ("tx", "station", "basestation", "bs", "transmitter"),
    "rx": ("rx", "user", "ue", "ms", "receiver"),
    "antenna": ("antenna", "ant", "element", "k", "txantenna", "txant", "bsantenna"),
    "real": ("real", "re", "realpart", "hreal", "hre"),
    "imag": ("imag", "im", "imaginary", "imagpart", "imaginarypart", "himag", "him"),
    "value": ("value", "h", "channel", "coefficient"),
}
_ROLE_OF = {name: role for role, spellings in _ROLE_HEADINGS.items() for name in spellings}
_AGREEMENT_RTOL = 0.02  # allows for rounding when two columns give one quantity in different units


def normalize_heading(heading: str) -> str:
    """Keep only letters and digits, in lower case. Drop a bracketed unit or a suffix like "id"."""
    name = re.sub(r"\(.*\)|\[.*\]|[^a-z\d]", "", heading.lower())
    return re.sub(r"(?<=.)(index|idx|id|no|nr|number)$", "", name)


def role_of(heading: str) -> str | None:
    return _ROLE_OF.get(normalize_heading(heading))


def with_units(headings: list[str], units: Row) -> list[str]:
    cells = (units.cell(column).strip("[]()-") for column in range(len(headings)))
    return [f"{h} [{unit}]" if unit else h for h, unit in zip(headings, cells, strict=True)]


class Column(NamedTuple):
    column_index: int
    heading: str
    sample: np.ndarray  # the values in the first rows, with NaN where a cell is not a number

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self.sample)

    @property
    def is_integer(self) -> bool:
        return bool((self.sample == np.round(self.sample.real)).all())

    @property
    def stem(self) -> str:
        """The heading with its number or final letter replaced by #, such as h# for h1 and h2."""
        if parse_number(self.heading) is not None:  # a spreadsheet may write 0 as 0E+00
            return "#"
        return re.sub(r"\d+|(?<=[ _])[a-z]$", "#", self.heading.lower())


def value_columns(rows: list[Row], headings: list[str], indices: list[int]) -> list[Column]:
    """Return the columns at `indices` that hold values.

    A column of only text or blanks is kept too if it shares a stem with a column of values, if it
    is a phase, or if there are no headings. Reading it then reports the missing values.
    """
    headings = [headings[index] if index < len(headings) else "" for index in indices]
    if indices[1:] and "".join(headings).lower() == ascii_lowercase[: len(indices)]:
        # These are a spreadsheet's column letters, so G, H and I must not be read as names.
        headings = [f"column {n}" for n in indices]

    def column(index: int, heading: str) -> Column:
        numbers = (parse_number(row.cell(index)) for row in rows)
        return Column(index, heading, np.array([np.nan if n is None else n for n in numbers]))

    columns = list(map(column, indices, headings))
    stems = {
        c.stem for c in columns if any(looks_like_value(row.cell(c.column_index)) for row in rows)
    }
    return [c for c in columns if c.stem in stems or "phase" in c.stem or not any(headings)]


def looks_like_headings(cells: list[str]) -> bool:
    """Whether the cells look like column headings, rather than a title split at its spaces."""
    numbered = any(re.search(r"\d", cell) for cell in cells) or len(cells) == 1
    return numbered or bool(part_pairs(cells) or polar_pairs(cells))


class ColumnChoice(NamedTuple):
    """The columns to read: one per antenna, plus any separate imaginary parts or phases."""

    main: list[Column]
    imaginary: tuple[Column, ...] = ()
    phases: tuple[Column, ...] = ()

    @property
    def columns(self) -> list[Column]:
        return [*self.main, *self.imaginary, *self.phases]


def _group_by_stem(columns: list[Column]) -> list[list[Column]]:
    """Group columns by stem. Groups named like channels come first, other quantities last."""
    groups = defaultdict(list)
    for column in columns:
        groups[column.stem].append(column)
    return sorted(
        groups.values(),
        key=lambda group: (
            names.is_other_name(group[0].heading),
            not names.is_channel_name(group[0].heading),
        ),
    )


def _by_roles(columns: list[Column]) -> Iterator[ColumnChoice]:
    by_role = {role_of(column.heading): column for column in columns}
    parts = [column for column in columns if role_of(column.heading) in ("real", "imag")]
    if len(parts) == 2 and "real" in by_role and "imag" in by_role:
        yield ColumnChoice([by_role["real"]], (by_role["imag"],))
    elif "value" in by_role and by_role["value"].is_complex:
        yield ColumnChoice([by_role["value"]])


def _best_pair_group(
    columns: list[Column], pairs: list[tuple[Column, Column]]
) -> list[list[Column]]:
    """Return the first members of the pairs in the likeliest group, and their partners."""
    partner = {first.column_index: second for first, second in pairs}
    group = _group_by_stem([column for column in columns if column.column_index in partner])[0]
    return [group, [partner[column.column_index] for column in group]]


def _by_real_and_imaginary(columns: list[Column]) -> Iterator[ColumnChoice]:
    by_heading = {re.sub(r" *\[.*\]", "", column.heading): column for column in columns}
    if pairs := [(by_heading[a], by_heading[b]) for a, b in part_pairs(list(by_heading))]:
        real, imaginary = _best_pair_group(columns, pairs)
        yield ColumnChoice(real, tuple(imaginary))


def _by_complex_type(columns: list[Column]) -> Iterator[ColumnChoice]:
    """Choose the complex columns, along with any real columns that share their stem."""
    complex_columns = [column for column in columns if column.is_complex]
    if any(names.is_channel_name(column.heading) for column in complex_columns):
        complex_columns = [c for c in complex_columns if not names.is_other_name(c.heading)]
    if stems := {column.stem for column in complex_columns}:
        yield ColumnChoice([column for column in columns if column.stem in stems])


def _by_magnitude_and_phase(columns: list[Column]) -> Iterator[ColumnChoice]:
    by_heading = {column.heading: column for column in columns}
    if pairs := [(by_heading[a], by_heading[b]) for a, b in polar_pairs(list(by_heading))]:
        magnitudes, phases = _best_pair_group(columns, pairs)
        if not names.in_decibels(magnitudes[0].heading) and any(
            (c.sample < 0).any() for c in magnitudes
        ):
            raise InputError(
                f"column {magnitudes[0].heading!r:.40} has negative numbers, so it cannot be a "
                "magnitude; the header needs the columns real and imag, or dB in that heading"
            )
        yield ColumnChoice(magnitudes, phases=tuple(phases))


def _by_name(columns: list[Column]) -> Iterator[ColumnChoice]:
    """Choose real columns whose headings name channels or gains.

    Integers under a heading such as "channel" are taken for radio channel numbers, unless that is
    the only column.
    """

    def is_named(group: list[Column]) -> bool:
        first = group[0]
        if role_of(first.heading) == "value":
            return not (first.is_integer and columns[1:])
        return names.is_channel_name(first.heading)

    def rank(group: list[Column]) -> int:
        """Rank by the order of `VALUES`. A heading with no such meaning comes last.

        The exceptions are a group of several columns and a heading such as "value", which count as
        amplitudes.
        """
        defaults_to_amplitude = group[1:] or role_of(group[0].heading) == "value"
        meaning = names.meaning_of(group[0].heading) or (
            "amplitude" if defaults_to_amplitude else None
        )
        return [*VALUES, None].index(meaning)

    for group in sorted(filter(is_named, _group_by_stem(columns)), key=rank):
        yield ColumnChoice(group)


def _by_elimination(columns: list[Column]) -> Iterator[ColumnChoice]:
    rest = [c for c in columns if not names.is_other_name(c.heading)]
    numbered = [group for group in _group_by_stem(rest) if group[1:]]
    if len(numbered) == 1:
        yield ColumnChoice(numbered[0])
        return
    if rest:
        yield ColumnChoice(rest)
    if not numbered and len(rest) != 1:  # the columns may be unrelated, so offer each alone
        yield from (ColumnChoice([column]) for column in rest or columns)


# In order of preference. The first finder that yields a choice decides.
_FINDERS = (
    _by_roles,
    _by_real_and_imaginary,
    _by_complex_type,
    _by_magnitude_and_phase,
    _by_name,
    _by_elimination,
)


def _agree(first: ColumnChoice, second: ColumnChoice) -> bool:
    """Whether two choices give the same amplitudes, judging by their first columns."""
    a, b = (
        VALUES[names.meaning_of(choice.main[0].heading) or "amplitude"].amplitude(
            choice.main[0].sample
        )
        for choice in (first, second)
    )
    return len(first.main) == len(second.main) and np.allclose(a, b, rtol=_AGREEMENT_RTOL, atol=0)


def _column_choices(columns: list[Column]) -> dict[str, ColumnChoice]:
    """Return the plausible choices of columns by label, with the likeliest first."""
    choices = next(filter(None, (list(finder(columns)) for finder in _FINDERS)), [])
    if not choices:
        raise InputError("it has no column of channel values")
    best, *others = choices
    if any(column.heading for column in columns):
        with np.errstate(all="ignore"):
            alternatives = [choice for choice in others if not _agree(best, choice)]
        return {
            " and ".join(c.heading for c in choice.main[:3]): choice
            for choice in (best, *alternatives)
        }
    complex_columns = [column for column in columns if column.is_complex]
    mixed = 0 < len(complex_columns) < len(columns) and len(columns[0].sample) > 1
    return {"all columns": best} | (
        {"complex columns": ColumnChoice(complex_columns)} if mixed else {}
    )


def has_single_coefficient(columns: list[Column]) -> bool:
    """Whether the headings or a complex type identify a single channel coefficient per row."""
    choices = next(filter(None, (list(finder(columns)) for finder in _FINDERS[:-1])), [])
    return bool(choices) and len(choices[0].main) == 1


def _to_stored(
    choice: ColumnChoice, shape: tuple[int, ...], read_columns: ColumnReader
) -> LazyArray:
    load = cache(lambda: read_columns([column.column_index for column in choice.columns]))
    count = len(choice.main)

    def component(number: int, columns: list[Column]) -> LazyArray:
        part = slice(number * count, (number + 1) * count)
        return LazyArray(
            shape,
            any(column.is_complex for column in columns),
            lambda selection: selection(load()[:, part].reshape(shape)),
            columns[0].heading,
        )

    main = component(0, choice.main)
    if choice.imaginary:
        return from_parts(main, component(1, list(choice.imaginary)))
    return replace(main, phases=component(1, list(choice.phases))) if choice.phases else main


def table_variables(
    name: str,
    columns: list[Column],
    rows: tuple[int, ...],
    row_per_antenna: bool,
    read_columns: ColumnReader,
) -> dict[str, LazyArray]:
    """Return the table as the variable `name`, read from the likeliest columns.

    If the choice of columns is ambiguous, each choice also becomes a variable that can be requested
    by name. `rows` is the shape of the array that the table's rows fill.
    """
    choices, variables = _column_choices(columns), {}
    for label, choice in choices.items():
        used = {column.column_index for column in choice.columns}
        unused = ", ".join(
            c.heading or str(c.column_index + 1) for c in columns if c.column_index not in used
        )
        remarks = (f"without the columns {unused:.100}",) * bool(unused)
        shape = rows if row_per_antenna else (*rows, len(choice.main))
        variables[label] = replace(_to_stored(choice, shape, read_columns), remarks=remarks)
    best, *alternatives = variables
    if not alternatives:
        return {name: variables[best]}
    prefix = "" if name == "table" else f"{name}."
    suggestions = tuple(Alternative(label, {"variable": prefix + label}) for label in variables)
    ambiguity = Ambiguity(
        f"it was read from {best}, but the channels may be in {alternatives[0]}", suggestions
    )
    others = {
        prefix + label: replace(variable, on_request=True) for label, variable in variables.items()
    }
    return {**others, name: replace(variables[best], ambiguities=(ambiguity,))}
