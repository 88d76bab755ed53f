"""A solved layout's summary in words."""

from collections.abc import Mapping
from typing import Any

from chequer.readers.copper.shapes import place
from chequer.units import format_frequency

_MOST_ROWS = 8


def laminate_text(summary: Mapping[str, Any]) -> str:
    substrate = summary["substrate"]
    return (
        f"{substrate['name']}, {substrate['height'] * 1e3:.4g} mm, "
        f"Dk {substrate['permittivity']:g} and Df {substrate['loss_tangent']:g} at "
        f"{format_frequency(summary['frequency'])}, "
        f"{substrate['copper_thickness'] * 1e6:.3g} µm copper"
        + f", etch {summary['etch'] * 1e6:+g} µm" * bool(summary["etch"])
        + ", under solder mask" * summary["solder_mask"]
    )


def port_text(port: Mapping[str, Any]) -> str:
    direction = round(port["direction_deg"], 1) % 360
    facing = {0: "+x", 90: "+y", 180: "-x", 270: "-y"}.get(direction, f"{direction:g}°")
    return (
        f"{place(port['centre'])} mm, facing {facing}, {port['width'] * 1e3:.3f} mm wide "
        f"({port['line_impedance']:.1f} Ω)"
    )


def solution_rows(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    mesh, sweep, ports = summary["mesh"], summary["sweep"], summary["ports"]
    rows = [("Copper", f"{summary['source']}: {summary['read']}")]
    if build := summary["build"]:
        rows.append(("From the build", f"{build['folder']}: {', '.join(build['gave'])}"))
    if files := summary["drill_files"] + summary["placement_files"]:
        rows.append(("Also read", ", ".join(files)))
    rows.append(("Laminate", laminate_text(summary)))
    rows += [(f"Port {n}, {port['name']}", port_text(port)) for n, port in enumerate(ports, 1)]
    chips = [f"{chip['name']}: {chip['resistance']:g} Ω" for chip in summary["resistors"]]
    more = f", and {len(chips) - _MOST_ROWS} more" * (len(chips) > _MOST_ROWS)
    rows.append(("Resistors", "; ".join(chips[:_MOST_ROWS]) + more or "none"))
    rows.append(("Vias", str(len(summary["vias"]) or "none")))
    if count := summary["ground_pieces_left_out"]:
        rows.append(("Left out", f"ground far from the lines ({count} piece{'s' * (count > 1)})"))
    error = f"estimated error in S {mesh['error']:.2g}"
    rows.append(
        ("Mesh", f"refinement {mesh['refinement']:g}, {mesh['unknowns']:,} unknowns, {error}")
    )
    if sweep["points"] > 1:
        band = " to ".join(map(format_frequency, sweep["band"]))
        solved = f"{len(sweep['solved'])} solved, estimated error in S {sweep['error']:.1g}"
        rows.append(("Sweep", f"{band}, {sweep['points']} points, {solved}"))
    s, first = summary["s"], ports[0]["name"]
    rows.append((f"At {format_frequency(s['frequency'])}", "simulated"))
    rows += [
        (f"  S({port['name']}, {first})", f"{db[0]:7.2f} dB {deg[0]:7.1f}°")
        for port, db, deg in list(zip(ports, s["db"], s["deg"], strict=True))[:_MOST_ROWS]
    ]
    return rows
