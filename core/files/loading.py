"""The public functions that read channel files."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ..checks import Complexes
from ..network import Network
from ..units import parse_quantities
from .channels import ChannelFile
from .disk import PathLike
from .doubts import in_one_line, warn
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
    """Complex (M, M, K) channels from a MATLAB, Octave, NumPy or HDF5 file, a table or a workbook.

    `axes` names each axis tx, rx, antenna or part, or gives an index to take: "0,antenna,rx,tx".
    One axis may hold several, the left one running slower: "rx,tx*antenna".
    `conjugate` is for data in which a user hears h^T w rather than h^H w.
    `users` and `stations`, counted from 0, pick which to keep: the n-th station kept serves the
    n-th user kept.
    `values` says what real numbers are: amplitude, gain, gain-db or loss-db. A matrix of the last
    three has a row per receiver, unless `axes` says otherwise.

    A file that could mean something else draws a `ReadingWarning`.
    """
    file = ChannelFile.open(path)
    reading = file.read(variable, axes, conjugate, users, stations, values=values)
    warn(file.name, reading.doubts)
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
    """Like `load_channels`, with one more axis named `draw`: complex (draws, M, M, K)."""
    file = ChannelFile.open(path)
    reading = file.read(variable, axes, conjugate, users, stations, True, values)
    warn(file.name, reading.doubts)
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
) -> Network:
    """Like `load_channels`, as a network with the file's own power and noise.

    `power` and `noise` override the file, and may be text with a unit, such as "-94dBm". Where
    neither gives a noise, it is 1.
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
        why = in_one_line(file.name, filter(None, [reading.levels["power"].doubt]))
        raise ValueError(why or f"{file.name} gives no power; pass power")
    warn(file.name, reading.all_doubts(given))
    return Network(reading.channels, **levels)  # type: ignore[arg-type]
