"""Small pieces of HTML. Arguments named `text`, `label` or `tip` are escaped; cells are not."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from html import escape

from ..pictures.number_text import readable, typeable
from ..terms import TERMS
from ..theme import user_color

_TERM = re.compile("|".join(rf"\b({pattern})\b" for pattern in TERMS))
_MEANINGS = list(map(escape, TERMS.values()))
_ICONS = {
    "reset": "M3 3h2v10H3zM13 3v10L6 8z",
    "back": "M10 2.5 11.5 4l-4 4 4 4-1.5 1.5L4.5 8z",
    "step": "M6 2.5 4.5 4l4 4-4 4L6 13.5 11.5 8z",
    "play": "M4 2.5v11L13 8z",
    "pause": "M4 3h3v10H4zM9 3h3v10H9z",
    "undo": "M6 2 1.5 6 6 10V7h3.5a3 3 0 0 1 0 6H7v1.8h2.5a4.8 4.8 0 0 0 0-9.6H6z",
    "redo": "M10 2l4.5 4L10 10V7H6.5a3 3 0 0 0 0 6H9v1.8H6.5a4.8 4.8 0 0 1 0-9.6H10z",
    "link": "M5 1h9v10h-1.6V2.6H5zM2 4h9v11H2zm1.6 1.6v7.8h5.8V5.6z",
    "sliders": "M1 3h14v1.4H1zM1 7.3h14v1.4H1zM1 11.6h14V13H1z"
    "M4 1.7h2.4v4H4zM10 6h2.4v4H10zM5.5 10.3h2.4v4H5.5z",
    "finish": "M11 3h2v10h-2zM3 3v10l7-5z",
}


def button(
    action: str,
    label: str,
    tip: str,
    style: str = "",
    icon: str = "",
    enabled: bool = True,
    toggles: bool = False,
    key: str = "",
    **aria: object,
) -> str:
    """Return a button that sends `action` to its `Markup` node. Other keywords set ARIA states.

    When the HTML is replaced, the focus stays on a button with the same action and label. With
    `toggles`, as for Play, the label may change. With a `key`, the focus passes to whichever button
    has that key.
    """
    svg = ""
    if icon:
        svg = f'<svg viewBox="0 0 16 16" aria-hidden="true"><path d="{_ICONS[icon]}"/></svg>'
    attributes = "".join(
        f' aria-{name}="{escape(str(value).lower() if isinstance(value, bool) else str(value))}"'
        for name, value in aria.items()
    )
    if not enabled:
        attributes += " disabled"
    if toggles:
        attributes += " data-toggles"
    if key:
        attributes += f" data-key={key}"
    return (
        f'<button data-action="{escape(action)}" title="{escape(tip)}" class="{style}"'
        f"{attributes}>{svg}<span>{escape(label)}</span></button>"
    )


def row(*cells: str, style: str = "") -> str:
    return f'<div class="row {style}">{"".join(cells)}</div>'


def toolbar(name: str, *buttons: str, style: str = "") -> str:
    """Return a row of buttons that is a single stop for the Tab key."""
    opening = f'<div role="toolbar" aria-label="{escape(name)}" class="row {style}">'
    return f"{opening}{''.join(buttons)}</div>"


def explained(text: str, seen: set[str] | None = None) -> str:
    """Escape the text, and add a tooltip to the first use of each glossary term.

    Pass the same `seen` to several calls to explain each term only once among them.
    """
    seen = set() if seen is None else seen

    def wrapped(match: re.Match[str]) -> str:
        meaning = _MEANINGS[(match.lastindex or 1) - 1]
        if meaning in seen:
            return match[0]
        seen.add(meaning)
        attributes = f'data-explains="{meaning}" aria-description="{meaning}"'
        return f'<span class="term" tabindex="0" {attributes}>{match[0]}</span>'

    return _TERM.sub(wrapped, escape(text))


def name(text: str) -> str:
    """Escape a name, and add a tooltip if the whole name is a glossary term."""
    return explained(text) if _TERM.fullmatch(text) else escape(text)


@lru_cache(256)
def heading(text: str, *extras: str, explain: bool = False) -> str:
    """Return a heading with `extras` beside it. With `explain`, glossary terms get tooltips."""
    return row(
        f'<h2 class="grow">{explained(text) if explain else escape(text)}</h2>',
        *extras,
        style="tight",
    )


def paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>' if text else ""


def table(headers: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = "".join(f'<th scope="col">{escape(header)}</th>' for header in headers)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>" for cells in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def user_tag(user: int, noun: str = "User") -> str:
    """Return a user's name after a dot in the user's colour."""
    dot = f'<i class="dot" style="background:{user_color(user)}"></i>'
    return f'<span data-user="{user}">{dot}{noun} {user + 1}</span>'


def verdict_tag(verdict: str) -> str:
    style = {"feasible": "good", "infeasible": "bad"}.get(verdict, "muted")
    return f'<span class="{style}">{verdict}</span>'


def progress(text: str, done: float) -> str:
    """Return a progress bar with a Cancel button, whose action is `cancel`."""
    bar = f'<progress value="{done:.3f}" aria-label="{escape(text)}"></progress>'
    cancel = button("cancel", "Cancel", "Stop this work and keep what it has found", "quiet")
    return row(f"<small>{escape(text)}</small>", bar, cancel, style="tight")


def amount(value: float, decibels: bool = False, watts: bool = False) -> str:
    """Write a linear value in a form that can be typed back, such as 2500000, 1e9 or 10.0 dB."""
    if decibels and value > 0:
        return f"{10 * math.log10(value) + 30 * watts:z.1f} {'dBm' if watts else 'dB'}"
    text = typeable(value, 4 if value >= 1 else 3)
    return f"{text} W" if watts else text


def table_amount(value: float, decibels: bool = False, watts: bool = False) -> str:
    """Write a value as `amount` does, but for display only, with exponents as in 2.77 × 10⁻¹²."""
    if decibels and value > 0:
        return amount(value, decibels, watts)
    text = readable(value, 4 if value >= 1 else 3)
    return f"{text} W" if watts else text
