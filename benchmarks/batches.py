"""Whole test sets, and cell-free networks at their usual size. Everything runs on one core."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from misobeam.core import (
    ChannelModel,
    Network,
    beamform,
    best_point,
    diagnose,
    from_db,
    least_power,
    solve,
)
from misobeam.core.network import Complexes

from . import textbook
from .report import Row, duration, faster, require, side_by_side, within

_ROOT = Path(__file__).parent.parent
_POWER, _CELL_FREE = 10.0, {"power": 0.2, "noise": 10**-12.4, "serving": "all"}
_beamform: Callable[..., Any] = partial(beamform, workers=0, progress=False)


def _rayleigh(*shape: int) -> Complexes:
    return np.random.default_rng(0).normal(scale=0.5**0.5, size=(*shape, 2)).view(complex)[..., 0]


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer


def _against_textbook(name: str, channels: Complexes, goal: float) -> Row:
    plain = partial(textbook.one_station, channels[:, 0], _POWER)
    if channels.shape[1] > 1:
        plain = partial(textbook.single_antenna_links, channels[..., 0], _POWER)
    (ours, found), (theirs, rates) = side_by_side(
        partial(_beamform, channels, _POWER), plain, repeats=3
    )
    row = faster(f"WMMSE, {name}, for each draw", ours / len(rates), theirs / len(rates), goal)
    means = found.sum_rate.mean(), rates.mean()
    result = f"{row.result}; mean {means[0]:.4f} against {means[1]:.4f}"
    return row._replace(result=result, met=row.met and means[0] >= means[1])


def _rlsolver(size: str, goal: float) -> Iterator[Row]:
    if (path := _ROOT.parent / "shared" / "channels" / f"rlsolver_{size}.npy").exists():
        seconds, found = _timed(partial(_beamform, np.load(path)[:, None], _POWER, starts=16))
        mean, work = found.sum_rate.mean(), f"RLSolver's {size} test set, 16 starts"
        yield Row(work, duration(seconds), "", f"mean {mean:.3f}", f"{goal:g}", mean >= goal)


def _against_loop(name: str, scheme: str, channels: Complexes, target: float) -> Row:
    """The loop runs on the first 500 draws."""

    def loop() -> list[float]:
        networks = (Network(draw, _POWER) for draw in channels[:500])
        if scheme == "max-min":
            return [best_point(network, "max-min").value for network in networks]
        found = (least_power(network, target) for network in networks)
        return [one.total_power if one.feasible else np.nan for one in found]

    options = {"targets": target} if scheme == "least-power" else {}
    batched = partial(_beamform, channels, _POWER, scheme=scheme, **options)
    (ours, found), (theirs, expected) = side_by_side(batched, loop, repeats=2)
    values = found.rates.min(axis=1) if scheme == "max-min" else found.total_power
    require(np.allclose(values[:500], expected, 1e-4, equal_nan=True), f"{scheme} agrees")
    return faster(
        f"`{scheme}`, 10,000 draws, {name}, for each draw", ours / len(channels), theirs / 500, 5
    )


def _million() -> Iterator[Row]:
    channels = _rayleigh(1_000_000, 1, 4, 4)
    (small, _), (large, found) = (
        _timed(partial(_beamform, channels[:n], _POWER)) for n in (100_000, None)
    )
    cells = duration(large), duration(small), f"{large / small:.1f}× the time", "11×"
    yield Row("WMMSE on a million 4 × 4 draws against 100,000", *cells, large <= 11 * small)
    data = channels.nbytes + sum(array.nbytes for array in found.arrays().values())
    del found
    tracemalloc.start()
    _beamform(channels, _POWER)
    peak = channels.nbytes + tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    cells = (
        f"{peak / 1e6:.0f} MB",
        f"{data / 1e6:.0f} MB",
        f"{peak / data:.2f}× the input and output",
        "2×",
    )
    yield Row("The same million: memory at its peak", *cells, peak <= 2 * data)


def _cell_free_wmmse() -> Iterator[Row]:
    reference = np.load(_ROOT / "tests" / "data" / "cell_free.npz")
    for size in (key.removeprefix("channels_") for key in reference if "channels" in key):
        seconds, found = _timed(partial(_beamform, reference[f"channels_{size}"], **_CELL_FREE))
        share = found.sum_rate / reference[f"sum_rate_{size}"]
        work, result = (
            f"WMMSE, cell-free {size.replace('x', ' × ')}",
            f"{share:.2%} of the known sum rate",
        )
        yield Row(
            work, duration(seconds), "", result, "99.8%, 5 s", share >= 0.998 and seconds <= 5
        )


def _cell_free_solvers(stations: int, users: int, antennas: int) -> Iterator[Row]:
    model = ChannelModel("cell-free", users, antennas, cells=stations)
    network, name = Network(model.channels(), **_CELL_FREE), f"{stations} × {users} × {antennas}"
    edge = from_db(solve(network, 1).margin_db or 0)
    works = (
        partial(solve, network, 0.8 * edge),
        partial(least_power, network, 0.8 * edge),
        partial(solve, network, 1.2 * edge),
        lambda: diagnose(network, 1.2 * edge).cause,
    )
    (inside, _), (least, found), (outside, _), (why, cause) = side_by_side(*works, repeats=3)
    require(found.feasible and cause == "power", "the verdicts are right")
    yield within(f"`solve`, cell-free {name}, at 120% of the boundary", outside, 5)
    for work, ours, baseline in (
        ("`least_power` at 80%", least, inside),
        ("`diagnose`'s cause at 120%", why, outside),
    ):
        cells = duration(ours), duration(baseline), f"{ours / baseline:.1f}× `solve`", "5×"
        yield Row(f"{work}, cell-free {name}", *cells, ours <= 5 * baseline)


def measure() -> Iterator[Row]:
    yield _against_textbook("one station, 4 × 4", _rayleigh(5000, 1, 4, 4), 1)
    yield _against_textbook("one station, 16 × 16", _rayleigh(1000, 1, 16, 16), 1)
    yield _against_textbook("10 single-antenna links", _rayleigh(10_000, 10, 10, 1), 1)
    yield _against_textbook("8 users and 64 antennas", _rayleigh(100, 1, 8, 64), 10)
    yield from (*_rlsolver("4x4", 9.79), *_rlsolver("16x16", 35.54))
    for name, stations, target in (("one station, 4 × 4", 1, 1), ("M=4, K=4", 4, 3)):
        for scheme in ("max-min", "least-power"):
            yield _against_loop(name, scheme, _rayleigh(10_000, stations, 4, 4), target)
    yield from _cell_free_wmmse()
    yield from (*_cell_free_solvers(100, 40, 4), *_cell_free_solvers(64, 40, 1))
    yield from _million()
