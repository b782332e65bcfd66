"""The page as a tree of lightweight nodes, which a single Panel component shows.

A Panel component for each control would cost the server several seconds when a class of visitors
arrives, and a message per control at every step. A node is only a dict of plain values.
"""

from collections.abc import Iterator
from typing import Any, Protocol


class NodeHost(Protocol):
    """The methods that a node calls on the `Screen` that shows it."""

    def changed(self, node: "Node", name: str) -> None: ...

    def post(self, node: "Node", message: dict[str, Any]) -> None: ...

    def forget(self, node: "Node") -> None: ...


class NodeProperty:
    """A node attribute whose changes are sent to the browser. Values must be valid in JSON."""

    def __init__(self, default: Any = "") -> None:
        self.default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, node: "Node", owner: type) -> Any:
        return node.props.get(self.name, self.default)

    def __set__(self, node: "Node", value: Any) -> None:
        if self.name not in node.props or node.props[self.name] != value:
            node.props[self.name] = value
            if node.screen:
                node.screen.changed(node, self.name)


class Node:
    """One element of the page. `kind` names the function in KINDS (screen.js) that builds it."""

    kind: str
    classes = NodeProperty()
    styles = NodeProperty(None)
    attributes = NodeProperty(None)
    visible = NodeProperty(True)

    def __init__(self, **props: Any) -> None:
        self.props, self.id = props, 0
        self.screen: NodeHost | None = None

    @property
    def children(self) -> "tuple[Node, ...]":
        return ()

    def handle(self, message: dict[str, Any]) -> None:
        """Act on a message from this node's script in the browser."""
        raise NotImplementedError

    def send(self, message: dict[str, Any]) -> None:
        """Send a message to this node's script in the browser, if the node is on a screen."""
        if self.screen:
            self.screen.post(self, message)

    def walk(self) -> "Iterator[Node]":
        """Yield this node and all its descendants."""
        yield self
        for child in self.children:
            yield from child.walk()


class Box(Node):
    """A node whose children are laid out by the CSS classes in layout.css."""

    kind = "box"

    def __init__(self, children: tuple[Node, ...], **props: Any) -> None:
        super().__init__(**props)
        self._children = children

    @property
    def children(self) -> tuple[Node, ...]:
        return self._children

    def set_children(self, *children: Node) -> None:
        """Replace the box's children."""
        dropped, self._children = set(self._children) - set(children), children
        if self.screen:
            for node in (inner for child in dropped for inner in child.walk()):
                self.screen.forget(node)
            self.screen.changed(self, "children")

    def append(self, child: Node) -> None:
        self.set_children(*self._children, child)
