"""The power and the noise that a file stores beside its channels."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..network import Reals, from_db, to_db
from .ambiguity import Alternative, Ambiguity
from .names import base_name
from .stored import LazyArray

# Patterns for variable names, the most specific first. A bare P is often a power allocation rather
# than a budget, and N0 is often a spectral density rather than a noise power.
_BUDGETS = (
    r"(?:p|pt|ptx|power|txpower)(?:max|budgets?|limit)|max(?:p|power|txpower)|budgets?",
    r"ptx|pt|(?:tx|transmit|bs)?powers?",
    r"p",
)
_NOISES = (
    r"noise(?:power|pow|var|variance|floor)?|pnoise|pn|nvar|varn|sigma(?:n?2|2n|sq|squared?)",
)
_DENSITIES = (r"(?:noise|n0)(?:psd|density|spectraldensity)", r"n0|no")
_DEVIATIONS = (r"sigman?|noisestd",)
_POSSIBLE_NOISES = (r"\w*?(?:noise(?!fig)|awgn|sigma)\w*?", r"n(?:vec|i|k|u)?|s2|sig2?|var|eta")
_BANDWIDTHS = (r"bw|bandwidth", r"[bw]")
_NOISE_FIGURES = (r"nf|noisefig(?:ure)?",)
_UNIT = r"(dbm|dbw|db|mw|w|watts?|lin|linear|[kmg]?hz)?((?:per)?hz)?"
_DECIBEL_OFFSETS = {"db": 0.0, "dbw": 0.0, "dbm": -30.0}
_FACTORS = {"mw": 1e-3, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_MAX_LENGTH = 100_000  # entries; a longer vector is a signal or a log
_MIN_BANDWIDTH = 1000  # Hz. A smaller B is a count, and a smaller BW may be in MHz
_MIN_NOISE_DBM = -160  # thermal noise is −174 dBm in one hertz, so less than this is a density


class Level(NamedTuple):
    """A power per station or a noise per user (linear, or None), and its source variables."""

    values: Reals | None = None
    source: str = ""
    ambiguity: Ambiguity | None = None


class _LevelVariable(NamedTuple):
    """A variable whose name matches a pattern, with the unit that the name gives."""

    name: str
    numbers: Reals
    unit: str
    per_hertz: bool
    rank: int  # the position of its pattern; lower is more specific

    @property
    def linear(self) -> Reals:
        if self.unit in _DECIBEL_OFFSETS:
            return from_db(self.numbers + _DECIBEL_OFFSETS[self.unit])
        return self.numbers * _FACTORS.get(self.unit, 1.0)


def _format_values(numbers: Reals, unit: str = "") -> str:
    """Write the numbers as a user would type them for `power` or `noise`."""
    return ",".join(f"{n:.6g}{unit}" for n in np.ravel(numbers if np.ptp(numbers) else numbers[:1]))


def _alternative(kind: str, label: str, numbers: Reals, unit: str = "") -> Alternative:
    return Alternative(label, {kind: _format_values(numbers, unit)})


def _noise_alternative(label: str, watts: Reals) -> Alternative:
    return _alternative("noise", f"{label}: {to_db(watts.flat[0]) + 30:.1f} dBm", watts)


def _tie_ambiguity(kind: str, tied: dict[str, Reals]) -> Ambiguity | None:
    """Report equally specific variables that differ by more than 1%, which allows for rounding."""
    (name, values), *others = tied.items()
    conflicting = {
        other: other_values
        for other, other_values in others
        if not np.allclose(other_values, values, 0.01, 0)
    }
    alternatives = tuple(
        _alternative(kind, *entry) for entry in ({name: values} | conflicting).items()
    )
    cause = f"{name} was taken as the {kind}, though the file also has {', '.join(conflicting)}"
    return Ambiguity(cause, alternatives) if conflicting else None


class StoredLevels:
    """Finds the power and noise among a file's arrays, for the `stations` and `users` kept.

    A vector that has an entry for each of the `draws` instead gives a level of shape (draws, 1).
    """

    def __init__(
        self,
        arrays: Mapping[str, LazyArray],
        stations: Sequence[int],
        users: Sequence[int],
        draws: int,
    ) -> None:
        self._draws = draws
        self._kept = {"power": stations, "noise": users}
        self._vectors = {
            name: array
            for name, array in arrays.items()
            if not array.is_complex and array.size == max(array.shape, default=1) <= _MAX_LENGTH
        }

    def _find(self, patterns: Sequence[str]) -> list[_LevelVariable]:
        found = []
        for rank, pattern in enumerate(patterns):
            for name, array in self._vectors.items():
                texts = (re.sub(r"[^a-z\d]", "", t.lower()) for t in (array.label, base_name(name)))
                matches = (re.fullmatch(f"(?:{pattern}){_UNIT}", text) for text in texts)
                if match := next(filter(None, matches), None):
                    numbers, unit = array.read().ravel().astype(float), match[1] or ""
                    found.append(
                        _LevelVariable(name, numbers, unit, bool(match[2]) or unit == "hz", rank)
                    )
        return found

    def _for_kept(self, kind: str, values: Reals) -> Reals | None:
        """One value for each kept station or user, or None if the length does not fit."""
        kept = self._kept[kind]
        if len(values) == self._draws not in (1, len(kept)):
            return values[:, None]
        if not isinstance(kept, range) and len(values) > max(*kept, 1):  # only some are kept
            values = values[list(kept)]
        return values * np.ones(len(kept)) if len(values) in (1, len(kept)) else None

    def _level(self, kind: str, found: _LevelVariable) -> Level:
        numbers = self._for_kept(kind, found.numbers)
        if numbers is None:
            cause = f"{found.name} was not used, as it has {len(found.numbers):,} entries"
            return Level(
                ambiguity=Ambiguity(
                    cause, (_alternative(kind, "its first entry", found.linear[:1]),)
                )
            )
        found = found._replace(numbers=numbers)
        if ((found.linear > 0) & np.isfinite(found.linear)).all():
            return Level(found.linear, found.name)
        cause = (
            f"{found.name} is {_format_values(numbers):.60}, which is not a valid linear {kind}, "
            "so it was not used"
        )
        if np.isfinite(numbers).all() and not found.unit:
            alternatives = (
                _alternative(kind, f"it is in {unit}", numbers, unit) for unit in ("dBm", "dB")
            )
            return Level(ambiguity=Ambiguity(cause, tuple(alternatives)))
        return Level(
            ambiguity=Ambiguity(cause, (Alternative("for example", {kind: "1"}, is_example=True),))
        )

    def _first_usable(self, kind: str, candidates: list[_LevelVariable]) -> Level:
        """Take the first usable candidate. If the best-named one is unusable, report that too."""
        levels = [(found, self._level(kind, found)) for found in candidates]
        ambiguity = levels[0][1].ambiguity if levels else None
        usable = [(found, level.values) for found, level in levels if level.values is not None]
        if not usable:
            return Level(ambiguity=ambiguity)
        best, values = usable[0]
        tied = {found.name: others for found, others in usable if found.rank == best.rank}
        return Level(values, best.name, ambiguity or _tie_ambiguity(kind, tied))

    def levels(self) -> dict[str, Level]:
        power, noise = self._first_usable("power", self._find(_BUDGETS)), self._noise()
        if noise.values is None and not noise.ambiguity:
            noise = Level(ambiguity=self._missing_noise(power.source))
        return {"power": power, "noise": noise}

    def _missing_noise(self, power_name: str) -> Ambiguity | None:
        """Doubt the default noise of 1, if the file has a power or something that may be noise."""
        levels = (
            self._level("noise", found)
            for found in self._find(_POSSIBLE_NOISES)
            # A whole number named N is a count.
            if found.rank == 0 or found.unit or found.numbers.size > 1 or found.numbers[0] % 1
        )
        likely = {level.source: level.values for level in levels if level.values is not None}
        if any((values == 1).all() for values in likely.values()) or not (likely or power_name):
            return None
        cause = f"it gives a power in {power_name}, but no noise under a name that misobeam knows"
        if likely:
            cause = f"{next(iter(likely))} was not used, but may be the noise"
        offers = [_alternative("noise", f"from {name}", values) for name, values in likely.items()]
        return Ambiguity(cause, (*offers[:3], Alternative("a noise of 1", {"noise": "1"})))

    def _noise(self) -> Level:
        def is_density(found: _LevelVariable) -> bool:
            in_dbm = found.unit == "dbm" or (not found.unit and (found.numbers < 0).all())
            return found.per_hertz or bool(in_dbm and found.numbers.max() < _MIN_NOISE_DBM)

        noises, bandwidth = self._find(_NOISES), self._bandwidth()
        if powers := [found for found in noises if not is_density(found)]:
            return self._first_usable("noise", powers)
        explicit = [found._replace(per_hertz=True) for found in self._find(_DENSITIES[:1])]
        # A whole number named "no" is a count.
        abbreviated = [
            found
            for found in self._find(_DENSITIES[1:])
            if base_name(found.name).lower() != "no" or found.numbers[0] % 1 or found.numbers[0] < 0
        ]
        if densities := explicit + noises + abbreviated:
            density = densities[0]
            if bandwidth and (numbers := self._for_kept("noise", density.numbers)) is not None:
                return self._noise_from_density(density._replace(numbers=numbers), bandwidth)
            level = self._level("noise", density)
            if level.values is None or not is_density(density):
                return level
            cause = f"{density.name} was taken as the noise, but looks like a density per hertz"
            alternatives = (
                _alternative("noise", "as it is", level.values),
                _alternative("noise", "over 20 MHz", level.values * 20e6),
            )
            return level._replace(ambiguity=Ambiguity(cause, alternatives))
        for found in self._find(_DEVIATIONS):
            if (sigma := self._level("noise", found).values) is not None and (sigma != 1).any():
                cause = (
                    f"{found.name} was not used, as it may be the noise power or its square root"
                )
                alternatives = (
                    _alternative("noise", "squared", sigma**2),
                    _alternative("noise", "as it is", sigma),
                )
                return Level(ambiguity=Ambiguity(cause, alternatives))
        return Level()

    def _bandwidth(self) -> _LevelVariable | None:
        named, single_letter = self._find(_BANDWIDTHS[:1]), self._find(_BANDWIDTHS[1:])
        wide = [found for found in single_letter if found.linear.min() >= _MIN_BANDWIDTH]
        usable = (f for f in named + wide if f.numbers.size == 1 and 0 < f.linear[0] < np.inf)
        return next((found for found in usable if found.linear[0] != 1), None)

    def _noise_from_density(self, density: _LevelVariable, bandwidth: _LevelVariable) -> Level:
        """Multiply density by bandwidth. This is ambiguous unless the names give both units."""
        assumed_dbm = not density.unit and (density.numbers < 0).all()
        per_hertz = density._replace(unit="dbm").linear if assumed_dbm else density.linear
        noise, source = per_hertz * bandwidth.linear, f"{density.name} × {bandwidth.name}"
        if not ((noise > 0) & np.isfinite(noise)).all():
            return self._level("noise", density)
        alternatives = [_noise_alternative(source + ", from dBm/Hz" * bool(assumed_dbm), noise)]
        if not bandwidth.unit and bandwidth.linear[0] < _MIN_BANDWIDTH:
            alternatives.append(_noise_alternative(f"with {bandwidth.name} in MHz", noise * 1e6))
        for figure in self._find(_NOISE_FIGURES)[:1]:
            with_figure = noise * from_db(figure.numbers[0])
            alternatives.append(
                _noise_alternative(f"with the noise figure {figure.name}", with_figure)
            )
        if density.per_hertz and not assumed_dbm and len(alternatives) == 1:
            return Level(noise, source)
        alternatives.append(_noise_alternative(f"{density.name} alone", per_hertz))
        cause = (
            f"{density.name} was read as a density per hertz, and multiplied by {bandwidth.name}"
        )
        return Level(noise, source, Ambiguity(cause, tuple(alternatives)))
