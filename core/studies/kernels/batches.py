"""Many draws at once. Kernels answer what they can, and `measure` does the rest."""

from collections import defaultdict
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
from ..measurement import channels_of, measure
from ..plan import Draw, Record, StudySettings

Known = list[dict[tuple[float, str], Record]]  # for each draw, by target and method
_KERNEL_NUMBERS = 1 << 18  # draws × M² × K, in one call
_CLEAR = 1e-9  # relative: a target nearer than this to a user's limit alone is left to `solve`


def _has_batched_solver(recipe: StudySettings, method: str) -> bool:
    is_usual = recipe.rule == "certified" and recipe.backhaul.is_perfect
    return is_usual and method != "exact" and batched.fits(recipe.method(method))


def is_batched(recipe: StudySettings) -> bool:
    """Whether the kernels answer all that is asked of a usual draw."""
    has_kernels = all(
        method == "exact" or _has_batched_solver(recipe, method) for method in recipe.methods
    )
    return has_kernels and recipe.variant.is_plain and not recipe.rates


def _exact(recipe: StudySettings, scaled: Complexes, known: Known) -> None:
    """All of a draw's targets lie on one ray, whose bounds need only pass between them."""
    lower, upper = balancing.bracket(scaled, np.array(recipe.targets))
    for target in recipe.targets:
        for verdict, sure in (
            (Verdict.FEASIBLE, target <= lower),
            (Verdict.INFEASIBLE, target > upper),
        ):
            record = {"target": target, "method": "exact", "outcome": str(verdict)}
            for row in np.flatnonzero(sure).tolist():
                known[row][target, "exact"] = record


def _by_rounds(
    recipe: StudySettings, name: str, channels: Complexes, power: float, known: Known
) -> None:
    """At unit noise."""
    method, (users, antennas), targets = (
        recipe.method(name),
        channels.shape[2:],
        np.array(recipe.targets),
    )
    alone: Reals = power * squared_norm(channels).diagonal(0, 1, 2).min(axis=1)[:, None]
    rows, columns = np.nonzero((targets > 0) & (targets < alone * (1 - _CLEAR)))
    found = batched.verdicts(channels[rows], power, targets[columns], method, recipe.max_rounds)
    ended = dict(zip(zip(rows.tolist(), columns.tolist(), strict=True), found, strict=True))
    for row, column in np.argwhere(targets > alone * (1 + _CLEAR)).tolist():
        ended[row, column] = Verdict.INFEASIBLE, 0
    for (row, column), (verdict, rounds) in ended.items():
        target, messages = recipe.targets[column], rounds * method.messages(users)
        effort = {
            "rounds": rounds,
            "messages": messages,
            "numbers": messages * 2 * users * antennas,
        }
        known[row][target, name] = {
            "target": target,
            "method": name,
            "outcome": str(verdict),
            **effort,
        }


def _known(recipe: StudySettings, channels: Complexes, power: float) -> Known:
    known: Known = [{} for _ in channels]
    with np.errstate(all="ignore"):
        channels = channels / recipe.noise**0.5
        sound: Flags = power * squared_norm(channels).max(axis=(1, 2)) < balancing.MAX_KERNEL_SNR
    ours = [known[row] for row in np.flatnonzero(sound)]
    for method in recipe.methods if ours else ():
        # If a kernel fails, each draw is measured by itself, and so fails by itself.
        with suppress(ArithmeticError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            if method == "exact":
                _exact(recipe, channels[sound] * power**0.5, ours)
            elif _has_batched_solver(recipe, method):
                _by_rounds(recipe, method, channels[sound], power, ours)
    return known


def _channels(recipe: StudySettings, batch: list[tuple[Draw, Complexes | None]]) -> Complexes:
    (first, given), seeds = batch[0], [recipe.seed_of(draw) for draw, _ in batch]
    if given is None and recipe.model == "rayleigh" and max(seeds) < MAX_KERNEL_SEED:
        return rayleigh_draws(seeds, first.users, first.users, first.antennas)
    return np.array([channels_of(recipe, draw) if own is None else own for draw, own in batch])


def measure_batch(
    recipe: StudySettings, batch: list[tuple[Draw, Complexes | None]]
) -> dict[Draw, list[Record]]:
    if not (recipe.variant.is_plain and recipe.methods):
        return {draw: measure(recipe, draw, channels) for draw, channels in batch}
    cells, finished = defaultdict(list), {}
    for entry in batch:
        cells[entry[0][:3]].append(entry)
    jobs = list(product(recipe.targets, recipe.methods))
    for (users, antennas, power), members in cells.items():
        size = max(_KERNEL_NUMBERS // (users**2 * antennas), 1)
        for part in (members[first : first + size] for first in range(0, len(members), size)):
            channels = _channels(recipe, part)
            for (draw, _), own, known in zip(
                part, channels, _known(recipe, channels, power), strict=True
            ):
                is_whole = len(known) == len(jobs) and not recipe.rates
                finished[draw] = (
                    [known[job] for job in jobs] if is_whole else measure(recipe, draw, own, known)
                )
    return finished
