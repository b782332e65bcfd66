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
    InputError,
    Serving,
    associate,
    checks,
    squared_norm,
    warn_if_below_noise,
    with_count,
)
from .checkpoint import Checkpoint
from .measurement import channels_of
from .plan import SCHEMES, Draw, Plan, StudySettings
from .summary import Study
from .variant import NetworkVariant
from .workers import compute

MAX_RESULTS = 5_000_000
_DEFAULT_TARGET = 10.0
_SAMPLED_DRAWS = 5  # the number of draws checked for links that are far below the noise
Entry = TypeVar("Entry")


def _axis(name: str, values: Any, check: Callable[[Any], Entry]) -> tuple[Entry, ...]:
    """One axis of the grid: the distinct checked values, from one value or several."""
    entries = tuple(dict.fromkeys(map(check, [values] if np.ndim(values) == 0 else values)))
    if not entries:
        raise InputError(f"{name} must have at least one value")
    return entries


def _checked_draws(channels: ArrayLike) -> np.ndarray:
    """Check the given channel draws, and return them as one contiguous complex array."""
    array = np.asarray(channels)
    if array.ndim != 4 or not array.size or array.dtype.kind not in "iufc":
        raise InputError(
            f"channels must be numbers of shape (draws, stations, users, K), got {array.shape}"
        )
    return np.ascontiguousarray(array, complex)


def _as_tuples(value: Any) -> Any:
    """Lists and arrays as tuples of plain numbers, which a checkpoint can hold."""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return tuple(map(_as_tuples, value)) if isinstance(value, list | tuple | range) else value


