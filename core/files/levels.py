"""The power and the noise that a file stores beside its channels."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..network import Reals, from_db, to_db
from .ambiguity import Alternative, Ambiguity
from .names import own_name
from .stored import Stored

# The most telling names come first: a bare P is often an allocation, and N0 a density.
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
_BANDWIDTHS = (r"bw|bandwidth", r"[bw]")
_NOISE_FIGURES = (r"nf|noisefig(?:ure)?",)
_UNIT = r"(dbm|dbw|db|mw|w|watts?|lin|linear|[kmg]?hz)?((?:per)?hz)?"
_DECIBEL_OFFSETS = {"db": 0.0, "dbw": 0.0, "dbm": -30.0}
_FACTORS = {"mw": 1e-3, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_LONGEST = 100_000  # entries; a longer vector is a signal or a log
_LEAST_BANDWIDTH = 1000  # Hz. A smaller B is a count, and a smaller BW may be in MHz
_QUIETEST_DBM = -160  # thermal noise is −174 dBm in one hertz, so less than this is a density


class Level(NamedTuple):
    """Linear values for each user or station, or None, and the variables that they came from."""

    values: Reals | None = None
    source: str = ""
    ambiguity: Ambiguity | None = None


class _Found(NamedTuple):
    name: str
    numbers: Reals
    unit: str
    per_hertz: bool
    rank: int  # of its pattern

    @property
    def linear(self) -> Reals:
        if self.unit in _DECIBEL_OFFSETS:
            return from_db(self.numbers + _DECIBEL_OFFSETS[self.unit])
        return self.numbers * _FACTORS.get(self.unit, 1.0)


def _typed(numbers: Reals, unit: str = "") -> str:
    """As the option takes them."""
    return ",".join(f"{n:.6g}{unit}" for n in (numbers if np.ptp(numbers) else numbers[:1]))


def _offer(kind: str, label: str, numbers: Reals, unit: str = "") -> Alternative:
    return Alternative(label, {kind: _typed(numbers, unit)})


def _noise_offer(label: str, watts: Reals) -> Alternative:
    return _offer("noise", f"{label}: {to_db(watts[0]) + 30:.1f} dBm", watts)


def _on_tie(kind: str, tied: dict[str, Reals]) -> Ambiguity | None:
    """Equally telling names must agree, if only to the digits with which one was typed."""
    (name, values), *others = tied.items()
    rivals = {rival: own for rival, own in others if not np.allclose(own, values, 0.01, 0)}
    offers = tuple(_offer(kind, *entry) for entry in ({name: values} | rivals).items())
    cause = f"{name} was taken as the {kind}, though the file also has {', '.join(rivals)}"
    return Ambiguity(cause, offers) if rivals else None


class StoredLevels:
    """`stations` and `users` are those kept."""

    def __init__(
        self, arrays: Mapping[str, Stored], stations: Sequence[int], users: Sequence[int]
    ) -> None:
        self._kept = {"power": stations, "noise": users}
        self._vectors = {
            name: array
            for name, array in arrays.items()
            if not array.is_complex and array.size == max(array.shape, default=1) <= _LONGEST
        }

    def _find(self, patterns: Sequence[str]) -> list[_Found]:
        found = []
        for rank, pattern in enumerate(patterns):
            for name, array in self._vectors.items():
                texts = (re.sub(r"[^a-z\d]", "", t.lower()) for t in (array.label, own_name(name)))
                matches = (re.fullmatch(f"(?:{pattern}){_UNIT}", text) for text in texts)
                if match := next(filter(None, matches), None):
                    numbers, unit = array.read().ravel().astype(float), match[1] or ""
                    found.append(_Found(name, numbers, unit, bool(match[2]) or unit == "hz", rank))
        return found

    def _fitted(self, kind: str, values: Reals) -> Reals | None:
        kept = self._kept[kind]
        if not isinstance(kept, range) and len(values) > max(*kept, 1):  # some were picked
            values = values[list(kept)]
        return values * np.ones(len(kept)) if len(values) in (1, len(kept)) else None

    def _level(self, kind: str, found: _Found) -> Level:
        numbers = self._fitted(kind, found.numbers)
        if numbers is None:
            cause = f"{found.name} was not used, as it has {len(found.numbers):,} entries"
            return Level(ambiguity=Ambiguity(cause, (_offer(kind, "its first", found.linear[:1]),)))
        found = found._replace(numbers=numbers)
        if ((found.linear > 0) & np.isfinite(found.linear)).all():
            return Level(found.linear, found.name)
        cause = f"{found.name} is {_typed(numbers):.60}, which is no linear {kind}, so is unused"
        if np.isfinite(numbers).all() and not found.unit:
            offers = (_offer(kind, f"it is in {unit}", numbers, unit) for unit in ("dBm", "dB"))
            return Level(ambiguity=Ambiguity(cause, tuple(offers)))
        return Level(
            ambiguity=Ambiguity(cause, (Alternative("for example", {kind: "1"}, is_example=True),))
        )

    def _first_usable(self, kind: str, candidates: list[_Found]) -> Level:
        """A better name that cannot be used still leaves its doubt."""
        levels = [(found, self._level(kind, found)) for found in candidates]
        ambiguity = levels[0][1].ambiguity if levels else None
        usable_power = [
            (found, level.values) for found, level in levels if level.values is not None
        ]
        if not usable_power:
            return Level(ambiguity=ambiguity)
        best, values = usable_power[0]
        tied = {found.name: others for found, others in usable_power if found.rank == best.rank}
        return Level(values, best.name, ambiguity or _on_tie(kind, tied))

    def power(self) -> Level:
        return self._first_usable("power", self._find(_BUDGETS))

    def noise(self) -> Level:
        def is_density(found: _Found) -> bool:
            in_dbm = found.unit == "dbm" or (not found.unit and (found.numbers < 0).all())
            return found.per_hertz or bool(in_dbm and found.numbers.max() < _QUIETEST_DBM)

        noises, bandwidth = self._find(_NOISES), self._bandwidth()
        if powers := [found for found in noises if not is_density(found)]:
            return self._first_usable("noise", powers)
        explicit = [found._replace(per_hertz=True) for found in self._find(_DENSITIES[:1])]
        # A whole number named "no" is a count.
        short = [
            found
            for found in self._find(_DENSITIES[1:])
            if own_name(found.name).lower() != "no" or found.numbers[0] % 1 or found.numbers[0] < 0
        ]
        if densities := explicit + noises + short:
            density = densities[0]
            if bandwidth and (numbers := self._fitted("noise", density.numbers)) is not None:
                return self._over_band(density._replace(numbers=numbers), bandwidth)
            level = self._level("noise", density)
            if level.values is None or not is_density(density):
                return level
            cause = f"{density.name} was taken as the noise, but looks like a density per hertz"
            offers = (
                _offer("noise", "as it stands", level.values),
                _offer("noise", "over 20 MHz", level.values * 20e6),
            )
            return level._replace(ambiguity=Ambiguity(cause, offers))
        for found in self._find(_DEVIATIONS):
            if (sigma := self._level("noise", found).values) is not None and (sigma != 1).any():
                cause = f"{found.name} was not used, as it may be the noise power or its root"
                offers = (_offer("noise", "squared", sigma**2), _offer("noise", "as it is", sigma))
                return Level(ambiguity=Ambiguity(cause, offers))
        return Level()

    def _bandwidth(self) -> _Found | None:
        named, lettered = self._find(_BANDWIDTHS[:1]), self._find(_BANDWIDTHS[1:])
        wide = [found for found in lettered if found.linear.min() >= _LEAST_BANDWIDTH]
        usable_power = (f for f in named + wide if f.numbers.size == 1 and 0 < f.linear[0] < np.inf)
        return next((found for found in usable_power if found.linear[0] != 1), None)

    def _over_band(self, density: _Found, bandwidth: _Found) -> Level:
        """Density times bandwidth. It is beyond doubt only where the names give both units."""
        guessed = not density.unit and (density.numbers < 0).all()
        per_hertz = density._replace(unit="dbm").linear if guessed else density.linear
        noise, source = per_hertz * bandwidth.linear, f"{density.name} × {bandwidth.name}"
        if not ((noise > 0) & np.isfinite(noise)).all():
            return self._level("noise", density)
        offers = [_noise_offer(source + ", from dBm/Hz" * bool(guessed), noise)]
        if not bandwidth.unit and bandwidth.linear[0] < _LEAST_BANDWIDTH:
            offers.append(_noise_offer(f"with {bandwidth.name} in MHz", noise * 1e6))
        for figure in self._find(_NOISE_FIGURES)[:1]:
            louder = noise * from_db(figure.numbers[0])
            offers.append(_noise_offer(f"with the noise figure {figure.name}", louder))
        if density.per_hertz and not guessed and len(offers) == 1:
            return Level(noise, source)
        offers.append(_noise_offer(f"{density.name} alone", per_hertz))
        cause = (
            f"{density.name} was read as a density per hertz, and multiplied by {bandwidth.name}"
        )
        return Level(noise, source, Ambiguity(cause, tuple(offers)))
