"""A study's results, as tidy tables with 95% confidence intervals."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from ..network import Tabular
from .plan import Draw, Record

if TYPE_CHECKING:
    import pandas as pd

CELL_COLUMNS = ["users", "antennas", "power", "target", "method"]
AVERAGED_METRICS = ["rounds", "messages", "min_rate", "sum_rate", "sum_rate_gap", "numbers"]
DRAW_COLUMNS = [*CELL_COLUMNS, "draw", "outcome", *AVERAGED_METRICS[:-1], "error", "numbers"]
TABLE_COLUMNS = [*CELL_COLUMNS, "metric", "mean", "low", "high", "draws", "failed"]
_Z = NormalDist().inv_cdf(0.975)


def _proportion(hits: int, count: int) -> tuple[float, float, float]:
    """A proportion and its Wilson interval, which remains valid at 0 and 1."""
    if not count:
        return np.nan, np.nan, np.nan
    # Written out, because importing scipy.stats would stall a live page for a second.
    centre, total = hits + _Z**2 / 2, count + _Z**2
    half_width = _Z * (hits * (count - hits) / count + _Z**2 / 4) ** 0.5
    low = (centre - half_width) / total if hits else 0.0
    high = (centre + half_width) / total if hits < count else 1.0
    return hits / count, low, high


def _mean(counts: Counter[float]) -> tuple[float, float, float]:
    """The mean and its Student's t interval, given how often each value occurred."""
    from scipy.special import stdtrit

    values, frequencies = np.array(sorted(counts.items()), float).T
    count, mean = frequencies.sum(), np.average(values, weights=frequencies)
    if count < 2:
        return mean, np.nan, np.nan
    half_width = (
        stdtrit(count - 1, 0.975)
        * (frequencies @ (values - mean) ** 2 / (count - 1) / count) ** 0.5
    )
    return mean, mean - half_width, mean + half_width


@dataclass(frozen=True, eq=False, repr=False)
class Study(Tabular):
    """The results of a Monte Carlo study, as `sweep` returns them.

    Both tables have the columns users, antennas, power, target and method. Power and target are
    linear, and the target is NaN in rows of rates. The metrics min_rate and sum_rate are in
    bit/s/Hz, sum_rate_gap is a fraction, and rounds, messages and numbers are counts as in
    `Solution`.

    Attributes
    ----------
    table
        A DataFrame with a row for each grid point and `metric`. It gives the `mean`, its 95%
        confidence interval from `low` to `high`, and the numbers of `draws` that were used and that
        `failed`. The metrics feasible and undecided are fractions of the draws used.
    draws
        A DataFrame with a row for each draw, target and method. It gives the `draw`, counted from
        0, its `outcome`, a column for each metric, and the `error` message if it failed.

    Examples
    --------
    >>> from misobeam import sweep
    >>> sweep(draws=5, rates=False, workers=0).table["metric"].tolist()
    ['feasible', 'undecided']
    """

    _finished: dict[Draw, list[Record]]

    def _results(self) -> Iterator[tuple[tuple[Any, ...], Record, int]]:
        """Each record with its size and power, and the number of draws that share it."""
        lists = {id(records): records for records in self._finished.values()}
        frequencies = Counter((*draw[:3], id(records)) for draw, records in self._finished.items())
        for (*cell, key), count in frequencies.items():
            yield from ((tuple(cell), record, count) for record in lists[key])

    @cached_property
    def draws(self) -> "pd.DataFrame":
        import pandas as pd

        order, distinct, first_row = sorted(self._finished), list[Record](), dict[int, int]()
        # Many draws share one list of records, so convert each list once and then repeat its rows.
        for records in self._finished.values():
            if first_row.setdefault(id(records), len(distinct)) == len(distinct):
                distinct += records
        lists = [self._finished[draw] for draw in order]
        counts = np.array(list(map(len, lists)), int)
        starts = np.array([first_row[id(records)] for records in lists], int)
        rows = np.arange(counts.sum()) + np.repeat(starts - counts.cumsum() + counts, counts)
        frame = pd.DataFrame(
            distinct, columns=[name for name in DRAW_COLUMNS if name not in Draw._fields]
        )
        columns = {name: frame[name].array.take(rows) for name in frame}
        for index, name in enumerate(Draw._fields):
            columns[name] = np.repeat([draw[index] for draw in order], counts)
        return pd.DataFrame({name: columns[name] for name in DRAW_COLUMNS}, copy=False)

    @cached_property
    def table(self) -> "pd.DataFrame":
        import pandas as pd

        cells: dict[tuple[Any, ...], dict[str, Counter[Any]]] = defaultdict(
            lambda: defaultdict(Counter)
        )
        for size, record, count in self._results():
            # Records of rates have no target. Infinity sorts them after the others.
            tallies = cells[*size, record.get("target", math.inf), record["method"]]
            for name, value in ({"outcome": ""} | record).items():
                tallies[name][value] += count
        rows = []
        for cell, tallies in sorted(cells.items()):
            target, method = cell[3:]
            outcomes, metrics = tallies["outcome"], {}
            failed, count = outcomes["failed"], outcomes.total() - outcomes["failed"]
            if target < math.inf:
                metrics = {
                    name: _proportion(outcomes[name], count) for name in ("feasible", "undecided")
                }
            metrics |= {name: _mean(tallies[name]) for name in AVERAGED_METRICS if name in tallies}
            cell = *cell[:3], target if target < math.inf else np.nan, method
            metrics = metrics or {"sum_rate": (np.nan, np.nan, np.nan)}
            rows += [(*cell, name, *estimate, count, failed) for name, estimate in metrics.items()]
        return pd.DataFrame(rows, columns=TABLE_COLUMNS)

    @cached_property
    def errors(self) -> Counter[str]:
        """How many results failed with each error message."""
        counts: Counter[str] = Counter()
        for _, record, count in self._results():
            if "error" in record:
                counts[record["error"]] += count
        return counts

    @property
    def unconverged(self) -> int:
        """The number of draws on which WMMSE stopped before it had converged."""
        return sum(
            n for _, record, n in self._results() if record.get("outcome") == "not converged"
        )

    def summary(self) -> str:
        return (
            f"{len(self._finished):,} networks, {self.errors.total()} failed results; 95% intervals"
        )

    def columns(self) -> dict[str, Any]:
        return dict(self.table.items())
