"""The Python side of each control.

The browser sends each user action as a message, and then shows the value that the state holds. The
state is therefore the only owner of a value, and a late reply cannot undo a drag.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from misobeam.core import InputError

from ..theme import owner
from .nodes import Node, NodeProperty
from .transfer import Inbox, Outbox

_MAX_LIMIT_POSITION = 1e6  # stands for infinity, which JSON lacks


class Slider(Node):
    """A slider with a text box. Both report to callbacks, and `display` sets what they show.

    `slid` receives the slider's position, and `typed` the box's text. `painted` is called when the
    browser confirms a display, and `to_limit` when the limit's mark is clicked. The property
    `aria_label` is the label for screen readers.
    """

    kind = "slider"
    caption, aria_label, color, disabled, reading = (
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
        super().__init__(**{"caption": caption, "aria_label": caption, **props})
        self._slid, self._typed, self._painted = slid, typed, painted
        self._to_limit = to_limit
        self.display(0, "", (0, 1, 1))

    def set_color(self, color: str) -> None:
        """Set the slider's colour. A user's colour also ties it to that user's highlighting."""
        self.color, self.user = str(color), owner(color)

    def display(
        self, position: float, text: str, span: tuple[float, float, float], confirm: bool = False
    ) -> None:
        """Show a position on the slider and a text in the box.

        `span` is (low, high, step). If low equals high, only the box is shown. With `confirm`, the
        browser reports when it has painted the value.
        """
        low, high, step = map(float, span)
        position = min(max(float(position), low), high)
        self.reading = {
            **{"low": low, "high": high, "step": step},
            **{"position": position, "text": text, "confirm": confirm},
        }

    def mark_limit(self, position: float | None, fails_above: bool, tip: str = "") -> None:
        """Mark the feasibility limit and tint the infeasible side. None removes the mark."""
        if position is None:
            self.limit = None
            return
        position = min(max(position, -_MAX_LIMIT_POSITION), _MAX_LIMIT_POSITION)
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
    """A choice of one value: a drop-down list, or with `buttons=True`, a row of buttons.

    `aria_label` is the label for screen readers, and `options` maps each value to its label.
    `chosen` receives the selected value, and can reject it by raising InputError.
    """

    kind = "choice"
    labels, index, tip = NodeProperty(), NodeProperty(), NodeProperty()

    def __init__(
        self,
        aria_label: str,
        options: Mapping[Any, str],
        chosen: Callable[[Any], Any],
        **props: Any,
    ) -> None:
        super().__init__(aria_label=aria_label, labels=list(options.values()), index=0, **props)
        self._values, self._chosen = list(options), chosen

    def display(self, value: Any, options: Mapping[Any, str] | None = None) -> None:
        """Show `value` as selected, after replacing the options if new ones are given."""
        if options is not None:
            self._values, self.labels = list(options), list(options.values())
        self.index = self._values.index(value) if value in self._values else -1

    def handle(self, message: dict[str, Any]) -> None:
        if 0 <= message["index"] < len(self._values):
            before, self.index = self.index, message["index"]
            try:
                self._chosen(self._values[self.index])
            except InputError:
                self.index = before
                raise


class Markup(Node):
    """A block of trusted HTML, whose buttons call the functions in `actions`.

    A `markup.button` with the action "name:argument" calls `actions["name"]("argument")`. The
    argument is optional. `live` is an ARIA role, for text whose changes should be announced.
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
    """A file chooser and drop zone. `received` gets the file's name and contents."""

    kind = "upload"

    def __init__(self, received: Callable[[str, bytes], Any], tip: str) -> None:
        super().__init__(tip=tip)
        self._inbox = Inbox(self.send, received)

    def handle(self, message: dict[str, Any]) -> None:
        self._inbox.handle(message)


@cache
def _plotly_source() -> str:
    from plotly.offline import get_plotlyjs

    return get_plotlyjs()


class Surface(Node):
    """A 3-D Plotly scene. Plotly's script is sent only when a page first needs it."""

    kind = "surface"
    figure = NodeProperty(None)

    def __init__(self, clicked: Callable[[list[float]], Any], **props: Any) -> None:
        super().__init__(**props)
        self._clicked = clicked

    def handle(self, message: dict[str, Any]) -> None:
        if message["point"] is None:  # the browser is asking for Plotly
            self.send({"library": _plotly_source()})
        else:
            self._clicked(message["point"])


class PanelSlot(Node):
    """The place of the screen's Panel object with this `index`."""

    kind = "panel"
    dark = NodeProperty(False)


class HiddenNode(Node):
    """An invisible node that connects to a browser feature, such as the keyboard or the URL.

    `kind` names its script: keys, address, upload_storage or connection. The script's messages go
    to `on_message`.
    """

    whole_page, place, wanted, own = (
        NodeProperty(False),
        NodeProperty(None),
        NodeProperty(),
        NodeProperty(None),
    )

    def __init__(self, kind: str, on_message: Callable[[dict[str, Any]], Any]) -> None:
        super().__init__()
        self.kind, self._on_message = kind, on_message

    def handle(self, message: dict[str, Any]) -> None:
        self._on_message(message)
