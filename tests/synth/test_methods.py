"""What all methods share: a board, a saved synthesis, and patterns from a solver."""

import json
from dataclasses import replace

import numpy as np
import pytest

import chequer
from chequer.errors import InputError
from chequer.folder.opening import open_folder
from chequer.spec.document import Spec
from chequer.synth.array import AntennaArray, plane
from chequer.synth.elements import Cosine, Cut, Tabulated
from chequer.synthesis import read_synthesis, synthesise, synthesised

ANGLES = np.radians(np.arange(-180, 180, 5.0))
UNEVEN = Tabulated(
    tuple(Cut(ANGLES, (1 + np.cos(ANGLES - tilt)) + 0j) for tilt in (-0.2, 0, 0, 0.2)), np.zeros(4)
)


def resteered(synthesis, element, response):
    """The same Φ on a board with this response and these embedded patterns."""
    steered = synthesis._design.through(response, array=AntennaArray(synthesis.positions, element))
    return replace(synthesis.through(response), _design=steered)


def test_a_board_keeps_each_ports_pattern_where_the_method_needs_it(examples):
    design = chequer.build(examples / "contiguous.toml", jobs=1)
    assert np.count_nonzero(design.weights) == 3
    ideal = synthesise(examples / "contiguous.toml")
    assert design.synthesis.figures["ports"] == "board"
    assert design.synthesis.figures["sll_db"] == pytest.approx(ideal.figures["sll_db"], abs=0.1)


def test_embedded_patterns_refine_an_earlier_phi(spec, small):
    again = synthesised(Spec.model_validate(spec()), element=UNEVEN, start=small.phi)
    assert (
        1e-3
        < np.linalg.norm(
            again.phi / np.linalg.norm(again.phi) - small.phi / np.linalg.norm(small.phi)
        )
        < 0.3
    )
    assert (
        again.figures["ripple_db"] <= 0.1 < resteered(small, UNEVEN, small.phi).figures["ripple_db"]
    )


@pytest.mark.parametrize("keys", [{}, {"method": "contiguous", "starts": None}])
@pytest.mark.parametrize("element", [UNEVEN, Cosine(np.full(4, 1.5), np.zeros(4))])
def test_a_saved_synthesis_steers_a_measured_board_as_the_original(spec, tmp_path, keys, element):
    result = synthesise(spec(**keys))
    resteered(result, element, result.phi).write_files(tmp_path)
    measured = result.phi * np.exp(0.05j * np.arange(4)) * [[0.5], [0.8j]]
    saved, original = (
        read_synthesis(open_folder(tmp_path)).through(measured),
        resteered(result, element, measured),
    )
    assert saved.weights == pytest.approx(original.weights)
    assert saved.figures["sll_db"] == pytest.approx(original.figures["sll_db"], abs=0.01)
    assert (saved.method, saved.mix_ports) == (result.method, not keys)


def test_a_damaged_or_newer_saved_synthesis_is_explained(tmp_path):
    assert read_synthesis(open_folder(tmp_path)) is None
    np.savez(tmp_path / "synthesis.npz", header=json.dumps({"format": 99}))
    with pytest.raises(InputError, match="Upgrade"):
        read_synthesis(open_folder(tmp_path))
    (tmp_path / "synthesis.npz").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(InputError, match="damaged"):
        read_synthesis(open_folder(tmp_path))


def test_a_large_plane_has_the_directivity_of_its_area():
    array = AntennaArray(plane(12, 0.5, 10, 0.6), Cosine(np.full(120, 0.5), np.zeros(120)))
    directivity = 120**2 / array.overlap().sum().real
    assert directivity == pytest.approx(4 * np.pi * 6 * 6, rel=0.03)


def test_a_given_matrix_must_fit_the_array(spec, examples):
    with pytest.raises(InputError, match="16 columns, but the array has 4"):
        keys = {"subarrays": None, "starts": None, "matrix": examples / "compressive_4x16.csv"}
        synthesise(spec(method="given", **keys))
