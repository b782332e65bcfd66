"""One visitor's state. The scenario is replaced whole, so a bad edit loses nothing."""

import re
import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

import numpy as np
import param

from misobeam.core import Network, Scenario, Verdict
from misobeam.core.distributed import METHODS
from misobeam.core.network import Complexes, InputError, round_robin, significant

from ..lessons import lessons
from ..tab_list import TABS, Tab
from ..theme import Theme
from . import shared, url
from .history import Entry, History
from .jobs import Jobs, Status, explain
from .playback import Playback
from .scaling import mean_db, with_mean_db
from .settings import (
    MEAN_LEVELS,
    PAPER,
    SCENARIO_SETTINGS,
    SPECS,
    VIEW_SETTINGS,
    Settings,
    same,
    value_in,
)
from .url import Location

_RESTORED_BY_BACK = ("lesson", "step", "tab", "compare", "pair")  # view settings that Back restores
# The parameters that are for the cards, and not for programs.
INTERNAL: tuple[str, ...] = (
    "frame",
    "previous_run",
    "status",
    "playing",
    "theme",
    "notice",
    "range_resets",
)
INTERNAL += ("entry", "cursor", "upload", "requested_upload")


class UploadedChannels(NamedTuple):
    """A visitor's latest uploaded channels, and the URL query that returns to them."""

    key: str
    name: str
    query: str


def _result(doc: str, kind: Any = param.Parameter, **options: Any) -> Any:
    return kind(doc=doc, constant=True, **options)


def _action(round_for: Callable[[Any], int], label: str, doc: str) -> Any:
    """An Action that moves to a round. Panel calls it with the state."""

    def move(state: Any) -> None:
        state.round = round_for(state)

    return param.Action(move, label=label, doc=doc)  # type: ignore[arg-type]


