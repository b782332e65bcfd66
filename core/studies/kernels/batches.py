"""Measure many draws at once. Kernels decide what they can, and `measure` does the rest."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from ...distributed import batched
from ...exact import balancing
from ...network import (
    MAX_KERNEL_SEED,
    Complexes,
    Flags,
    Reals,
    Verdict,
    rayleigh_draws,
    squared_norm,
)
from ...region import Baselines
from ..measurement import baselines_of, channels_of, measure
from ..plan import Draw, Record, StudySettings

Precomputed = list[dict[tuple[float, str], Record]]  # each draw's records, by target and method
_MAX_KERNEL_NUMBERS = 1 << 18  # the limit on draws × M² × K in one call of a kernel
_SNR_MARGIN = 1e-9  # relative; a target this close to a single-user SNR is left to `measure`


def _has_batched_solver(settings: StudySettings, method: str) -> bool:
    is_supported = settings.rule == "certified" and settings.backhaul.is_perfect
    return is_supported and method != "exact" and batched.supports(settings.method(method))


def is_batched(settings: StudySettings) -> bool:
    """Whether the kernels can make every measurement of a typical draw."""
    has_kernels = all(
        method == "exact" or _has_batched_solver(settings, method) for method in settings.methods
    )
    needs_optimum = settings.rates and "optimal" in settings.schemes
    return has_kernels and settings.variant.is_plain and not needs_optimum


def _add_exact_verdicts(
    settings: StudySettings, scaled: Complexes, precomputed: Precomputed
) -> None:
    """Add the exact verdicts to `precomputed`, for channels scaled to unit noise and budgets.

    All of a draw's targets lie on one ray, so one pair of bounds decides them. A target between the
    bounds is left out.
    """
    lower, upper = balancing.bracket(scaled, np.array(settings.targets))
    for target in settings.targets:
        for verdict, decided in (
            (Verdict.FEASIBLE, target <= lower),
            (Verdict.INFEASIBLE, target > upper),
        ):
            record = {"target": target, "method": "exact", "outcome": str(verdict)}
            for row in np.flatnonzero(decided).tolist():
                precomputed[row][target, "exact"] = record


def _add_projection_verdicts(
    settings: StudySettings, name: str, channels: Complexes, power: float, precomputed: Precomputed
) -> None:
    """Add a projection method's verdicts to `precomputed`, for channels scaled to unit noise."""
    method, targets = settings.method(name), np.array(settings.targets)
    users, antennas = channels.shape[2:]
    min_snr: Reals = power * squared_norm(channels).diagonal(0, 1, 2).min(axis=1)[:, None]
    rows, columns = np.nonzero((targets > 0) & (targets < min_snr * (1 - _SNR_MARGIN)))
    verdicts = batched.verdicts(
        channels[rows], power, targets[columns], method, settings.max_rounds
    )
    outcomes = dict(zip(zip(rows.tolist(), columns.tolist(), strict=True), verdicts, strict=True))
    for row, column in np.argwhere(targets > min_snr * (1 + _SNR_MARGIN)).tolist():
        outcomes[row, column] = Verdict.INFEASIBLE, 0
    for (row, column), (verdict, rounds) in outcomes.items():
        target, messages = settings.targets[column], rounds * method.messages(users)
        effort = {
            "rounds": rounds,
            "messages": messages,
            "numbers": messages * 2 * users * antennas,
        }
        precomputed[row][target, name] = {
            "target": target,
            "method": name,
            "outcome": str(verdict),
            **effort,
        }


def _precompute(settings: StudySettings, channels: Complexes, power: float) -> Precomputed:
    """The records that the kernels can compute for each of these draws."""
    precomputed: Precomputed = [{} for _ in channels]
    if not settings.variant.is_plain:
        return precomputed
    with np.errstate(all="ignore"):
        channels = channels / settings.noise**0.5
        in_range: Flags = power * squared_norm(channels).max(axis=(1, 2)) < balancing.MAX_KERNEL_SNR
    eligible = [precomputed[row] for row in np.flatnonzero(in_range)]
    if not eligible:
        return precomputed
    for method in settings.methods:
        # If a kernel fails, its draws are measured one by one, so that only the bad ones fail.
        with suppress(ArithmeticError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            if method == "exact":
                _add_exact_verdicts(settings, channels[in_range] * power**0.5, eligible)
            elif _has_batched_solver(settings, method):
                _add_projection_verdicts(settings, method, channels[in_range], power, eligible)
    return precomputed


def _channels(settings: StudySettings, batch: list[tuple[Draw, Complexes | None]]) -> Complexes:
    """The channels of draws of one size, as one array. Those not given are generated."""
    (first, given), seeds = batch[0], [settings.seed_of(draw) for draw, _ in batch]
    if given is None and settings.model == "rayleigh" and max(seeds) < MAX_KERNEL_SEED:
        stations = settings.variant.cells or first.users
        return rayleigh_draws(seeds, stations, first.users, first.antennas)
    return np.array([channels_of(settings, draw) if own is None else own for draw, own in batch])


def _baselines(
    settings: StudySettings, channels: Complexes, power: float
) -> Sequence[Baselines | None]:
    """Each draw's baselines. If one draw is bad, `measure` finds them one by one instead."""
    if settings.rates:
        with suppress(ValueError, ArithmeticError):
            networks = [settings.variant.network(own, power, settings.noise) for own in channels]
            return baselines_of(settings, networks)
    return [None] * len(channels)


def measure_batch(
    settings: StudySettings, batch: list[tuple[Draw, Complexes | None]]
) -> dict[Draw, list[Record]]:
    """The records of each draw in `batch`, which pairs each with its given channels or None."""
    cells, finished = defaultdict(list), {}
    for entry in batch:
        cells[entry[0][:3]].append(entry)  # grouped by users, antennas and power
    jobs = list(product(settings.targets, settings.methods))
    for (users, antennas, power), members in cells.items():
        size = max(_MAX_KERNEL_NUMBERS // (users * (settings.variant.cells or users) * antennas), 1)
        for part in (members[first : first + size] for first in range(0, len(members), size)):
            channels = _channels(settings, part)
            by_draw = _precompute(settings, channels, power), _baselines(settings, channels, power)
            for (draw, _), own, precomputed, known in zip(part, channels, *by_draw, strict=True):
                if len(precomputed) == len(jobs) and not settings.rates:
                    finished[draw] = [precomputed[job] for job in jobs]
                else:
                    finished[draw] = measure(settings, draw, own, precomputed, known)
    return finished
