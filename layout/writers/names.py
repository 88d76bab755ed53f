"""The user's text, in forms that cannot be mistaken for a file's own syntax."""

import re
import unicodedata

_GDS_NAME_LENGTH = 32


def identifier(text: str, suffix: str = "") -> str:
    """The nearest name of ASCII letters, digits and underscores that GDS allows."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode("ascii")
    stem = re.sub(r"\W+", "_", plain).strip("_")[: _GDS_NAME_LENGTH - len(suffix)]
    return (stem or "board") + suffix


def natural_order(name: str) -> list[str]:
    """A sort key that puts R2 before R10."""
    return [run.zfill(9) for run in re.findall(r"\d+|\D+", name)]


def one_line(text: str) -> str:
    """`text` with each run of spaces, line breaks and control characters as one space."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def gerber_field(text: str) -> str:
    """An attribute's value, with Gerber's delimiters and all but ASCII as Unicode escapes."""

    def escape(match: re.Match[str]) -> str:
        code = ord(match[0])
        return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"

    return re.sub(r"[%*,\\]|[^ -~]", escape, one_line(text))


def spreadsheet_cell(text: str) -> str:
    """A cell that a spreadsheet shows rather than evaluates."""
    line = one_line(text)
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line


def kicad_string(text: str) -> str:
    """A quoted string in which KiCad finds no variable to expand and no markup."""
    plain = re.sub(r"(?<=[$~^_@])\{", "(", one_line(text))
    return '"' + plain.replace("\\", "\\\\").replace('"', '\\"') + '"'
