"""Build the examples of docs/gallery.md, and renew their pictures and their rows of figures.

    python examples/gallery.py [NAME ...] [--jobs N] [--page FILE]

A name is that of an example, such as butler_4x4. Without one, every board on the page is built.
"""

import argparse
import re
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image

import chequer

EXAMPLES = Path(__file__).parent
ROW = re.compile(r"^\| `(\w+\.(?:csv|toml))` \|.*$", re.MULTILINE)
LAMINATE = {"frequency": "3 GHz", "substrate": "RO4003C", "height": "0.813 mm"}
"""For a matrix, which names none."""


def figures(summary: dict[str, Any]) -> list[str]:
    size = "{:.0f} × {:.0f} mm".format(*(side * 1e3 for side in summary["size"]))
    board, radiation = summary["board"], summary["radiation"]
    if radiation:
        pattern = radiation["pattern"]
        cells = [
            f"{100 * (1 - pattern['power']['radiated']):.0f} %",
            f"{min(beam['gain_dbi'] for beam in pattern['beams']):.1f} dBi",
            f"{pattern['sll_db']:.1f} dB".replace("-", "−"),
            f"{pattern['squint_deg']:.1f}°",
        ]
    else:
        cells = [
            f"{board['transmit_loss_db']:.2f} dB",
            f"{board['error_db']:.2f} dB, {board['error_deg']:.1f}°",
        ]
    return [size, *cells, "missed" if summary["missed_goals"] else "met"]


def draw(built: Path, path: Path) -> None:
    """The board over its pattern, if it radiates, in few enough colours to keep in a repository."""
    files = [file for name in ("board", "whole_pattern") for file in built.glob(f"{name}.png")]
    box, colours = ((1100, 620), 160) if len(files) > 1 else ((800, 700), 48)
    parts = []
    for file in files:
        with Image.open(file) as opened:
            parts.append(opened.convert("RGB"))
        parts[-1].thumbnail(box, Image.Resampling.LANCZOS)
    width, top = max(part.width for part in parts), 0
    whole = Image.new("RGB", (width, sum(part.height for part in parts)), "white")
    for part in parts:
        whole.paste(part, ((width - part.width) // 2, top))
        top += part.height
    whole.quantize(colours, dither=Image.Dither.NONE).save(path, optimize=True)


def renew(page: Path, source: Path, jobs: int | None) -> str:
    """Draw one example, and return its new row."""
    design = chequer.build(source, jobs=jobs, **(LAMINATE if source.suffix == ".csv" else {}))
    summary = design.summary()
    if not summary["verified"]:
        raise SystemExit(f"The copper of {source.name} was not solved: {summary['unsolved']}")
    with tempfile.TemporaryDirectory() as built:
        design.write(built)
        draw(Path(built), page.parent / "images" / "boards" / f"{source.stem}.png")
    row = "| " + " | ".join([f"`{source.name}`", *figures(summary)]) + " |"
    text = ROW.sub(lambda old: row if old[1] == source.name else old[0], page.read_text("utf-8"))
    page.write_text(text, "utf-8")
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--page", type=Path, default=EXAMPLES.parent / "docs" / "gallery.md")
    options = parser.parse_args()
    rows = ROW.findall(options.page.read_text("utf-8"))
    sources = {Path(name).stem: EXAMPLES / name for name in rows}
    if unknown := [name for name in options.names if name not in sources]:
        parser.error(f"{unknown[0]} has no row on the page. Choose from {', '.join(sources)}.")
    for name in options.names or sources:
        print(renew(options.page, sources[name], options.jobs), flush=True)


if __name__ == "__main__":
    main()
