"""The public functions that read channel files."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ..network import Complexes, Network, Serving, parse_quantities, warn_if_below_noise
from .ambiguity import about, in_one_line, warn
from .channels import ChannelFile
from .disk import PathLike
from .layout import Axes


def load_channels(
    path: PathLike,
    variable: str | None = None,
    axes: Axes | None = None,
    conjugate: bool = False,
    *,
    users: Sequence[int] | None = None,
    stations: Sequence[int] | None = None,
    values: str | None = None,
) -> Complexes:
    """Channels from a file. One that could mean something else draws a `ReadingWarning`.

    Parameters
    ----------
    path
        A MATLAB, Octave, NumPy or HDF5 file, a text table or a workbook.
    variable
        Which array to read, such as "s.H" or "H{2}". By default, the likeliest.
    axes
        For each axis tx, rx, antenna, part or an index to take, as in "0,antenna,rx,tx". One
        axis may hold several, the left one running slower: "rx,tx*antenna". With no tx, there
        is one station.
    conjugate
        For data in which a user hears h^T w rather than h^H w.
    users, stations
        Which to keep, counted from 0. Where the file has equally many, either list picks both.
    values
        What real numbers are: amplitude, gain, gain-db or loss-db. A matrix of the last three
        has a row per receiver, unless `axes` says otherwise.

    Returns
    -------
    array
        Complex (stations, users, K).

    Raises
    ------
    ValueError
        If the file cannot be read. It names the cause.

    Examples
    --------
    >>> from misobeam.core import load_channels
    >>> import numpy as np
    >>> np.save("gains.npy", [[4, 1], [0, 9]])
    >>> load_channels("gains.npy", values="gain")[..., 0].real.tolist()
    [[2.0, 0.0], [1.0, 3.0]]
    """
    file = ChannelFile.open(path)
    reading = file.read(variable, axes, conjugate, users, stations, values=values)
    warn(file.name, reading.ambiguities)
    return reading.channels


def load_draws(
    path: PathLike,
    variable: str | None = None,
    axes: Axes | None = None,
    conjugate: bool = False,
    *,
    users: Sequence[int] | None = None,
    stations: Sequence[int] | None = None,
    values: str | None = None,
) -> Complexes:
    """Many draws of the channels from a file, for `sweep`.

    Parameters
    ----------
    path, variable, axes, conjugate, users, stations, values
        As for `load_channels`, with one more axis named draw.

    Returns
    -------
    array
        Complex (draws, stations, users, K).

    Examples
    --------
    >>> from misobeam.core import load_draws
    >>> import numpy as np
    >>> np.save("draws.npy", np.ones((3, 3, 50), complex))
    >>> load_draws("draws.npy", axes="tx,rx,draw").shape
    (50, 3, 3, 1)
    """
    file = ChannelFile.open(path)
    reading = file.read(variable, axes, conjugate, users, stations, True, values)
    warn(file.name, reading.ambiguities)
    return reading.channels


def load_network(
    path: PathLike,
    variable: str | None = None,
    axes: Axes | None = None,
    conjugate: bool = False,
    *,
    users: Sequence[int] | None = None,
    stations: Sequence[int] | None = None,
    values: str | None = None,
    power: ArrayLike | str | None = None,
    noise: ArrayLike | str | None = None,
    serving: Serving = None,
    antenna_power: ArrayLike | None = None,
    error: float | None = None,
) -> Network:
    """A network from a file, with the file's own power and noise.

    Parameters
    ----------
    path, variable, axes, conjugate, users, stations, values
        As for `load_channels`.
    power, noise
        They override the file, and may be text with a unit, such as "-94dBm". Where neither
        gives a noise, it is 1.
    serving, antenna_power, error
        As for `Network`, among the stations and users that are kept.

    Returns
    -------
    Network
        Ready for `solve`.

    Examples
    --------
    >>> from misobeam.core import load_network
    >>> import numpy as np
    >>> np.savez("cells.npz", G=[[1, 0.1], [0.2, 1]], Pmax_dBm=40)
    >>> load_network("cells.npz", noise=0.1).power
    array([10., 10.])
    """
    file = ChannelFile.open(path)
    reading = file.read(variable, axes, conjugate, users, stations, values=values)
    given = {
        kind: parse_quantities(kind, level) if isinstance(level, str) else level
        for kind, level in (("power", power), ("noise", noise))
        if level is not None
    }
    stored = {kind: level.values for kind, level in reading.levels.items() if level.source}
    levels = {"noise": 1.0, **stored, **given}
    if "power" not in levels:
        why = in_one_line(file.name, filter(None, [reading.levels["power"].ambiguity]))
        raise ValueError(why or f"{file.name} gives no power; pass power")
    with about(file.name):
        general = reading.arguments(serving=serving, antenna_power=antenna_power, error=error)
    warn(file.name, ambiguities := reading.all_ambiguities(given | general))
    network = Network(reading.channels, **levels, **general)  # type: ignore[arg-type]
    if not ambiguities:  # which would name the cause better
        warn_if_below_noise(network.link_snr.max(), stacklevel=2)
    return network
