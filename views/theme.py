"""One colour per meaning, in light and dark."""

from functools import cache
from typing import Any, NamedTuple

# Okabe and Ito's colour-blind-safe set, less its black and yellow, which one theme would hide.
USER_COLORS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#999933",
    "#8C6D62",
)
LIGHT = {
    "page": "#f3f4f7",
    "paper": "#ffffff",
    "ink": "#1d2330",
    "muted": "#626b7d",
    "line": "#e0e3ea",
    "accent": "#5b3fd0",
    "good": "#136c3a",
    "caution": "#a35f00",
    "bad": "#b3261e",
    "interference": "#8b1fa8",
    "teal": "#007c85",  # these two are for series that are not users, such as methods
    "rose": "#c2185b",
}
DARK = {
    "page": "#12151c",
    "paper": "#1c202a",
    "ink": "#e8eaf0",
    "muted": "#9ba4b6",
    "line": "#333947",
    "accent": "#ad9bff",
    "good": "#6fd69b",
    "caution": "#f2b852",
    "bad": "#ff9289",
    "interference": "#dc8ff2",
    "teal": "#4fd0d9",
    "rose": "#ff85b5",
}


class Theme(NamedTuple):
    dark: bool = False
    large: bool = False

    @property
    def palette(self) -> dict[str, str]:
        return DARK if self.dark else LIGHT

    @property
    def font_size(self) -> int:
        return 16 if self.large else 12

    def color(self, name: str) -> str:
        """A palette entry by name; anything else is already a colour."""
        return self.palette.get(name, str(name))

    def styles(self) -> dict[str, str]:
        """CSS variables for an outermost element. They reach through every shadow root."""
        return {
            **{f"--{name}": color for name, color in self.palette.items()},
            "--size": "clamp(15px, 1vw, 24px)" if self.large else "13px",
            "color-scheme": "dark" if self.dark else "light",
        }


class UserColor(str):
    """A colour that says whose mark it is on, so that pointing at a user finds all of them."""

    user: int

    def __new__(cls, color: str, user: int) -> "UserColor":
        owned = super().__new__(cls, color)
        owned.user = int(user)
        return owned

    def __getnewargs__(self) -> tuple[Any, ...]:
        return str(self), self.user


def owner(color: str) -> int:
    """The user whose colour this is, or −1."""
    return getattr(color, "user", -1)


@cache
def user_color(user: int) -> str:
    return UserColor(USER_COLORS[user % len(USER_COLORS)], user)
