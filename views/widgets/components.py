"""The Python side of each control.

The browser sends what the user did as a message, and shows what the state then says. So a value
has one owner, and no echo can undo a drag.
"""

from collections.abc import Callable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from ..theme import owner
from .nodes import Node, NodeProperty
from .transfer import Inbox, Outbox

_OFF_THE_SLIDER = 1e6


class Slider(Node):
    """A slider with a box to type in. Both report to callbacks; `display` sets what they show."""

    kind = "slider"
    caption, spoken, color, disabled, reading = (
        NodeProperty(),
        NodeProperty(),
        NodeProperty(),
        NodeProperty(False),
        NodeProperty(),
    )
    user, limit = NodeProperty(-1), NodeProperty(None)

    def __init__(
        self,
        caption: str,
        slid: Callable[[float], Any],
        typed: Callable[[str], Any],
        painted: Callable[[], Any] = lambda: None,
        to_limit: Callable[[], Any] = lambda: None,
        **props: Any,
    ) -> None:
        super().__init__(**{"caption": caption, "spoken": caption, **props})
        self._slid, self._typed, self._painted = slid, typed, painted
        self._to_limit = to_limit
        self.display(0, "", (0, 1, 1))

    def paint(self, color: str) -> None:
        self.color, self.user = str(color), owner(color)

    def display(
        self, position: float, text: str, span: tuple[float, float, float], confirm: bool = False
    ) -> None:
        """`span` is (low, high, step); an empty one leaves just the box.

        With `confirm`, the browser reports when it has painted.
        """
        low, high, step = map(float, span)
        position = min(max(float(position), low), high)
        self.reading = {
            **{"low": low, "high": high, "step": step},
            **{"position": position, "text": text, "confirm": confirm},
        }

    def mark_limit(self, position: float | None, fails_above: bool, tip: str = "") -> None:
        """Mark where feasibility ends, and tint the side that fails. None takes the mark away."""
        if position is None:
            self.limit = None
            return
        position = min(max(position, -_OFF_THE_SLIDER), _OFF_THE_SLIDER)  # JSON has no infinity
        self.limit = {"position": position, "fails_above": fails_above, "tip": tip}

    def handle(self, message: dict[str, Any]) -> None:
        if "slid" in message:
            self._slid(message["slid"])
        elif "typed" in message:
            self._typed(message["typed"])
        elif "to_limit" in message:
            self._to_limit()
        else:
            self._painted()


class Choice(Node):
    """One of several values: a drop-down list, or with `buttons`, a row of them."""

    kind = "choice"
    labels, index, tip = NodeProperty(), NodeProperty(), NodeProperty()

    def __init__(
        self, spoken: str, options: Mapping[Any, str], chosen: Callable[[Any], Any], **props: Any
    ) -> None:
        super().__init__(spoken=spoken, labels=list(options.values()), index=0, **props)
        self._values, self._chosen = list(options), chosen

    def display(self, value: Any, options: Mapping[Any, str] | None = None) -> None:
        if options is not None:
            self._values, self.labels = list(options), list(options.values())
        self.index = self._values.index(value) if value in self._values else -1

    def handle(self, message: dict[str, Any]) -> None:
        if 0 <= message["index"] < len(self._values):
            before, self.index = self.index, message["index"]
            try:
                self._chosen(self._values[self.index])
            except ValueError:
                self.index = before
                raise


class Markup(Node):
    """Trusted HTML. A `markup.button` calls its action, with any argument after a colon.

    `live` is an ARIA role, for text whose changes should be announced.
    """

    kind = "markup"
    html = NodeProperty()

    def __init__(
        self, html: str = "", classes: str = "", live: str = "", **actions: Callable[..., Any]
    ) -> None:
        super().__init__(html=html, classes=classes, live=live)
        self._actions, self.downloads = actions, Outbox(self.send)

    def handle(self, message: dict[str, Any]) -> None:
        if "action" in message:
            action, *argument = message["action"].split(":", 1)
            self._actions[action](*argument)
        else:
            self.downloads.handle(message)


class Upload(Node):
    kind = "upload"

    def __init__(self, received: Callable[[str, bytes], Any], tip: str) -> None:
        super().__init__(tip=tip)
        self._inbox = Inbox(self.send, received)

    def handle(self, message: dict[str, Any]) -> None:
        self._inbox.handle(message)


@cache
def _plotly_source() -> str:
    folder = files("panel") / "dist" / "bundled" / "plotlyplot"
    library = next(entry for entry in folder.iterdir() if entry.name.startswith("plotly-"))
    return library.read_text(encoding="utf-8")


class Surface(Node):
    """A Plotly scene. Panel's copy of Plotly is sent on first use, so other pages go without."""

    kind = "surface"
    figure = NodeProperty(None)

    def __init__(self, clicked: Callable[[list[float]], Any], **props: Any) -> None:
        super().__init__(**props)
        self._clicked = clicked

    def handle(self, message: dict[str, Any]) -> None:
        if message["point"] is None:
            self.send({"library": _plotly_source()})
        else:
            self._clicked(message["point"])


class HiddenNode(Node):
    """An unseen node, for keys, the address and the like. Its script has the name of its kind."""

    whole_page, place, wanted, own = (
        NodeProperty(False),
        NodeProperty(None),
        NodeProperty(),
        NodeProperty(None),
    )

    def __init__(self, kind: str, heard: Callable[[dict[str, Any]], Any]) -> None:
        super().__init__()
        self.kind, self._heard = kind, heard

    def handle(self, message: dict[str, Any]) -> None:
        self._heard(message)
