"""What a served page asks of the browser: its address and history, and a place for uploads."""

import json
from io import BytesIO
from typing import Any

import numpy as np
import param

from misobeam.core.files import ChannelFile

from ..lessons import lessons
from ..parts.card import Card
from ..state.session import State, UploadedChannels
from ..widgets.components import HiddenNode
from ..widgets.transfer import Inbox, Outbox


class Address(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.view = HiddenNode(
            "address", lambda moved: state.on_history_move(moved["entry"], moved["search"])
        )
        self._rewrite()

    @param.depends("state.entry", "state.requested_upload", watch=True)
    def _rewrite(self) -> None:
        self._query = self.state.query()
        self._add_round()

    def _lesson_cursor(self) -> tuple[int, ...] | None:
        """The round and turn at which the lesson's step opens, if it names them."""
        query = lessons()[self.state.lesson].query(self.state.step)
        return (int(query["round"]), int(query.get("turn", 0))) if "round" in query else None

    @param.depends("state.cursor", watch=True)
    def _add_round(self) -> None:
        entry, cursor = self.state.entry, self.state.cursor
        at = f"round={cursor[0]}" + f"&turn={cursor[1]}" * bool(cursor[1]) if cursor else ""
        if self.state.lesson and not cursor and self._lesson_cursor():
            at = "round=verdict"
        elif self.state.lesson and cursor and cursor == self._lesson_cursor():
            at = ""
        query = "&".join(filter(None, (self._query, at)))
        if not self.state.requested_upload:  # or a reload meanwhile would lose the URL
            self.view.place = {"entry": entry.token, "arrived": entry.from_browser, "query": query}


class UploadStorage(Card):
    """Stores uploaded channels in the browser, and fetches them when a URL names them."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.view = HiddenNode("upload_storage", self._on_message)
        self._outbox, self._inbox = Outbox(self.view.send), Inbox(self.view.send, self._returned)
        self._stored: set[str] = set()
        self._update()

    @param.depends("state.upload", "state.requested_upload", watch=True)
    def _update(self) -> None:
        state, key = self.state, self.state.entry.upload
        self.view.wanted, self.view.own = state.requested_upload, state.upload
        self._stored.add(state.requested_upload)
        if key and key not in self._stored:
            self._stored.add(key)
            np.save(file := BytesIO(), state.scenario.network.channels)
            self._outbox.send_file(json.dumps([key, state.scenario.name]), file.getvalue())

    def _returned(self, name: str, data: bytes) -> None:
        reading = ChannelFile(data, name).read(axes="tx,rx,antenna", values="amplitude")
        self.state.receive_stored_channels(name, reading.channels)

    def _on_message(self, message: dict[str, Any]) -> None:
        if "remembered" in message:
            self.state.note_stored_upload(UploadedChannels(*message["remembered"]))
        elif "missing" in message:
            self.state.receive_stored_channels("", None)
        elif "not_stored" in message:
            self.state.report(
                "This browser would not store your channels: a reload will lose them."
            )
        else:
            (self._outbox if "next" in message else self._inbox).handle(message)
