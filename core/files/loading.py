"""The public functions that read channel files."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ..network import Complexes, InputError, Network, Serving, parse_quantities, warn_if_below_noise
from .ambiguity import format_ambiguities, prefix_errors, warn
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
    """Read channels from a file. An ambiguous file gives a `ReadingWarning`.

    Parameters
    ----------
    path
        A MATLAB, Octave, NumPy or HDF5 file, a text table or a workbook.
    variable
        Which array to read, such as "s.H" or "H{2}". By default, the likeliest.
    axes
        What each axis of the array holds: tx, rx, antenna, part (real and imaginary) or an index
        to select, as in "0,antenna,rx,tx". One axis may combine several, as in "rx,tx*antenna",
        where the left one varies more slowly. Without tx, there is one station.
    conjugate
        Whether to conjugate the channels, for data in which a user receives h^T w, not h^H w.
    users, stations
        The indices of the users and of the stations to keep, counted from 0. If the file has as
        many stations as users and only one list is given, it selects both.
    values
        What real numbers stand for: amplitude, gain (a linear power gain), gain-db or loss-db. A
        matrix of gains or losses has one row per receiver, unless `axes` says otherwise.

    Returns
    -------
    array
        The complex amplitude gains, of shape (stations, users, K).

    Raises
    ------
    ValueError
        If the file cannot be read. The message gives the cause.

    Examples
    --------
    >>> from misobeam import load_channels
    >>> import numpy as np
    >>> np.save("gains.npy", [[4, 1], [0, 9]])
    >>> load_channels("gains.npy", values="gain")[..., 0].real.tolist()
    [[2.0, 0.0], [1.0, 3.0]]
    """
    file = ChannelFile.open(path)
    reading = file.read(
        variable, conjugate, axes=axes, values=values, users=users, stations=stations
    )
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
    """Read many draws (realizations) of the channels from a file, for `sweep` or `beamform`.

    Parameters
    ----------
    path, variable, axes, conjugate, users, stations, values
        These say what to read, as for `load_channels`. `axes` can name one more axis, draw.

    Returns
    -------
    array
        The complex amplitude gains, of shape (draws, stations, users, K).

    Examples
    --------
    >>> from misobeam import load_draws
    >>> import numpy as np
    >>> np.save("draws.npy", np.ones((3, 3, 50), complex))
    >>> load_draws("draws.npy", axes="tx,rx,draw").shape
    (50, 3, 3, 1)
    """
    file = ChannelFile.open(path)
    reading = file.read(
        variable, conjugate, axes=axes, values=values, users=users, stations=stations, draws=True
    )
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
    """Read a network from a file, with the file's own power and noise.

    Parameters
    ----------
    path, variable, axes, conjugate, users, stations, values
        These say which channels to read, as for `load_channels`.
    power, noise
        Power budgets and noise powers that override the file's. Each is one linear number, or has
        shape (stations,) and (users,) respectively. Text with a unit, such as "-94dBm", is
        converted to watts. If the noise is neither given nor in the file, it is 1.
    serving, antenna_power, error
        These are as for `Network`, and refer to the stations and users that are kept.

    Returns
    -------
    Network
        The network, with channels of shape (stations, users, K), and linear power and noise.

    Examples
    --------
    >>> from misobeam import load_network
    >>> import numpy as np
    >>> np.savez("cells.npz", G=[[1, 0.1], [0.2, 1]], Pmax_dBm=40)
    >>> load_network("cells.npz", noise=0.1).power
    array([10., 10.])
    """
    file = ChannelFile.open(path)
    reading = file.read(
        variable,
        conjugate,
        axes=axes,
        values=values,
        users=users,
        stations=stations,
        offer_serving=serving is None,
    )
    given = {
        kind: parse_quantities(kind, level) if isinstance(level, str) else level
        for kind, level in (("power", power), ("noise", noise))
        if level is not None
    }
    stored = {kind: level.values for kind, level in reading.levels.items() if level.source}
    levels = {"noise": 1.0, **stored, **given}
    if "power" not in levels:
        message = format_ambiguities(file.name, filter(None, [reading.levels["power"].ambiguity]))
        raise InputError(message or f"{file.name} gives no power; pass power")
    with prefix_errors(file.name):
        network_options = reading.arguments(
            serving=serving, antenna_power=antenna_power, error=error
        )
    warn(file.name, ambiguities := reading.all_ambiguities(given | network_options))
    network = Network(reading.channels, **levels, **network_options)  # type: ignore[arg-type]
    if not ambiguities:  # an ambiguity's warning would explain a low SNR better
        warn_if_below_noise(network.link_snr.max(), stacklevel=2)
    return network
