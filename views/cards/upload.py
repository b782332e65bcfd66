"""Open a scenario or a channel file. The visitor resolves any ambiguity, and accepts a preview."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

from misobeam.core import InputError, Scenario
from misobeam.core.distributed import METHODS
from misobeam.core.files import (
    MAX_UPLOAD,
    MEGABYTE,
    Ambiguity,
    ChannelFile,
    Reading,
    format_ambiguities,
    is_scenario,
    parse_scenario,
)

from ..parts.card import Card
from ..parts.plot_card import Chart
from ..parts.reading_form import ReadingForm
from ..pictures.conflict import link_gains
from ..state.jobs import Status, once
from ..state.pending_import import LEVELS, Attempt, PendingImport
from ..state.session import State
from ..widgets import markup
from ..widgets.components import Markup, Upload
from ..widgets.layout import box

# Not the card's own job, which would start again whenever the tab is shown.
_JOB = "upload"
_UNUSED_NAMES = {
    "serving": "assignment of users",
    "antenna_power": "antenna limits",
    "error": "channel error",
}


def _question_html(question: Ambiguity) -> str:
    buttons = [
        markup.button(f"answer:{number}", label[0].upper() + label[1:], "Read it this way", "wraps")
        for number, (label, _, is_example) in enumerate(question.alternatives)
        if not is_example
    ]
    ask = "Which is it?" if buttons else "Say below how to read it."
    text = markup.paragraph(f"{question.cause}. {ask}")
    return f'<div class="question">{text}{markup.row(*buttons)}</div>'


class FileOpener(Card):
    """`preview` is placed apart from `view`, so that both are in sight."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._pending: PendingImport | None = None
        self._attempt = Attempt()
        intro = (
            "Channels or gains from MATLAB, Octave, NumPy, a table or a workbook, up to "
            f"{MAX_UPLOAD // MEGABYTE} MB, or a saved scenario. Channels replace the present "
            "ones only once you accept them."
        )
        upload = Upload(self._received, "Open channels or a scenario")
        self._form = ReadingForm(self._change)
        self._result = Markup(live="status", use=self._use, answer=self._answer)
        self._chart = Chart(self, "link-gains", "Link gains")
        self.preview = self._chart.view
        self.preview.styles = {"min-height": "300px"}
        head = Markup(markup.heading("Open") + markup.paragraph(intro, "muted"))
        self.view = box("card stack scroll", head, upload, self._result, self._form.view)
        self._draw_preview()

    def _received(self, name: str, data: bytes) -> None:
        def parse() -> Any:
            try:
                return parse_scenario(data, name) if is_scenario(data) else ChannelFile(data, name)
            except InputError as error:
                return error

        self._pending, self._attempt, self.state.notice = None, Attempt(), ""
        self._form.clear()
        self._draw_preview()
        self._result.html = markup.paragraph(f"Reading {name}…", "muted")
        self.state.jobs.start(_JOB, once(parse), partial(self._parsed, name), self.mark)

    def mark(self, status: Status) -> None:
        super().mark(status)
        if status is Status.FAILED:
            self._result.html = ""

    def _parsed(self, name: str, found: Any) -> None:
        self._result.html = ""
        if isinstance(found, InputError):
            self._result.html = markup.paragraph(str(found), "bad")
        elif isinstance(found, ChannelFile):
            self._read(PendingImport(found))
        else:
            scenario, ambiguities = found
            self.state.open(scenario)
            self.state.report(format_ambiguities(name, ambiguities))

    def _change(self, **answers: Any) -> None:
        if self._pending:
            if "axes" in answers:  # at once, since the next choice builds on this one
                self._form.show_axes(answers["axes"] or [], self._attempt.shape)
            self._read(self._pending.given(**answers))

    def _answer(self, number: str) -> None:
        if question := self._attempt.question:
            answers: dict[str, Any] = dict(question.alternatives[int(number)].options)
            if "axes" in answers:
                answers["axes"] = answers["axes"].split(",")
            self._change(**answers)

    def _read(self, pending: PendingImport) -> None:
        self._pending, self._attempt = pending, self._attempt._replace(reading=None, question=None)
        self._result.html = markup.paragraph(f"Reading {pending.file.name}…", "muted")
        self.state.jobs.start(_JOB, once(pending.attempt), partial(self._show, pending), self.mark)

    def _show(self, pending: PendingImport, attempt: Attempt) -> None:
        self._attempt, name = attempt, pending.file.name
        self._form.show(pending, attempt)
        if attempt.question:
            named = f"{name}: " * bool(attempt.reading) + attempt.question.cause
            self._result.html = _question_html(attempt.question._replace(cause=named))
        elif attempt.reading:
            self._result.html = self._summary_html(pending, attempt.reading)
        elif attempt.error:
            self._result.html = markup.paragraph(f"{attempt.error}.", "bad")
        else:
            self._result.html = markup.paragraph(f"Say what each axis of {name} runs over.")
        self._draw_preview()

    def _summary_html(self, pending: PendingImport, reading: Reading) -> str:
        levels = {kind: pending.level(reading, kind) for kind in LEVELS}
        stored = [kind for kind, level in levels.items() if level.values is not None]
        html = markup.paragraph(f"{pending.file.name}: {reading.description}.") + "".join(
            markup.paragraph(f"{ambiguity.cause}.", "bad") for ambiguity in reading.ambiguities
        )
        if reading.unused:
            names = ", ".join(_UNUSED_NAMES.get(name, name) for name in reading.unused)
            html += markup.paragraph(
                f"The file's {names} will not be used: set them yourself.", "bad"
            )
        try:
            network = reading.network(
                *(level.values for level in levels.values()), serving=pending.serving
            )
        except InputError as error:
            html += markup.paragraph(f"{error}.", "bad")
        else:
            origins = []
            for kind, used in zip(LEVELS, (network.power, network.noise), strict=True):
                amounts = ", ".join(
                    map(markup.table_amount, used[:8] if np.ptp(used) else used[:1])
                )
                source = levels[kind].source
                origins.append(
                    f"{kind.capitalize()} {amounts}, from {source}."
                    if source
                    else f"{kind.capitalize()} is not from the file: it starts at {amounts}."
                )
            present = self.state.scenario.network
            if (present.antenna_power is not None or present.error) and not reading.variant:
                origins.append("Antenna limits and channel error start off.")
            html += markup.paragraph(" ".join(origins), "muted")
        tip = "Power starts at 10, and noise for an SNR near 10 dB; set them with the sliders"
        label = "Use these channels" + " only" * bool(stored)
        buttons = [markup.button("use:0", label, tip, "" if stored else "primary")]
        if stored:
            label = f"Use with the file's {' and '.join(stored)}"
            buttons.insert(0, markup.button("use:1", label, "Take these levels too", "primary"))
        return html + markup.row(*buttons)

    @param.depends("state.theme", watch=True)
    def _draw_preview(self) -> None:
        self.preview.visible = self._attempt.reading is not None
        if (reading := self._attempt.reading) and self._pending:
            serves = self._pending.association(reading).serves
            self._chart.draw(link_gains(reading.channels, serves))

    def _use(self, stored_levels: str) -> None:
        pending, reading = self._pending, self._attempt.reading
        if pending and reading:
            power, noise = (
                pending.level(reading, kind).values if stored_levels == "1" else None
                for kind in LEVELS
            )
            method = self.state.scenario.method
            fresh: Scenario = replace(
                self.state.scenario,
                network=reading.network(power, noise, serving=pending.serving),
                apart=None,
                method=method if METHODS[method].from_paper else "apb",  # the others may not fit
                targets=np.array(10.0),
                start="zero",
                model=None,
                name=pending.file.name,
            )
            self.state.open(fresh)
