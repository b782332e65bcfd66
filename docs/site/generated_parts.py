"""What the site adds to the Markdown: its navigation, the reference and the command's help.

Each replaces a comment such as `<!-- reference -->`, so the Markdown reads well without Sphinx.
"""

import argparse
import inspect
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from misobeam import core
from misobeam.views.cli.arguments import build_parser
from misobeam.views.state.session import INTERNAL, State

# The reference's sections, each with the parts of `misobeam.core` whose public names it has.
SECTIONS = {
    "Networks": ("network",),
    "Feasibility and least power": ("solver", "scenario", "exact"),
    "Runs, round by round": ("distributed",),
    "Projections and certificates": ("sets",),
    "Diagnosis": ("diagnosis",),
    "The rate region": ("region",),
    "Test sets and studies": ("batches", "studies"),
    "Files": ("files",),
}


def _navigation(readme: str) -> str:
    """The README's table of the manual is the one list of pages. Each row becomes a group."""
    text = ""
    for caption, links in re.findall(r"^\| \*\*(.+?)\*\* \|(.+)\|$", readme, re.MULTILINE):
        pages = "\n".join(re.findall(r"\]\((.+?)\)", links))
        text += f"```{{toctree}}\n:caption: {caption}\n:hidden:\n\n{pages}\n```\n"
    return text


def _entry(package: str, name: str, is_class: bool) -> str:
    directive = f"autoclass:: {name}\n   :members:" if is_class else f"autofunction:: {name}"
    return f"```{{eval-rst}}\n.. currentmodule:: {package}\n.. {directive}\n```\n"


def _reference(_: str) -> str:
    section_of = {part: title for title, parts in SECTIONS.items() for part in parts}
    entries = dict.fromkeys(SECTIONS, "")
    things = {name: getattr(core, name) for name in core.__all__}
    for name, thing in sorted(things.items(), key=lambda item: inspect.isclass(item[1])):
        title = section_of[thing.__module__.split(".")[2]]
        entries[title] += _entry("misobeam", name, inspect.isclass(thing))
    entries["The dashboard and plots"] = _entry("misobeam.views", "plot", False)
    entries["The dashboard and plots"] += _entry("misobeam.views", "Dashboard", True)
    return "".join(f"## {title}\n\n{text}\n" for title, text in entries.items())


def _state(_: str) -> str:
    rows = (
        f"| `{name}` | {'Read-only. ' * declared.constant}{(declared.doc or '').rstrip('.')}. |\n"
        for name, declared in State.param.objects().items()
        if name not in ("name", *INTERNAL)
    )
    return f"| Parameter | Meaning |\n|---|---|\n{''.join(rows)}"


def _help(_: str) -> str:
    text = ""
    for name, parser in build_parser()[1].items():
        parser.formatter_class = lambda prog: argparse.RawDescriptionHelpFormatter(prog, width=88)
        text += f"### misobeam {name}\n\n```text\n{parser.format_help()}```\n\n"
    return text


PARTS: dict[str, Callable[[str], str]] = {
    "navigation": _navigation,
    "reference": _reference,
    "state": _state,
    "help": _help,
}


def _fill_in(app: Sphinx, name: str, source: list[str]) -> None:
    source[0] = re.sub(r"<!-- (\w+) -->", lambda mark: PARTS[mark[1]](source[0]), source[0])


def _as_plain_text(*arguments: Any) -> None:
    """Docstrings are written for `help()`, so their | and * are mathematics and not markup."""
    lines, is_example = arguments[-1], False
    for number, line in enumerate(lines):
        is_example = line.lstrip().startswith(">>>") or (is_example and bool(line.strip()))
        if not is_example:
            lines[number] = re.sub(r"(`.*?`)|([|*])", lambda m: m[1] or f"\\{m[2]}", line)


def _add_index_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _fill_in)
    app.connect("autodoc-process-docstring", _as_plain_text, priority=100)  # before Napoleon
    app.connect("build-finished", _add_index_page)
