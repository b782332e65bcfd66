"""Results as tables for notebooks and terminals, and lists of users in words."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class Tabular:
    """A result that has a one-line summary and columns of numbers."""

    def summary(self) -> str:
        """Describe the result in one line.

        Returns
        -------
        str
            The line that `print` and the `misobeam` command show.

        Examples
        --------
        >>> from misobeam import Scenario
        >>> Scenario.paper().network.summary()
        'M = 3 stations with K = 4 antennas'
        """
        raise NotImplementedError

    def columns(self) -> Mapping[str, Any]:
        """Give the result as the columns of a table, in which users and stations count from 1.

        Returns
        -------
        dict
            Each column by its heading, with one entry for each row of the table.

        Examples
        --------
        >>> from misobeam import Scenario
        >>> Scenario.paper().network.columns()["power"]
        array([15., 18., 21.])
        """
        raise NotImplementedError

    def to_frame(self) -> "pd.DataFrame":
        """Give the result as a pandas table, in which users and stations count from 1.

        Returns
        -------
        DataFrame
            The table that has the columns of `columns()`.

        Examples
        --------
        >>> from misobeam import Scenario
        >>> Scenario.paper().network.to_frame().shape
        (3, 4)
        """
        import pandas as pd

        return pd.DataFrame(dict(self.columns()))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()}>"

    def _repr_html_(self) -> str:
        from html import escape

        table = self.to_frame().to_html(index=False, max_rows=20, float_format="{:.5g}".format)
        return f"<p>{escape(self.summary())}</p>{table}"


def by_user(prefix: str, values: Any) -> dict[str, Any]:
    """Split an (n, M) array into columns `prefix_1` to `prefix_M`."""
    return {f"{prefix}_{user}": column for user, column in enumerate(values.T, 1)}


def name_users(users: Any, noun: str = "user") -> str:
    """`users 1, 2 and 4` for the indices 0, 1 and 3; a long unbroken run is `users 1 to 19`."""
    *first, last = (str(user + 1) for user in users)
    if len(first) > 5 and int(last) - int(first[0]) == len(first):
        return f"{noun}s {first[0]} to {last}"
    return f"{noun}s {', '.join(first)} and {last}" if first else f"{noun} {last}"


def name_one_of(users: Any) -> str:
    """`user 1, 2 or 4`."""
    *first, last = (str(user + 1) for user in users)
    return f"user {', '.join(first)} or {last}" if first else f"user {last}"


def with_count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def name_antennas(pairs: Sequence[tuple[int, int]], most: int = 12) -> str:
    """`antennas 1 and 3 of station 1; antenna 2 of station 2`, from (station, antenna) indices."""
    if len(pairs) > most:
        return f"{len(pairs)} antennas of {name_users(sorted({s for s, _ in pairs}), 'station')}"
    return "; ".join(
        f"{name_users([k for _, k in own], 'antenna')} of station {station + 1}"
        for station, own in groupby(pairs, lambda pair: pair[0])
    )
