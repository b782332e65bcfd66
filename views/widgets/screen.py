"""A page's only Panel component. It sends changes to the browser, and events to the nodes."""

import json
from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache, partial
from importlib.resources import files
from itertools import count
from typing import Any, Protocol

import panel as pn
import param
from panel.custom import Children

from .nodes import Node
from .panel_adapter import QuietComponent
from .reorder import ReorderBuffer

# These are concatenated into one module, so they share their top-level names.
_SCRIPTS = (
    *("screen", "storage", "connection", "transfer", "focus", "markup", "slider", "choice"),
    *("upload", "bokeh_adapter", "frame", "panel_slot", "labels", "clipboard"),
    *("pointing", "zoom", "handles", "plot", "surface", "keys", "address", "upload_storage"),
)
_STYLESHEETS = ("base", "layout", "controls", "plot", "markup", "lesson", "narrow")


@cache
def asset(name: str) -> str:
    """Return the text of a script or stylesheet in this package."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def _stylesheet() -> str:
    return "\n".join(asset(f"{name}.css") for name in _STYLESHEETS)


class Visitor(Protocol):
    """What a screen needs of the state that it shows."""

    jobs: Any

    def user_action(self, gesture: str = "") -> AbstractContextManager[None]: ...


class Screen(QuietComponent):
    """The Panel component that shows a tree of nodes, and keeps it up to date with patches.

    Patches are numbered. A browser that has missed one, for example while loading, is sent the
    whole tree. During a batch of the visitor's jobs, changes are queued until its end.

    `on_served_alone` is called when this component is served as a page of its own.
    """

    tree = param.String(doc="The nodes as JSON, for a browser to show until it is connected.")
    panels = Children(doc="The Panel objects that `PanelSlot` nodes show.")

    _esm = "\n".join(asset(f"{name}.js") for name in _SCRIPTS)

    def __init__(
        self,
        root: Node,
        visitor: Visitor,
        on_served_alone: Callable[[], Any] = lambda: None,
        **params: Any,
    ) -> None:
        sheets = [_stylesheet(), *params.pop("stylesheets", ())]
        super().__init__(stylesheets=sheets, **params)
        self.root, self._visitor, self._jobs = root, visitor, visitor.jobs
        self._on_served_alone = on_served_alone
        self._nodes: dict[int, Node] = {}
        self._ids, self._version, self._is_connected = count(1), 0, False
        self._changes: dict[Node, set[str]] = {}
        self._messages: list[tuple[int, dict[str, Any]]] = []
        self._queues: defaultdict[str, ReorderBuffer] = defaultdict(ReorderBuffer)
        self._jobs.displays.add(self)
        self._store_tree()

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

    def _store_tree(self) -> None:
        with param.discard_events(self):  # browsers that have an older tree follow the patches
            self.tree = self._snapshot()
        self._stored_version = self._version

    def server_doc(self, *arguments: Any, **options: Any) -> Any:
        self._on_served_alone()
        if self._stored_version != self._version:
            self._store_tree()
        return super().server_doc(*arguments, **options)

    def forget(self, node: Node) -> None:
        """Stop tracking a node that has left the tree."""
        node.screen = None
        self._nodes.pop(node.id, None)
        self._changes.pop(node, None)

    def changed(self, node: Node, name: str) -> None:
        """Queue a changed property for the browser."""
        self._changes.setdefault(node, set()).add(name)
        if not self._jobs.is_batching():
            self.flush()

    def post(self, node: Node, message: dict[str, Any]) -> None:
        """Queue a message for a node's script."""
        self._messages.append((node.id, message))
        if not self._jobs.is_batching():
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
            if not (self._is_connected or self._jobs.is_served):  # it may be saved as HTML
                self._store_tree()

    def _handle_msg(self, data: Any) -> None:
        if pn.config.nthreads:  # Panel's threads overlap, and can overtake each other
            self._jobs.on_loop(partial(self._receive_in_order, data))
        else:
            self._receive(data)

    def _receive_in_order(self, data: Any) -> None:
        with self._jobs.batch():
            for message in self._queues[data["sender"]].add(data["number"], data):
                self._receive(message)

    def _receive(self, data: Any) -> None:
        self._is_connected = True
        if "id" not in data:  # a heartbeat, which may carry the number of the browser's last patch
            self._send_msg("{}" if data["version"] in (None, self._version) else self._snapshot())
        elif node := self._nodes.get(data["id"]):
            with self._visitor.user_action(data.get("gesture", "")):
                node.handle(data)
