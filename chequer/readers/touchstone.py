"""Touchstone files of version 1 and 2, as networks at 50 Ω.

scikit-rf parses them, from text that has been checked here so that an error can name its line.
It never gets the path: `skrf.Network(path)` tries to unpickle a file before it parses it.
"""

import io
import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import skrf
from skrf.io.touchstone import Touchstone

from chequer.errors import InputError
from chequer.readers.text import check_count, read_text, word_count

__all__ = ["read_touchstone"]

MAX_POINTS = 100_001
MAX_PORTS = 256
MAX_LINES, MAX_VALUES = 2_000_000, 12_000_000

_OPTIONS = (("ghz", "hz", "khz", "mhz"), ("s", "y", "z", "g", "h"), ("ma", "db", "ri"))
_SUFFIX = re.compile(r"\.[syzgh](\d+)p")
_PORT_NAME = re.compile(r"!\s*+port\s*+\[?\s*+(\d{1,9})\s*+\]?\s*+[=:]\s*+(\S.*)", re.IGNORECASE)


@dataclass
class _Scan:
    """A file's lines, made regular, and what they declare."""

    lines: list[str] = field(default_factory=list)
    keywords: dict[str, str] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)
    counts: list[tuple[int, int, float]] = field(default_factory=list)
    """Of each line of network data: its number, how many values it has, and the first."""
    parameter: str = ""


def read_touchstone(path: str | Path) -> skrf.Network:
    """The S-parameters in a file, renormalised to 50 Ω, with any port names from its comments."""
    path = Path(path)
    text = read_text(path)
    _check_size(text, path)
    scan = _scanned(text, path)
    ports = _port_count(scan, path)
    _check_points(scan, ports, path)
    stream = io.StringIO("\n".join(scan.lines) + "\n")
    stream.name = f"network.s{ports}p"
    try:
        with np.errstate(all="ignore"):
            file = Touchstone(stream)
            s, z0 = file.s, file.z0
            if "version" in scan.keywords and (
                stated := scan.keywords.get("reference", "").split()
            ):
                z0 = np.tile(np.array(stated, complex), (len(s), 1))  # scikit-rf 1 may miss them
            if not (np.isfinite(s).all() and np.isfinite(z0).all() and (z0.real > 0).all()):
                raise ValueError("a value is not finite, or a reference impedance not positive")
            if scan.parameter != "s":  # version 1 has them normalised to the reference
                reference = z0 if "version" in scan.keywords else np.ones_like(z0)
                s = getattr(skrf.network, f"{scan.parameter}2s")(s, reference)
            network = skrf.Network(
                frequency=skrf.Frequency.from_f(file.f, unit="Hz"),
                s=s,
                z0=z0,
                s_def=getattr(file, "s_def", None) or "power",
                name=path.stem,
                comments=file.comments,
            )
            if (z0 != 50).any():
                network.renormalize(50)
    except (ValueError, IndexError, TypeError, AttributeError, AssertionError) as error:
        raise InputError(
            f"{path} is not a sound Touchstone file: {error}. Export it again."
        ) from error
    if sorted(scan.names) == list(range(1, ports + 1)):
        network.port_names = [scan.names[port] for port in sorted(scan.names)]
    return network


