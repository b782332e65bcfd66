"""The notebooks run, and so do the samples in the README and docs/."""

import re
import shlex
import shutil
from unittest.mock import patch

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

from misobeam.core import ChannelModel, Scenario, save_scenario
from misobeam.core.distributed.methods import METHODS
from misobeam.views.cli import main
from misobeam.views.cli.arguments import parse
from misobeam.views.lessons import lessons
from misobeam.views.page import CARDS
from misobeam.views.state.link import PARAMETERS
from support import DATA, ROOT

PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def samples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = "".join(samples(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("misobeam ")]


@pytest.fixture
def files(tmp_path, monkeypatch):
    """The files that the samples name."""
    monkeypatch.chdir(tmp_path)
    paper = Scenario.paper()
    save_scenario("scenario.json", paper)
    np.save("H.npy", paper.network.channels)
    shutil.copy(DATA / "inputs" / "bare_gains.csv", "gains.csv")
    np.save("draws.npy", [ChannelModel(seed=seed).channels() for seed in range(3)])
    shutil.copy(DATA / "channels" / "antenna_first.mat", "H.mat")


@pytest.mark.parametrize("page", [page for page in PAGES if samples(page, "python")])
@patch.dict(METHODS)  # one sample adds a method
def test_python_samples_print_what_they_say(page, files):
    """A comment after a print gives the start of its output."""
    printed, promised = [], []
    names = {"print": lambda *values: printed.append(" ".join(map(str, values)))}
    for sample in samples(page, "python"):
        exec(compile(sample, page, "exec"), names)
        promised += re.findall(r"^\s*print\(.*\)  # (.*)$", sample, re.MULTILINE)
    assert promised and len(printed) == len(promised)
    assert [text[: len(start)] for text, start in zip(printed, promised, strict=True)] == promised


@pytest.mark.parametrize("words", [line for page in PAGES for line in commands(page)], ids=" ".join)
def test_commands(words, files, capsys):
    if words[0] == "serve" or "--scheduler" in words:  # these have tests with real servers
        assert parse(words).command == words[0]
    else:
        assert main(words) == 0 and capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", text_of(page))
    assert [name for name in targets if not (PAGES[page].parent / name).exists()] == []


@pytest.mark.parametrize(
    ("page", "names"),
    [("dashboard.md", PARAMETERS), ("teaching.md", lessons()), ("library.md", CARDS)],
)
def test_every_name_is_documented(page, names):
    assert [name for name in names if f"`{name}`" not in text_of(page)] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_stored_bare_and_run(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in code for output in cell.outputs]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    shown = [output for output in outputs if output.output_type == "execute_result"]
    assert shown and all("text/html" in output.data for output in shown)
