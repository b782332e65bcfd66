"""The Python side of each control.

The browser sends what the user did as a message, and shows what the state then says. So a value
has one owner, and no echo can undo a drag.
"""

import base64
import secrets
from collections.abc import Callable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from misobeam.core.files import check_bytes, upload_limit

_CHUNK = 1 << 21  # bytes of a download


@cache
def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


class Control(JSComponent):
    tip = param.String(doc="The tooltip.")
    spoken = param.String(doc="The name that a screen reader gives it.")

    _sheets: ClassVar[tuple[str, ...]] = ()

    def __init__(self, classes: str = "", **params: Any) -> None:
        """`classes` place it as they would a box, which saves wrapping it in one."""
        names = ["base.css", *self._sheets] + ["layout.css"] * bool(classes)
        sheets = [asset(name) for name in names]
        super().__init__(margin=0, stylesheets=sheets, css_classes=classes.split(), **params)

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        return ()  # the browser sets none, and watching them all slows each visit


class Slider(Control):
    """A slider with a box to type in. Both report to callbacks; `display` sets what they show."""

    caption = param.String()
    color = param.String()
    disabled = param.Boolean()
    reading = param.Dict({"low": 0, "high": 1, "step": 1, "position": 0, "text": ""})

    _esm = asset("layout.js") + asset("slider.js")
    _sheets = ("slider.css",)

    def __init__(
        self,
        caption: str,
        slid: Callable[[float], Any],
        typed: Callable[[str], Any],
        painted: Callable[[], Any] = lambda: None,
        **params: Any,
    ) -> None:
        super().__init__(**{"caption": caption, "spoken": caption, **params})
        self._slid, self._typed, self._painted = slid, typed, painted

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

    def _handle_msg(self, data: Any) -> None:
        if "slid" in data:
            self._slid(data["slid"])
        elif "typed" in data:
            self._typed(data["typed"])
        else:
            self._painted()


class Choice(Control):
    """One of several values: a drop-down list, or a row of buttons."""

    caption = param.String()
    buttons = param.Boolean()
    labels = param.List(item_type=str)
    index = param.Integer()

    _esm = asset("layout.js") + asset("choice.js")
    _sheets = ("choice.css",)

    def __init__(
        self, spoken: str, options: Mapping[Any, str], chosen: Callable[[Any], Any], **params: Any
    ) -> None:
        super().__init__(spoken=spoken, labels=list(options.values()), **params)
        self._values, self._chosen = list(options), chosen

    def display(self, value: Any, options: Mapping[Any, str] | None = None) -> None:
        if options is not None:
            self._values, self.labels = list(options), list(options.values())
        self.index = self._values.index(value) if value in self._values else -1

    def _handle_msg(self, data: Any) -> None:
        if 0 <= data["index"] < len(self._values):
            self.index = data["index"]
            self._chosen(self._values[data["index"]])


class Markup(Control):
    """Trusted HTML. A `markup.button` calls its action, with any argument after a colon."""

    html = param.String()
    live = param.String(doc="An ARIA role, for text whose changes should be announced.")

    _esm = asset("layout.js") + asset("markup.js")
    _sheets = ("markup.css",)

    def __init__(
        self, html: str = "", actions: Mapping[str, Callable[..., Any]] | None = None, **params: Any
    ) -> None:
        super().__init__(html=html, **params)
        self._actions = dict(actions or {})
        self._outgoing: dict[str, tuple[str, bytes]] = {}

    def download(self, name: str, data: bytes) -> None:
        """In chunks, which the browser asks for in turn: one large message would crash its tab."""
        self._outgoing[key := secrets.token_hex(4)] = name, data
        self._send_chunk(key, 0)

    def _send_chunk(self, key: str, start: int) -> None:
        (name, data), end = self._outgoing[key], start + _CHUNK
        if last := end >= len(data):
            del self._outgoing[key]
        content = base64.b64encode(data[start:end]).decode()
        self._send_msg(
            {"key": key, "name": name, "content": content, "next": None if last else end}
        )

    def _handle_msg(self, data: Any) -> None:
        if "next" in data:
            self._send_chunk(data["key"], data["next"])
            return
        action, *argument = data["action"].split(":", 1)
        self._actions[action](*argument)


class Keys(Control):
    """Invisible: turns key presses into named actions."""

    whole_page = param.Boolean()

    _esm = asset("keys.js")

    def __init__(self, pressed: Callable[[str], Any], **params: Any) -> None:
        super().__init__(styles={"position": "absolute"}, **params)
        self._pressed = pressed

    def _handle_msg(self, data: Any) -> None:
        self._pressed(data["action"])


class Upload(Control):
    """A file in chunks, with its size checked on the server before and while it arrives."""

    _esm = asset("upload.js")

    def __init__(
        self, received: Callable[[str, bytes], Any], refused: Callable[[str], Any], **params: Any
    ) -> None:
        super().__init__(**params)
        self._received, self._refused = received, refused
        self._file_name, self._size, self._data = "", 0, bytearray()

    def _handle_msg(self, data: Any) -> None:
        if "name" in data:
            self._file_name, self._size, self._data = data["name"], data["size"], bytearray()
        elif data["from"] == len(self._data):
            self._data += base64.b64decode(data["chunk"])
        else:  # a chunk of a file that a newer one has replaced
            return
        try:
            size = max(self._size, len(self._data))
            check_bytes(size, upload_limit(self._file_name), "the upload")
        except ValueError as error:
            self._refused(f"{self._file_name}: {error}")
        else:
            if len(self._data) < self._size:
                self._send_msg({"from": len(self._data)})
                return
            self._received(self._file_name, bytes(self._data))
        self._size, self._data = 0, bytearray()
        self._send_msg({"from": None})


@cache
def _plotly_source() -> str:
    folder = files("panel") / "dist" / "bundled" / "plotlyplot"
    library = next(entry for entry in folder.iterdir() if entry.name.startswith("plotly-"))
    return library.read_text(encoding="utf-8")


class Surface(Control):
    """A Plotly scene. Panel's copy of Plotly is sent on first use, so other pages go without."""

    figure = param.Dict({})

    _esm = asset("surface.js")

    def __init__(self, clicked: Callable[[list[float]], Any], **params: Any) -> None:
        super().__init__(**params)
        self._clicked = clicked

    def _handle_msg(self, data: Any) -> None:
        if data["point"] is None:
            self._send_msg({"library": _plotly_source()})
        else:
            self._clicked(data["point"])