def _check_size(text: str, path: Path) -> None:
    """By counting, before any line is parsed. The exact number of points is checked later."""
    remedy = "Export fewer frequencies."
    check_count(text.count("\n"), MAX_LINES, "lines", path, remedy)
    values = word_count(re.sub("!.*", "", text).replace(",", "."))
    check_count(values, MAX_VALUES, "values", path, remedy)
    suffix = _SUFFIX.fullmatch(path.suffix.lower())
    stated = re.search(r"(?i)\[number of ports\]\s*+(\d{1,9})", text[:100_000]) or suffix
    if stated:
        ports = int(stated[1])
        check_count(ports, MAX_PORTS, "ports", path, f"Export 1 to {MAX_PORTS} ports.")
        check_count((values - 1000) // (1 + 2 * ports**2), MAX_POINTS, "frequencies", path, remedy)


def _scanned(text: str, path: Path) -> _Scan:
    scan, section = _Scan(), "network data"
    for number, line in enumerate(text.replace("−", "-").split("\n"), 1):
        line, place = line.strip(), f"{path}, line {number}"
        content = line.partition("!")[0].strip()
        if name := _PORT_NAME.fullmatch(line):
            scan.names[int(name[1])] = name[2]
        elif not content:
            solver_data = re.match(r"!\s*(port impedance|gamma)\s*(!\s*)?[\d.+-]", line, re.I)
            misleads = re.match(r"! (port|gamma)", line, re.I) and not solver_data
            scan.lines.append(f"! {line[1:]}" if misleads else line)
        elif keyword := re.fullmatch(r"\[([^\]]*)\]\s*(.*)", content):
            section = " ".join(keyword[1].lower().split())
            scan.keywords[section] = keyword[2].lower()
        elif section in ("begin information", "noise data", "end"):
            continue
        elif content.startswith("#"):
            if not scan.parameter:  # only the first option line counts
                scan.parameter, options = _options(content, place)
                scan.lines.append(options)
        elif section == "reference" and "network data" not in scan.keywords:
            scan.keywords[section] += f" {content}"
            check_count(
                len(scan.keywords[section]),
                100 * MAX_PORTS,
                "characters of [Reference]",
                path,
                "Add [Network Data] after it.",
            )
        else:
            values = _numbers(content, place)
            scan.counts.append((number, len(values), values[0]))
            scan.lines.append(content.replace(",", "."))
    if not scan.counts:
        raise InputError(f"{path} holds no network data. Export it again as Touchstone.")
    if not scan.parameter:
        raise InputError(
            f"{path} has no option line, so its units are unknown. Add one like '# GHz S MA R 50'."
        )
    if "mixed-mode order" in scan.keywords:
        raise InputError(f"{path} holds mixed-mode parameters. Export single-ended ones.")
    return scan


def _options(line: str, place: str) -> tuple[str, str]:
    """The kind of parameter, and the option line in the order that scikit-rf expects."""
    chosen, resistance = [choices[0] for choices in _OPTIONS], "50"
    words = iter(re.sub(r"\br(?=\d)", "r ", line[1:].lower()).split())
    for word in words:
        kind = next((n for n, choices in enumerate(_OPTIONS) if word in choices), None)
        if kind is not None:
            chosen[kind] = word
        elif word == "r":
            resistance = str(_numbers(next(words, "50"), place)[0])
        else:
            raise InputError(f"{place}: unknown option {word!r}. Write it like '# GHz S MA R 50'.")
    return chosen[1], f"# {chosen[0]} s {chosen[2]} r {resistance}"


def _numbers(content: str, place: str) -> list[float]:
    with suppress(ValueError):
        if sum(plain := [*map(float, content.split())]) < math.inf:
            return plain
    values = []
    for word in content.split():
        try:
            values.append(math.nan if word.endswith(",") else float(word.replace(",", ".")))
        except ValueError:
            values.append(math.nan)
        if not values[-1] < math.inf:  # -inf is a fair number of decibels
            raise InputError(
                f"{place}: {word[:40]!r} is not a number. Correct it, or start a comment with '!'."
            )
    return values


def _port_count(scan: _Scan, path: Path) -> int:
    """The number of ports. Puts the keywords that describe the data at the top of the lines."""
    suffix = _SUFFIX.fullmatch(path.suffix.lower())
    keywords = scan.keywords
    stated = keywords.get("number of ports", suffix[1] if suffix else "")
    if not re.fullmatch(r"\d{1,9}", stated) or not 1 <= int(stated) <= MAX_PORTS:
        raise InputError(
            f"{path} must state its number of ports, 1 to {MAX_PORTS}, in a name such as .s4p or "
            "with [Number of Ports]."
        )
    if "version" in keywords:
        if not keywords["version"].startswith("2"):
            raise InputError(f"{path} is Touchstone {keywords['version']}. Export version 1 or 2.")
        matrix = keywords.get("matrix format", "full")
        references = keywords.get("reference", "").split()
        if matrix not in ("full", "lower", "upper") or len(references) not in (0, int(stated)):
            raise InputError(
                f"{path}: correct its [Matrix Format] or [Reference], or export it again."
            )
        order = keywords.get("two-port data order", "21_12") if matrix == "full" else "12_21"
        scan.lines[:0] = [
            "[Version] 2.0",
            f"[Number of Ports] {stated}",
            f"[Two-Port Data Order] {order}",
            f"[Matrix Format] {matrix}",
            *([f"[Reference] {' '.join(references)}"] if references else []),
            "[Network Data]",
        ]
    return int(stated)


def _check_points(scan: _Scan, ports: int, path: Path) -> None:
    """Every frequency must start a line, rise, and have all its values."""
    is_full = scan.keywords.get("matrix format", "full") == "full"
    size = 1 + (2 * ports**2 if is_full else ports * (ports + 1))
    points, filled, last, start = 0, 0, -math.inf, 0
    for number, count, first in scan.counts:
        if filled == 0:
            if first < last and ports == 2 and count == 5 and "version" not in scan.keywords:
                break  # noise parameters follow
            if first <= last or first < 0:
                raise InputError(
                    f"{path}, line {number}: the frequency {first:g} does not rise. Sort the "
                    f"sweep and remove repeats, and check that the file has {ports} ports."
                )
            points, last, start = points + 1, first, number
        filled = 0 if filled + count == size else filled + count
        if filled > size:
            break
    if filled:
        raise InputError(
            f"{path}, line {start}: this frequency does not have the {size - 1} values of a "
            f"{ports}-port. The file is cut short, or its number of ports is wrong."
        )
    stated = scan.keywords.get("number of frequencies", str(points))
    if stated != str(points):
        raise InputError(f"{path} declares {stated} frequencies but has {points}. Export it again.")
    check_count(points, MAX_POINTS, "frequencies", path, "Export fewer frequencies.")
