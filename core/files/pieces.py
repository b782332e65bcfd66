"""Joins channels that are stored in several variables.

The pieces may be real and imaginary parts, magnitude and phase, or one variable per link.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from . import names
from .stored import LazyArray, Unusable

Joined = tuple[str, LazyArray | Unusable, list[str]]  # the new name, the array, its pieces' names

_LINK = re.compile(r"(.*?[^\d_])_?(?:(\d)(\d)|(\d+)_(\d+))")
_PARTS = (
    ("real", "imaginary"),
    ("real", "imag"),
    ("re", "im"),
    ("r", "i"),
    ("i", "q"),
    ("in[-_ ]?phase", "quadrature"),
    ("in[-_ ]?phase", "quad"),
)


def link_label(name: str) -> tuple[str, int, int] | None:
    """Split a link's name into (stem, tx, rx): H12, H_12 and H_1_2 all give ("H", 1, 2)."""
    if not (match := _LINK.fullmatch(name)):
        return None
    tx, rx = (int(index) for index in match.groups()[1:] if index is not None)
    return match[1], tx, rx


def part_pairs(candidates: list[str]) -> dict[tuple[str, str], str]:
    """(real, imaginary) pairs of names such as H_re and H_im, each with its common stem."""
    known = {name.lower(): name for name in candidates}
    pairs: dict[tuple[str, str], str] = {}
    for name, (real, imaginary) in product(candidates, _PARTS):
        for match in re.finditer(real, name, re.IGNORECASE):
            before, after = name[: match.start()], name[match.end() :]
            partner = known.get((before + imaginary + after).lower())
            if partner and not (before[-1:].isalpha() and after[:1].isalpha()):
                default_stem = "IQ" if real == "i" else "H"  # a bare I and Q may be other matrices
                pairs.setdefault((name, partner), (before + after).strip("_. ") or default_stem)
    return pairs


def polar_pairs(candidates: list[str]) -> list[tuple[str, str]]:
    """(magnitude, phase) pairs of names such as mag_dB and phase_deg."""
    phases = {tuple(names.polar_stem(name)): name for name in candidates if names.is_phase(name)}
    pairs = []
    for name in sorted(candidates, key=names.is_magnitude, reverse=True):
        stem = tuple(names.polar_stem(name))
        if stem in phases and not names.is_phase(name):
            # Beside a gain, an "angle" is more often a direction.
            named = names.is_channel_name(name) or names.in_decibels(name)
            if names.is_magnitude(name) or (named and (stem or "phase" in phases[stem].lower())):
                pairs.append((name, phases.pop(stem)))
    return pairs


def from_parts(real: LazyArray, imaginary: LazyArray) -> LazyArray:
    return replace(
        real,
        is_complex=True,
        select=lambda selection: real.select(selection) + 1j * imaginary.select(selection),
    )


def _squeezed(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(length for length in shape if length > 1) or (1,)


def from_cells(cells: np.ndarray) -> LazyArray | Unusable:
    """Stack a cell array of equally shaped arrays, with the axes of the cell array first.

    Row and column vectors count as the same shape.
    """
    if not cells.size:
        return Unusable("an empty cell array")
    pieces: list[LazyArray] = []
    for place, cell in np.ndenumerate(cells):
        link = "link {" + ",".join(str(index + 1) for index in place) + "}"
        if not isinstance(cell, LazyArray):
            return Unusable(f"{link} is empty or not numeric; give an absent link as zeros", True)
        pieces.append(cell)
        if (shape := _squeezed(cell.shape)) != (first := _squeezed(pieces[0].shape)):
            return Unusable(f"{link} has shape {shape}, not {first}", True)
    is_list = cells.ndim == 2 and 1 in cells.shape and len(first) > 1
    whole = ((cells.size,) if is_list else cells.shape) + first

    def load() -> np.ndarray:
        return np.reshape([piece.read().reshape(first) for piece in pieces], whole)

    return LazyArray(whole, any(p.is_complex for p in pieces), lambda selection: selection(load()))


def _real_arrays(variables: Mapping[str, LazyArray | Unusable]) -> dict[str, LazyArray]:
    return {n: v for n, v in variables.items() if isinstance(v, LazyArray) and not v.is_complex}


def joined_parts(variables: Mapping[str, LazyArray | Unusable]) -> Iterator[Joined]:
    arrays = _real_arrays(variables)
    for (real, imaginary), stem in part_pairs(list(arrays)).items():
        if arrays[real].shape == arrays[imaginary].shape:
            yield stem, from_parts(arrays[real], arrays[imaginary]), [real, imaginary]


def joined_polar(variables: Mapping[str, LazyArray | Unusable]) -> Iterator[Joined]:
    arrays = _real_arrays(variables)
    for magnitude, phase in polar_pairs(list(arrays)):
        if arrays[magnitude].shape == arrays[phase].shape:
            phases = replace(arrays[phase], label=names.base_name(phase))
            whole = replace(arrays[magnitude], label=names.base_name(magnitude), phases=phases)
            yield f"{magnitude} with {phase}", whole, [magnitude, phase]


def joined_links(variables: Mapping[str, LazyArray | Unusable]) -> Iterator[Joined]:
    groups: dict[str, dict[tuple[int, int], str]] = defaultdict(dict)
    for name in variables:
        if label := link_label(name):
            groups[label[0]][label[1:]] = name
    for stem, links in sorted(groups.items()):
        first, last = min(1, *map(min, links)), max(map(max, links))
        count = last - first + 1
        if len(links) < 2 or count**2 > 2 * len(links):
            continue  # the names are numbered, but too few to be a grid of links
        span = range(first, last + 1)
        places = list(product(span, span))
        whole: LazyArray | Unusable
        if missing := next((place for place in places if place not in links), None):
            whole = Unusable(f"the link from tx {missing[0]} to rx {missing[1]} is missing", True)
        else:
            cells = np.fromiter((variables[links[place]] for place in places), "O")
            whole = from_cells(cells.reshape(count, count))
        yield stem, whole, list(links.values())
