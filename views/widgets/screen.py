"""The one Panel component of a page. It sends the browser what changed, and hands back events."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from importlib.resources import files
from itertools import count
from typing import Any

import param
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from .nodes import Node

_SCRIPTS = (
    *("screen", "connection", "transfer", "focus", "markup", "slider", "choice", "upload"),
    *("pointing", "zoom", "handles", "plot", "surface", "keys", "address", "keeper"),
)
_SHEETS = ("base", "layout", "controls", "plot", "markup")


@cache
def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


class Screen(JSComponent):
    """Patches are numbered. A browser that has missed one, as while loading, asks for the tree.

    `acting(gesture)` is entered around each event. `is_holding` says whether a flush will follow.
    """

    tree = param.String(doc="The nodes as they stood when the component was last rendered.")

    _esm = "\n".join(asset(f"{name}.js") for name in _SCRIPTS)

    def __init__(
        self,
        root: Node,
        acting: Callable[[str], AbstractContextManager[Any]],
        is_holding: Callable[[], bool],
        served_alone: Callable[[], Any] = lambda: None,
    ) -> None:
        sheets = ["\n".join(asset(f"{name}.css") for name in _SHEETS)]
        super().__init__(margin=0, sizing_mode="stretch_width", stylesheets=sheets)
        self.root, self._acting, self._is_holding = root, acting, is_holding
        self._served_alone = served_alone
        self._nodes: dict[int, Node] = {}
        self._ids, self._version = count(1), 0
        self._changes: dict[Node, set[str]] = {}
        self._mail: list[tuple[int, dict[str, Any]]] = []

    def _describe(self, node: Node) -> dict[str, Any]:
        if node.screen is not self:
            node.screen, node.id = self, next(self._ids)
            self._nodes[node.id] = node
        children = [self._describe(child) for child in node.children]
        return {"id": node.id, "kind": node.kind, "props": node.props, "children": children}

    def _whole(self) -> str:
        self.flush()
        return json.dumps({"version": self._version, "tree": self._describe(self.root)})

    def _get_model(self, *arguments: Any, **options: Any) -> Any:
        with param.discard_events(self):
            self.tree = self._whole()
        return super()._get_model(*arguments, **options)

    def server_doc(self, *arguments: Any, **options: Any) -> Any:
        self._served_alone()
        return super().server_doc(*arguments, **options)

    def forget(self, node: Node) -> None:
        node.screen = None
        self._nodes.pop(node.id, None)
        self._changes.pop(node, None)

    def changed(self, node: Node, name: str) -> None:
        self._changes.setdefault(node, set()).add(name)
        if not self._is_holding():
            self.flush()

    def post(self, node: Node, message: dict[str, Any]) -> None:
        self._mail.append((node.id, message))
        if not self._is_holding():
            self.flush()

    def _patch(self, node: Node, name: str) -> Any:
        if name != "children":
            return node.props[name]
        return [c.id if c.screen is self else self._describe(c) for c in node.children]

    def flush(self) -> None:
        (changes, self._changes), (mail, self._mail) = (self._changes, {}), (self._mail, [])
        if changes or mail:
            self._version += 1
            patches = [
                (node.id, {name: self._patch(node, name) for name in names})
                for node, names in changes.items()
            ]
            # As one string, which Bokeh passes on without walking through it.
            self._send_msg(json.dumps({"version": self._version, "patches": patches, "mail": mail}))

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        """Without Panel's busy flag: it takes an eighth of a step, and is down before it shows."""
        with set_curdoc(doc):
            self._process_event(event)

    def _handle_msg(self, data: Any) -> None:
        if "id" not in data:  # a heartbeat, with the last patch that the browser has
            self._send_msg("{}" if data["version"] in (None, self._version) else self._whole())
        elif node := self._nodes.get(data["id"]):
            with self._acting(data.get("gesture", "")):
                node.handle(data)