def _station_count(cells: int | None, serving: Any, given: np.ndarray | None) -> int | None:
    """The number of stations, or None if each user has its own."""
    if cells is not None:
        return checks.whole("cells", cells, 1, MAX_USERS if given is None else given.shape[1])
    if given is None:
        if isinstance(serving, tuple) and serving:
            return int(np.max(np.hstack(serving))) + 1
        return None
    if given.shape[1] == given.shape[2]:
        return None
    associate(serving, given.shape[1:])  # raises unless `serving` gives each user a station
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
    schemes: str | Sequence[str] = SCHEMES,
    weights: ArrayLike = 1.0,
) -> Study:
    """Run every combination of the first five arguments over many channel draws.

    Parameters
    ----------
    users, antennas
        The numbers of users, M, and of antennas at each station, K; by default 3 and 4, or those of
        `channels`. These and the next three each take one value or a sequence.
    power, target
        Every station's power budget and every user's SINR target, in linear units.
    method
        The solver: exact, or a distributed method in `distributed.METHODS`, such as apb or cpb.
    targets
        The same as `target`, under the name that the other functions use. Give one or the other.
    draws
        The number of channel draws. By default 100, or all of `channels`.
    seed, model
        The seed and the kind of the `ChannelModel` that generates the draws.
    noise
        Every user's noise power: one linear number, in the unit of `power`.
    channels
        Complex draws of shape (draws, stations, users, K), to use in place of the model. Smaller
        values of `users` and `antennas` take the first users and antennas of each draw.
    rule, max_rounds
        A distributed method's stopping rule and its limit on the number of rounds, as for `solve`.
    rates
        Whether to compute the best max-min and sum rates, and the baselines' rates. This is the
        slow part of a study.
    workers
        The number of local processes. None starts one per core, and 0 works in this process.
    scheduler
        The address of a Dask cluster to use instead.
    checkpoint
        A file in which finished draws are saved, and from which the study resumes.
    progress
        Whether to show a progress bar.
    cells
        The number of stations, to which users are assigned in turn. By default, one per user.
    serving, antenna_power, error
        These are as for `Network`, and the same for every draw.
    backhaul
        A `Backhaul` that loses or quantises messages. Each draw loses different messages.
    schemes
        Whose rates to compute, among optimal, mrt, zf, slnr, tdma and wmmse. Without optimal, which
        takes branch and bound, the rates are quick.
    weights
        The weights w of the sum rate, which is then Σ w_i R_i: one number, or shape (users,).

    Returns
    -------
    Study
        The means with their confidence intervals, and the results of each draw.

    Examples
    --------
    >>> from misobeam import sweep
    >>> study = sweep(users=2, targets=[1, 5], draws=10, rates=False, workers=0)
    >>> len(study.draws)
    20
    """
    if targets is not None and target is not _DEFAULT_TARGET:
        raise InputError("target and targets mean the same; give just one of them")
    target = target if targets is None else targets
    serving = "all" if model == "cell-free" and serving is None and channels is None else serving
    given = None if channels is None else _checked_draws(channels)
    default_draws, _, default_users, default_antennas = (
        (100, 3, 3, 4) if given is None else given.shape
    )
    max_users = MAX_USERS if given is None else min(default_users, MAX_USERS)
    max_antennas = MAX_ANTENNAS if given is None else min(default_antennas, MAX_ANTENNAS)
    settings = StudySettings(
        targets=_axis("target", target, lambda value: checks.sinr_targets(value, 1).item()),
        methods=_axis("method", method, str),
        noise=checks.positive("noise", noise),
        model=checks.one_of("model", model, MODEL_KINDS),
        seed=checks.whole("seed", seed, 0),
        rule=rule,
        max_rounds=checks.whole("max_rounds", max_rounds, 0),
        rates=bool(rates),
        variant=NetworkVariant(
            cells=_station_count(cells, _as_tuples(serving), given),
            serving=_as_tuples(serving),
            antenna_power=_as_tuples(antenna_power),
            error=checks.fraction("error", error),
        ),
        backhaul=check_backhaul(backhaul),
        schemes=_axis("schemes", schemes, lambda name: checks.one_of("schemes", name, SCHEMES)),
        weights=tuple(np.ravel(checks.finite("weights", weights, float)).tolist()),
        added_methods=added_methods(_axis("method", method, str)),
    )
    for name in settings.methods:
        check_choices(name, rule, max_rounds, backhaul)
    max_draws = MAX_RESULTS if given is None else default_draws
    plan = Plan(
        _axis(
            "users",
            default_users if users is None else users,
            lambda m: checks.whole("users", m, 1, max_users),
        ),
        _axis(
            "antennas",
            default_antennas if antennas is None else antennas,
            lambda k: checks.whole("antennas", k, 1, max_antennas),
        ),
        _axis("power", power, lambda value: checks.positive("power", value)),
        default_draws if draws is None else checks.whole("draws", draws, 1, max_draws),
        settings,
        given,
    )
    # Refuse options that do not fit a size now, since they would make every draw fail.
    for m, k in product(plan.users, plan.antennas):
        checks.shares("weights", settings.weights, m)
        checks.check_size(settings.variant.cells or m, m, k)
        blank = np.zeros((settings.variant.cells or m, m, k), complex)
        network = settings.variant.network(blank, 1.0, 1.0)
        for name in METHODS.keys() & settings.methods:
            METHODS[name].check(network)
    results = len(plan) * len(settings.targets) * len(settings.methods)
    if results > MAX_RESULTS:
        raise InputError(f"the grid has {results:,} results; the limit is {MAX_RESULTS:,}")
    if workers is not None:
        checks.whole("workers", workers, 0, 1024)
    warn_if_below_noise(_strongest_snr(plan), stacklevel=2)
    study = _run_plan(plan, workers, scheduler, checkpoint, progress)
    if study.errors:
        failed, first = with_count(study.errors.total(), "result"), next(iter(study.errors))
        warnings.warn(
            f"The means leave out {failed} that failed. The first error: {first}", stacklevel=2
        )
    if study.unconverged:
        count = with_count(study.unconverged, "draw")
        warnings.warn(f"WMMSE did not converge on {count}, so its means may be low.", stacklevel=2)
    return study


def _strongest_snr(plan: Plan) -> float:
    """The highest SNR of any link in the first few draws, at the largest size and power."""
    size = max(plan.users), max(plan.antennas), max(plan.powers)
    draws = (Draw(*size, number) for number in range(min(plan.draws, _SAMPLED_DRAWS)))
    channels = (
        channels_of(plan.settings, draw) if plan.channels is None else plan.given_channels(draw)
        for draw in draws
    )
    with np.errstate(over="ignore", invalid="ignore"):
        gain = max(squared_norm(np.asarray(draw)).max() for draw in channels)
        return float(max(plan.powers) * gain / plan.settings.noise)


def _run_plan(
    plan: Plan, workers: int | None, scheduler: str | None, path: PathLike | None, progress: bool
) -> Study:
    """Compute the draws that the checkpoint lacks, saving each batch as it finishes."""
    from tqdm import tqdm

    with closing(Checkpoint(path, plan)) as store:
        finished = store.load(plan)
        remaining = (draw for draw in plan if draw not in finished)
        bar = tqdm(
            total=len(plan),
            initial=len(finished),
            unit="draw",
            delay=1,
            leave=False,  # erase the bar, so that an error message stands alone
            disable=not progress,
        )
        batches = compute(plan, remaining, len(plan) - len(finished), workers, scheduler)
        with bar, closing(batches):
            for batch in batches:
                finished.update(store.add(batch))
                bar.update(len(batch))
    return Study(finished)
