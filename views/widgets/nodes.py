"""The page as a tree of light nodes, which one Panel component shows.

A Panel component for each control costs a class of visitors several seconds of the server's time
when they arrive, and a message each for every step. A node is a dict of plain values.
"""

from collections.abc import Iterator
from typing import Any, Protocol


class NodeHost(Protocol):
    """What a node needs of the `Screen` that shows it."""

    def changed(self, node: "Node", name: str) -> None: ...

    def post(self, node: "Node", message: dict[str, Any]) -> None: ...

    def forget(self, node: "Node") -> None: ...


class NodeProperty:
    """An attribute that the browser follows. Its values are what JSON holds."""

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
    """`kind` names its builder in the browser. `handle` gets what that builder sends."""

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
        raise NotImplementedError

    def send(self, message: dict[str, Any]) -> None:
        if self.screen:
            self.screen.post(self, message)

    def walk(self) -> "Iterator[Node]":
        yield self
        for child in self.children:
            yield from child.walk()


class Box(Node):
    """Children laid out by CSS; the classes are in layout.css."""

    kind = "box"

    def __init__(self, children: tuple[Node, ...], **props: Any) -> None:
        super().__init__(**props)
        self._children = children

    @property
    def children(self) -> tuple[Node, ...]:
        return self._children

    def hold(self, *children: Node) -> None:
        dropped, self._children = set(self._children) - set(children), children
        if self.screen:
            for node in (inner for child in dropped for inner in child.walk()):
                self.screen.forget(node)
            self.screen.changed(self, "children")

    def append(self, child: Node) -> None:
        self.hold(*self._children, child)
