"""What ten times the antennas, or ten times the rounds, costs. The baseline is the smaller case."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from misobeam.core import Network, boundary_point
from misobeam.core.distributed import Run

from .report import Row, duration, side_by_side


def _network(antennas: int) -> Network:
    return Network.rayleigh(3, antennas, 70 / antennas)


def _run(network: Network, rounds: int) -> None:
    Run(network, 10).round(rounds)


def _peak_bytes(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _tenfold(work: str, small: Callable[[], Any], large: Callable[[], Any]) -> Row:
    (before, _), (after, _) = side_by_side(small, large, repeats=5)
    less, more = _peak_bytes(small), _peak_bytes(large)
    return Row(
        work,
        f"{duration(after)}, {more / 1e3:,.0f} kB",
        f"{duration(before)}, {less / 1e3:,.0f} kB",
        f"{after / before:.1f}× the time, {more / less:.1f}× the memory",
        "10×",
        after <= 10 * before and more <= 10 * less,
    )


def measure() -> Iterator[Row]:
    few, many = _network(100), _network(1000)
    yield _tenfold(
        "200 APB rounds, K=1,000 against K=100", partial(_run, few, 200), partial(_run, many, 200)
    )
    yield _tenfold(
        "An exact boundary point, K=1,000 against K=100",
        partial(boundary_point, few, 1),
        partial(boundary_point, many, 1),
    )
    small = _network(4)
    yield _tenfold(
        "10,000 APB rounds against 1,000", partial(_run, small, 1000), partial(_run, small, 10_000)
    )
