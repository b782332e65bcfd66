"""Buttons that download the scenario and its results."""

from misobeam.core import pareto_boundary
from misobeam.core.files import beams_bytes, csv_bytes, scenario_bytes
from misobeam.core.network import InputError
from misobeam.core.region import Slice, boundary_slice

from ..parts.card import Card
from ..pictures.convergence import Annotations
from ..state.frames import Frame, run_of
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup
from ..widgets.layout import box

DOWNLOADS = {
    "scenario.json": "Every setting, with the channels in full. Open it here to get the same run.",
    "run.csv": "Movement, distances, SINRs and rates for every round up to the present one.",
    "run.html": "The three plots with a round slider, in one file that needs no server or network.",
    "slice.csv": "The boundary as plotted: two users' rates, with the others held.",
    "boundary.csv": "The whole boundary, at 256 rate profiles.",
    "beams.mat": "The present beams W, with their SINRs and the network, for MATLAB or Octave.",
    "beams.npz": "The same, for NumPy.",
}


def _slice(frame: Frame, pair: tuple[int, int]) -> Slice:
    if frame.scenario.network.users < 2:
        raise InputError("A slice needs at least two users")
    *_, finest = boundary_slice(frame.scenario.network, frame.scenario.targets, pair)
    return finest


def content(name: str, frame: Frame, pair: tuple[int, int]) -> bytes:
    scenario, network = frame.scenario, frame.scenario.network
    match name:
        case "run.csv":
            return csv_bytes(run_of(scenario).full_trace(frame.round))
        case "run.html":
            from ..render.slides import slide_bytes

            rate_slice = _slice(frame, pair) if network.users > 1 else None
            notes = Annotations(proof=frame.proof_round, best=frame.best_sinr)
            return slide_bytes(scenario, frame.solution, rate_slice, notes)
        case "slice.csv":
            return csv_bytes(_slice(frame, pair))
        case "boundary.csv":
            return csv_bytes(pareto_boundary(network, 256))
    return beams_bytes(network, frame.beams, name.removeprefix("beams."))


class Downloads(Card):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        rows = "".join(
            f"<tr><td>{markup.button(f'get:{name}', name, text)}</td>"
            f'<td style="text-align:left"><small>{text}</small></td></tr>'
            for name, text in DOWNLOADS.items()
        )
        more = (
            "Each plot has its own SVG and PDF buttons. For generated channels, the page's address "
            "holds the whole scenario: copy it to share."
        )
        html = f"{markup.heading('Download')}<table>{rows}</table>{markup.paragraph(more, 'muted')}"
        self._list = Markup(html, get=self._get)
        self.view = box("card", self._list)

    def _get(self, name: str) -> None:
        scenario, frame, pair = self.state.scenario, self.state.frame, self.state.pair
        if name == "scenario.json":  # it need not wait for the run
            self.download(self._list, name, lambda: scenario_bytes(scenario))
            return
        if frame is None or frame.scenario is not scenario:
            raise InputError("The run is still being computed; try again in a moment")
        self.download(self._list, name, lambda: content(name, frame, pair))
