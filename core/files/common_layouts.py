"""The layouts in which people store channels, ranked by how well each suits an array."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from .layout import Layout, parse_axes

INTERFERENCE, ONE_STATION, CELLS = "interference channel", "one station", "several cells"
# The axes of one network, each with a penalty that is higher for the rarer orders. Each may also
# have an axis of draws, first or last, and one of real and imaginary parts.
LAYOUTS: dict[str, dict[str, float]] = {
    INTERFERENCE: {
        **{"tx,rx,antenna": 0, "antenna,rx,tx": 0.5, "rx,tx,antenna": 1, "tx,rx": 1, "rx,tx": 1},
        **{"antenna,tx,rx": 2, "rx,antenna,tx": 2, "tx,antenna,rx": 3, "tx*rx,antenna": 2.5},
        **{"rx,tx*antenna": 1.5, "tx*antenna,rx": 1.5, "tx,rx*antenna": 3, "tx*rx*antenna": 3},
        **{"tx*rx": 2, "rx*tx": 2},
    },
    ONE_STATION: {"rx,antenna": 0, "antenna,rx": 0},
    CELLS: {
        **{"tx,rx,antenna": 1, "antenna,rx,tx": 1, "rx,tx,antenna": 1.5, "rx,antenna,tx": 2.5},
        **{"tx,rx": 2.5, "rx,tx": 2.5},
    },
}
GAIN_MATRICES: dict[str, dict[str, float]] = {
    INTERFERENCE: {"rx,tx": 0, "tx,rx": 0.5, "tx*rx": 0.5, "rx*tx": 0.5},
    CELLS: {"rx,tx": 1.5, "tx,rx": 1.5},
}
_DRAW_PLACES = {"{}": 0, "draw,{}": 0, "{},draw": 0.25}
_MIN_LIKELY_DRAWS = 20
_COMMON_SIZES = (24, 32, 48, 64, 128)  # of antenna arrays


class Fit(NamedTuple):
    """A layout that suits an array's shape. The lower its penalty, the likelier it is."""

    penalty: float
    axes: str
    are_gains: bool


def looks_like_draws(length: int) -> bool:
    return length >= _MIN_LIKELY_DRAWS and length not in _COMMON_SIZES


def kind_of(layout: Layout) -> str:
    stations, users = layout.lengths["tx"], layout.lengths["rx"]
    return INTERFERENCE if stations == users else ONE_STATION if stations == 1 else CELLS


def _size_penalty(layout: Layout) -> float:
    """Networks are small, test sets are large, and few stations have more users than antennas."""
    lengths = layout.lengths
    sizes = lengths["tx"], lengths["rx"], lengths["antenna"]
    penalty = sum(2 * math.log10(size) for size in set(sizes) if looks_like_draws(size))
    penalty += 0.75 * (lengths["rx"] > lengths["tx"] * lengths["antenna"])
    if "draw" in layout.roles:
        penalty += sum(2 * (layout.draws < least) for least in (_MIN_LIKELY_DRAWS, max(*sizes, 8)))
    return penalty


def _on_axes(entries: list[str], shape: tuple[int, ...]) -> str | None:
    """Put the entries on the axes that are longer than 1, or return None if they do not fit."""
    if len(entries) != len(shape) - shape.count(1):
        return None
    remaining = iter(entries)
    return ",".join(next(remaining) if length > 1 else "0" for length in shape)


def _variants(order: str, may_have_parts: bool) -> Iterator[tuple[list[str], float]]:
    """The order with its draws absent, first or last, and likewise its real and imaginary parts."""
    parts = {order: 0.0}
    if may_have_parts:  # channels are seldom real
        parts = {f"{order},part": 0, f"part,{order}": 0, order: 1}
        if order.endswith(",antenna"):
            parts[order.replace("antenna", "part*antenna")] = 2
    for (network, first), (draws, second) in product(parts.items(), _DRAW_PLACES.items()):
        yield draws.format(network).split(","), first + second
    if may_have_parts:
        yield from ((axes.split(","), 1) for axes in (f"part,draw,{order}", f"{order},draw,part"))


def fits(shape: tuple[int, ...], is_complex: bool) -> Iterator[Fit]:
    """Every common layout that suits this shape, and gives a network within the limits."""
    for are_gains in (False,) if is_complex else (True, False):
        for kind, orders in (GAIN_MATRICES if are_gains else LAYOUTS).items():
            for order, rarity in orders.items():
                for entries, penalty in _variants(order, not (is_complex or are_gains)):
                    if not (axes := _on_axes(entries, shape)):
                        continue
                    try:
                        layout = Layout(parse_axes(axes, "draw" in entries), shape)
                        layout.check_limits()
                    except ValueError:
                        continue
                    # With a length of 1, it would be a simpler layout under another name.
                    lengths = [layout.lengths[r] for r in layout.roles if isinstance(r, str)]
                    if kind_of(layout) == kind and 1 not in lengths:
                        yield Fit(rarity + penalty + _size_penalty(layout), axes, are_gains)