class State(Settings):
    """The settings, which may be assigned to, and the results, which follow from them.

    A bad value raises a ValueError and changes nothing. Outside a server, the results are ready
    when the assignment returns; on one, they follow once `busy` is false.
    """

    sinr = _result("Each user's linear SINR at the round on show", param.Array)
    distances = _result("How far each station moved its input in that round", param.Array)
    beams = _result(
        "The beams at that round, complex (M, K) or as the network has them", param.Array
    )
    verdict = _result(
        "The run's verdict by that round; None while it is being sought",
        param.Selector,
        objects=[None, *Verdict],
    )
    busy = _result("Whether the results are still being computed", param.Boolean)
    scenario = _result("The settings as a Scenario")

    # For `Button.from_param`.
    next_round = _action(
        lambda state: state.playback.requested_round + 1, "Step", "Go one round forward"
    )
    first_round = _action(lambda _: 0, "Reset", "Go back to round 0")

    # For the cards.
    frame = _result("The Frame on show; None until the first is ready")
    previous_run = _result("The last Frame before the latest change, or None")
    status = _result("The Status of the run's job", default=Status.WORKING)
    playing = _result("Whether Play is on", param.Boolean)
    theme = _result("How plots are styled", default=Theme())
    notice = param.String(doc="Plain text on what just went wrong")
    range_resets = _result(
        "Rises when the sliders must reset their ranges, as after a file or a URL", default=0
    )
    entry = _result("The present Entry of the history")
    cursor = _result("The round and turn that the URL must name, or None")
    upload = _result("The visitor's UploadedChannels, or None")
    requested_upload = _result(
        "The key of channels that the browser is being asked for", default=""
    )

    def __init__(
        self,
        scenario: Scenario | None = None,
        query: Mapping[str, str] | None = None,
        tabs: Mapping[str, Tab] = TABS,
    ) -> None:
        super().__init__(tabs)
        self.jobs, self.gesture = Jobs(self.report), ""
        self.playback = Playback(self.jobs, self, self._publish)
        url.check_page_size(*(scenario or PAPER).network.channels.shape[:2])
        self.home = Location(scenario or PAPER, self._view())
        self.history = History(Entry(self.home))
        self._dropped: dict[str, dict[int, float]] = {"power": {}, "noise": {}, "targets": {}}
        self._pending_url: tuple[Mapping[str, str], bool] = {}, False
        self._show(self.history.present)
        self.start_at_url(query or {})

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in SPECS and name not in MEAN_LEVELS and name != "round":
            super().__setattr__(name, value)
            return
        with self._batch(wait=not self.jobs.is_batching()):
            self._check(name, value)
            if name == "round":
                self.notice = ""
                self.playback.seek(int(value))
            elif levels := MEAN_LEVELS.get(name):
                setattr(self, levels, significant(with_mean_db(getattr(self, levels), value), 6))
            elif name in SCENARIO_SETTINGS:
                self.edit(**{SPECS[name].field: value})
            elif name == "lesson" and value:
                self.start_lesson(value)
            else:
                self._change_view(name, value)

    def _check(self, name: str, value: Any) -> None:
        """Have Param check a value, by setting it and putting the old one back unobserved."""
        is_beams = name == "start" and not isinstance(value, str)
        if is_beams or isinstance(self.param[name], param.Array):
            return  # `Scenario.edit` checks these, since that takes the network's size
        old = getattr(self, name)
        try:
            with param.discard_events(self):
                super().__setattr__(name, value)
                super().__setattr__(name, old)
        except ValueError as error:
            message = re.sub(r"\w+ parameter '\w+\.(\w+)'", r"\1", str(error))
            raise InputError(message.removesuffix(".")) from None

    def _publish(self, **values: Any) -> None:
        """Set parameters without side effects, even read-only ones, and notify watchers once."""
        with param.parameterized.batch_call_watchers(self):
            for name, value in values.items():
                declared = self.param[name]
                constant, declared.constant = declared.constant, False
                super().__setattr__(name, value)
                declared.constant = constant

    @contextmanager
    def _batch(self, wait: bool = False) -> Iterator[None]:
        with self.jobs.batch(wait), param.parameterized.batch_call_watchers(self):
            yield

    @contextmanager
    def user_action(self, gesture: str = "") -> Iterator[None]:
        """Wrap a visitor's action: its changes are sent together, and an error is reported."""
        with self.jobs.batch():
            self.gesture = gesture
            try:
                yield
            except Exception as error:
                self.report(explain(error))
            finally:
                self.gesture = ""

    def report(self, message: str) -> None:
        self.notice = message

    def _view(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in VIEW_SETTINGS}

    def _show(self, entry: Entry, resets_ranges: bool = False) -> None:
        scenario, view, cursor = entry.location
        if max(view["pair"]) >= scenario.network.users:
            view["pair"] = (0, 1)
        values = {name: value_in(scenario, name) for name in SCENARIO_SETTINGS} | view
        values["start"] = scenario.start if isinstance(scenario.start, str) else None
        for name, levels in MEAN_LEVELS.items():
            values[name] = round(mean_db(values[levels]), 4)
        changed = {name: new for name, new in values.items() if not same(getattr(self, name), new)}
        if resets_ranges:
            self._dropped = {name: {} for name in self._dropped}
        with self._batch():
            # A drag reuses its entry, so the run from before the drag stays the previous one.
            if scenario is not self.scenario and entry is not self.entry:
                keeps_previous = not (
                    entry.from_browser
                    or "lesson" in changed
                    or (resets_ranges and not view["step"])
                )
                self._publish(previous_run=self.playback.last_run() if keeps_previous else None)
            self._publish(**changed, entry=entry, range_resets=self.range_resets + resets_ranges)
            if "lesson" in changed:  # its steps set their own pace
                self._publish(speed=self.param.speed.default)
            if self.theme != (theme := Theme(view["dark"], view["presenting"])):
                self._publish(theme=theme)
            if scenario is not self.scenario:
                self._publish(scenario=scenario, notice="")
                self.playback.load(scenario, cursor)
            elif cursor != self.cursor:
                self.playback.load(scenario, cursor)
            if entry.upload:
                self._publish(upload=UploadedChannels(entry.upload, scenario.name, self.query()))

    def _save_cursor(self) -> None:
        present = self.history.present
        present.location = present.location._replace(cursor=self.cursor)

    def _go(
        self,
        location: Location,
        upload: str,
        resets_ranges: bool = False,
        from_browser: bool = False,
    ) -> None:
        self._save_cursor()
        changes_view = location.view["tab"] != self.tab or location.view["lesson"] != self.lesson
        entry = Entry(location, upload, self.gesture, changes_view, from_browser)
        if from_browser:  # it is unknown whether our entries come before or after this one
            self.history = History(entry)
        else:
            self.history.add(entry)
        self._show(self.history.present, resets_ranges)

    def _change_view(self, name: str, value: Any) -> None:
        if name == "pair":
            url.check_pair(value, self.users)
        closed = {"step": 0} if name == "lesson" else {}
        location = Location(self.scenario, self._view() | {name: value} | closed, self.cursor)
        if name in ("tab", "lesson") and value != getattr(self, name):
            self._go(location, self.entry.upload)
        else:
            self.entry.location = location
            self._show(self.entry)

    def edit(self, tab: str | None = None, **changes: Any) -> None:
        """Change the scenario, with the keywords of `Scenario.edit`, and perhaps the tab."""
        old = self.scenario
        url.check_page_size(changes.get("cells") or 1, changes.get("users", 1))
        if self.jobs.is_served:
            url.check_served_size(old, changes)
        new = old.edit(**changes)
        new = (
            self._with_dropped_users(old, new)
            if changes.keys() & {"users", "cells"} and old.model
            else new
        )
        if all(same(value_in(old, name), value_in(new, name)) for name in SCENARIO_SETTINGS):
            new = old
        view = self._view() | {"tab": tab or self.tab}
        if new is not old or view != self._view():
            resets_ranges = "kind" in changes or (old.model is None) != (new.model is None)
            self._go(Location(new, view), "" if new.model else self.entry.upload, resets_ranges)

    def _with_dropped_users(self, old: Scenario, new: Scenario) -> Scenario:
        """Users and stations that come back get the values that they had."""
        restored = {}
        for name, dropped in self._dropped.items():
            dropped.update(enumerate(value_in(old, name)))
            restored[name] = [dropped.get(*fresh) for fresh in enumerate(value_in(new, name))]
        return new.edit(**restored)

    def type_in(self, name: str, text: str) -> None:
        setattr(self, name, url.parse(name, text))

    def choose_pair(self, axis: int, user: int) -> None:
        pair = list(self.pair)
        pair[1 - axis] = pair[axis] if pair[1 - axis] == user else pair[1 - axis]
        pair[axis] = user
        self.pair = tuple(pair)

    def open(self, scenario: Scenario) -> None:
        """Go to the run of a scenario that the visitor brought."""
        url.check_page_size(*scenario.network.channels.shape[:2])
        is_large = self.jobs.is_served and scenario.network.channels.size > url.MAX_SERVED_ENTRIES
        scenario = replace(scenario, model=None) if is_large else scenario
        if self.jobs.is_served and not METHODS[scenario.method].from_paper:
            url.check_served_size(replace(scenario, model=None), {})
        upload = "" if scenario.model else secrets.token_hex(4)
        self._go(
            Location(scenario, self._view() | {"lesson": "", "step": 0, "tab": "run"}),
            upload,
            resets_ranges=True,
        )

    def return_to_paper(self) -> None:
        """Go to the paper's setup, and close any lesson."""
        self.playback.pause()
        closed = {"lesson": "", "step": 0} | ({"tab": "run"} if self.lesson else {})
        self._go(Location(PAPER, self._view() | closed), "", resets_ranges=True)

    def start_lesson(self, name: str) -> None:
        self.playback.pause()
        self._apply_query({"lesson": name}, Location(self.scenario, self._view()))

    def take_step(self, number: int) -> None:
        """Go to a step of the lesson, and do what it says.

        It undoes what has been changed meanwhile, but the next step leaves users where they stand.
        """
        self.playback.pause()
        step, query = (
            lessons()[self.lesson].step(number),
            {"lesson": self.lesson, "step": str(number)},
        )
        places = dict(parse_qsl(self.query())).get("places")
        if places and number == self.step + 1 and "places=" not in step.url_query:
            query["places"] = places
        with self._batch():
            self._apply_query(
                query | {"round": "0"} if step.play else query,
                Location(self.scenario, self._view()),
                resets_ranges=False,  # or a slider's thumb would stay put while its value moves
            )
            if step.play:
                self.speed = step.speed
                self.playback.play(until=max(step.play, 0))

    def undo(self) -> None:
        """Take back the last change of the scenario."""
        self._step(-1)

    def redo(self) -> None:
        """Make again the change that `undo` took back."""
        self._step(+1)

    def _step(self, direction: int) -> None:
        if found := self.history.step(direction):
            self._return_to(found[0], _RESTORED_BY_BACK if found[1] else ("lesson", "step"))

    def _return_to(self, entry: Entry, restored: tuple[str, ...]) -> None:
        self._save_cursor()
        view = self._view() | {name: entry.location.view[name] for name in restored}
        entry.location = entry.location._replace(view=view)
        self.history.go_to(entry)
        resets_ranges = entry.location.scenario.in_watts != self.scenario.in_watts
        with self._batch(wait=not self.jobs.is_batching()):
            self._show(entry, resets_ranges or entry.upload != self.entry.upload)

    def on_history_move(self, token: str, search: str) -> None:
        """Follow the browser's Back or Forward. After a reload, only the URL says where to."""
        if entry := self.history.find(token):
            self._return_to(entry, _RESTORED_BY_BACK)
        else:
            query = dict(parse_qsl(search.lstrip("?"), keep_blank_values=True))
            theme = {
                SPECS[name].url: url.text_of_value(getattr(self, name))
                for name in url.DISPLAY_SETTINGS
            }
            self.open_query(query | theme if token else query, from_browser=True)

    def make_home(self, view: dict[str, Any] | None = None) -> None:
        """Make the present scenario, with `view` if given, the default for all URL parameters."""
        self.home = Location(self.scenario, dict(view or self._view()), self.cursor)
        if view:
            self.start_at_url({})

    def start_at_url(self, query: Mapping[str, str]) -> None:
        """Follow a URL's query, and keep any notice that is already on show."""
        notice = self.notice
        with self._batch():
            self.open_query(query, from_browser=True)
            self.notice = " ".join(filter(None, (notice, self.notice)))

    def open_query(self, query: Mapping[str, str], from_browser: bool = False) -> None:
        """Apply a URL's query. A bad parameter is reported, and keeps its default."""
        if not (key := query.get("own")):
            self._apply_query(query, self.home, from_browser)
        elif known := next((e for e in self.history.entries if e.upload == key), None):
            self._apply_query(query, self._upload_home(known.location.scenario), from_browser)
        else:
            self._pending_url = query, from_browser
            self._publish(requested_upload=key)

    def _upload_home(self, scenario: Scenario) -> Location:
        network = _default_network(scenario.network.channels, scenario.network)
        return self.home._replace(scenario=Scenario(network, np.array(10.0), name=scenario.name))

    def _apply_query(
        self,
        query: Mapping[str, str],
        home: Location,
        from_browser: bool = False,
        resets_ranges: bool = True,
    ) -> None:
        location, warnings = url.read(home, query, self, self.jobs.is_served)
        upload = "" if location.scenario.model else query.get("own", "")
        if self.jobs.is_served and "own" not in query:
            shared.admit(location.scenario)
        with self._batch():
            self._go(location, upload, resets_ranges, from_browser)
            self._publish(notice=" ".join(warnings[:10]), requested_upload="")

    def receive_stored_channels(self, name: str, channels: Complexes | None) -> None:
        """Take the stored channels that the browser sent, or None if it does not have them."""
        query, from_browser = self._pending_url
        if channels is None:
            self._publish(requested_upload="")
            self.report(
                "This URL refers to channels that were opened in another browser tab, and only "
                "that tab has them. Open the file again on the Files tab."
            )
        elif self.requested_upload:
            scenario = Scenario(_default_network(channels), np.array(10.0), name=name)
            self._apply_query(query, self._upload_home(scenario), from_browser)

    def return_to_upload(self) -> None:
        self.open_query(dict(parse_qsl(self.upload.query)) | {"tab": "run"})

    def note_stored_upload(self, upload: UploadedChannels) -> None:
        """Take note of the upload that the browser stored before a reload."""
        self._publish(upload=self.upload or upload)

    def query(self) -> str:
        """The URL query for the present scenario and view, without the round."""
        upload = self.entry.upload
        home = self._upload_home(self.scenario) if upload else self.home
        entries = url.write(home, Location(self.scenario, self._view()), self)
        return urlencode({"own": upload} | entries if upload else entries, safe=",")


def _default_network(channels: Complexes, known: Network | None = None) -> Network:
    """The defaults for URLs of uploaded channels. Passing `known` avoids copying the channels."""
    parts: dict[str, Any] = {"power": 1, "noise": 1, "serving": round_robin(*channels.shape[1::-1])}
    if known is None:
        return Network(channels, **parts)
    return known.replace(**parts, antenna_power=None, error=0.0)
