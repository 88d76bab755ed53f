"""How a result shows itself in Jupyter: a picture beside a summary."""

import base64
import tempfile
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path


def card(title: str, draw: Callable[[Path], object], rows: Iterable[tuple[str, str]]) -> str:
    """The classes keep MathJax from reading a name with dollar signs as a formula."""
    with tempfile.TemporaryDirectory() as folder:
        draw(path := Path(folder) / "picture.png")
        picture = base64.b64encode(path.read_bytes()).decode("ascii")
    left, head = (f'style="text-align:left;white-space:{w}"' for w in ("normal", "nowrap"))
    cells = "".join(
        f"<tr><th {head}>{escape(name)}</th><td {left}>{escape(str(value))}</td></tr>"
        for name, value in rows
    )
    return (
        '<div class="tex2jax_ignore mathjax_ignore" '
        'style="display:flex;flex-wrap:wrap;gap:1.5em;align-items:flex-start">'
        f'<img alt="{escape(title)}" style="max-height:32em;max-width:100%" '
        f'src="data:image/png;base64,{picture}">'
        f'<div style="max-width:32em"><b>{escape(title)}</b><table>{cells}</table></div></div>'
    )
