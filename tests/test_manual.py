"""The notebooks run, and so do the samples in the README and docs/."""

import re
import shlex
from unittest.mock import patch

import pytest

from misobeam.core.distributed.methods import METHODS
from misobeam.views.catalogue import CARDS
from misobeam.views.cli import main
from misobeam.views.cli.arguments import parse
from misobeam.views.lessons import lessons
from misobeam.views.live_plots import PLOTS
from misobeam.views.state.url import PARAMETERS
from support import PAGES, ROOT, assert_prints_what_it_says, samples, text_of


def commands(page):
    lines = "".join(samples(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("misobeam ")]


@pytest.mark.parametrize("page", [page for page in PAGES if samples(page, "python")])
@patch.dict(METHODS)  # one sample adds a method
def test_python_samples_print_what_they_say(page, manual_files):
    assert_prints_what_it_says(samples(page, "python"), page)


@pytest.mark.parametrize("words", [line for page in PAGES for line in commands(page)], ids=" ".join)
def test_commands(words, manual_files, capsys):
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
    [("dashboard.md", PARAMETERS), ("teaching.md", lessons()), ("panel.md", [*CARDS, *PLOTS])],
)
def test_every_name_is_documented(page, names):
    assert [name for name in names if f"`{name}`" not in text_of(page)] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_stored_bare_and_run(path, tmp_path):
    import nbformat  # takes seconds, which only the worker that runs this need spend
    from nbclient import NotebookClient

    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in code for output in cell.outputs]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    shown = [output for output in outputs if output.output_type == "execute_result"]
    assert shown and all("text/html" in output.data for output in shown)
