"""The manual as a site that needs no network. See "The manual" in contributing.md."""

import ast
import inspect
import textwrap
from typing import Any

from sphinx.application import Sphinx

from chequer import __version__

project = "Chequer"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]

myst_heading_anchors = 4  # GitHub's own anchors, so that one link serves both
smartquotes = False  # or --flag would become –flag
highlight_language = "none"

default_role = "py:obj"  # `Design` in a docstring is a link, and `phi.csv` is code
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
python_maximum_signature_line_length = 80
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"Chequer {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
html_show_search_summary = False  # a page that is opened as a file may not fetch the others


def signature_as_written(
    app: Sphinx, what: str, name: str, item: Any, *rest: Any
) -> tuple[str, str | None] | None:
    """`ArrayLike` in place of the seven types that it stands for. Results have no constructor."""
    if what == "class" and not name.endswith("MultiCosetArray"):
        return "", None
    if not inspect.isfunction(item):
        return None
    (function,) = ast.parse(textwrap.dedent(inspect.getsource(item))).body
    assert isinstance(function, ast.FunctionDef) and function.returns
    function.args.args = [given for given in function.args.args if given.arg != "self"]
    return f"({ast.unparse(function.args)})", ast.unparse(function.returns)


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", signature_as_written)
