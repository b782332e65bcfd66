"""Run a grid of settings over many channel draws."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from itertools import product
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..distributed import METHODS, Backhaul, added_methods, check_backhaul, check_choices
from ..files import PathLike
from ..network import (
    MAX_ANTENNAS,
    MAX_USERS,
    MODEL_KINDS,
    Serving,
    associate,
    checks,
    squared_norm,
    warn_if_below_noise,
    with_count,
)
from .checkpoint import Checkpoint
from .measurement import channels_of
from .plan import Draw, Plan, StudySettings
from .summary import Study
from .variant import NetworkVariant
from .workers import compute

MAX_RESULTS = 5_000_000
_DEFAULT_TARGET = 10.0
_SAMPLED_DRAWS = 5  # whose links are compared with the noise
Entry = TypeVar("Entry")


def _axis(name: str, values: Any, check: Callable[[Any], Entry]) -> tuple[Entry, ...]:
    entries = tuple(dict.fromkeys(map(check, [values] if np.ndim(values) == 0 else values)))
    if not entries:
        raise ValueError(f"{name} must have at least one value")
    return entries


def _stack(channels: ArrayLike) -> np.ndarray:
    array = np.asarray(channels)
    if array.ndim != 4 or not array.size or array.dtype.kind not in "iufc":
        raise ValueError(
            f"channels must be numbers of shape (draws, stations, users, K), got {array.shape}"
        )
    return np.ascontiguousarray(array, complex)


def _nested(value: Any) -> Any:
    """Lists and arrays as tuples of plain numbers, which a checkpoint can hold."""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return tuple(map(_nested, value)) if isinstance(value, list | tuple | range) else value


def _cells(cells: int | None, serving: Any, given: np.ndarray | None) -> int | None:
    """None for a station to each user."""
    if cells is not None:
        return checks.whole("cells", cells, 1, MAX_USERS if given is None else given.shape[1])
    if given is None:
        return (
            int(np.max(np.hstack(serving))) + 1 if isinstance(serving, tuple) and serving else None
        )
    if given.shape[1] == given.shape[2]:
        return None
    associate(serving, given.shape[1:])  # nothing else says whose each user is
    return given.shape[1]


def sweep(
    users: int | Sequence[int] | None = None,
    antennas: int | Sequence[int] | None = None,
    power: ArrayLike = 10.0,
    target: ArrayLike = _DEFAULT_TARGET,
    method: str | Sequence[str] = "exact",
    *,
    targets: ArrayLike | None = None,
    draws: int | None = None,
    seed: int = 0,
    noise: float = 1.0,
    model: str = "rayleigh",
    channels: ArrayLike | None = None,
    rule: str = "certified",
    max_rounds: int = 10_000,
    rates: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = False,
    cells: int | None = None,
    serving: Serving = None,
    antenna_power: ArrayLike | None = None,
    error: float = 0.0,
    backhaul: Backhaul | None = None,
) -> Study:
    """Run every combination of the first five arguments over many channel draws.

    Parameters
    ----------
    users, antennas
        M and K: one value or several, like the next three. By default 3 and 4.
    power, target
        Linear, and the same for all stations and users.
    method
        exact, or a name in `distributed.METHODS`, such as apb or cpb.
    targets
        The same as `target`, under the name that the other functions use. Give one or the other.
    draws
        How many. By default 100, or all of `channels`.
    seed, model
        Where draws come from: a `ChannelModel` of this kind.
    noise
        The same for all users.
    channels
        Draws (n, stations, users, K) in place of the model. Smaller `users` and `antennas` take its
        first ones.
    rule, max_rounds
        As for `solve`.
    rates
        Whether to add the best max-min and sum rates and the baselines', which is the slow
        part.
    workers
        Local processes. None is one per core, and 0 is this process.
    scheduler
        The address of a Dask cluster to use instead.
    checkpoint
        A file to save to as it goes, and to resume from.
    progress
        Whether to show a bar.
    cells
        The number of stations, to which users are dealt in turn. By default, one each.
    serving, antenna_power, error
        As for `Network`, and the same for every draw.
    backhaul
        As for `solve`. Each draw loses other messages.

    Returns
    -------
    Study
        Means with their intervals, and the single results.

    Examples
    --------
    >>> from misobeam.core import sweep
    >>> study = sweep(users=2, targets=[1, 5], draws=10, rates=False, workers=0)
    >>> len(study.draws)
    20
    """
    if targets is not None and target is not _DEFAULT_TARGET:
        raise ValueError("target and targets mean the same; give just one of them")
    target = target if targets is None else targets
    given = None if channels is None else _stack(channels)
    count, _, size, width = (100, 3, 3, 4) if given is None else given.shape
    most_users = MAX_USERS if given is None else min(size, MAX_USERS)
    most_antennas = MAX_ANTENNAS if given is None else min(width, MAX_ANTENNAS)
    recipe = StudySettings(
        _axis("target", target, lambda value: checks.sinr_targets(value, 1).item()),
        _axis("method", method, str),
        checks.positive("noise", noise),
        checks.one_of("model", model, MODEL_KINDS),
        checks.whole("seed", seed, 0),
        rule,
        checks.whole("max_rounds", max_rounds, 0),
        bool(rates),
        NetworkVariant(
            _cells(cells, _nested(serving), given),
            _nested(serving),
            _nested(antenna_power),
            checks.fraction("error", error),
        ),
        check_backhaul(backhaul),
        added_methods(_axis("method", method, str)),
    )
    for name in recipe.methods:
        check_choices(name, rule, max_rounds, backhaul)
    plan = Plan(
        _axis(
            "users",
            size if users is None else users,
            lambda m: checks.whole("users", m, 1, most_users),
        ),
        _axis(
            "antennas",
            width if antennas is None else antennas,
            lambda k: checks.whole("antennas", k, 1, most_antennas),
        ),
        _axis("power", power, lambda value: checks.positive("power", value)),
        count
        if draws is None
        else checks.whole("draws", draws, 1, MAX_RESULTS if given is None else count),
        recipe,
        given,
    )
    for m, k in product(plan.users, plan.antennas):  # a misfit would fail every draw
        blank = np.zeros((recipe.variant.cells or m, m, k), complex)
        network = recipe.variant.network(blank, 1.0, 1.0)
        for name in METHODS.keys() & recipe.methods:
            METHODS[name].check(network)
    results = len(plan) * len(recipe.targets) * len(recipe.methods)
    if results > MAX_RESULTS:
        raise ValueError(f"the grid has {results:,} results; the limit is {MAX_RESULTS:,}")
    if workers is not None:
        checks.whole("workers", workers, 0, 1024)
    warn_if_below_noise(_strongest_snr(plan), stacklevel=2)
    study = _carry_out(plan, workers, scheduler, checkpoint, progress)
    if study.errors:
        failed, first = with_count(study.errors.total(), "result"), next(iter(study.errors))
        warnings.warn(
            f"The means leave out {failed} that failed. The first error: {first}", stacklevel=2
        )
    return study


def _strongest_snr(plan: Plan) -> float:
    """Of any link in the first few draws, at the largest size and the highest power."""
    size = max(plan.users), max(plan.antennas), max(plan.powers)
    draws = (Draw(*size, number) for number in range(min(plan.draws, _SAMPLED_DRAWS)))
    channels = (
        channels_of(plan.recipe, draw) if plan.channels is None else plan.given(draw)
        for draw in draws
    )
    with np.errstate(over="ignore", invalid="ignore"):
        gain = max(squared_norm(np.asarray(draw)).max() for draw in channels)
        return float(max(plan.powers) * gain / plan.recipe.noise)


def _carry_out(
    plan: Plan, workers: int | None, scheduler: str | None, path: PathLike | None, progress: bool
) -> Study:
    from tqdm import tqdm

    with closing(Checkpoint(path, plan)) as store:
        finished = store.load(plan)
        left = (draw for draw in plan if draw not in finished)
        bar = tqdm(
            total=len(plan),
            initial=len(finished),
            unit="draw",
            delay=1,
            leave=False,  # so that a fault's one line stands alone
            disable=not progress,
        )
        with (
            bar,
            closing(compute(plan, left, len(plan) - len(finished), workers, scheduler)) as batches,
        ):
            for batch in batches:
                finished.update(store.add(batch))
                bar.update(len(batch))
    return Study(finished)
