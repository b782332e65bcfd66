"""A page's only Panel component. It sends changes to the browser, and events to the nodes."""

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

# These are concatenated into one module, so they share their top-level names.
_SCRIPTS = (
    *("screen", "connection", "transfer", "focus", "markup", "slider", "choice", "upload"),
    *("pointing", "zoom", "handles", "plot", "surface", "keys", "address", "upload_storage"),
)
_STYLESHEETS = ("base", "layout", "controls", "plot", "markup")


@cache
def asset(name: str) -> str:
    """Return the text of a script or stylesheet in this package."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


class Screen(JSComponent):
    """The Panel component that shows a tree of nodes, and keeps it up to date with patches.

    Patches are numbered. A browser that has missed one, for example while loading, is sent the
    whole tree.

    Each event is handled inside the context `user_action(gesture)`. While `is_batching()` is true,
    changes are queued for a later `flush`. `on_served_alone` is called when this component is
    served as a page of its own.
    """

    tree = param.String(doc="The nodes as they stood when the component was last rendered.")

    _esm = "\n".join(asset(f"{name}.js") for name in _SCRIPTS)

    def __init__(
        self,
        root: Node,
        user_action: Callable[[str], AbstractContextManager[Any]],
        is_batching: Callable[[], bool],
        on_served_alone: Callable[[], Any] = lambda: None,
    ) -> None:
        sheets = ["\n".join(asset(f"{name}.css") for name in _STYLESHEETS)]
        super().__init__(margin=0, sizing_mode="stretch_width", stylesheets=sheets)
        self.root, self._user_action, self._is_batching = root, user_action, is_batching
        self._on_served_alone = on_served_alone
        self._nodes: dict[int, Node] = {}
        self._ids, self._version = count(1), 0
        self._changes: dict[Node, set[str]] = {}
        self._messages: list[tuple[int, dict[str, Any]]] = []

    def _describe(self, node: Node) -> dict[str, Any]:
        """Return a node and its descendants as plain data, giving an id to any that are new."""
        if node.screen is not self:
            node.screen, node.id = self, next(self._ids)
            self._nodes[node.id] = node
        children = [self._describe(child) for child in node.children]
        return {"id": node.id, "kind": node.kind, "props": node.props, "children": children}

    def _snapshot(self) -> str:
        """Return the whole tree and its version as JSON."""
        self.flush()
        return json.dumps({"version": self._version, "tree": self._describe(self.root)})

    def _get_model(self, *arguments: Any, **options: Any) -> Any:
        with param.discard_events(self):
            self.tree = self._snapshot()
        return super()._get_model(*arguments, **options)

    def server_doc(self, *arguments: Any, **options: Any) -> Any:
        self._on_served_alone()
        return super().server_doc(*arguments, **options)

    def forget(self, node: Node) -> None:
        """Stop tracking a node that has left the tree."""
        node.screen = None
        self._nodes.pop(node.id, None)
        self._changes.pop(node, None)

    def changed(self, node: Node, name: str) -> None:
        """Queue a changed property for the browser."""
        self._changes.setdefault(node, set()).add(name)
        if not self._is_batching():
            self.flush()

    def post(self, node: Node, message: dict[str, Any]) -> None:
        """Queue a message for a node's script."""
        self._messages.append((node.id, message))
        if not self._is_batching():
            self.flush()

    def _patch(self, node: Node, name: str) -> Any:
        """Return a property's new value. A child that the browser has already is sent as its id."""
        if name != "children":
            return node.props[name]
        return [c.id if c.screen is self else self._describe(c) for c in node.children]

    def flush(self) -> None:
        """Send all the queued changes and messages as one numbered patch."""
        changes, self._changes = self._changes, {}
        messages, self._messages = self._messages, []
        if changes or messages:
            self._version += 1
            patches = [
                (node.id, {name: self._patch(node, name) for name in names})
                for node, names in changes.items()
            ]
            # Bokeh passes a single string on as it is, but would walk through a dict.
            self._send_msg(
                json.dumps({"version": self._version, "patches": patches, "mail": messages})
            )

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        """Handle an event without setting Panel's busy flag.

        The flag would take an eighth of each step's time, and be cleared before it could show.
        """
        with set_curdoc(doc):
            self._process_event(event)

    def _handle_msg(self, data: Any) -> None:
        if "id" not in data:  # a heartbeat, which may carry the number of the browser's last patch
            self._send_msg("{}" if data["version"] in (None, self._version) else self._snapshot())
        elif node := self._nodes.get(data["id"]):
            with self._user_action(data.get("gesture", "")):
                node.handle(data)
