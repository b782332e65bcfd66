"""`beamform` and `evaluate`."""

import math
import warnings

from numpy.typing import ArrayLike

from ..network import InputError, Serving, checks
from .chunks import Progress, compute
from .inputs import Inputs, as_numbers
from .results import BeamformingResult
from .runners import SCHEMES


def beamform(
    channels: ArrayLike,
    power: ArrayLike,
    noise: ArrayLike = 1.0,
    scheme: str = "wmmse",
    *,
    weights: ArrayLike = 1.0,
    targets: ArrayLike | None = None,
    serving: Serving = None,
    antenna_power: ArrayLike | None = None,
    starts: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> BeamformingResult:
    """Find the beams of one scheme for every draw of a test set.

    A draw that is bad or infeasible gets a `status`, and does not stop the others.

    Parameters
    ----------
    channels
        The complex amplitude gains, of shape (..., stations, users, K), with any leading axes, such
        as draws and subcarriers. User i receives h^H w of a beam w from station j, where h is
        `channels[..., j, i, :]`.
    power, noise
        The power budgets and noise powers, linear and in one unit. They broadcast to
        (..., stations) and to (..., users). An array that has only the leading axes gives each draw
        one value.
    scheme
        mrt, zf, slnr or wmmse; max-min, which maximises the least of R_i / w_i; least-power, which
        meets `targets`; or sum-rate, which is within 1% of the best by branch and bound.
    weights
        The weights w of the users' rates, for wmmse, max-min and sum-rate. They broadcast to
        (..., users).
    targets
        The linear SINR targets, for least-power. They broadcast to (..., users).
    serving
        Each user's station or stations, counted from 0, as for `Network`. It is the same for every
        draw.
    antenna_power
        The power limit of each antenna, in the unit of `power`. It broadcasts to
        (..., stations, K).
    starts
        The number of starting points from which WMMSE runs. It keeps the best result of each draw.
    workers
        The number of local processes, or 0 to work in this one. By default, a job that would take
        over four seconds gets one per core.
    scheduler
        The address of a Dask cluster to use instead.
    progress
        Whether to show a progress bar; by default, only in a terminal. Or a function, which is
        called with the number of draws in each finished chunk.

    Returns
    -------
    BeamformingResult
        The beams, linear SINRs, rates in bit/s/Hz and status of each draw.

    Examples
    --------
    >>> import numpy as np
    >>> from misobeam import beamform
    >>> parts = np.random.default_rng(0).normal(size=(2, 100, 1, 4, 8))
    >>> found = beamform(parts[0] + 1j * parts[1], power=10)
    >>> found.beams.shape, found.sum_rate.shape
    ((100, 4, 8), (100,))
    """
    checks.one_of("scheme", scheme, SCHEMES)
    if (targets is None) == (scheme == "least-power"):
        raise InputError(f"targets go with the scheme least-power, which needs them; got {scheme}")
    if checks.whole("starts", starts, 1) > 1 and scheme != "wmmse":
        raise InputError(f"starts is for the scheme wmmse, got {scheme}")
    if workers is not None:
        checks.whole("workers", workers, 0, 1024)
    levels = {"power": power, "noise": noise, "weights": weights, "targets": targets}
    inputs = Inputs(channels, serving, antenna_power=antenna_power, **levels)
    return compute(inputs, scheme, starts, workers, scheduler, progress)


def evaluate(
    channels: ArrayLike,
    beams: ArrayLike,
    power: ArrayLike,
    noise: ArrayLike = 1.0,
    *,
    serving: Serving = None,
    antenna_power: ArrayLike | None = None,
) -> BeamformingResult:
    """Score your own beams on every draw of a test set, and flag those that break a limit.

    Parameters
    ----------
    channels, power, noise, serving, antenna_power
        These describe the networks, as for `beamform`. `channels` has shape
        (..., stations, users, K), and the powers are linear and in one unit.
    beams
        Complex beams in units of √power, of shape (..., users, K), or (..., users, stations, K) if
        any user has several stations.

    Returns
    -------
    BeamformingResult
        The linear SINRs and the rates in bit/s/Hz of the beams as they are. A draw's status is over
        budget if they exceed a limit by more than 0.001%, or use a station that does not serve
        their user.

    Examples
    --------
    >>> from misobeam import evaluate
    >>> found = evaluate([[[1, 0]]], beams=[[[1, 0]], [[3, 0]]], power=1)
    >>> found.sinr.tolist(), found.status.tolist()
    ([[1.0], [9.0]], ['solved', 'over budget'])
    """
    inputs = Inputs(channels, serving, power=power, noise=noise, antenna_power=antenna_power)
    beams, shape = as_numbers("beams", beams, "iufc"), inputs.association.beam_shape
    if beams.shape[-len(shape) :] != shape:
        axes = "users, stations, K" if inputs.association.joint else "users, K"
        raise InputError(
            f"beams must have the shape (..., {axes}), which ends in {shape}; got {beams.shape}"
        )
    channels_leading, beams_leading = inputs.leading, beams.shape[: -len(shape)]
    inputs.add("beams", beams, shape)
    if inputs.count > max(math.prod(channels_leading), math.prod(beams_leading)):
        warnings.warn(
            f"the leading axes of the channels, {channels_leading}, and of the beams, "
            f"{beams_leading}, broadcast to {inputs.leading}, so beams are also scored on other "
            "draws' channels. Unlike channels, one station's beams have no axis for the station.",
            stacklevel=2,
        )
    return compute(inputs, None)
