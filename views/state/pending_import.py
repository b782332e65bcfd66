"""An uploaded channel file that has not been accepted yet, with the visitor's answers so far."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from misobeam.core.files import (
    Alternative,
    Ambiguity,
    AmbiguityError,
    ChannelFile,
    Level,
    Reading,
    serving_ambiguity,
)
from misobeam.core.network import (
    Association,
    InputError,
    Reals,
    Serving,
    associate,
    parse_quantities,
    parse_serving,
    round_robin,
    strongest,
)

LEVELS = ("power", "noise")


class Attempt(NamedTuple):
    """A reading or an error, and the question to ask before going on."""

    variable: str | None = None
    shape: tuple[int, ...] = ()
    reading: Reading | None = None
    question: Ambiguity | None = None
    error: str = ""


@dataclass(frozen=True)
class PendingImport:
    """A file, and how to read it.

    `options` are those of `ChannelFile.read`. `levels` holds the power and the noise as text, where
    an empty text means that the file's value is not used.
    """

    file: ChannelFile
    options: dict[str, Any] = field(default_factory=dict)
    levels: dict[str, str] = field(default_factory=dict)
    serving: Serving = None

    def given(self, **answers: Any) -> "PendingImport":
        """Add answers. A new variable clears the options, and new axes clear `serving`."""
        if "serving" in answers:
            serving = answers["serving"]
            return replace(
                self,
                serving=parse_serving("serving", serving) if isinstance(serving, str) else serving,
            )
        levels = {kind: answers.pop(kind) for kind in LEVELS if kind in answers}
        kept = {} if "variable" in answers else self.options
        serving = None if answers.keys() - {"values", "conjugate"} else self.serving
        return PendingImport(self.file, kept | answers, self.levels | levels, serving)

    def attempt(self) -> Attempt:
        found = Attempt()
        with suppress(InputError):  # reading raises the same error, with its offers
            chosen, _ = self.file.pick(self.options.get("variable"))
            found = Attempt(chosen.name, chosen.array.shape)
        if None in (self.options.get("axes") or ()):
            return found
        try:
            reading = self.file.read(**self.options)
        except AmbiguityError as error:
            return found._replace(question=error.ambiguity)
        except InputError as error:
            return found._replace(error=str(error))
        return found._replace(reading=reading, question=self._question(reading))

    def _question(self, reading: Reading) -> Ambiguity | None:
        if asked := next(
            (ambiguity for ambiguity in reading.ambiguities if ambiguity.alternatives), None
        ):
            return asked
        if self.serving_in(reading) is None:
            return serving_ambiguity(reading.channels)
        for kind, level in reading.levels.items():
            if level.ambiguity and kind not in self.levels:
                without = Alternative(f"leave the {kind} out", {kind: ""})
                return level.ambiguity._replace(
                    alternatives=(*level.ambiguity.alternatives, without)
                )
        return None

    def serving_in(self, reading: Reading) -> Serving:
        """Each user's station, or None while the visitor has yet to say."""
        stations, users, _ = reading.channels.shape
        usual = round_robin(users, stations) if stations in (1, users) else None
        return self.serving or reading.variant.get("serving", usual)

    def association(self, reading: Reading) -> Association:
        """The association to preview. Until the visitor says, each user has its best station."""
        serving = self.serving_in(reading) or strongest(reading.channels)
        return associate(serving, reading.channels.shape)

    def level(self, reading: Reading, kind: str) -> Level:
        if kind not in self.levels:
            return reading.levels[kind]
        if not self.levels[kind]:
            return Level()
        values: Reals = np.array(parse_quantities(kind, self.levels[kind]))
        return Level(values, "the file, as you read it")
