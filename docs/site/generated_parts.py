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

from docutils import nodes
from sphinx.application import Sphinx

from misobeam import core, views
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
# These open their sections. The other functions follow in alphabetical order, and then the classes.
FIRST = (
    *("Network", "solve", "iterate", "project", "diagnose"),
    *("pareto_boundary", "beamform", "load_network"),
)
SAVED_OUTPUT = (
    "This page shows a notebook's saved output. Its sliders and buttons need Python behind them, "
    "so open the notebook in JupyterLab to use them."
)


def _navigation(readme: str) -> str:
    """The README's table of the manual is the one list of pages. Each row becomes a group."""
    text = ""
    for caption, links in re.findall(r"^\| \*\*(.+?)\*\* \|(.+)\|$", readme, re.MULTILINE):
        pages = "\n".join(
            f"{name} <{path}>" for name, path in re.findall(r"\[(.+?)\]\((.+?)\)", links)
        )
        text += f"```{{toctree}}\n:caption: {caption}\n:hidden:\n\n{pages}\n```\n"
    return text


def _entry(package: str, name: str, thing: Any) -> str:
    is_class = inspect.isclass(thing)
    directive = f"autoclass:: {name}\n   :members:" if is_class else f"autofunction:: {name}"
    return f"```{{eval-rst}}\n.. currentmodule:: {package}\n.. {directive}\n```\n"


def _section(title: str, package: str, things: dict[str, Any]) -> str:
    names = sorted(things, key=lambda name: (name not in FIRST, inspect.isclass(things[name])))
    index = ", ".join(f"{{py:obj}}`~{package}.{name}`" for name in names)
    entries = "".join(_entry(package, name, things[name]) for name in names)
    return f"## {title}\n\n{index}\n\n{entries}\n"


def _reference(_: str) -> str:
    section_of = {part: title for title, parts in SECTIONS.items() for part in parts}
    sections: dict[str, dict[str, Any]] = {title: {} for title in SECTIONS}
    for name in core.__all__:
        thing = getattr(core, name)
        sections[section_of[thing.__module__.split(".")[2]]][name] = thing
    text = "".join(_section(title, "misobeam", things) for title, things in sections.items())
    shown = {"plot": views.plot, "Dashboard": views.Dashboard}
    return text + _section("The dashboard and plots", "misobeam.views", shown)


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


def _note_saved_output(app: Sphinx, tree: nodes.document) -> None:
    if app.env.docname.startswith("notebooks/"):
        tree.next_node(nodes.section).insert(1, nodes.note("", nodes.paragraph(text=SAVED_OUTPUT)))


def _add_index_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _fill_in)
    app.connect("autodoc-process-docstring", _as_plain_text, priority=100)  # before Napoleon
    app.connect("doctree-read", _note_saved_output)
    app.connect("build-finished", _add_index_page)
