"""Run a grid of settings over many channel draws."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..checks import MAX_ANTENNAS, MAX_USERS, one_of, positive, sinr_targets, whole
from ..files.disk import PathLike
from ..models import KINDS
from ..solver import check_choices
from .plan import Plan, Recipe
from .store import Store
from .summary import Study
from .workers import compute

MAX_RESULTS = 5_000_000
Entry = TypeVar("Entry")


def _axis(name: str, values: Any, check: Callable[[Any], Entry]) -> tuple[Entry, ...]:
    entries = tuple(dict.fromkeys(map(check, [values] if np.ndim(values) == 0 else values)))
    if not entries:
        raise ValueError(f"{name} must have at least one value")
    return entries


def _stack(channels: ArrayLike) -> np.ndarray:
    array = np.asarray(channels)
    square = array.ndim == 4 and array.shape[1] == array.shape[2]
    if not square or not array.size or array.dtype.kind not in "iufc":
        raise ValueError(f"channels must be numbers of shape (draws, M, M, K), got {array.shape}")
    return np.ascontiguousarray(array, complex)


def sweep(
    users: int | Sequence[int] | None = None,
    antennas: int | Sequence[int] | None = None,
    power: ArrayLike = 10.0,
    target: ArrayLike = 10.0,
    method: str | Sequence[str] = "exact",
    *,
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
) -> Study:
    """Every combination of the first five arguments, each one value or several, over `draws`.

    All stations share the power, and all users the target. By default M = 3, K = 4, and 100 draws
    come from `model` and `seed`. `channels`, of shape (draws, M, M, K), replaces the model; smaller
    `users` and `antennas` then take its first ones. `rates` adds the best max-min and sum rates,
    and the baselines'.

    The work goes to `workers` local processes (None: one per core; 0: this process), or to the
    Dask `scheduler` at that address. `checkpoint` is a file to save to as it goes and resume from.
    """
    given = None if channels is None else _stack(channels)
    count, size, _, width = (100, 3, 3, 4) if given is None else given.shape
    most_users = MAX_USERS if given is None else min(size, MAX_USERS)
    most_antennas = MAX_ANTENNAS if given is None else min(width, MAX_ANTENNAS)
    recipe = Recipe(
        _axis("target", target, lambda value: sinr_targets(value, 1).item()),
        _axis("method", method, str),
        positive("noise", noise),
        one_of("model", model, KINDS),
        whole("seed", seed, 0),
        rule,
        whole("max_rounds", max_rounds, 0),
        bool(rates),
    )
    for name in recipe.methods:
        check_choices(name, rule, max_rounds)
    plan = Plan(
        _axis(
            "users", size if users is None else users, lambda m: whole("users", m, 1, most_users)
        ),
        _axis(
            "antennas",
            width if antennas is None else antennas,
            lambda k: whole("antennas", k, 1, most_antennas),
        ),
        _axis("power", power, lambda value: positive("power", value)),
        count
        if draws is None
        else whole("draws", draws, 1, MAX_RESULTS if given is None else count),
        recipe,
        given,
    )
    results = len(plan) * len(recipe.targets) * len(recipe.methods)
    if results > MAX_RESULTS:
        raise ValueError(f"the grid has {results:,} results; the limit is {MAX_RESULTS:,}")
    if workers is not None:
        whole("workers", workers, 0, 1024)
    return _carry_out(plan, workers, scheduler, checkpoint, progress)


def _carry_out(
    plan: Plan, workers: int | None, scheduler: str | None, path: PathLike | None, progress: bool
) -> Study:
    from tqdm import tqdm

    with closing(Store(path, plan)) as store:
        finished = store.load()
        left = [draw for draw in plan if draw not in finished]
        bar = tqdm(
            total=len(plan),
            initial=len(plan) - len(left),
            unit="draw",
            delay=1,
            leave=False,  # so that a fault's one line stands alone
            disable=not progress,
        )
        with bar, closing(compute(plan, left, workers, scheduler)) as batches:
            for batch in batches:
                store.add(batch)
                finished.update(batch)
                bar.update(len(batch))
    return Study({draw: finished[draw] for draw in plan})
