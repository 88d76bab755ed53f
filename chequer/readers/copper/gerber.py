"""A Gerber layer: gerbonara reads its objects, and they are drawn here, dark and clear in turn."""

import re
import warnings
from collections.abc import Callable
from functools import cache
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from gerbonara import GerberFile, apertures, graphic_objects
from gerbonara.utils import UnknownStatementWarning
from shapely import affinity

from chequer.errors import InputError
from chequer.readers.copper.apertures import aperture_shape, metres_per
from chequer.readers.copper.content import GERBER, CopperFile, Selection
from chequer.readers.copper.shapes import arc, filled, joined, stroke
from chequer.readers.copper.statements import plain_gerber


def read_gerber(path: Path, text: str, selection: Selection) -> CopperFile:
    if selection != Selection():
        raise InputError(
            f"{path} is a Gerber file: one layer, with its own unit and no labels. "
            "Leave out --layer, --label-layer, --via-layer, --cell and --unit."
        )
    function = file_function(text)
    if function and not function.lower().startswith("copper"):
        raise InputError(f"{path} is the layer {function!r}, not copper. Give the top copper.")
    if re.search(r"TF\.FilePolarity,\s*Negative", text):
        raise InputError(f"{path} shows where copper is absent. Export the layer as a positive.")
    image, shape_of = shapely.MultiPolygon(), cache(aperture_shape)
    try:
        for dark, run in groupby(gerber_objects(path, text), lambda item: item.polarity_dark):
            shapes = [_shape(item, shape_of) for item in run if not _has_no_width(item)]
            image = joined([image, *shapes]) if dark else image - joined(shapes)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        raise InputError(
            f"{path} has an aperture that cannot be drawn ({error}). "
            "Export it without aperture macros, or as GDS or DXF."
        ) from None
    doubts = []
    if function and not re.search(r",top\b", function, re.IGNORECASE):
        doubts.append(f"{path} is the layer {function!r}, and is solved as the top copper.")
    return CopperFile(path.stem, str(path), GERBER, joined([image]), warnings=tuple(doubts))


def file_function(text: str) -> str:
    """The X2 attribute, also where it stands in a comment. Empty if there is none."""
    found = re.search(r"TF\.FileFunction,([^*\n]*)", text)
    return found[1].strip() if found else ""


def gerber_objects(path: Path, text: str) -> list[Any]:
    plain = plain_gerber(text, path)
    for pattern, lacking in [("%FS", "number format (%FS)"), (r"%MO|G7[01]\*", "unit (%MO)")]:
        if not re.search(pattern, plain):
            raise InputError(f"{path} does not state its {lacking}. Export it as RS-274X or X2.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", UnknownStatementWarning)
        warnings.filterwarnings("error", ".*Re-definition of (file units|number format)")
        try:
            return list(GerberFile.from_string(plain, filename="line").objects)
        except (SyntaxError, Warning) as error:
            cause = re.sub(r": Unknown statement found.*", " is no Gerber statement", str(error))
            cause = cause.replace("line:", "line ", 1).removesuffix(" Ignoring.").rstrip(".")
            raise InputError(f"{path}, {cause}. Correct it, or export the file again.") from None


def _has_no_width(item: Any) -> bool:
    return getattr(getattr(item, "aperture", None), "diameter", None) == 0


def _shape(item: Any, shape_of: Callable[[Any], shapely.Geometry]) -> shapely.Geometry:
    scale = metres_per(item.unit)

    def path(start: Any, end: Any, curve: Any) -> Any:
        first, last = ((x * scale, y * scale) for x, y in (start, end))
        if curve is None:
            return np.array([first, last])
        clockwise, (x, y) = curve
        return arc(first, last, (x * scale, y * scale), clockwise)

    if isinstance(item, graphic_objects.Region):
        sides = zip(pairwise(item.outline), item.arc_centers, strict=True)
        return filled(np.vstack([path(*ends, curve) for ends, curve in sides]))
    if item.aperture is None:
        raise ValueError("a flash comes before any aperture is selected")
    if isinstance(item, graphic_objects.Flash):
        return affinity.translate(shape_of(item.aperture), item.x * scale, item.y * scale)
    is_arc = isinstance(item, graphic_objects.Arc)
    points = path(item.p1, item.p2, (item.clockwise, item.center) if is_arc else None)
    if isinstance(item.aperture, apertures.CircleAperture):
        return stroke(points, item.aperture.diameter * metres_per(item.aperture.unit))
    pen = shapely.get_coordinates(shape_of(item.aperture))
    swept = (shapely.multipoints(np.vstack([pen + a, pen + b])) for a, b in pairwise(points))
    return shapely.union_all([corners.convex_hull for corners in swept])
