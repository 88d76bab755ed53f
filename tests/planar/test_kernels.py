"""The Green's functions and the cross-section's statics, against what is known of them."""

import numpy as np
import pytest
from scipy.constants import c, mu_0
from skrf import Frequency
from skrf.media import MLine

from chequer.em_export.planar.green import Slab, kernels_for, slab_at
from chequer.em_export.planar.statics import capacitance
from chequer.layout.models.line import Medium, microstrip
from chequer.layout.technology.substrate import Substrate

H = 1e-3


def test_in_air_the_kernels_are_a_source_and_its_image():
    k, rho = 100.0, np.geomspace(0.02 * H, 0.6, 60)
    found = kernels_for(Slab(k, H, 1 + 0j), rho[-1]).whole(rho)
    image = np.hypot(rho, 2 * H)
    exact = (np.exp(-1j * k * rho) / rho - np.exp(-1j * k * image) / image) / (4 * np.pi)
    assert abs(found[:, 0] / exact - 1).max() < 1e-3
    assert abs(-(k**2) * found[:, 1] / exact - 1).max() < 1e-3


def test_in_air_a_post_is_a_vertical_current_with_its_image():
    k, rho = 100.0, np.geomspace(0.05 * H, 0.3, 20)
    found = kernels_for(Slab(k, H, 1 + 0j), rho[-1]).whole(rho)
    apart, weights = np.polynomial.legendre.leggauss(400)
    apart = H * (apart + 1)
    distance = np.hypot(rho[:, None], apart)
    exact = np.exp(-1j * k * distance) / (4 * np.pi * distance) @ (H * weights * (2 * H - apart))
    assert abs(found[:, 3] / exact - 1).max() < 1e-3
    assert abs(found[:, 2] / exact).max() < 1e-3


@pytest.mark.parametrize("permittivity", [2.2, 10.2])
def test_at_a_low_frequency_the_scalar_kernel_is_the_image_series(permittivity):
    k, rho = 0.01, H * np.geomspace(0.02, 10, 30)
    found = -(k**2) * kernels_for(Slab(k, H, permittivity + 0j), 1.0).whole(rho)[:, 1]
    order, ratio = np.arange(300), (1 - permittivity) / (1 + permittivity)
    near, far = (np.hypot(rho[:, None], 2 * H * n) for n in (order, order + 1))
    exact = (1 / near - 1 / far) @ ratio**order / (2 * np.pi * (1 + permittivity))
    assert abs(found / exact - 1).max() < 1e-3


def test_the_laminate_is_that_of_the_line_model():
    medium = Medium(Substrate("FR-4", 4.4, 0.02, H), 2e9)
    at = Frequency.from_f([1e8, 2e9, 1e10], unit="Hz")
    theirs = MLine(at, w=H, h=H, ep_r=4.4, tand=0.02, f_epr_tand=2e9).ep_r_f
    assert [slab_at(medium, f).permittivity for f in at.f] == pytest.approx(theirs)


@pytest.mark.parametrize("permittivity", [2.2, 4.4, 10.2])
@pytest.mark.parametrize("thickness", [0, 0.04, 0.14])
def test_a_bar_has_hammerstad_and_jensens_impedance_and_speed(permittivity, thickness):
    medium = Medium(Substrate("any", permittivity, 0, H, thickness * H), 1e6)
    for width in (0.3, 1, 2.5, 8):
        air, slab = (capacitance(width, thickness, filling) for filling in (1.0, permittivity))
        line = microstrip(medium, width * H, np.array([1e6]))
        assert mu_0 * c / np.sqrt(air * slab) == pytest.approx(line.impedance.item(), rel=3e-3)
        index = line.gamma.imag.item() * c / (2e6 * np.pi)
        assert np.sqrt(slab / air) == pytest.approx(index, rel=3e-3)
