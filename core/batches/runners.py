"""Each scheme as a function from a chunk of draws to stacked beams and statuses."""

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import schemes
from ..exact import Rays, batch_least_power, batch_ray_bounds
from ..network import Complexes, NetworkBatch, Reals, SolverError, Verdict
from ..region import best_point, improving_points
from ..solver import least_power
from .inputs import Chunk
from .results import FAILED, INFEASIBLE, NOT_CONVERGED, OVER_BUDGET, SOLVED, STATUS_TYPE

_GAP = 0.01
_MAX_BATCHES = 500  # of branch and bound; a limit in seconds would vary with the machine
_LIMIT_TOLERANCE = 1e-5  # relative; beams in single precision miss a limit by rounding


class Answer(NamedTuple):
    beams: Complexes
    status: np.ndarray
    upper: Reals | None = None


def _status(is_solved: ArrayLike, otherwise: str) -> np.ndarray:
    return np.where(is_solved, SOLVED, otherwise).astype(STATUS_TYPE)


def _always(scheme: Callable[[NetworkBatch], Complexes]) -> Callable[[Chunk, int], Answer]:
    return lambda chunk, _: Answer(
        scheme(chunk.batch), np.full(len(chunk.batch), SOLVED, STATUS_TYPE)
    )


def _zero_forcing(chunk: Chunk, _: int) -> Answer:
    beams, blocked = schemes.zero_forcing(chunk.batch)
    return Answer(beams, _status(~blocked.any(axis=1), INFEASIBLE))


def _wmmse(chunk: Chunk, starts: int) -> Answer:
    weights = chunk.arrays["weights"]
    found = schemes.wmmse(chunk.batch, weights / weights.sum(axis=1, keepdims=True), starts)
    return Answer(found.beams, _status(found.converged, NOT_CONVERGED))


def _one_by_one(answer: Answer, solve: Callable[[int], tuple[Complexes, str]]) -> Answer:
    """Fill in the draws whose status is still FAILED, with a solver for one network."""
    for draw in np.flatnonzero(answer.status == FAILED).tolist():
        try:
            beams, answer.status[draw] = solve(draw)
        except (SolverError, np.linalg.LinAlgError):
            continue
        answer.beams[draw] = beams.reshape(answer.beams.shape[1:])
    return answer


def _max_min(chunk: Chunk, _: int) -> Answer:
    batch, weights = chunk.batch, chunk.arrays["weights"]
    found = batch_ray_bounds(batch, Rays.of_rates(weights / weights.max(axis=1, keepdims=True)))

    def solve(draw: int) -> tuple[Complexes, str]:
        best = best_point(batch.network(draw), "max-min", weights[draw])
        return best.beams, SOLVED if best.gap <= 1e-3 else NOT_CONVERGED

    return _one_by_one(Answer(found.beams, _status(found.solved, FAILED)), solve)


def _least_power(chunk: Chunk, _: int) -> Answer:
    batch, targets = chunk.batch, chunk.arrays["targets"]
    beams, solved, infeasible = batch_least_power(batch, targets)
    (status := _status(solved, FAILED))[infeasible] = INFEASIBLE

    def solve(draw: int) -> tuple[Complexes, str]:
        found = least_power(batch.network(draw), targets[draw])
        names = {Verdict.FEASIBLE: SOLVED, Verdict.INFEASIBLE: INFEASIBLE}
        return found.beams, names.get(found.verdict, FAILED)

    return _one_by_one(Answer(beams, status), solve)


def _sum_rate(chunk: Chunk, _: int) -> Answer:
    batch, upper = chunk.batch, np.full(len(chunk.batch), np.nan)

    def solve(draw: int) -> tuple[Complexes, str]:
        weights = chunk.arrays["weights"][draw]
        search = improving_points(batch.network(draw), "sum-rate", weights, _GAP, seconds=1e9)
        *_, best = islice(search, _MAX_BATCHES)
        upper[draw] = best.upper
        return best.beams, SOLVED if best.gap <= _GAP else NOT_CONVERGED

    status = np.full(len(batch), FAILED, STATUS_TYPE)
    return _one_by_one(Answer(np.zeros_like(batch.direct), status, upper), solve)


def given_beams(chunk: Chunk, _: int) -> Answer:
    """The caller's own beams. A station that does not serve a user has no budget for it."""
    batch, beams = chunk.batch, chunk.arrays["beams"]
    association, slack = batch.association, 1 + _LIMIT_TOLERANCE
    load = association.load(beams)
    within = (load.sum(axis=2) <= slack * batch.power).all(axis=1)
    if batch.antenna_power is not None:
        within &= (load <= slack * batch.antenna_power).all(axis=(1, 2))
    if association.joint:
        within &= ~beams[:, ~association.serves].any(axis=(1, 2))
    return Answer(association.stack(beams), _status(within, OVER_BUDGET))


SCHEMES: dict[str, Callable[[Chunk, int], Answer]] = {
    "mrt": _always(schemes.mrt),
    "zf": _zero_forcing,
    "slnr": _always(schemes.max_slnr),
    "wmmse": _wmmse,
    "max-min": _max_min,
    "least-power": _least_power,
    "sum-rate": _sum_rate,
}
