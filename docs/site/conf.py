"""Sphinx's settings. From the repository's root: sphinx-build -W -c docs/site . build/site"""

import sys
from importlib.metadata import version as version_of
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project, copyright = "misobeam", "The misobeam authors"
release = version_of("misobeam")
extensions = [
    *("myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"),
    *("generated_parts", "mathml"),
]
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "docs/*.md", "notebooks/*.ipynb"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
nb_execution_mode, nb_execution_timeout = "force", 300
nb_execution_in_temp = nb_execution_raise_on_error = True
nb_output_stderr = "error"
# HoloViews adds these types for JupyterLab, beside the HTML and the scripts that the site uses.
suppress_warnings = ["mystnb.unknown_mime_type"]

default_role = "code"
autodoc_member_order, autodoc_typehints = "bysource", "none"
autodoc_preserve_defaults = True
napoleon_google_docstring = napoleon_use_param = napoleon_use_rtype = False
napoleon_attr_annotations = False  # the docstrings give shapes, which say more than NumPy's types
napoleon_custom_sections = [("Attributes", "params_style")]  # allows several names on a line
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme, html_title = "furo", f"misobeam {release}"
html_math_renderer = "mathml"
html_static_path, html_css_files = ["style.css"], ["style.css"]
html_copy_source = False
