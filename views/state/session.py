"""One visitor's state. The scenario is replaced whole, so a bad edit loses nothing."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np
import param

from misobeam.core import Scenario

from ..lessons import lessons
from ..theme import Look
from . import link
from .jobs import Jobs
from .playback import Playback

TABS = ("run", "why", "compare", "projections", "beams", "region", "study", "files")
# View settings by their URL names. The first of a setting's words is its default.
_WORDS = {"tab": TABS, "compare": ("methods", "targets")}
_SWITCHES = {"db": "decibels", "dark": "dark", "present": "presenting"}
_UNDO_DEPTH = 50


class State(param.Parameterized):
    scenario: Scenario = param.Parameter()  # type: ignore[assignment]
    source = param.Integer(doc="Counts changes of scale, after which slider ranges start afresh.")
    notice = param.String(doc="Plain text on what just went wrong.")
    lesson = param.String()
    tab = param.String("run")
    compare = param.String("methods")
    pair = param.Tuple((0, 1), doc="The two users on the axes of a slice.")
    decibels = param.Boolean()
    dark = param.Boolean()
    presenting = param.Boolean()

    def __init__(
        self, scenario: Scenario | None = None, query: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(scenario=_honest(scenario or Scenario.paper()))
        self.jobs = Jobs(self.report)
        self.playback = Playback(self.jobs, self.scenario)
        self.history: list[Scenario] = []
        self._dropped: dict[int, tuple[float, float, float]] = {}
        self.follow(query or {})

    @property
    def look(self) -> Look:
        return Look(self.dark, self.presenting)

    @property
    def in_watts(self) -> bool:
        return self.scenario.in_watts

    def report(self, message: str) -> None:
        self.notice = message

    def act(self, action: Callable[..., Any]) -> Callable[..., None]:
        """A control's callback: its changes go out together, and bad input becomes a notice."""

        def acting(*arguments: Any) -> None:
            with self.jobs.together():
                try:
                    action(*arguments)
                except ValueError as error:
                    self.report(f"{error}.")

        return acting

    def setter(self, name: str) -> Callable[[Any], None]:
        return self.act(lambda value: setattr(self, name, value))

    def _adopt(self, scenario: Scenario, **view: Any) -> None:
        if max(view.get("pair", self.pair)) >= scenario.network.users:
            view["pair"] = (0, 1)
        self.param.update(scenario=scenario, notice="", **view)
        self.playback.load(scenario)

    def open(self, scenario: Scenario, **view: Any) -> None:
        """Replace the scenario with an unrelated one."""
        self.history.clear()
        self._dropped.clear()
        self._adopt(_honest(scenario), source=self.source + 1, **{"lesson": "", **view})

    def edit(self, **changes: Any) -> None:
        """Change the scenario; the keywords are those of `Scenario.edit`, and `undoable`."""
        old, undoable = self.scenario, changes.pop("undoable", False)
        new = (
            self._with_dropped_users(old, old.edit(**changes))
            if "users" in changes
            else old.edit(**changes)
        )
        self.history = [*self.history[-_UNDO_DEPTH:], old] if undoable else []
        rescaled = "kind" in changes or (old.model is None) != (new.model is None)
        if rescaled:
            self._dropped.clear()
        self._adopt(new, source=self.source + rescaled)

    def type_in(self, name: str, text: str) -> None:
        """Change the setting with this URL name to a typed value."""
        parameter = link.PARAMETERS[name]
        self.edit(**{parameter.field: parameter.parse(name, text)})

    def undo(self) -> None:
        if self.history:
            self._adopt(self.history.pop())

    def _with_dropped_users(self, old: Scenario, new: Scenario) -> Scenario:
        """Users who come back when M grows again get the values that they had."""
        before = np.column_stack((old.network.power, old.network.noise, old.targets))
        self._dropped.update(enumerate(map(tuple, before)))
        fresh = zip(new.network.power, new.network.noise, new.targets, strict=True)
        power, noise, targets = np.array(
            [self._dropped.get(i, row) for i, row in enumerate(fresh)]
        ).T
        return new.edit(power=power, noise=noise, targets=targets)

    def choose_pair(self, axis: int, user: int) -> None:
        pair = list(self.pair)
        pair[1 - axis] = pair[axis] if pair[1 - axis] == user else pair[1 - axis]
        pair[axis] = user
        self.pair = tuple(pair)

    def start_lesson(self, name: str) -> None:
        if name:
            self.playback.pause()
            self.follow({"lesson": name})
        else:
            self.lesson = ""

    def follow(self, query: Mapping[str, str]) -> None:
        """Take the state from URL parameters. A bad one is reported, and keeps its default."""
        complaints, base, view = [], self.scenario, dict[str, Any]()
        if lesson := lessons().get(query.get("lesson", "")):
            base, view = lesson_scenario(lesson.name), {"lesson": lesson.name}
            defaults = {
                "tab": "run",
                "compare": "methods",
                "pair": "1,2",
                "db": "0",
                "stations": "0",
            }
            query = {**defaults, **_view_only(lesson.link), **query}
        elif query.get("lesson"):
            complaints.append(f"There is no lesson {query['lesson']!r:.60}.")
        scenario, ignored = link.read_scenario(base, query)
        complaints += ignored
        for name, text in query.items():
            try:
                view.update(_read_view(name, text, scenario.network.users))
            except ValueError as error:
                complaints.append(f"The link's {name:.40} was ignored: {error}.")
        self.playback.by_station = view.pop("by_station", self.playback.by_station)
        self.open(scenario, **view)
        self.notice = " ".join(complaints[:10])

    def query(self) -> str:
        """The URL query that reproduces this state; a loaded scenario is not in it."""
        lesson = lessons().get(self.lesson) if self.scenario.model else None
        defaults = {name: words[0] for name, words in _WORDS.items()}
        defaults |= dict.fromkeys([*_SWITCHES, "stations"], "0") | {"pair": "1,2"}
        entries = {"lesson": lesson.name} if lesson else {}
        if self.scenario.model:
            entries.update(link.write_scenario(lesson_scenario(self.lesson), self.scenario))
        view = {name: getattr(self, name) for name in _WORDS}
        view |= {name: str(int(getattr(self, field))) for name, field in _SWITCHES.items()}
        view["stations"] = str(int(self.playback.by_station))
        view["pair"] = ",".join(str(user + 1) for user in self.pair)
        defaults |= _view_only(lesson.link) if lesson else {}
        entries.update((name, text) for name, text in view.items() if text != defaults[name])
        return urlencode(entries, safe=",")


