"""Buttons that several cards have."""

from collections.abc import Callable
from typing import Any

from ..state.session import UploadedChannels
from ..widgets import markup
from ..widgets.components import Markup


def play_button(playing: bool, tip: str, enabled: bool = True) -> str:
    label = "Pause" if playing else "Play"
    return markup.button("play", label, tip, "primary wide", label.lower(), enabled, True)


def back_to_upload(own: UploadedChannels) -> str:
    tip = "Your own channels, with the settings that you left them at"
    return markup.button("own", f"Back to {own.name}", tip, "wraps")


def invitation(text: str, label: str, accept: Callable[[], Any]) -> Markup:
    """Offers a picture that the present scenario does not have."""
    tip = "Change the scenario so that this can be drawn"
    cells = markup.paragraph(text, "grow"), markup.button("accept", label, tip, "primary")
    return Markup(markup.row(*cells, style="offer"), "card", accept=accept)
