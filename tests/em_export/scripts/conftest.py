from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import MultiPolygon, Point, Polygon, box

import chequer
from chequer.em_export.model.radiating import walled_array_structure
from chequer.em_export.model.structure import LinePort, Lumped, Structure, component_structure
from chequer.layout.components.track import Meander
from chequer.layout.geometry.board import Hole
from chequer.layout.models.line import Medium, width_for
from chequer.layout.sizing.loads import plain_stub
from chequer.layout.technology.fab import FabProfile
from chequer.layout.technology.substrate import Substrate, find_substrate
from chequer.layout.template import template_for

MM = 1e-3
HOSTILE = 'a "b" \'c\' """\nimport os\r\nEnd Sub\\ {x} Φ→é \u2028\x00 coding: rot13 _'


def awkward_structure():
    """A ring with a loaded stub. Its ports are 14 heights apart, staggered, and out of order."""
    medium = Medium(Substrate("plain", 4.4, 0.02, 1.6 * MM), 2.45e9)
    width, pitch, top, bottom = width_for(medium), 22.4 * MM, 60 * MM, -55 * MM
    half = width / 2
    ring = Point(pitch / 2, 0).buffer(pitch / 2 + 3 * MM, 64) - Point(pitch / 2, 0).buffer(8e-3, 64)
    lines = [
        box(-half, bottom, half, top),
        box(pitch - half, -20 * MM, pitch + half, top),
        box(pitch - half, -25 * MM, pitch + half, -21 * MM),
    ]
    return Structure(
        name="ring",
        medium=medium,
        copper=MultiPolygon(list(shapely.union_all([ring, *lines]).geoms)),
        vias=(Hole((pitch, -23.5 * MM), 0.6 * MM),),
        resistors=(Lumped("R1", box(pitch - 0.4e-3, -21 * MM, pitch + 0.4e-3, -20 * MM), 47.0),),
        ports=(
            LinePort("x2", (pitch, 18 * MM), 1, width),
            LinePort("y1", (0.0, -16 * MM), -1, width),
            LinePort("x1", (0.0, 21 * MM), 1, width),
        ),
        domain=(-30 * MM, bottom, 55 * MM, top),
        ceiling=35 * MM,
        sweep=(2e9, 2.9e9, 19),
        core=(-3 * MM, -25 * MM, pitch + 3 * MM, 21 * MM),
    )


@pytest.fixture
def awkward():
    return awkward_structure()


@pytest.fixture
def hostile(awkward):
    """The same, with text that would end a string or a comment wherever a user can give text."""
    medium = replace(awkward.medium, substrate=replace(awkward.medium.substrate, name=HOSTILE))
    ports = (replace(awkward.ports[0], name=HOSTILE), *awkward.ports[1:])
    return replace(awkward, name=HOSTILE, medium=medium, ports=ports)


@pytest.fixture(scope="session")
def template():
    return template_for(Medium(find_substrate("RO4003C"), 3e9), FabProfile(), roomy=True)


@pytest.fixture(scope="session")
def dipoles():
    array = {"elements": 2, "spacing": 0.6, "element": "dipole"}
    spec = {"frequency": "3 GHz", "array": array, "synthesis": {"method": "taylor", "subarrays": 1}}
    return walled_array_structure(chequer.build(spec, tune=False, jobs=1)._build.board)


@pytest.fixture
def assert_same_ground():
    def check(outlines_mm, structure):
        """It runs on to the ports' wall, and has two arms for each dipole."""
        built = shapely.union_all([Polygon(np.array(points) * MM) for points in outlines_mm])
        assert built.symmetric_difference(structure.body.ground).area < 1e-6 * built.area
        assert built.bounds[1] == pytest.approx(structure.domain[1], abs=1e-8)
        tips = built & box(-1, built.bounds[3] - MM, 1, 1)
        assert len(shapely.get_parts(tips)) == 4

    return check


@pytest.fixture(params=["awkward", "masked", "coupler", "meander", "load", "divider", "stub"])
def structure(request, awkward, template):
    if request.param in ("awkward", "masked"):
        return replace(awkward, medium=replace(awkward.medium, masked=request.param == "masked"))
    parts = {
        "coupler": template.coupler(2.0),
        "meander": Meander(template.spacing.width, template.spacing.radius, 1, 20 * MM),
        "load": template.load,
        "divider": template.divider(3.0),
        "stub": plain_stub(template.medium, template.fab),
    }
    return component_structure(request.param, template.medium, parts[request.param])


@pytest.fixture
def assert_same_copper():
    def check(outlines_mm, structure, growth=0.0):
        pieces = [Polygon(np.array(points) * MM) for points in outlines_mm]
        assert all(piece.is_valid for piece in pieces)
        built = shapely.union_all(pieces)
        assert sum(piece.area for piece in pieces) == pytest.approx(built.area, rel=1e-9)
        wanted = structure.copper.buffer(growth, join_style="mitre") & box(*structure.domain)
        slack = width_for(structure.medium) / 190
        assert built.buffer(slack).contains(wanted)
        assert wanted.buffer(slack).contains(built)
        holes = [sorted(len(p.interiors) for p in shapely.get_parts(s)) for s in (built, wanted)]
        assert holes[0] == holes[1]

    return check


@pytest.fixture
def assert_same_ports():
    def check(windows_mm, structure):
        """Each window is (left, right, y, top, distance inwards to the reference plane)."""
        assert len(windows_mm) == len(structure.ports)
        height = structure.medium.substrate.height
        for window, port in zip(np.array(windows_mm) * MM, structure.ports, strict=True):
            left, right, wall, top, lead = window
            assert wall == pytest.approx(structure.domain[3 if port.outward > 0 else 1], abs=1e-8)
            plane = (left + right) / 2, wall - port.outward * lead
            assert plane == pytest.approx(port.centre, abs=2e-8)
            assert right - left > port.width + 8 * height
            assert 5 * height < top < structure.ceiling
        spans = [shapely.LineString([(a, y), (b, y)]) for a, b, y, _, _ in windows_mm]
        assert all(a.disjoint(b) for k, a in enumerate(spans) for b in spans[:k])

    return check