def lesson_scenario(name: str) -> Scenario:
    """The scenario of a lesson, or the paper's for no lesson."""
    query = dict(parse_qsl(lessons()[name].link)) if name else {}
    return link.read_scenario(Scenario.paper(), query)[0]


def _view_only(query: str) -> dict[str, str]:
    return {name: text for name, text in parse_qsl(query) if name not in link.PARAMETERS}


def _read_view(name: str, text: str, users: int) -> dict[str, Any]:
    if name in _WORDS:
        if text not in _WORDS[name]:
            raise ValueError(f"it must be one of {', '.join(_WORDS[name])}, got {text!r:.60}")
        return {name: text}
    if name in _SWITCHES or name == "stations":
        if text not in ("0", "1"):
            raise ValueError(f"it must be 0 or 1, got {text!r:.60}")
        return {_SWITCHES.get(name, "by_station"): text == "1"}
    if name == "pair":
        pair = tuple(link.parse_whole(name, part) - 1 for part in text.split(","))
        if len(pair) != 2 or pair[0] == pair[1] or not 0 <= min(pair) <= max(pair) < max(users, 2):
            raise ValueError(f"it must be two different users from 1 to {users}, got {text!r:.60}")
        return {name: pair}
    if name != "lesson" and name not in link.PARAMETERS and not name.startswith(("bokeh-", "utm_")):
        raise ValueError("there is no such setting")
    return {}


def _honest(scenario: Scenario) -> Scenario:
    """Forget a recipe that does not give the scenario's channels, so that no edit swaps them."""
    model, channels = scenario.model, scenario.network.channels
    if model and not np.allclose(model.channels(), channels, rtol=1e-9, atol=0):
        return replace(scenario, model=None)
    return scenario
