"""One known field, written in each solver's layout, must read back as that field."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from chequer.errors import InputError
from chequer.readers.farfield import read_far_field

THETAS, PHIS = range(0, 181, 45), range(0, 361, 60)
THETA_FASTEST = [(t, p) for p in PHIS for t in THETAS]
PHI_FASTEST = [(t, p) for t in THETAS for p in PHIS]


def field(theta, phi, ghz=3):
    """Unlike in every direction, component and frequency, so that any mix-up shows."""
    return (1 + theta / 90) * np.exp(0.01j * phi) * ghz, (2 + phi / 99) * np.exp(-0.02j * theta)


def parts(*at, between=" ", scale=1):
    return between.join(f"{scale * x:.6e}" for e in field(*at) for x in (e.real, e.imag))


def polar(size, *at, between=" "):
    return between.join(f"{size(abs(e)):.6E}{between}{np.angle(e, True):.4f}" for e in field(*at))


def ffs():
    yield "// CST Farfield Source File\n \n// Version:\n3.0 \n\n// Data Type\nFarfield \n"
    yield "// #Frequencies\n2\n// Position\n0 0 0\n// zAxis\n0 0 1\n// xAxis\n1 0 0"
    yield "// Radiated/Accepted/Stimulated Power , Frequency\n.4\n.4\n.5\n2e+009\n\n.4\n.4\n.5\n3e9"
    for ghz in (2, 3):
        yield "// >> Total #phi samples, total #theta samples\n7 5\n"
        yield "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi): "
        yield from (f"  {p:.3f}  {t:.3f}  {parts(t, p, ghz)}" for t, p in THETA_FASTEST)


def cst(quantity, unit, size):
    yield (
        f"Theta [deg.]  Phi   [deg.]  Abs({quantity})[{unit}]   Abs(Theta)[{unit}]  "
        f"Phase(Theta)[deg.]  Abs(Phi  )[{unit}]  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]\n{'-' * 99}"
    )
    yield from (f"{t:8.3f} {p:8.3f} 1.0 {polar(size, t, p)} 4.0e+001" for t, p in THETA_FASTEST)


def ffd(between=" "):
    yield f"0{between}180{between}5\n0{between}360{between}7\nFrequencies 2"
    for ghz in (3, 4):
        yield f"Frequency {ghz}.000e+09"
        yield from (parts(t, p, ghz, between=between) for t, p in PHI_FASTEST)


def ffd_without_frequency():
    yield "0 180 5\n0 360 7"
    yield from (parts(t, p) for t, p in PHI_FASTEST)


def ffe():
    yield "##File Type: Far field\n##File Format: 8\n** A comment: with a colon\n"
    for ghz in (2, 3):
        yield f"#Request Name: FarField1\n#Frequency:   {ghz}.0E+09\n#Coordinate System: Spherical"
        yield "#No. of Theta Samples: 5\n#No. of Phi Samples: 7\n#No. of Header Lines: 1"
        yield '#  "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Total)"'
        yield from (f" {t} {p} {parts(t, p, ghz)} -3.0" for t, p in THETA_FASTEST)


def nec():
    yield "|  NUMERICAL ELECTROMAGNETICS CODE (nec2c) |"
    for ghz in (2, 3):
        yield f"   FREQUENCY : {ghz}.0000E+03 MHz\n  ---- ANTENNA INPUT PARAMETERS ----\n 1.0 0.0"
        for card in (THETA_FASTEST[:10], THETA_FASTEST[10:]):
            yield "  ---- RADIATION PATTERNS ----\n\n -- ANGLES --\n THETA PHI\n DEGREES DEGREES"
            for t, p in card:
                sense = "RIGHT" if t else ""
                yield f"{t:8.2f} {p:8.2f} -9.99-999.99 -9.9 .1 0 {sense} {polar(abs, t, p, ghz)}"
            yield "\n  DATA CARD No:   6 EN   0     0\n 1.0 2.0"


TRACES = ["re(rETheta)", "im(rETheta)", "re(rEPhi)", "im(rEPhi)"]


def hfss_columns():
    yield '"w [mm]","Freq [GHz]","Phi [deg]","Theta [deg]",' + ",".join(
        f'"{n} [mV]"' for n in TRACES
    )
    for ghz in (2, 3):
        yield from (
            f"9,{ghz},{p},{t},{parts(t, p, ghz, between=',', scale=1e3)}" for t, p in PHI_FASTEST
        )


def hfss_traces():
    sweeps = [(p, ghz) for p in PHIS for ghz in (3, 4)]
    names = (f"\"{n} [V] - Freq='{ghz}GHz' Phi='{p}deg'\"" for p, ghz in sweeps for n in TRACES)
    yield '"Theta [deg]",' + ",".join(names)
    yield from (f"{t}," + ",".join(parts(t, *at, between=",") for at in sweeps) for t in THETAS)


def hfss_polar():
    yield "Theta [deg],Phi [deg],mag(rETheta) [V],ang_deg(rETheta) [deg],mag(rEPhi) [V],ang_deg(rEPhi) [deg]"  # noqa: E501
    yield from (f"{t},{p},{polar(abs, t, p, between=',')}" for t, p in PHI_FASTEST)


def plain():
    yield "Measured on Tuesday;;\n\nTheta_deg;Phi_deg;Etheta_re;Etheta_im;Ephi_re;Ephi_im"
    yield from (f"{t};{p};{parts(t, p, between=';')}".replace(".", ",") for t, p in PHI_FASTEST)


FILES = {
    name: "\n".join(lines) + "\n"
    for name, lines in {
        "source.ffs": ffs(),
        "field.txt": cst("E   ", "V/m   ", abs),
        "field_db.txt": cst("E   ", "dBV/m ", lambda e: 20 * np.log10(e)),
        "gain_db.txt": cst("Grlz", "dB    ", lambda e: 20 * np.log10(e)),
        "gain.txt": cst("Dir.", "      ", np.square),
        "blanks.ffd": ffd(),
        "commas.dat": ffd(","),
        "bare.ffd": ffd_without_frequency(),
        "feko.ffe": ffe(),
        "nec.out": nec(),
        "columns.csv": hfss_columns(),
        "traces.csv": hfss_traces(),
        "polar.csv": hfss_polar(),
        "plain.csv": plain(),
    }.items()
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fields")

    def written(name, text=None, encoding="utf-8", frequency=3e9):
        (folder / name).write_bytes((FILES[name] if text is None else text).encode(encoding))
        return read_far_field(folder / name, frequency=frequency)

    return written


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_reads_back(read, name, encoding, newline):
    found = read(name, FILES[name].replace("\n", newline), encoding)
    theta, phi = np.degrees(found.theta), np.degrees(found.phi)
    assert sorted(zip(theta.round(6), phi.round(6), strict=True)) == PHI_FASTEST
    assert np.array([found.e_theta, found.e_phi]) == pytest.approx(
        np.array(field(theta, phi)), 1e-4
    )


@pytest.mark.parametrize("name", ["source.ffs", "blanks.ffd", "feko.ffe", "nec.out", "traces.csv"])
def test_the_frequency_must_be_said_and_be_there(read, name):
    with pytest.raises(InputError, match=r"3 GHz.*Say which frequency"):
        read(name, frequency=None)
    with pytest.raises(InputError, match=r"not at 2\.5 GHz"):
        read(name, frequency=2.5e9)


@pytest.mark.parametrize("name", ["source.ffs", "blanks.ffd", "bare.ffd", "feko.ffe"])
def test_missing_rows_are_noticed(read, name):
    with pytest.raises(InputError, match="declares 35 rows of far field but has 33"):
        read(name, "\n".join(FILES[name].splitlines()[:-2]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("angle_deg,re,im\n0,1,0\n5,x,0\n", "line 3: 'x' is not a number"),
        ("angle_deg,re,im\n0,1,0\n5,1,5,0,2\n", "line 3.*decimal commas"),
        ("angle_deg,re,im\n0,1,0\n0,2,0\n", "different fields for one direction"),
        ("angle_deg,re,im,re,im\n0,1,0,1,1\n", "its own file"),
        ("angle_deg,re,im\n# note\n#REF!,1,0\n", "line 3: '#REF!' is not a number"),
        ("angle_deg,re,im\n0,0,0\n", "zero everywhere"),
        ("angle_deg,gain_db\n0,1\n", "needs its phase"),
        ("angle_deg,magnitude,phase_deg\n0,-3,0\n", "magnitude_db"),
        ("0,1,0\n5,1,0\n", "header must name"),
    ],
)
def test_a_bad_table_is_explained(read, text, words):
    with pytest.raises(InputError, match=f"bad.csv.*{words}"):
        read("bad.csv", text)


@pytest.mark.parametrize("name", FILES)
@given(
    start=st.floats(0, 1),
    length=st.sampled_from([1, 9, 99, 10**6]),
    junk=st.text("0,x\n-#", max_size=2),
)
def test_a_damaged_file_gives_finite_values_or_an_input_error(read, name, start, length, junk):
    cut = int(start**3 * len(FILES[name]))
    try:
        found = read(name, FILES[name][:cut] + junk + FILES[name][cut + length :])
    except InputError as error:
        assert name in str(error)
    else:
        assert np.isfinite([found.e_theta, found.e_phi]).all()
