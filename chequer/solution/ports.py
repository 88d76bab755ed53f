"""From labels and coordinates to ports: on the nearest line end, or across a line that goes on."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import MultiPolygon

from chequer.em_export.planar.problem import EdgePort
from chequer.errors import InputError
from chequer.layout.geometry.merge import polygons_in
from chequer.readers.copper.content import Marker
from chequer.readers.copper.shapes import place
from chequer.solution.ends import LineEnd, chord, heading, left_of, point

_REACH = 2e-3, 6e-3  # the least and most that a port moves: between them, two widths
_SLIT = 2e-7
_BEHIND = 3e-6
_WIDEST = 0.03
_MOST_LISTED = 40


@dataclass(frozen=True)
class Ported:
    """The copper without what lies beyond its ports, and how far each lies from its marker."""

    copper: MultiPolygon
    ports: tuple[EdgePort, ...]
    moved: tuple[float, ...]
    warnings: tuple[str, ...]


def listed(ends: Sequence[LineEnd]) -> str:
    """The sentence that offers these ends as options, ready to paste."""
    if not ends:
        return "No line ends were found. Draw each line out to a straight, square end."
    options = [f"--port P{n}={place(end.centre)}" for n, end in enumerate(ends[:_MOST_LISTED], 1)]
    more = f" (and {len(ends) - _MOST_LISTED} more)" * (len(ends) > _MOST_LISTED)
    return f"These line ends were found{more}, in mm. Keep those that are ports:\n  " + " ".join(
        options
    )


def place_ports(
    copper: MultiPolygon, markers: Sequence[Marker], ends: Sequence[LineEnd], offer: str
) -> Ported:
    """`offer` ends the message about a marker that fits nowhere."""
    found: list[tuple[Marker, LineEnd]] = []
    crossing = []
    for marker in markers:
        end = _end_under(marker, ends)
        if end is None and not marker.tentative and (end := _across(marker, copper)):
            crossing.append(len(found))
        if end := end or _end_near(marker, ends):
            found.append((marker, end))
        elif not marker.tentative:
            raise InputError(
                f"port {marker.name!r} at {place(marker.at)} mm is neither near the end of a line "
                f"nor on a straight one. Move it. {offer}"
            )
    if not found:
        raise InputError(f"none of its text lies at the end of a line, so it has no ports. {offer}")
    _check_distinct(found)

    warnings = [
        f"Port {marker.name!r} moved {distance * 1e3:.2f} mm to the end of its line, at "
        f"{place(end.centre)} mm. Its phase refers to that plane."
        for marker, end in found
        if (distance := math.dist(marker.at, end.centre)) > end.width / 2 + end.cap
    ]
    for _, end in found:
        if end.cap:
            copper = MultiPolygon(
                polygons_in(copper - end.strip(0, end.cap * 1.01, end.width * 1.01))
            )
    if crossing:
        copper = _cut(copper, found, crossing)
        names = ", ".join(found[index][0].name for index in crossing)
        warnings.append(f"The lines go on beyond {names}. The copper there is left out.")
    return Ported(
        copper,
        tuple(EdgePort(marker.name, end.centre, end.outward, end.width) for marker, end in found),
        tuple(math.dist(marker.at, end.centre) for marker, end in found),
        tuple(warnings),
    )


def _reach(end: LineEnd) -> float:
    return float(np.clip(2 * end.width, *_REACH))


def _nearest(marker: Marker, ends: Sequence[LineEnd]) -> LineEnd | None:
    return min(ends, key=lambda end: math.dist(marker.at, end.centre), default=None)


def _end_under(marker: Marker, ends: Sequence[LineEnd]) -> LineEnd | None:
    """The end that the marker is on, or whose own line it is on."""

    def holds(end: LineEnd) -> bool:
        offset = np.subtract(marker.at, end.centre)
        if not end.plain:
            return bool(np.hypot(*offset) < min(end.width / 4, 0.1e-3))
        beside, beyond = abs(offset @ left_of(end.outward)), offset @ end.outward
        return bool(beside <= 0.51 * end.width and -_reach(end) <= beyond <= end.cap + _BEHIND)

    return _nearest(marker, [end for end in ends if holds(end)])


def _end_near(marker: Marker, ends: Sequence[LineEnd]) -> LineEnd | None:
    near = [end for end in ends if math.dist(marker.at, end.centre) <= _reach(end)]
    return _nearest(marker, [end for end in near if end.plain])


def _across(marker: Marker, copper: MultiPolygon) -> LineEnd | None:
    """The plane across the line that the marker is on. `_cut` decides which way it faces."""
    at = np.array(marker.at)
    if not shapely.contains_xy(copper, *at):
        return None
    if marker.outward is not None:
        along, stations = np.array(marker.outward), [-_BEHIND]
    else:
        edge = shapely.get_coordinates(shapely.shortest_line(shapely.Point(at), copper.boundary))
        along, stations = np.array(heading(left_of(edge[1] - edge[0]))), [-20e-6, 20e-6]
    spans = [chord(copper, at + s * along, left_of(along), _WIDEST) for s in stations]
    if (span := spans[0]) is None or spans[-1] is None or max(-span[0], span[1]) > 0.99 * _WIDEST:
        return None
    width, middle = span[1] - span[0], at + sum(span) / 2 * left_of(along)
    if marker.outward is None:
        length = chord(copper, middle, along, width)
        if abs(np.subtract(span, spans[-1])).max() > 2e-6 or not length or np.ptp(length) < width:
            return None
    return LineEnd(point(middle), point(along), width)


def _check_distinct(found: Sequence[tuple[Marker, LineEnd]]) -> None:
    name, count = Counter(marker.name for marker, _ in found).most_common(1)[0]
    if count > 1:
        places = " and ".join(place(marker.at) for marker, _ in found if marker.name == name)
        raise InputError(f"the ports at {places} mm are all named {name!r}. Name each its own way.")
    taken: dict[LineEnd, str] = {}
    for marker, end in found:
        if taken.setdefault(end, marker.name) != marker.name:
            raise InputError(
                f"ports {taken[end]!r} and {marker.name!r} are both nearest to the line end at "
                f"{place(end.centre)} mm. Give each end one port."
            )


def _cut(
    copper: MultiPolygon, found: list[tuple[Marker, LineEnd]], crossing: Sequence[int]
) -> MultiPolygon:
    """Cut the lines, drop the side of each cut that has no other port, and face the port there."""
    slits = [found[k][1].strip(-_SLIT, _SLIT, found[k][1].width + 10 * _SLIT) for k in crossing]
    pieces = polygons_in(copper - shapely.union_all(slits))
    tree = shapely.STRtree(pieces)

    def piece_at(end: LineEnd, side: int) -> int:
        at = np.array(end.centre) + side * _BEHIND * np.array(end.outward)
        return int(tree.nearest(shapely.Point(at)))

    ports_on = Counter(piece_at(end, -1) for _, end in found)
    ports_on.update(piece_at(found[k][1], 1) for k in crossing)
    dropped = set()
    for k in crossing:
        marker, end = found[k]
        bare = [side for side in (1, -1) if ports_on[piece_at(end, side)] == 1]
        if len(bare) != 1:
            raise InputError(
                f"port {marker.name!r} at {place(marker.at)} mm is in the middle of a line, and "
                f"{'neither side has' if bare else 'both sides have'} another port, so it is not "
                "clear which side to solve. Move it to the end of a line, or cut the line there."
            )
        dropped.add(piece_at(end, bare[0]))
        found[k] = marker, replace(end, outward=heading(bare[0] * np.array(end.outward)))
    return MultiPolygon([piece for index, piece in enumerate(pieces) if index not in dropped])
