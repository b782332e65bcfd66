"""The one use of a private part of Panel. A test fails if Panel changes that part."""

from typing import Any

from panel.custom import JSComponent
from panel.io.state import set_curdoc


class QuietComponent(JSComponent):
    """A component whose events do not raise `pn.state.busy`.

    Panel has no setting for this. The flag is cleared before a browser could show it, and yet it
    makes the server's part of a step about a fifth slower, which a whole class then waits for.
    """

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        with set_curdoc(doc):
            self._process_event(event)
