"""Helpers that arrange nodes in boxes and columns."""

from typing import Any

from .nodes import Box, Node


def box(classes: str, *children: Any, tag: str = "div", label: str = "", **styles: str) -> Box:
    """Return a box with the given CSS classes, whose children are nodes or cards.

    A `tag` such as "main", or a `label`, makes it an ARIA landmark. Other keywords set CSS
    variables: `label_width="9em"` sets `--label-width`.
    """
    return Box(
        tuple(child if isinstance(child, Node) else child.view for child in children),
        classes=classes,
        tag="section" if label and tag == "div" else tag,
        attributes={"aria-label": label} if label else None,
        styles={f"--{name.replace('_', '-')}": value for name, value in styles.items()},
    )


def columns(left: Any, right: Any, share: float = 1.0, classes: str = "") -> Box:
    """Two columns that fill the space, the left one `share` times as wide as the right."""
    template = f"minmax(0, {share}fr) minmax(0, 1fr)"
    return box(f"columns fill {classes}", left, right, columns=template)
